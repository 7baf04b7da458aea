using Bracket.Models;

namespace Bracket;

/// <summary>A state variable, with the range that it must stay in.</summary>
public sealed record Variable
{
    /// <summary>Declares a variable that ranges from <paramref name="low"/> to <paramref name="high"/>. An end may be infinite.</summary>
    public Variable(string name, double low, double high)
        : this(name, low, high, Boundary.Fail)
    {
    }

    /// <summary>Declares a variable with a rule for the ends of its range. To wrap or clip, both must be finite.</summary>
    public Variable(string name, double low, double high, Boundary boundary)
    {
        Check.Name(name, "a state variable");
        Check.Ends(low, high, name);
        if (low >= high)
            throw InputException.Because($"the range of {name} is [{low}, {high}], but its low end must be below its high end");

        if (high - low < Math.Max(1e-9 * Math.Max(Math.Abs(low), Math.Abs(high)), 1 / Limits.Magnitude))
            throw InputException.Because($"the range of {name} is too narrow for its numbers; measure it from {low}, or change units");

        if (!Enum.IsDefined(boundary))
            throw new InputException($"the boundary of {name} must be fail, wrap or clip");

        if (boundary != Boundary.Fail && !double.IsFinite(high - low))
            throw new InputException($"{name} can {(boundary == Boundary.Wrap ? "wrap" : "clip")} only within a finite range");

        (Name, Low, High, Boundary) = (name, low, high, boundary);
    }

    /// <summary>The name used in expressions and regions.</summary>
    public string Name { get; }

    /// <summary>The low end of the range.</summary>
    public double Low { get; }

    /// <summary>The high end of the range.</summary>
    public double High { get; }

    /// <summary>What becomes of a value past an end. A start or an observation there is wrapped or clipped too.</summary>
    public Boundary Boundary { get; }

    /// <summary>The value that a step ends with, given where its mean and its noise took it.</summary>
    internal double Land(double value) => Boundary == Boundary.Wrap && value == High ? Low : Admit(value);

    /// <summary>What a start or an observation is read as. One in the closed range, or not finite, stays as it is.</summary>
    internal double Admit(double value)
    {
        if (Boundary == Boundary.Fail || (value >= Low && value <= High) || !double.IsFinite(value))
            return value;

        if (Boundary == Boundary.Clip)
            return value < Low ? Low : High;

        // A remainder is exact, so the exported C gets the same double.
        double rest = (value - Low) % (High - Low);
        return Math.Clamp(rest < 0 ? High + rest : Low + rest, Low, High);
    }
}
