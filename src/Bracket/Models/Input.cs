using Bracket.Models;

namespace Bracket;

/// <summary>A control input, with the values that the controller may give it.</summary>
public sealed class Input
{
    /// <summary>Declares an input that takes one of the given values.</summary>
    public Input(string name, IEnumerable<double> values)
    {
        Check.Name(name, "an input");
        (Name, Values) = (name, [.. values]);
        Check.Numbers(Values, $"the values of {name}");
        CheckCount(name, Values.Count);
        (Low, High) = (Values.Min(), Values.Max());
    }

    private Input(string name, double low, double high) => (Name, Values, Low, High) = (name, [], low, high);

    /// <summary>The name used in expressions.</summary>
    public string Name { get; }

    /// <summary>The values that it can take; none if it is continuous.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>Whether it can take every value from <see cref="Low"/> to <see cref="High"/>.</summary>
    public bool IsContinuous => Values.Count == 0;

    /// <summary>The least value that it can take.</summary>
    public double Low { get; }

    /// <summary>The greatest value that it can take.</summary>
    public double High { get; }

    /// <summary>An input that can take any value from <paramref name="low"/> to <paramref name="high"/>.</summary>
    public static Input Continuous(string name, double low, double high)
    {
        Check.Name(name, "an input");
        CheckRange(name, low, high);
        return new Input(name, low, high);
    }

    /// <summary>An input with evenly spaced values from <paramref name="low"/> to <paramref name="high"/>, both included.</summary>
    public static Input Range(string name, double low, double high, int points)
    {
        CheckRange(name, low, high);
        CheckCount(name, points);
        if (points == 1 && low < high)
            throw InputException.Because($"one point cannot include both ends of the range of {name}; give more, or a list of values");

        int last = points - 1;
        double Point(int i) => i == 0 ? low : i == last ? high : Math.Clamp(((low * (last - i)) + (high * i)) / last, low, high);
        return new Input(name, Enumerable.Range(0, points).Select(Point));
    }

    private static void CheckRange(string name, double low, double high)
    {
        Check.Numbers([low, high], $"the range of {name}");
        if (low > high)
            throw InputException.Because($"the range of {name} is [{low}, {high}], but its low end must not be above its high end");
    }

    private static void CheckCount(string name, int count)
    {
        if (count is < 1 or > Limits.Actions)
            throw InputException.Because($"the input {name} has {count:N0} values, but needs between 1 and {Limits.Actions:N0}");
    }
}
