using MathNet.Numerics.Integration;

namespace Bracket.Tests.Soundness;

/// <summary>The line a x + b y = c, and the half-plane a x + b y ≤ c.</summary>
internal readonly record struct Line(double A, double B, double C)
{
    public bool Holds(double[] point) => (A * point[0]) + (B * point[1]) <= C;
}

/// <summary>Plain Gauss-Legendre quadrature, which shares no code with the library.</summary>
internal static class Quadrature
{
    /// <summary>Nodes and weights on an interval, with panels that end at every break and are no longer than <paramref name="longest"/>.</summary>
    public static IEnumerable<(double At, double Weight)> Along(double low, double high, IEnumerable<double> breaks, double longest, int order)
    {
        double[] stops = [low, .. breaks.Where(at => at > low + 1e-12 && at < high - 1e-12).Order().DistinctBy(at => Math.Round(at, 11)), high];
        var unit = new GaussLegendreRule(0, 1, order);
        foreach (var (from, to) in stops.Zip(stops.Skip(1)))
        {
            int panels = (int)Math.Ceiling((to - from) / longest);
            for (int node = 0; node < panels * order; node++)
                yield return (from + ((to - from) / panels * ((node / order) + unit.GetAbscissa(node % order))), (to - from) / panels * unit.GetWeight(node % order));
        }
    }

    /// <summary>A rule on the square [-1, 1]² that is accurate for a function that jumps across the given lines.</summary>
    public static (double[] At, double Weight)[] OnSquare(IReadOnlyList<Line> jumps, double longest, int order)
    {
        Line[] lines = [.. jumps, new(0, 1, 1), new(0, 1, -1)];
        var crossings = lines.SelectMany(p => lines.Select(q => (Scale: (p.A * q.B) - (q.A * p.B), X: (p.C * q.B) - (q.C * p.B), Y: (p.A * q.C) - (q.A * p.C))))
            .Where(crossing => crossing.Scale != 0 && Math.Abs(crossing.Y / crossing.Scale) <= 1 + 1e-9).Select(crossing => crossing.X / crossing.Scale);
        return
        [
            .. Along(-1, 1, crossings, longest, order).SelectMany(x =>
                Along(-1, 1, lines.Where(line => line.B != 0).Select(line => (line.C - (line.A * x.At)) / line.B), longest, order)
                    .Select(y => (new[] { x.At, y.At }, x.Weight * y.Weight))),
        ];
    }

    /// <summary>The standard normal mass of an interval.</summary>
    public static double NormalMass(double low, double high) => Math.Max(low, -39) >= Math.Min(high, 39) ? 0
        : Along(Math.Max(low, -39), Math.Min(high, 39), [], 0.25, 16).Sum(node => node.Weight * Math.Exp(-0.5 * node.At * node.At)) / Math.Sqrt(2 * Math.PI);
}
