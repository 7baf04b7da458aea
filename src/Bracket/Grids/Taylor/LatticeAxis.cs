using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Evenly spaced points along one axis.</summary>
internal readonly record struct LatticeAxis(double Origin, double Step, int Count)
{
    // More could not be allocated anyway, and the count must fit an integer.
    private const int MostVectors = 1 << 27;

    public double this[int index] => Origin + (index * Step);

    /// <summary>Points that cover a range. Their number is a whole number of vectors, and at least 8.</summary>
    public static LatticeAxis Covering(double origin, double step, double end)
    {
        double points = ((end - origin) / step) + 1;
        return new(origin, step, Lanes.Count * (int)Math.Min(MostVectors, Math.Ceiling(Math.Max(points, 8) / Lanes.Count)));
    }

    /// <summary>The fewest points on which a cubic B-spline can be read all over a range: an even number, and at least 8.</summary>
    public static LatticeAxis Around(Interval range, double step)
    {
        double pairs = Math.Clamp(Math.Ceiling(((range.Width / step) + 3.001) / 2), 4, MostVectors);
        return new(range.Middle - ((pairs - 0.5) * step), step, 2 * (int)pairs);
    }

    /// <summary>The points of the lattice that has these axes.</summary>
    public static int Points(IEnumerable<LatticeAxis> axes) => axes.Aggregate(1, (product, axis) => product * axis.Count);
}
