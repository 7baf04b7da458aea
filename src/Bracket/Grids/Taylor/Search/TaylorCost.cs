using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Tallies the memory and the time of a <see cref="TaylorAbstraction"/>, stage by stage. Times are rough nanoseconds.</summary>
internal sealed class TaylorCost
{
    // Even the smallest lattice in more dimensions is past counting.
    private const int MostDimensions = 8;

    private readonly int size;

    // The cells along each axis, and the points of the arrivals' lattice.
    private readonly double[] counts, points;
    private readonly int ranks;
    private double doubles, work, longest;

    /// <summary>The tally for one of some ranks, whose splines hold what its cells read.</summary>
    private TaylorCost(TaylorLayout layout, double[] counts, int ranks)
    {
        (size, this.counts, this.ranks) = (layout.Lattice.Length, counts, ranks);
        points = [.. layout.Lattice.Select(axis => (double)axis.Count)];
        AddGather(layout);
        foreach (var spline in layout.Splines)
        {
            AddBounds(spline);
            if (spline is StagedLayout staged)
                AddSecondKernel(staged);
        }

        // The arrivals that are fetched, twice for the opening.
        if (ranks > 1)
            AddTensor(2 * Footprint.Entries(layout.Splines is [DirectLayout direct] ? Nodes(direct) : points), 0);
    }

    public static Footprint Estimate(Scene scene, Resolution resolution)
    {
        var measures = AxisEdges.Measure(scene, resolution);
        double[] counts = [.. measures.Select(axis => axis.Cells)];
        double cells = Footprint.Entries(counts);
        if (scene.Dimension > MostDimensions)
            return new Footprint(counts, cells, double.PositiveInfinity, 0, 0, double.PositiveInfinity, double.PositiveInfinity);

        double[] widest = [.. measures.Select(axis => axis.Widest)];
        var cost = new TaylorCost(TypicalLayout(scene, widest), counts, ranks: 1);
        double terms = Quadratic.Terms(scene.Dimension);
        double arrivals = Footprint.Entries(cost.points);
        double opened = cells + OpeningBuilder.MostSplits(cells);
        double building = opened * (280 + (8 * terms)), kept = DriftImages.KeptBytes(scene.Plant, counts);
        (double, double) Among(int ranks)
        {
            // The first step's splits and the letters are whole on every rank, and its shapes on the one that leads.
            var share = new TaylorCost(MiddleShare(TypicalLayout(scene, widest), scene, counts, ranks), counts, ranks);
            double bytes = (sizeof(double) * share.doubles) + (building / ranks) + (60 * opened) + kept;
            return (bytes, Math.Max(2 * share.longest, opened * terms / 2));
        }

        return new Footprint(
            counts,
            cells,
            Bytes: (sizeof(double) * cost.doubles) + building + kept,
            VectorBytes: (sizeof(double) * ((terms * cells) + arrivals)) + (sizeof(ushort) * cells),
            ArrivalLength: arrivals,
            Work: cost.work + (cells * CellWork(scene, counts)),
            LongestArray: 2 * cost.longest)
        {
            BoundsStrategy = false,
            Among = Among,
            OpeningBytes = opened * (50 + (8 * terms)),
        };
    }

    /// <summary>The layout if every drift were linear with its typical slopes, which needs no pass over the cells.</summary>
    private static TaylorLayout TypicalLayout(Scene scene, double[] widest)
    {
        double[] ReachOf(int drift) => DriftImages.LinearReach(scene.Slopes[drift], widest);
        return new TaylorLayout(scene, widest, (noise, shear) => DriftImages.ShearedReach(scene, noise, shear, ReachOf));
    }

    /// <summary>Narrows the splines to what a rank in the middle of the grid reads.</summary>
    private static TaylorLayout MiddleShare(TaylorLayout layout, Scene scene, double[] counts, int ranks)
    {
        Interval[] own = [.. scene.Landscape.Box];
        own[0] = ((Interval)own[0].Middle).Widen(0.5 * own[0].Width * Math.Min(1, (1.0 / ranks) + (2 / counts[0])));
        Array.ForEach(layout.Splines, spline => spline.Hold(spline.ReadFrom(own)));
        return layout;
    }

    private static double[] Nodes(SplineLayout spline) => [.. spline.Held.Select(axis => (double)axis.Count)];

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
        double thickness = CellConvolution.Thickness(counts, layout.Lattice, Math.Ceiling(points[0] / ranks), ranks);
        double source = (Quadratic.Terms(size) + 1) * Footprint.Entries(counts);
        AddTensor(source / ranks, 1);
        doubles += ranks > 1 ? (source / ranks) + (thickness * passes[0]) : 0;
        for (int turn = 0; turn < 2; turn++)
            AddTensor(thickness * passes.Where((_, axis) => axis % 2 == turn).DefaultIfEmpty().Max(), 0);

        for (int axis = 0; axis < size; axis++)
        {
            // Each entry that a pass reads goes to a window of points.
            double window = Math.Min(points[axis], 8 + (2 * layout.Cutoff * layout.Deviations[axis] / layout.Lattice[axis].Step));
            work += (0.05 * window * (axis == 0 ? source : points[0] * passes[axis - 1])) + (0.5 * points[0] * passes[axis]);
            doubles += 5 * window * Math.Max(counts[axis], points[axis]);
        }

        longest = Math.Max(longest, Footprint.Entries(points) / ranks);
    }

    /// <summary>This and the bounds come twice, since the opening holds a second set.</summary>
    private void AddSecondKernel(StagedLayout spline)
    {
        double[] nodes = Nodes(spline);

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
        double nodes = Footprint.Entries(Nodes(spline)), blocks = nodes / Math.Pow(2, size);
        double plane = size == 1 ? nodes : 4 * blocks / spline.Held[0].Count;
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
