using Bracket.Geometry;
using Bracket.Models;

namespace Bracket;

/// <summary>A state variable, with the range that it must stay in, or with a list of its values.</summary>
public sealed record Variable
{
    private readonly ValueList? list;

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

    private Variable(string name, ValueList list)
        : this(name, list.Values[0], list.Values[^1]) => this.list = list;

    /// <summary>The name used in expressions and regions.</summary>
    public string Name { get; }

    /// <summary>The low end of the range.</summary>
    public double Low { get; }

    /// <summary>The high end of the range.</summary>
    public double High { get; }

    /// <summary>What becomes of a value past an end. A start or an observation there is wrapped or clipped too.</summary>
    public Boundary Boundary { get; }

    /// <summary>The values of a finite variable, in increasing order; none for any other.</summary>
    public IReadOnlyList<double> Values => list?.Values ?? [];

    /// <summary>Whether it is a finite variable. <see cref="Low"/> and <see cref="High"/> are then its least and greatest value.</summary>
    public bool IsListed => list is not null;

    /// <summary>The values of a finite variable, with the means to search them.</summary>
    internal ValueList? List => list;

    /// <summary>A noun phrase for a method that takes only plain variables; null for one of those.</summary>
    internal string? Objection => IsListed ? $"the finite variable {Name}" : Ends.Of(this).Objection;

    /// <summary>Declares a finite variable, such as a fault or a counter. It takes no noise, and must keep to its values.</summary>
    public static Variable Listed(string name, params IEnumerable<double> values)
    {
        Check.Name(name, "a state variable");
        double[] sorted = [.. values.Take(Limits.ListedValues + 1).Select(value => value + 0.0).Order()];
        Check.Numbers(sorted, $"the list of values of {name}");
        if (sorted.Length is < 2 or > Limits.ListedValues)
            throw InputException.Because($"the finite variable {name} needs from 2 to {Limits.ListedValues:N0} values");

        foreach (var (low, high) in sorted.Zip(sorted.Skip(1)))
        {
            if (high - low < Math.Max(1e-6 * Math.Max(-sorted[0], sorted[^1]), 1 / Limits.Magnitude))
            {
                throw low == high ? InputException.Because($"the value {low} of {name} is listed twice")
                    : InputException.Because($"the values {low} and {high} of {name} differ by less than a millionth of the largest");
            }
        }

        return new Variable(name, new ValueList(sorted));
    }

    /// <summary>The value that a step ends with, given where its mean and its noise took it.</summary>
    internal double Land(double value) => list is not null && double.IsFinite(value) ? list.Values[list.Nearest(value)]
        : Boundary == Boundary.Wrap && value == High ? Low
        : Admit(value);

    /// <summary>Like <see cref="Admit"/>, but refuses a value that a finite variable does not have.</summary>
    internal double Require(double value) => list is null || list.Holds(value)
        ? Admit(value)
        : throw InputException.Because($"{Name} cannot be {value}; its values are {list}");

    /// <summary>What a start or an observation is read as. One in the closed range, or not finite, stays as it is.</summary>
    /// <remarks>For a finite variable, one within rounding of a value is that value, and any other stays outside the domain.</remarks>
    internal double Admit(double value)
    {
        if (list is not null)
            return list.Holds(value) ? list.Values[list.Nearest(value)] : value;

        if (Boundary == Boundary.Fail || (value >= Low && value <= High) || !double.IsFinite(value))
            return value;

        if (Boundary == Boundary.Clip)
            return value < Low ? Low : High;

        // A remainder is exact, so the exported C gets the same double.
        double rest = (value - Low) % (High - Low);
        return Math.Clamp(rest < 0 ? High + rest : Low + rest, Low, High);
    }
}
