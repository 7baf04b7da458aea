using Bracket.Geometry;

namespace Bracket.Grids.Taylor;

/// <summary>Tallies the memory and the time of a <see cref="TaylorAbstraction"/>, stage by stage. Times are rough nanoseconds.</summary>
internal sealed class TaylorCost
{
    // Even the smallest lattice in more dimensions is past counting.
    private const int MostDimensions = 8;

    private readonly int size;

    // The points along each axis of the arrivals' lattice.
    private readonly double[] points;
    private double doubles, work, longest;

    private TaylorCost(TaylorLayout layout)
    {
        size = layout.Lattice.Length;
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
        var cost = new TaylorCost(layout);
        cost.AddGather(layout, counts);
        foreach (var spline in layout.Splines)
            cost.AddSpline(spline);

        double terms = Quadratic.Terms(scene.Dimension);
        double arrivals = Footprint.Entries(cost.points);
        double openingBytes = (cells + OpeningBuilder.MostSplits(cells)) * (150 + (16 * terms));
        return new Footprint(
            counts,
            cells,
            Bytes: (sizeof(double) * cost.doubles) + openingBytes + DriftImages.KeptBytes(scene.Plant, cells),
            VectorBytes: (sizeof(double) * ((terms * cells) + arrivals)) + (sizeof(ushort) * cells),
            ArrivalLength: arrivals,
            Work: cost.work + (cells * CellWork(scene)),
            LongestArray: 2 * cost.longest);
    }

    /// <summary>The layout if every drift were linear with its typical slopes, which needs no pass over the cells.</summary>
    private static TaylorLayout TypicalLayout(Scene scene, double[] widest)
    {
        double[] ReachOf(int drift) => DriftImages.LinearReach(scene.Slopes[drift], widest);
        return new TaylorLayout(scene, widest, (noise, shear) => DriftImages.ShearedReach(scene, noise, shear, ReachOf));
    }

    /// <summary>Every branch costs a look-up, and only those that may be the best an expansion.</summary>
    private static double CellWork(Scene scene)
    {
        var plant = scene.Plant;
        double branches = plant.Actions.Sum(action => action.Length);
        double expanded = Math.Min(branches, 2 * Math.Sqrt(branches));
        double perExpansion = 40 + (3 * Math.Pow(4, scene.Dimension));
        double nonlinearImages = plant.IsLinear ? 0 : 50 * plant.Drifts.Length;
        return (8 * branches) + (perExpansion * expanded) + nonlinearImages;
    }

    /// <summary>The tensors and the bands of <see cref="CellConvolution"/>.</summary>
    private void AddGather(TaylorLayout layout, double[] counts)
    {
        double window = 2 * layout.Cutoff / layout.Spacing;
        for (int axis = 0; axis <= size; axis++)
        {
            int fields = Quadratic.Terms(size - axis) + 1;
            AddTensor(fields * Footprint.Entries([.. points[..axis], .. counts[axis..]]), 0.1 * window);
            if (axis < size)
                doubles += 5 * window * Math.Max(counts[axis], points[axis]);
        }
    }

    /// <summary>A <see cref="Spline"/> and its bounds, twice over, since the opening holds a second set.</summary>
    private void AddSpline(SplineLayout spline)
    {
        double[] nodes = [.. spline.Axes.Select(axis => (double)axis.Count)];
        AddTensor(2 * Footprint.Entries(points), 1);

        // A single line cannot share the kernel's weights with others, and goes several times slower.
        double workPerTap = size == 1 ? 0.4 : 0.05;
        for (int axis = 0; axis < size; axis++)
        {
            double taps = Math.Min(points[axis], spline.KernelWidths[axis] / spline.Ratios[axis]);
            AddTensor(2 * Footprint.Entries([.. nodes[..(axis + 1)], .. points[(axis + 1)..]]), workPerTap * taps);
            AddTensor(2 * Environment.ProcessorCount * spline.KernelWidths[axis], 0);
        }

        // A ceiling, a floor, the slopes and the third differences. Each worker holds a copy and a half of the coefficients.
        double fields = 2 + size + (size * (size + 1) * (size + 2) / 6);
        double copies = (1.5 * Math.Min(fields, Environment.ProcessorCount)) + (fields / Math.Pow(2, size));
        AddTensor(2 * Footprint.Entries(nodes) * copies, 0.3 * fields);
    }

    private void AddTensor(double length, double workEach)
    {
        doubles += length;
        work += length * workEach;
        longest = Math.Max(longest, length);
    }
}
