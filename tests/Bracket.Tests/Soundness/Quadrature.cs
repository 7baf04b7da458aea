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
    // The normal density underflows beyond this.
    private const double Reach = 39;

    /// <summary>
    /// Nodes and weights on an interval, with panels that end at every break and are no longer than <paramref name="longest"/>.
    /// </summary>
    public static IEnumerable<(double At, double Weight)> Along(
        double low, double high, IEnumerable<double> breaks, double longest, int order)
    {
        var inner = breaks.Where(at => at > low + 1e-12 && at < high - 1e-12).Order().DistinctBy(at => Math.Round(at, 11));
        double[] stops = [low, .. inner, high];
        var unit = new GaussLegendreRule(0, 1, order);
        foreach (var (from, to) in stops.Zip(stops.Skip(1)))
        {
            int panels = (int)Math.Ceiling((to - from) / longest);
            double width = (to - from) / panels;
            for (int panel = 0; panel < panels; panel++)
            {
                for (int node = 0; node < order; node++)
                    yield return (from + (width * (panel + unit.GetAbscissa(node))), width * unit.GetWeight(node));
            }
        }
    }

    /// <summary>A rule on the square [-1, 1]² that is accurate for a function that jumps across the given lines.</summary>
    public static (double[] At, double Weight)[] OnSquare(IReadOnlyList<Line> jumps, double longest, int order)
    {
        Line[] lines = [.. jumps, new(0, 1, 1), new(0, 1, -1)];
        List<(double[] At, double Weight)> nodes = [];
        foreach (var x in Along(-1, 1, Crossings(lines), longest, order))
        {
            var heights = lines.Where(line => line.B != 0).Select(line => (line.C - (line.A * x.At)) / line.B);
            foreach (var y in Along(-1, 1, heights, longest, order))
                nodes.Add(([x.At, y.At], x.Weight * y.Weight));
        }

        return [.. nodes];
    }

    /// <summary>The standard normal mass of an interval.</summary>
    public static double NormalMass(double low, double high)
    {
        (low, high) = (Math.Max(low, -Reach), Math.Min(high, Reach));
        if (low >= high)
            return 0;

        return Along(low, high, [], 0.25, 16).Sum(node => node.Weight * Math.Exp(-0.5 * node.At * node.At)) / Math.Sqrt(2 * Math.PI);
    }

    /// <summary>The x of each point where two lines cross with y in [-1, 1], by Cramer's rule.</summary>
    private static IEnumerable<double> Crossings(Line[] lines) =>
        from p in lines
        from q in lines
        let determinant = (p.A * q.B) - (q.A * p.B)
        where determinant != 0
        let y = ((p.A * q.C) - (q.A * p.C)) / determinant
        where Math.Abs(y) <= 1 + 1e-9
        select ((p.C * q.B) - (q.C * p.B)) / determinant;
}
