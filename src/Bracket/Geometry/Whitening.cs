using Bracket.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bracket.Geometry;

/// <summary>Coordinates in which nonsingular noise is independent along the axes.</summary>
/// <param name="Frame">The coordinates; null where the state's own will do.</param>
/// <param name="Deviations">The noise's standard deviation along each axis.</param>
/// <param name="Error">A bound on the total variation between the true noise and the independent one.</param>
internal sealed record Whitening(Frame? Frame, double[] Deviations, double Error)
{
    // An eigenvector's entry that is smaller than this may be rounding, so its sign means nothing.
    private const double SmallestSignedEntry = 1e-6;

    /// <summary>
    /// Uses the covariance's eigenvectors, with each variable measured in widths of the domain so that units play no part.
    /// </summary>
    public static Whitening Of(Interval[,] covariance, IReadOnlyList<Interval> domain)
    {
        int size = covariance.Rows();
        Frame? frame = null;
        if (Enumerable.Range(0, size).Any(i => Enumerable.Range(0, i).Any(j => !covariance[i, j].IsZero)))
        {
            var scaled = Matrix<double>.Build.Dense(size, size, (i, j) => covariance[i, j].Middle / (domain[i].Width * domain[j].Width));
            var vectors = (scaled / scaled.Diagonal().Maximum()).Evd(Symmetricity.Symmetric).EigenVectors;

            // Signs are fixed, and the strongest direction comes first, so that the grid does not depend on the eigensolver's habits.
            static int LeadingSign(Vector<double> axis) => Math.Sign(axis.First(entry => Math.Abs(entry) > SmallestSignedEntry));
            var axes = vectors.EnumerateColumns().Reverse().Select(axis => axis * LeadingSign(axis)).ToArray();
            frame = new Frame(
                Matrices.Create(size, size, (axis, i) => axes[axis][i] / domain[i].Width),
                Matrices.Create(size, size, (i, axis) => axes[axis][i] * domain[i].Width));
            covariance = frame.ToGrid.Exactly().Times(frame.ToGrid.Exactly().Times(covariance).Transpose());
        }

        double[] deviations = [.. Enumerable.Range(0, size).Select(i => Math.Sqrt(Math.Max(0, covariance[i, i].Middle)))];
        return new Whitening(frame, deviations, deviations.Contains(0) ? 1 : Inexactness(covariance, deviations));
    }

    /// <summary>
    /// Bounds the total variation between N(0, covariance) and independent noise, over the axes with a positive deviation.
    /// With E the normalised difference and ‖E‖ ≤ ½ in Frobenius norm, the divergence is at most ‖E‖²/2,
    /// so Pinsker gives ‖E‖/2.
    /// </summary>
    public static double Inexactness(Interval[,] covariance, double[] deviations)
    {
        double squares = 0;
        for (int i = 0; i < deviations.Length; i++)
        {
            for (int j = 0; j < deviations.Length; j++)
            {
                if (deviations[i] > 0 && deviations[j] > 0)
                    squares += Math.Pow(((covariance[i, j] / deviations[i] / deviations[j]) - (i == j ? 1 : 0)).Magnitude, 2);
            }
        }

        return squares <= 0.25 ? 0.51 * Math.Sqrt(squares) : 1;
    }
}
