using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// Guesses which side of a curve is convex, a centre of that side, and tangents where rays from the centre leave it. Everything is in
/// the curve's local coordinates, and nothing is proved.
/// </summary>
internal sealed class Tangents
{
    private const int Samples = 32, NewtonSteps = 60, Centrings = 3, PlaneRays = 16, MostPairedAxes = 4;

    // An infinite side is searched this far, in the variable's own units.
    private const double Far = 1e3;

    private readonly Curve curve;
    private readonly Interval[] window;
    private readonly int size;
    private readonly double[] centre;

    public Tangents(Curve curve)
    {
        (this.curve, size) = (curve, curve.Variables.Length);
        window = [.. curve.Domain.Select(side => side.IsFinite ? side : side.Intersect(Nearest(side).Widen(Far)))];
        Units = [.. window.Select(side => 0.5 * side.Width)];

        // A chord between two points of the curve lies on its convex side.
        var random = new RandomStream(1, 0);
        double[] Sample(int _) => [.. window.Select(side => side.Low + (side.Width * random.Uniform()))];
        double[][] edge = [.. Enumerable.Range(0, Samples).Select(Sample).Select(Project).OfType<double[]>()];
        HoldsOnConvexSide = edge.Zip(edge.Skip(1), (a, b) => Math.Sign(Finite(curve.Excess(Mean([a, b]))))).Sum() <= 0;
        centre = edge.Length > 0 ? Mean(edge) : [.. window.Select(side => side.Middle)];
        if (!IsOnConvexSide(centre))
            centre = Enumerable.Range(0, Samples).Select(Sample).FirstOrDefault(IsOnConvexSide) ?? centre;

        for (int i = 0; i < Centrings * size; i++)
        {
            double[] axis = [.. Enumerable.Range(0, size).Select(j => j == i % size ? 1.0 : 0)];
            double[] high = Cast(axis).End, low = Cast([.. axis.Select(entry => -entry)]).End;
            Units[i % size] = Math.Max(0.5 * (high[i % size] - low[i % size]), 1e-9 * Units[i % size]);
            centre = IsOnConvexSide(Mean([low, high])) ? Mean([low, high]) : centre;
        }

        var rays = Directions().Select(Cast).ToArray();
        Faces = [.. rays.Where(ray => ray.Crosses).Select(ray => TangentAt(ray.End)).OfType<HalfSpace>().DistinctBy(Bearing)];
        Interval Reach(int i) => curve.Domain[i].IsFinite ? Interval.Entire : new(rays.Min(ray => ray.End[i]), rays.Max(ray => ray.End[i]));
        Caps = [.. Enumerable.Range(0, size).SelectMany(i => HalfSpace.Between(size, i, Reach(i)))];
    }

    public bool HoldsOnConvexSide { get; }

    /// <summary>Half the extent of the convex side along each axis.</summary>
    public double[] Units { get; }

    /// <summary>The tangents, each with the centre inside it.</summary>
    public HalfSpace[] Faces { get; }

    /// <summary>Faces that keep a polytope finite along the axes on which the domain is not.</summary>
    public HalfSpace[] Caps { get; }

    /// <summary>A face moved to a multiple of its distance from the centre.</summary>
    public HalfSpace Scaled(HalfSpace face, double scale) =>
        new([.. face.Normal], double.Lerp(Spans.Dot(face.Normal, centre), face.Offset, scale));

    /// <summary>The size of the numbers in a face's test near the curve.</summary>
    public double Size(HalfSpace face) =>
        Math.Abs(face.Offset) + Enumerable.Range(0, size).Sum(i => Math.Abs(face.Normal[i]) * (Math.Abs(centre[i]) + Units[i]));

    private static Interval Nearest(Interval side) => Math.Clamp(0, side.Low, side.High);

    private static double Finite(double number) => double.IsFinite(number) ? number : 0;

    private double[] Mean(double[][] points) => [.. Enumerable.Range(0, size).Select(i => points.Average(point => point[i]))];

    private bool IsOnConvexSide(double[] point) => curve.Excess(point) <= 0 == HoldsOnConvexSide;

