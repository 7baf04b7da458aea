using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// How far the weights of a cubic B-spline are from a Gaussian of variance step²/3, along one axis. They share three moments. The
/// fourth differ by at most 1/16 and the fifth by 0.098, and the sixth are at most 0.490 and 0.556. Steps are in deviations of the
/// noise that smooths the value besides.
/// </summary>
internal static class SplineError
{
    private const double Fourth = 1.0 / 16 / 24, Fifth = 0.098 / 120, SixthOfSpline = 0.490 / 720, SixthOfGaussian = 0.556 / 720;

    // The Gaussian's sixth-order remainder weighs no point more than this many times the Gaussian itself does: (8/120) / 3³.
    private const double SixthOverGaussian = 1.0 / 405;

    // In the Hermite series of the ratio of the two densities: the most that the sixth coefficient is, and Cramér's bound on the later.
    private const double SixthCoefficient = 0.25, LaterCoefficients = 2.4;

    /// <summary>For any value in [0, 1]. Its n-th derivative, once smoothed, is at most cₙ, which is half the L1 norm of φ⁽ⁿ⁾.</summary>
    public static double Anywhere(double step)
    {
        const double C4 = 1.4004, C5 = 2.9551, C6 = 6.9078;
        return Math.Pow(step, 4) * ((C4 * Fourth) + (step * C5 * Fifth) + (step * step * C6 * (SixthOfSpline + SixthOfGaussian)));
    }

    /// <summary>The χ² divergence from the whole noise, with the step in deviations of that.</summary>
    public static double Divergence(double step)
    {
        double square = step * step, third = square / 3;
        double early = (1.0 / 256 / 24) + (square * 0.098 * 0.098 / 120) + (square * square * SixthCoefficient * SixthCoefficient / 720);
        return (Math.Pow(square, 4) * early) + (LaterCoefficients * Math.Pow(third, 7) / (1 - third));
    }

    /// <summary>
    /// For independent axes, whose steps are in deviations of the whole noise. By Cauchy-Schwarz the error is at most √(χ² p (1 - p)),
    /// which is concave in the chance of failure p and so below each tangent.
    /// </summary>
    public static IEnumerable<Charge> BySpread(double[] steps)
    {
        double divergence = steps.Select(Divergence).Aggregate((sum, axis) => sum + axis + (sum * axis));
        return Enumerable.Range(1, 16).Select(octave => Math.ScaleB(1, -octave)).Select(failure =>
        {
            double scale = 0.5 * Math.Sqrt(divergence / (failure * (1 - failure))) * (1 + 1e-9);
            return new Charge(scale * (1 - (2 * failure)), scale * failure);
        });
    }

    /// <summary>For all axes, and each of some distances. Each axis multiplies the chance of failure by 1 ± its share.</summary>
    public static IEnumerable<Charge> ByFailure(double[] steps) => Enumerable.Range(16, 21).Select(quarters =>
    {
        var axes = Array.ConvertAll(steps, step => Relative(step, quarters / 4.0));
        double share = axes.Aggregate(0.0, (sum, axis) => sum + axis.Share + (sum * axis.Share)) * (1 + 1e-9);
        return new Charge(share, (1 + share) * axes.Sum(axis => axis.Rest));
    });

    /// <summary>
    /// In terms of the chance of failure p. Within c ≥ 4 deviations |Heₙ| ≤ Heₙ(c), so the n-th derivative of p is at most
    /// Heₙ(c) p + 2 Heₙ₋₁(c) φ(c).
    /// </summary>
    private static Charge Relative(double step, double c)
    {
        double he3 = c * ((c * c) - 3), he4 = (c * he3) - (3 * ((c * c) - 1)), he5 = (c * he4) - (4 * he3), he6 = (c * he5) - (5 * he4);
        double x4 = Math.Pow(step, 4), x5 = x4 * step, x6 = x5 * step;

        // Two steps away p is at most exp(2 x c) p + Φ̄(c - 2x); without this axis's Gaussian it is at most exp(x²/6) times as much.
        double share = (x4 * Fourth * he4) + (x5 * Fifth * he5) + (x6 * SixthOfSpline * he6 * Math.Exp(2 * step * c));
        double beyond = (x4 * Fourth * he3) + (x5 * Fifth * he4) + (x6 * (SixthOfSpline + SixthOfGaussian) * he5);
        return new Charge(
            (Math.Exp(step * step / 6) * share) + (x6 * SixthOverGaussian * he6),
            (2 * Gaussian.Density(c) * beyond) + (x6 * SixthOfSpline * he6 * Gaussian.Tail(c - (2 * step))));
    }
}
