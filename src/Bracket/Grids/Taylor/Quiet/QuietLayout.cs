using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>A grid's axis, continued past its ends as far as the noise needs.</summary>
/// <param name="Edges">The finite edges.</param>
/// <param name="Origins">For each cell, the infinite ones too, the grid's cell that it shows; -1 outside the domain.</param>
internal sealed record PaddedAxis(double[] Edges, int[] Origins);

/// <summary>The cells of the fields between the arrivals and their expectations.</summary>
internal sealed class QuietLayout
{
    // In deviations: the widest cell that smoothed values get, and how far past the domain there are cells.
    private const double WidestSmooth = 0.5, Margin = BlurTable.Cutoff + 0.25;

    // A shear that moves the cells by less than this share of an axis keeps their spacing.
    private const double MildShear = 0.3;

    private readonly Grid grid;

    public QuietLayout(Scene scene, Seams seams)
    {
        (Seams, grid) = (seams, seams.Stored);
        Noises = [.. Enumerable.Range(0, scene.Plant.Noises.Length).Select(noise => new QuietNoise(scene, noise))];
        Axes = [.. Enumerable.Range(0, grid.Dimension).Select(Padded)];

        // A cell's own coordinate rounds by ε times its distance from 0 over its width, and no quadratic is steeper than 8 in it.
        double positions = Axes.Select((_, axis) => 64 * Rounding.Epsilon * grid.Extent(axis).Magnitude / grid.Widths(axis).Min()).Sum();
        double sums = 64 * Rounding.Epsilon * (1000 + Axes.Sum(axis => axis.Edges.Length)) * Quadratic.Terms(grid.Dimension);
        Allowance = positions + sums
            + Noises.Max(noise => noise.Inexactness + (noise.Deviations.Count(deviation => deviation > 0) * BlurTable.Allowance));
    }

    /// <summary>What each step gives up for rounding and for the noise's tails.</summary>
    public double Allowance { get; }

    public Seams Seams { get; }

    public QuietNoise[] Noises { get; }

    public PaddedAxis[] Axes { get; }

    /// <summary>
    /// Some of the edges. A smoothed value varies on the scale of the noise, so its cells may be wider; they still narrow with the grid's.
    /// </summary>
    public static double[] Coarsened(ReadOnlySpan<double> edges, double deviation)
    {
        List<double> kept = [edges[0]];
        double narrowest = double.PositiveInfinity;
        for (int i = 1; i < edges.Length - 1; i++)
        {
            narrowest = Math.Min(narrowest, edges[i] - edges[i - 1]);
            double allowed = Math.Min(WidestSmooth * deviation, Math.Sqrt(Math.Max(narrowest, edges[i + 1] - edges[i]) * deviation));
            if (edges[i + 1] - kept[^1] > allowed)
            {
                kept.Add(edges[i]);
                narrowest = double.PositiveInfinity;
            }
        }

        return [.. kept, edges[^1]];
    }

    /// <summary>The edges in a noise's own coordinates. They cover the whole of the arrivals' field, and a margin.</summary>
    public double[][] Sheared(QuietNoise noise) => [.. Axes.Select((_, axis) =>
    {
        var own = grid.Extent(axis);
        var range = noise.Shear!.Exactly().Apply(axis, [.. Axes.Select((_, k) => grid.Extent(k))]).Widen(noise.Strays[axis]);
        range = range.Widen(1e-12 * range.Magnitude);
        double[] edges = range.Width < (1 + MildShear) * own.Width && range.Contains(own.Middle)
            ? [.. grid.Edges(axis)]
            : AxisEdges.Uniform(range, (int)(grid.Counts[axis] * Math.Min(4, range.Width / own.Width)), []);
        double deviation = noise.Deviations[axis], mean = own.Width / grid.Counts[axis];
        return Extended(edges, range.Widen(Margin * deviation), 0.5 * deviation, Math.Max(0.5 * deviation, mean));
    })];

    /// <summary>
    /// Edges continued to cover a range, in cells that grow from those at the ends, or from a least width, to a greatest.
    /// </summary>
    private static double[] Extended(double[] edges, Interval range, double least, double greatest)
    {
        static IEnumerable<double> Outward(double edge, double width, double end, double greatest)
        {
            for (int direction = Math.Sign(width); direction * (end - edge) > 0; width =
                direction * Math.Max(Math.Abs(width), Math.Min(1.2 * Math.Abs(width), greatest)))
                yield return edge += width;
        }

        least = Math.Max(least, 1e-3 * greatest);
        var below = Outward(edges[0], -Math.Max(least, edges[1] - edges[0]), range.Low, greatest);
        return [.. below.Reverse(), .. edges, .. Outward(edges[^1], Math.Max(least, edges[^1] - edges[^2]), range.High, greatest)];
    }

    private PaddedAxis Padded(int axis)
    {
        // The domain holds its upper end.
        double[] own = [.. grid.Edges(axis)[..^1], Math.BitIncrement(grid.Extent(axis).High)];
        double[] deviations =
            [.. Noises.Where(noise => noise.Shear is null).Select(noise => noise.Deviations[axis]).Where(deviation => deviation > 0)];
        double[] edges = deviations.Length == 0 ? own
            : Extended(own, grid.Extent(axis).Widen(Margin * deviations.Max()), 0.5 * deviations.Min(), 0.5 * deviations.Max());
        int before = 1 + Array.IndexOf(edges, own[0]);
        return new PaddedAxis(
            edges, [.. Enumerable.Range(-before, edges.Length + 1).Select(cell => cell >= 0 && cell < grid.Counts[axis] ? cell : -1)]);
    }
}