    private double[] Gradient(double[] point)
    {
        var gradient = new Interval[size];
        curve.Enclose([.. point.Select(at => (Interval)at)], gradient);
        return [.. gradient.Select(slope => Finite(slope.Middle))];
    }

    /// <summary>A point of the curve, by Newton's steps; null if they find none.</summary>
    private double[]? Project(double[] point)
    {
        for (int step = 0; step < NewtonSteps; step++)
        {
            double[] slopes = [.. Gradient(point).Select((slope, i) => slope * Units[i])];
            double norm = Spans.Dot(slopes, slopes), length = curve.Excess(point) / norm;
            if (!double.IsFinite(length) || Math.Abs(length) * Math.Sqrt(norm) < 1e-10)
                return double.IsFinite(length) ? point : null;

            point = [.. point.Select((at, i) => Math.Clamp(at - (length * slopes[i] * Units[i]), window[i].Low, window[i].High))];
        }

        return null;
    }

    /// <summary>Where a ray from the centre leaves the convex side or, failing that, the window.</summary>
    private (double[] End, bool Crosses) Cast(double[] direction)
    {
        double Room(int i) => ((direction[i] > 0 ? window[i].High : window[i].Low) - centre[i]) / (direction[i] * Units[i]);
        double last = Enumerable.Range(0, size).Where(i => direction[i] != 0).Min(Room), inside = 0, outside = 1e-6 * last;
        double[] At(double length) => [.. centre.Select((at, i) => at + (length * direction[i] * Units[i]))];
        for (; IsOnConvexSide(At(outside)); (inside, outside) = (outside, Math.Min(last, 2 * outside)))
        {
            if (!(outside < last))
                return (At(last), false);
        }

        for (int step = 0; step < 30; step++)
        {
            double half = 0.5 * (inside + outside);
            (inside, outside) = IsOnConvexSide(At(half)) ? (half, outside) : (inside, half);
        }

        return (At(inside), true);
    }

    private IEnumerable<double[]> Directions()
    {
        static double[] Spoke(int ray) => [double.CosPi(2.0 * ray / PlaneRays), double.SinPi(2.0 * ray / PlaneRays)];
        if (size == 2)
            return Enumerable.Range(0, PlaneRays).Select(Spoke);

        // The axes and, in a few dimensions, the diagonals between two or three of them.
        double[] Digits(int code) => [.. Enumerable.Range(0, size).Select(i => (code / (int)Math.Pow(3, i) % 3) - 1.0)];
        double[] Axis(int code) => [.. Enumerable.Range(0, size).Select(i => i == code / 2 ? (2.0 * (code % 2)) - 1 : 0)];
        return size > MostPairedAxes ? Enumerable.Range(0, 2 * size).Select(Axis)
            : Enumerable.Range(0, (int)Math.Pow(3, size)).Select(Digits)
                .Where(digits => digits.Count(digit => digit != 0) is > 0 and var axes && axes + size <= 6);
    }

    private HalfSpace? TangentAt(double[] point)
    {
        double[] slopes = [.. Gradient(point).Select((slope, i) => slope * Units[i] * (HoldsOnConvexSide ? 1 : -1))];
        double norm = Math.Sqrt(Spans.Dot(slopes, slopes));
        double[] normal = [.. slopes.Select((slope, i) => Math.Abs(slope) < 1e-6 * norm ? 0 : slope / norm / Units[i])];
        return Spans.Dot(normal, point) > Spans.Dot(normal, centre) ? new HalfSpace(normal, Spans.Dot(normal, point)) : null;
    }

    /// <summary>A number that faces share when they are nearly parallel, and seldom otherwise.</summary>
    private double Bearing(HalfSpace face)
    {
        double[] scaled = [.. Units.Select((unit, i) => unit * face.Normal[i])];
        double norm = Math.Sqrt(Spans.Dot(scaled, scaled));
        return scaled.Select((entry, i) => Math.Round(50 * entry / norm) * Math.Exp(Math.Sqrt(i))).Sum();
    }
}
