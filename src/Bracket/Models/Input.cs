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
    }

    /// <summary>The name used in expressions.</summary>
    public string Name { get; }

    /// <summary>The values that it can take.</summary>
    public IReadOnlyList<double> Values { get; }

    /// <summary>An input with evenly spaced values from <paramref name="low"/> to <paramref name="high"/>, both included.</summary>
    public static Input Range(string name, double low, double high, int points)
    {
        Check.Numbers([low, high], $"the range of {name}");
        CheckCount(name, points);
        if (low > high)
            throw InputException.Because($"the range of {name} is [{low}, {high}], but its low end must not be above its high end");

        if (points == 1 && low < high)
            throw InputException.Because($"one point cannot include both ends of the range of {name}; give more, or a list of values");

        int last = points - 1;
        double Point(int i) => i == 0 ? low : i == last ? high : Math.Clamp(((low * (last - i)) + (high * i)) / last, low, high);
        return new Input(name, Enumerable.Range(0, points).Select(Point));
    }

    private static void CheckCount(string name, int count)
    {
        if (count is < 1 or > Limits.Actions)
            throw InputException.Because($"the input {name} has {count:N0} values, but needs between 1 and {Limits.Actions:N0}");
    }
}
