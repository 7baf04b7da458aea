using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>
/// A number that an adversary chooses afresh at each step, knowing the state and the action but not the noise. This covers a parameter
/// that is known only to a range.
/// </summary>
public sealed class Disturbance
{
    /// <summary>Declares a disturbance that can take any value from <paramref name="low"/> to <paramref name="high"/>.</summary>
    public Disturbance(string name, double low, double high)
    {
        Check.Name(name, "a disturbance");
        Check.Numbers([low, high], $"the range of {name}");
        if (low > high)
            throw InputException.Because($"the range of {name} is [{low}, {high}], which is empty: its low end is above its high end");

        (Name, Low, High) = (name, low, high);
    }

    /// <summary>The name used in expressions.</summary>
    public string Name { get; }

    /// <summary>The least value that it can take.</summary>
    public double Low { get; }

    /// <summary>The greatest value that it can take.</summary>
    public double High { get; }

    internal Interval Range => new(Low, High);

    internal double Middle => Math.Clamp(Range.Middle, Low, High);
}
