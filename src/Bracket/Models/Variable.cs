using Bracket.Models;

namespace Bracket;

/// <summary>A state variable, with the range that it must stay in.</summary>
public sealed record Variable
{
    /// <summary>Declares a variable that ranges from <paramref name="low"/> to <paramref name="high"/>. An end may be infinite.</summary>
    public Variable(string name, double low, double high)
    {
        Check.Name(name, "a state variable");
        Check.Ends(low, high, name);
        if (low >= high)
            throw InputException.Because($"the range of {name} is [{low}, {high}], but its low end must be below its high end");

        if (high - low < Math.Max(1e-9 * Math.Max(Math.Abs(low), Math.Abs(high)), 1 / Limits.Magnitude))
            throw InputException.Because($"the range of {name} is too narrow for its numbers; measure it from {low}, or change units");

        (Name, Low, High) = (name, low, high);
    }

    /// <summary>The name used in expressions and regions.</summary>
    public string Name { get; }

    /// <summary>The low end of the range.</summary>
    public double Low { get; }

    /// <summary>The high end of the range.</summary>
    public double High { get; }
}
