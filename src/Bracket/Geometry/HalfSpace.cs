using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// The closed set normal · x ≤ offset. One that bounds a single variable has a normal of ±1, so tests on it are exact.
/// </summary>
internal sealed class HalfSpace
{
    private readonly double[] normal;

    public HalfSpace(double[] normal, double offset)
    {
        Axis = normal.Count(entry => entry != 0) == 1 ? Array.FindIndex(normal, entry => entry != 0) : -1;
        double scale = Axis < 0 ? 1 : Math.Abs(normal[Axis]);
        this.normal = [.. normal.Select(entry => entry / scale)];
        Offset = offset / scale;
    }

    public ReadOnlySpan<double> Normal => normal;

    public double Offset { get; }

    /// <summary>The only variable that the half-space bounds, or -1 if it is oblique.</summary>
    public int Axis { get; }

    /// <summary>The closed half-space on the other side of the same plane.</summary>
    public HalfSpace Opposite => new([.. normal.Select(entry => -entry)], -Offset);

    /// <summary>The faces of low ≤ x[axis] ≤ high; an infinite end has none.</summary>
    public static IEnumerable<HalfSpace> Between(int dimension, int axis, Interval range)
    {
        foreach (var (sign, end) in new[] { (-1, range.Low), (1, range.High) })
        {
            double[] unit = new double[dimension];
            unit[axis] = sign;
            if (double.IsFinite(end))
                yield return new HalfSpace(unit, sign * end);
        }
    }

    public bool Contains(ReadOnlySpan<double> point)
    {
        if (Axis >= 0)
            return normal[Axis] * point[Axis] <= Offset;

        double sum = 0;
        for (int i = 0; i < normal.Length; i++)
            sum += normal[i] * point[i];

        return sum <= Offset;
    }
}

/// <summary>An intersection of half-spaces. A part of a region may have curves too, and its faces then only enclose it.</summary>
internal sealed class Polytope(IEnumerable<HalfSpace> faces)
{
    // Past this many polytopes, a union that stands for a curved part is made less exact.
    private const int MostStandIns = 256;

    private readonly HalfSpace[] faces = [.. faces];

    public IReadOnlyList<HalfSpace> Faces => faces;

    public Curve[] Curves { get; init; } = [];

    public bool IsBox => Curves.Length == 0 && faces.All(face => face.Axis >= 0);

    /// <summary>Polytopes without curves that lie in it, within the domain's box.</summary>
    public Polytope[] Inner => field ??= Curves.Length == 0 ? [this] : Curves.Aggregate(
        (Polytope[])[new(faces)], (union, curve) => [.. Meet(union, curve.Outline.Inner).Take(MostStandIns)]);

    /// <summary>Polytopes without curves that cover it, within the domain's box.</summary>
    public Polytope[] Outer => field ??= Curves.Length == 0 ? [this] : Curves.Select(curve => curve.Outline.Outer).Aggregate(
        (Polytope[])[new(faces)], (union, more) => union.Length * more.Length > MostStandIns ? union : [.. Meet(union, more)]);

    public bool Contains(ReadOnlySpan<double> point)
    {
        foreach (var face in faces)
        {
            if (!face.Contains(point))
                return false;
        }

        foreach (var curve in Curves)
        {
            if (!curve.Contains(point))
                return false;
        }

        return true;
    }

    /// <summary>What the faces that bound single variables leave of a box.</summary>
    public Interval[] Clip(IEnumerable<Interval> box)
    {
        Interval[] clipped = [.. box];
        foreach (var face in faces.Where(face => face.Axis >= 0))
        {
            clipped[face.Axis] = clipped[face.Axis].Intersect(
                face.Normal[face.Axis] > 0 ? new(double.NegativeInfinity, face.Offset) : new(-face.Offset, double.PositiveInfinity));
        }

        return clipped;
    }

    private static IEnumerable<Polytope> Meet(Polytope[] one, Polytope[] other) =>
        one.SelectMany(left => other.Select(right => new Polytope([.. left.faces, .. right.faces])));
}
