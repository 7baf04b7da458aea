using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The spline of a plant's only noise, if that is independent along the axes. The arrivals are then its coefficients, and they lie only
/// where images go. In three dimensions and more that saves a second lattice, whose margins would be most of the work.
/// </summary>
internal sealed class DirectLayout : SplineLayout
{
    // In deviations.
    private const double WidestStep = 0.75;

    // The chance of coming back from beyond the lattice, as a share of the spline's own error on one axis.
    private const double FarShare = 0.1;

    public DirectLayout(Scene scene, double cutoff, double[] widest, Func<int, double[,], double[]> reachOf)
        : base(scene, 0)
    {
        var noise = scene.Plant.Innovations[0];
        Totals = noise.Deviations;
        double[] imageReach = reachOf(0, Shear), steps = WantedSteps(imageReach, widest, WidestStep);
        Deviations = [.. Totals.Zip(steps, (total, step) => Math.Sqrt((total * total) - (step * step / 3)))];
        double[] spacings = [.. steps.Zip(Deviations, (step, deviation) => step / deviation * (1 + 1e-6))];

        double reachable = Gaussian.Cutoff(FarShare * SplineError.Anywhere(spacings.Min()));
        LayOut(steps, [.. scene.Landscape.Box], imageReach, reachable, (k, means) => LatticeAxis.Around(means, steps[k]));

        double variation = noise.Inexactness + (4 * steps.Length * Rounding.Epsilon) + PositionError(Deviations, cutoff);
        double tails = CrossTerms * 2 * steps.Length * Gaussian.Tail(cutoff);
        Charges = ChargesFor(spacings, tails, variation, taps: 0, far: CrossTerms * Gaussian.Tail(reachable));
    }

    /// <summary>The standard deviations of the noise, less the share that the spline's weights supply.</summary>
    public double[] Deviations { get; }

    public static bool Takes(Scene scene) => scene is { Dimension: > 2, Plant.Noises: [var only] } && IsDiagonal(only);
}
