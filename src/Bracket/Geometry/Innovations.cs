using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// Gaussian noise w taken one variable at a time: in <see cref="Order"/>, each variable is a linear function of the earlier
/// noisy ones plus an independent innovation. This is a Cholesky factorisation of the correlations, so units play no part.
/// </summary>
internal sealed class Innovations
{
    // An innovation with a smaller share of its variable's variance is treated as bounded rather than as noise.
    private const double SmallestShare = 1e-7;

    private Innovations(Interval[,] covariance, int[] order, double[,] lower, double[] variances)
    {
        int size = order.Length;
        Order = order;
        var inverse = lower.InvertLower();
        Rows = new double[size, size];
        for (int k = 0; k < size; k++)
        {
            for (int j = 0; j <= k; j++)
                Rows[order[k], order[j]] = inverse[k, j];
        }

        Deviations = new double[size];
        for (int k = 0; k < size; k++)
            Deviations[order[k]] = Math.Sqrt(variances[k]);

        // Whatever the factorisation's rounding did is measured here, on the exact covariance of Rows × w.
        var achieved = Rows.Exactly().Times(Rows.Exactly().Times(covariance).Transpose());
        Residuals = [.. Enumerable.Range(0, size).Select(i => Deviations[i] > 0 ? 0 : IntervalMath.Sqrt(achieved[i, i]).High)];
        Inexactness = Whitening.Inexactness(achieved, Deviations);
    }

    /// <summary>The variables, each after those that it depends on. Noiseless ones come last.</summary>
    public int[] Order { get; }

    /// <summary>Row i, applied to the noise, gives the innovation of variable i. Its own entry is 1.</summary>
    public double[,] Rows { get; }

    /// <summary>The standard deviation of each variable's innovation; 0 where it is treated as noiseless.</summary>
    public double[] Deviations { get; }

    /// <summary>For a variable treated as noiseless, a bound on the true standard deviation of its innovation.</summary>
    public double[] Residuals { get; }

    /// <summary>A bound on the total variation between the noisy innovations and independent ones with <see cref="Deviations"/>.</summary>
    public double Inexactness { get; }

    public bool IsSingular => Deviations.Contains(0);

    /// <summary>
    /// Factorises a covariance, taking next the variable with the highest <paramref name="priority"/> (variable, variance left).
    /// One whose priority is negative is left as noiseless.
    /// </summary>
    public static Innovations Of(Interval[,] covariance, Func<int, double, double> priority)
    {
        var (order, lower, variances, _) = Factorise(covariance.Middle(), priority, SmallestShare);
        return new Innovations(covariance, order, lower, variances);
    }

    /// <summary>Factorises a covariance so that the first variable depends on the others, and the last on none.</summary>
    public static Innovations Of(Interval[,] covariance) => Of(covariance, (variable, _) => variable);

    /// <summary>A matrix that turns independent standard normal numbers into the noise.</summary>
    public static double[,] SquareRoot(double[,] covariance)
    {
        var (order, lower, variances, _) = Factorise(covariance, (i, left) => left / covariance[i, i], 1e-14);
        return Matrices.Create(order.Length, order.Length, (i, k) => lower[Array.IndexOf(order, i), k] * Math.Sqrt(variances[k]));
    }

    public static bool IsPositiveSemidefinite(double[,] covariance)
    {
        // What is left after every usable pivot must be rounding.
        const double Tolerance = 1e-12;
        var (order, _, variances, left) = Factorise(covariance, (i, variance) => variance / covariance[i, i], Tolerance);
        int[] rest = [.. order.Where((_, k) => variances[k] == 0)];
        return rest.All(i => rest.All(j => Math.Abs(left[i, j]) <= 2 * Tolerance * Math.Sqrt(covariance[i, i] * covariance[j, j])))
            && rest.Where(i => covariance[i, i] == 0).All(i => order.All(j => covariance[i, j] == 0));
    }

    /// <summary>The inverse covariance of the noise that has these rows, and innovations with the given positive deviations.</summary>
    public double[,] Precision(double[] deviations)
    {
        var whitened = Matrices.Create(Order.Length, Order.Length, (k, i) => Rows[k, i] / deviations[k]);
        return whitened.Transpose().Times(whitened);
    }

    private static (int[] Order, double[,] Lower, double[] Variances, double[,] Left) Factorise(
        double[,] covariance, Func<int, double, double> priority, double smallestShare)
    {
        int size = covariance.Rows();
        var left = (double[,])covariance.Clone();
        var loadings = new double[size, size];
        double[] variances = new double[size];
        List<int> order = [], rest = [.. Enumerable.Range(0, size)];
        bool IsNoisy(int i) => left[i, i] > smallestShare * covariance[i, i] && covariance[i, i] > 0 && priority(i, left[i, i]) >= 0;
        while (rest.FindAll(IsNoisy) is { Count: > 0 } noisy)
        {
            int pivot = noisy.MaxBy(i => priority(i, left[i, i]));
            rest.Remove(pivot);
            variances[order.Count] = left[pivot, pivot];
            foreach (int i in rest.Where(i => left[i, pivot] != 0))
            {
                double loading = loadings[i, order.Count] = left[i, pivot] / left[pivot, pivot];
                foreach (int j in rest)
                    left[i, j] -= loading * left[pivot, j];
            }

            order.Add(pivot);
        }

        order.AddRange(rest);
        return ([.. order], Matrices.Create(size, size, (k, j) => k == j ? 1 : loadings[order[k], j]), variances, left);
    }
}
