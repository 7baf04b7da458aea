using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Methods.Taylor;

/// <summary>Second-order bounds by convolution, for grids finer than the noise.</summary>
internal sealed class TaylorMethod : IMethod
{
    // A variable with less than this share of its variance to itself would need millions of cells.
    private const double SmallestShare = 1e-6;

    // Past this many natural widths of a cell, first-order bounds do better.
    private const double WidestUseful = 2;

    public Method Name => Method.Taylor;

    public double Order => 2;

    public static bool Suits(Scene scene, Resolution resolution) =>
        AxisEdges.Measure(scene, resolution).Zip(NaturalWidths(scene)).All(axis => axis.First.Widest <= WidestUseful * axis.Second);

    public string? Objection(Scene scene) => scene.Plant.Innovations.Zip(scene.Plant.Noises)
        .Any(noise => noise.First.Deviations.Index().Any(axis => !(axis.Item * axis.Item > SmallestShare * noise.Second[axis.Index, axis.Index].High))) ? "singular noise" : null;

    public double[] FirstCells(Scene scene) => [.. NaturalWidths(scene).Select((width, axis) =>
        Math.Ceiling(Math.Max(scene.Landscape.Box[axis].Width / width, 2) * (scene.Dimension <= 2 ? 1.5 : 1)) + scene.Landscape.Crossings(axis).Length)];

    public Footprint Estimate(Scene scene, Resolution resolution)
    {
        var (plant, size) = (scene.Plant, scene.Dimension);
        var measures = AxisEdges.Measure(scene, resolution);
        double[] counts = [.. measures.Select(axis => axis.Cells)], widest = [.. measures.Select(axis => axis.Widest)];
        double cells = Product(counts), terms = Quadratic.Terms(size);

        // Even the smallest lattice in this many dimensions is past counting.
        if (size > 8)
            return new Footprint(counts, cells, double.PositiveInfinity, 0, 0, double.PositiveInfinity, double.PositiveInfinity);

        var layout = new TaylorLayout(scene, widest, (noise, shear) =>
            DriftImages.ShearedReach(plant, noise, shear, drift => DriftImages.LinearReach(scene.Slopes[drift], widest)));
        double[] points = [.. layout.Lattice.Select(axis => (double)axis.Count)];
        double window = 2 * layout.Cutoff / layout.Spacing, doubles = 0, work = 0, longest = 0;
        void Tensor(double length, double workEach) => (doubles, work, longest) = (doubles + length, work + (length * workEach), Math.Max(longest, length));
        for (int axis = 0; axis <= size; axis++)
        {
            Tensor((Quadratic.Terms(size - axis) + 1) * Product([.. points[..axis], .. counts[axis..]]), 0.1 * window);
            doubles += axis < size ? 5 * window * Math.Max(counts[axis], points[axis]) : 0;
        }

        // The opening holds a second set of splines, and each worker a copy and a half of the coefficients.
        double fields = 2 + size + (size * (size + 1) * (size + 2) / 6);
        foreach (var spline in layout.Splines)
        {
            double[] nodes = [.. spline.Axes.Select(axis => (double)axis.Count)];
            Tensor(2 * Product(points), 1);
            for (int axis = 0; axis < size; axis++)
            {
                // A single line cannot share the kernel's weights with others, and goes several times slower.
                double taps = Math.Min(points[axis], spline.KernelWidths[axis] / spline.Ratios[axis]);
                Tensor(2 * Product([.. nodes[..(axis + 1)], .. points[(axis + 1)..]]), (size == 1 ? 0.4 : 0.05) * taps);
                Tensor(2 * Environment.ProcessorCount * spline.KernelWidths[axis], 0);
            }

            Tensor(2 * Product(nodes) * ((1.5 * Math.Min(fields, Environment.ProcessorCount)) + (fields / Math.Pow(2, size))), 0.3 * fields);
        }

        double branches = plant.Actions.Sum(action => action.Length), expansion = 40 + (3 * Math.Pow(4, size));
        work += cells * ((8 * branches) + (expansion * Math.Min(branches, 2 * Math.Sqrt(branches))) + (plant.IsLinear ? 0 : 50 * plant.Drifts.Length));
        double opening = (cells + OpeningBuilder.MostSplits(cells)) * (150 + (16 * terms));
        return new Footprint(
            counts, cells, (8 * doubles) + opening + DriftImages.KeptBytes(plant, cells), (8 * ((terms * cells) + Product(points))) + (2 * cells), Product(points), work, 2 * longest);
    }

    public IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) => new TaylorAbstraction(scene, resolution, workers);

    /// <summary>
    /// Along each axis, the step that moves the mean by one deviation of the common noise. A variable that the next state hardly
    /// depends on can have wider cells, unless a face cuts them obliquely.
    /// </summary>
    private static double[] NaturalWidths(Scene scene)
    {
        double[] deviations = TaylorLayout.CommonDeviations(scene);
        double Pull(double[,] slopes, int axis) => Math.Sqrt(deviations.Select((deviation, k) => Math.Pow(slopes[k, axis] / deviation, 2)).Sum());
        return [.. deviations.Select((deviation, axis) => Math.Min(
            deviation * (scene.Landscape.Faces.Any(face => face.Axis < 0 && face.Normal[axis] != 0) ? 1 : SplineLayout.WidestCell),
            1 / scene.Slopes.Max(slopes => Pull(slopes, axis))))];
    }

    private static double Product(double[] factors) => factors.Aggregate(1.0, (product, factor) => product * factor);
}
