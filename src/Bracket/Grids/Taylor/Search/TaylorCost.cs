using Bracket.Geometry;

namespace Bracket.Grids.Taylor;

/// <summary>Tallies the memory and the time of a <see cref="TaylorAbstraction"/>, stage by stage. Times are rough nanoseconds.</summary>
internal sealed class TaylorCost
{
    // Even the smallest lattice in more dimensions is past counting.
    private const int MostDimensions = 8;

    private readonly int size;

    // The cells along each axis, and the points of the arrivals' lattice.
    private readonly double[] counts, points;
    private double doubles, work, longest;

    private TaylorCost(TaylorLayout layout, double[] counts)
    {
        size = layout.Lattice.Length;
        this.counts = counts;
        points = [.. layout.Lattice.Select(axis => (double)axis.Count)];
    }

    public static Footprint Estimate(Scene scene, Resolution resolution)
    {
        var measures = AxisEdges.Measure(scene, resolution);
        double[] counts = [.. measures.Select(axis => axis.Cells)];
        double cells = Footprint.Entries(counts);
        if (scene.Dimension > MostDimensions)
            return new Footprint(counts, cells, double.PositiveInfinity, 0, 0, double.PositiveInfinity, double.PositiveInfinity);

        var layout = TypicalLayout(scene, [.. measures.Select(axis => axis.Widest)]);
        var cost = new TaylorCost(layout, counts);
        cost.AddGather(layout);
        foreach (var spline in layout.Splines)
        {
            cost.AddBounds(spline);
            if (spline is StagedLayout staged)
                cost.AddSecondKernel(staged);
        }

        double terms = Quadratic.Terms(scene.Dimension);
        double arrivals = Footprint.Entries(cost.points);
        double opened = cells + OpeningBuilder.MostSplits(cells);
        return new Footprint(
            counts,
            cells,
            Bytes: (sizeof(double) * cost.doubles) + (opened * (280 + (8 * terms))) + DriftImages.KeptBytes(scene.Plant, counts),
            VectorBytes: (sizeof(double) * ((terms * cells) + arrivals)) + (sizeof(ushort) * cells),
            ArrivalLength: arrivals,
            Work: cost.work + (cells * CellWork(scene, counts)),
            LongestArray: 2 * cost.longest)
        {
            BoundsStrategy = false,
            OpeningBytes = opened * (50 + (8 * terms)),
        };
    }

    /// <summary>The layout if every drift were linear with its typical slopes, which needs no pass over the cells.</summary>
    private static TaylorLayout TypicalLayout(Scene scene, double[] widest)
    {
        double[] ReachOf(int drift) => DriftImages.LinearReach(scene.Slopes[drift], widest);
        return new TaylorLayout(scene, widest, (noise, shear) => DriftImages.ShearedReach(scene, noise, shear, ReachOf));
    }

    /// <summary>Every branch costs a look-up, and only those that may be the best an expansion.</summary>
    private static double CellWork(Scene scene, double[] counts)
    {
        var plant = scene.Plant;
        double branches = plant.Actions.Sum(action => action.Length);
        double expanded = Math.Min(branches, 2 * Math.Sqrt(branches));
        double perExpansion = 40 + (8 * Quadratic.Terms(scene.Dimension)) + (0.25 * Math.Pow(4, scene.Dimension));
        double perImage = plant.IsLinear ? 0 : DriftImages.KeptBytes(plant, counts) > 0 ? 40 : 1000;
        return (8 * branches) + (perExpansion * expanded) + (perImage * plant.Drifts.Length);
    }

    /// <summary>The source, the scratch and the bands of <see cref="CellConvolution"/>.</summary>
    private void AddGather(TaylorLayout layout)
    {
        double[] passes = CellConvolution.PassEntries(counts, layout.Lattice);
        double thickness = CellConvolution.Thickness(counts, layout.Lattice);
        double source = (Quadratic.Terms(size) + 1) * Footprint.Entries(counts);
        AddTensor(source, 1);
        for (int turn = 0; turn < 2; turn++)
            AddTensor(thickness * passes.Where((_, axis) => axis % 2 == turn).DefaultIfEmpty().Max(), 0);

        for (int axis = 0; axis < size; axis++)
        {
            // Each entry that a pass reads goes to a window of points.
            double window = Math.Min(points[axis], 8 + (2 * layout.Cutoff * layout.Deviations[axis] / layout.Lattice[axis].Step));
            work += (0.05 * window * (axis == 0 ? source : points[0] * passes[axis - 1])) + (0.5 * points[0] * passes[axis]);
            doubles += 5 * window * Math.Max(counts[axis], points[axis]);
        }

        longest = Math.Max(longest, Footprint.Entries(points));
    }

    /// <summary>This and the bounds come twice, since the opening holds a second set.</summary>
    private void AddSecondKernel(StagedLayout spline)
    {
        double[] nodes = [.. spline.Axes.Select(axis => (double)axis.Count)];

        // A single line cannot share the kernel's weights with others, and goes several times slower.
        double workPerTap = size == 1 ? 0.4 : 0.05;
        for (int axis = 0; axis < size; axis++)
        {
            double taps = Math.Min(points[axis], spline.KernelWidths[axis] / spline.Ratios[axis]);
            AddTensor(2 * Footprint.Entries([.. nodes[..(axis + 1)], .. points[(axis + 1)..]]), workPerTap * taps);
            AddTensor(2 * Environment.ProcessorCount * spline.KernelWidths[axis], 0);
        }
    }

    /// <summary>A ceiling, a floor and the third differences for each block, and for each worker some planes of them.</summary>
    private void AddBounds(SplineLayout spline)
    {
        double nodes = Footprint.Entries(spline.Axes.Select(axis => (double)axis.Count)), blocks = nodes / Math.Pow(2, size);
        double plane = size == 1 ? nodes : 4 * blocks / spline.Axes[0].Count;
        double planes = 14 + (size == 1 ? 0 : 2 * spline.Reach[0]) + (2 * spline.Reach[^1] / spline.Axes[^1].Count);
        AddTensor(2 * (2 + size) * blocks, 0);
        doubles += 2 * Math.Min(Environment.ProcessorCount, spline.Axes[0].Count / 4) * planes * plane;
        doubles += spline.IsCoarse ? nodes : 0;
        work += nodes * ((size > 2 ? 10 : 0) + (0.6 * (2 + (size * (size + 1) * (size + 2) / 6))));
    }

    private void AddTensor(double length, double workEach)
    {
        doubles += length;
        work += length * workEach;
        longest = Math.Max(longest, length);
    }
}
