using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>The cells of the fields between the arrivals and their expectations.</summary>
internal sealed class QuietLayout
{
    // In deviations: the widest cell that smoothed values get.
    private const double WidestSmooth = 0.5;

    // In ranges: a field has cells for all of a wind's shifts, so one that goes further is left to each cell's own step.
    private const double FurthestWind = 4;

    // A shear that moves the cells by less than this share of an axis keeps their spacing.
    private const double MildShear = 0.3;

    private readonly Grid grid;

    public QuietLayout(Scene scene, Seams seams)
    {
        (Seams, grid) = (seams, seams.Stored);
        Noises = [.. Enumerable.Range(0, scene.Plant.Noises.Length).Select(noise => new QuietNoise(scene, noise))];
        double[] Deviations(int axis, Func<QuietNoise, bool> counts) =>
            [.. Noises.Where(counts).Select(noise => noise.Deviations[axis]).Where(deviation => deviation > 0)];
        Axes = [.. Enumerable.Range(0, grid.Dimension).Select(axis =>
            new PaddedAxis(scene, axis, grid.Edges(axis), Deviations(axis, noise => noise.Shear is null)))];
        IsClosed = scene.EndObjection is null;
        bool Suits(Wind wind, int axis) => Noises.All(noise => noise.Shear is null && noise.Deviations[axis] > 0)
            && Math.Abs(wind.Least) + Math.Abs(wind.Greatest) <= FurthestWind * grid.Extent(axis).Width;
        Winds = scene.Plant.Motion?.Winds ?? [];
        Winds = IsClosed && Winds.Select((wind, axis) => wind == default || Suits(wind, axis)).All(suits => suits) ? Winds : [];

        // An expectation moves by at most 0.4 for each deviation that a shifted mean is rounded by.
        double Shifts(Wind wind, int axis) => wind == default ? 0 : 1 / Deviations(axis, _ => true).Min()
            * (wind.Error + (8 * Rounding.Epsilon * (Math.Abs(wind.Least) + Math.Abs(wind.Greatest) + grid.Extent(axis).Magnitude)));

        // A cell's own coordinate rounds by ε times its distance from 0 over its width, and no quadratic is steeper than 8 in it.
        // Noise also sees the rounding of a repeated edge.
        double Positions(PaddedAxis cells, int axis) => 64 * Rounding.Epsilon * (cells.Wraps
            ? (Math.Abs(cells.Edges[0]) + Math.Abs(cells.Edges[^1])) / grid.Widths(axis).Concat(Deviations(axis, _ => true)).Min()
            : grid.Extent(axis).Magnitude / grid.Widths(axis).Min());
        double sums = 64 * Rounding.Epsilon * (1000 + Axes.Sum(axis => axis.Edges.Length)) * Quadratic.Terms(grid.Dimension);
        Allowance = Axes.Select(Positions).Sum() + Winds.Select(Shifts).Sum() + sums + (IsClosed ? 0 : grid.Dimension * BlurTable.Allowance)
            + Noises.Max(noise => noise.Inexactness + (noise.Deviations.Count(deviation => deviation > 0) * BlurTable.Allowance));
    }

    /// <summary>For each axis, what disturbances add, if the fields take the worst of that; otherwise none.</summary>
    public Wind[] Winds { get; }

    /// <summary>Whether every end fails, so that all values are 0 around the grid.</summary>
    public bool IsClosed { get; }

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

    /// <summary>The edges in a noise's own coordinates. They cover the grid and a margin, and every mean unless it is closed.</summary>
    public double[][] Sheared(QuietNoise noise) => [.. Axes.Select((cells, axis) =>
    {
        Interval Own(PaddedAxis other, int k) => other.Wraps ? new(other.Edges[0], other.Edges[^1]) : grid.Extent(k);
        Interval Image(IEnumerable<Interval> box) =>
            noise.Shear!.Exactly().Apply(axis, [.. box]).Widen(noise.Strays[axis]) is var image ? image.Widen(1e-12 * image.Magnitude) : 0;
        Interval own = Own(cells, axis), range = Image(Axes.Select(Own));
        double[] edges = cells.Wraps ? cells.Edges : cells.Edges[(cells.First - 1)..(cells.Last + 1)];
        double deviation = noise.Deviations[axis], mean = own.Width / (edges.Length - 1);
        if (range.Width >= (1 + MildShear) * own.Width || !range.Contains(own.Middle))
            edges = AxisEdges.Uniform(range, (int)((edges.Length - 1) * Math.Min(4, range.Width / own.Width)), []);

        var cover = IsClosed ? range : Image(Axes.Select(other => other.Means));
        return PaddedAxis.Extended(edges, cover.Widen(PaddedAxis.Margin * deviation), 0.5 * deviation, Math.Max(0.5 * deviation, mean));
    })];
}
