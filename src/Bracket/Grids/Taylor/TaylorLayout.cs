using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Splits every noise into a common part, independent along the axes, and the rest. Arrivals are the value smoothed by the common
/// part, on a lattice as coarse as that part. The rest takes them to a <see cref="Spline"/>. With a
/// <see cref="DirectLayout"/> there is no rest. See docs/theory/taylor.md.
/// </summary>
internal sealed class TaylorLayout
{
    // The range of errors that the lattice and the cutoff are chosen for.
    private const double FinestAccuracy = 1e-14, CoarsestAccuracy = 2e-5;

    /// <param name="scene">The scene.</param>
    /// <param name="widest">The widest cell along each axis.</param>
    /// <param name="reach">For a noise and a shear, how far from its centre the sheared image of a cell can extend along each axis.</param>
    public TaylorLayout(Scene scene, double[] widest, Func<int, double[,], double[]> reach)
    {
        if (DirectLayout.Takes(scene))
        {
            Cutoff = Gaussian.Cutoff(FinestAccuracy / 8);
            var direct = new DirectLayout(scene, Cutoff, widest, reach);
            (Deviations, Lattice, Splines) = (direct.Deviations, direct.Axes, [direct]);
            return;
        }

        Deviations = CommonDeviations(scene);
        double accuracy = Accuracy(widest);
        Cutoff = Gaussian.Cutoff(accuracy / 8);
        Spacing = Math.PI * Math.Sqrt(0.85 / Math.Log(2 / accuracy));
        Lattice = [.. scene.Landscape.Box.Zip(Deviations, (side, deviation) =>
            LatticeAxis.Covering(side.Low - (Cutoff * deviation), Spacing * deviation, side.High + (Cutoff * deviation)))];
        Splines = [.. Enumerable.Range(0, scene.Plant.Noises.Length).Select(noise => new StagedLayout(scene, this, noise, widest, reach))];
    }

    /// <summary>The standard deviation of the common part along each axis.</summary>
    public double[] Deviations { get; }

    /// <summary>Kernels are cut off this many of their deviations out.</summary>
    public double Cutoff { get; }

    /// <summary>The lattice's step in those deviations, if a second kernel follows.</summary>
    public double Spacing { get; }

    public LatticeAxis[] Lattice { get; }

    public SplineLayout[] Splines { get; }

    /// <summary>Half of the largest diagonal covariance, of the shape of the conditional variances, that every noise can spare.</summary>
    public static double[] CommonDeviations(Scene scene)
    {
        int[] axes = [.. Enumerable.Range(0, scene.Dimension)];
        var precisions = scene.Plant.Innovations.Select(noise => noise.Precision(noise.Deviations)).ToArray();
        double[] conditional = [.. axes.Select(i => precisions.Min(precision => 1 / Math.Sqrt(precision[i, i])))];
        double excess = precisions.Max(precision => LargestEigenvalue(precision, conditional));
        return [.. conditional.Select(deviation => deviation / Math.Sqrt(2 * excess))];
    }

    /// <summary>Gershgorin's bound on the largest eigenvalue of a symmetric matrix whose rows and columns are scaled.</summary>
    public static double LargestEigenvalue(double[,] matrix, double[] scales)
    {
        double RowSum(double scale, int i) => scales.Select((other, j) => Math.Abs(matrix[i, j]) * scale * other).Sum();
        return scales.Select(RowSum).Max();
    }

    /// <summary>The error to allow the lattice sum and the cut tails: a share of the spline's own on the median axis.</summary>
    private double Accuracy(double[] widest)
    {
        // In one and two dimensions accuracy is cheap, and one lattice for all grids lets each start exactly where the last ended.
        int size = widest.Length;
        if (size <= 2)
            return FinestAccuracy;

        double medianWidth = widest.Select((width, axis) => width / (2 * Deviations[axis])).Order().ElementAt((size - 1) / 2);
        double splineError = SplineError.Anywhere(SplineLayout.Spacing(medianWidth, size, StagedLayout.WidestStep));
        return Math.Clamp(splineError / 4, FinestAccuracy, CoarsestAccuracy);
    }
}
