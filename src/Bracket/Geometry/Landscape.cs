using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>The domain, and the regions that a property names, in the order of its atoms.</summary>
internal sealed class Landscape(Interval[] box, Polytope cut, Polytope[][] regions)
{
    public int Dimension => box.Length;

    public IReadOnlyList<Interval> Box => box;

    /// <summary>For each axis, the values of a finite variable in increasing order; none for any other.</summary>
    public IReadOnlyList<double[]> Listed { get; init; } = Array.ConvertAll(box, double[] (_) => []);

    /// <summary>The inequalities that cut the box down to the domain.</summary>
    public Polytope Cut => cut;

    /// <summary>Each region as a union of polytopes.</summary>
    public IReadOnlyList<Polytope[]> Regions => regions;

    public IEnumerable<HalfSpace> Faces => regions.SelectMany(parts => parts).Prepend(cut).SelectMany(part => part.Faces);

    public bool HasCurves { get; } = Array.Exists(regions, parts => Array.Exists(parts, part => part.Curves.Length > 0));

    /// <summary>The same without curves, each region giving way to polytopes inside it.</summary>
    public Landscape Inner => field ??= HasCurves ? Straightened(part => part.Inner) : this;

    /// <summary>The same without curves, each region giving way to polytopes that cover it.</summary>
    public Landscape Outer => field ??= HasCurves ? Straightened(part => part.Outer) : this;

    /// <summary>The least side that holds the same values of a finite variable; inverted if there are none.</summary>
    public Interval Pin(int axis, Interval side)
    {
        if (Listed[axis] is not [_, ..] values)
            return side;

        int first = Array.BinarySearch(values, side.Low), last = Array.BinarySearch(values, side.High);
        (first, last) = (first < 0 ? ~first : first, last < 0 ? ~last - 1 : last);
        return first <= last ? new(values[first], values[last]) : new(1, 0);
    }

    /// <summary>Whether a point is in the domain. NaN is not.</summary>
    public bool Contains(ReadOnlySpan<double> point)
    {
        for (int i = 0; i < box.Length; i++)
        {
            if (!box[i].Contains(point[i]) || (Listed[i].Length > 0 && Array.BinarySearch(Listed[i], point[i]) < 0))
                return false;
        }

        return cut.Contains(point);
    }

    public void Label(ReadOnlySpan<double> point, Span<bool> inRegion)
    {
        for (int region = 0; region < regions.Length; region++)
        {
            inRegion[region] = false;
            foreach (var part in regions[region])
                inRegion[region] |= part.Contains(point);
        }
    }

    /// <summary>Where faces cross one axis strictly inside the box, in increasing order.</summary>
    public double[] Crossings(int axis) =>
    [
        .. Faces.Where(face => face.Axis == axis).Select(face => face.Offset * face.Normal[axis])
            .Where(at => box[axis].Low < at && at < box[axis].High).Distinct().Order(),
    ];

    private Landscape Straightened(Func<Polytope, Polytope[]> standIns) =>
        new(box, cut, [.. regions.Select(Polytope[] (parts) => [.. parts.SelectMany(standIns)])]) { Listed = Listed };
}
