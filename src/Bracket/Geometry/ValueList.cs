using System.Globalization;
using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>The values of a finite variable, in increasing order. Two lists are equal if their values are.</summary>
internal sealed class ValueList(double[] values) : IEquatable<ValueList>
{
    public IReadOnlyList<double> Values { get; } = Array.AsReadOnly(values);

    /// <summary>How far from a value a number may be and still be taken for it: a billionth of the least spacing.</summary>
    public double Tolerance { get; } = 1e-9 * values.Zip(values.Skip(1), (low, high) => high - low).Min();

    /// <summary>Whether it holds every whole number between its ends, and no other number.</summary>
    public bool IsCount { get; } = Array.TrueForAll(values, double.IsInteger) && values[^1] - values[0] == values.Length - 1;

    /// <summary>The index of the nearest value.</summary>
    public int Nearest(double number)
    {
        int found = Array.BinarySearch(values, number), above = Math.Clamp(found >= 0 ? found : ~found, 1, values.Length - 1);
        return number - values[above - 1] <= values[above] - number ? above - 1 : above;
    }

    /// <summary>Whether all of an interval is taken for one value.</summary>
    public bool Holds(Interval numbers) => values[Nearest(numbers.Low)] is var value
        && Math.Abs(numbers.Low - value) <= Tolerance && Math.Abs(numbers.High - value) <= Tolerance;

    public bool Equals(ValueList? other) => other is not null && Values.SequenceEqual(other.Values);

    public override bool Equals(object? obj) => Equals(obj as ValueList);

    public override int GetHashCode() => HashCode.Combine(values.Length, values[0], values[^1]);

    public override string ToString() => Spelling.List(values.Select(value => value.ToString("G12", CultureInfo.InvariantCulture)));
}
