using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Second-order bounds by convolution, for grids finer than the noise.</summary>
internal sealed class TaylorMethod : IMethod
{
    // A variable with less than this share of its variance to itself would need millions of cells.
    private const double SmallestShare = 1e-6;

    public Method Name => Method.Taylor;

    public double Order => 2;

    public bool IsShared => true;

    /// <summary>The more dimensions, the wider an image is for its volume, and the more its third-order remainder counts.</summary>
    public double CoarseOrder(Scene scene) => Math.Clamp(1 + (0.5 * scene.Dimension), 2, 3.5);

    public string? Objection(Scene scene) =>
        scene.Plant.Motion?.Feature ?? scene.EndObjection ?? (IsNearlySingular(scene) ? "singular noise" : null);

    public double[] FirstCells(Scene scene)
    {
        // In one and two dimensions a finer start costs next to nothing.
        double refinement = scene.Dimension <= 2 ? 1.5 : 1;
        double Cells(double naturalWidth, int axis)
        {
            double natural = Math.Max(scene.Landscape.Box[axis].Width / naturalWidth, 2);
            return Math.Ceiling(natural * refinement) + scene.Landscape.Crossings(axis).Length;
        }

        return [.. NaturalWidths(scene).Select(Cells)];
    }

    public Footprint Estimate(Scene scene, Resolution resolution) => TaylorCost.Estimate(scene, resolution);

    public IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) => new TaylorAbstraction(scene, resolution, workers);

    private static bool IsNearlySingular(Scene scene)
    {
        foreach (var (innovations, covariance) in scene.Plant.Innovations.Zip(scene.Plant.Noises))
        {
            foreach (var (axis, deviation) in innovations.Deviations.Index())
            {
                if (!(deviation * deviation > SmallestShare * covariance[axis, axis].High))
                    return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Along each axis, the step that moves the mean by one deviation of the common noise. A variable that the next state hardly
    /// depends on can have wider cells, unless a face cuts them obliquely.
    /// </summary>
    private static double[] NaturalWidths(Scene scene)
    {
        double[] deviations = TaylorLayout.CommonDeviations(scene);
        double Pull(double[,] slopes, int axis) =>
            Math.Sqrt(deviations.Select((deviation, k) => Math.Pow(slopes[k, axis] / deviation, 2)).Sum());

        double[] widths = new double[scene.Dimension];
        for (int axis = 0; axis < widths.Length; axis++)
        {
            bool cutObliquely = scene.Landscape.Faces.Any(face => face.Axis < 0 && face.Normal[axis] != 0);
            double widest = deviations[axis] * (cutObliquely ? 1 : SplineLayout.WidestCell);
            widths[axis] = Math.Min(widest, 1 / scene.Slopes.Max(slopes => Pull(slopes, axis)));
        }

        return widths;
    }
}
