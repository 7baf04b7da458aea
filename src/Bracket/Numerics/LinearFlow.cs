using System.Collections;

namespace Bracket.Numerics;

/// <summary>
/// Encloses one period T of dx = (A x + g) dt + dw, with g held and w of intensity W. See docs/theory/discretisation.md.
/// </summary>
/// <param name="Transition">exp(A T).</param>
/// <param name="Hold">The integral of exp(A t) over the period, which multiplies g.</param>
/// <param name="Covariance">The integral of exp(A t) W exp(A t)ᵀ over the period.</param>
internal sealed record LinearFlow(Interval[,] Transition, Interval[,] Hold, Interval[,] Covariance)
{
    // The series run over a step h with ‖A h‖ ≤ 1/16. Their tails are then below Σ (1/8)^k / (k + 1)! over k > 20, which is 1e-40.
    private const double LargestStep = 1.0 / 16;
    private const int Terms = 20;
    private const double Tail = 1e-39;

    /// <param name="rates">A.</param>
    /// <param name="intensity">W, which is symmetric.</param>
    /// <param name="period">T.</param>
    /// <param name="charge">Is told the multiplications of each product before it is formed, and may throw.</param>
    public static LinearFlow Of(Interval[,] rates, Interval[,] intensity, double period, Action<long> charge)
    {
        BallMatrix Product(BallMatrix left, BallMatrix right, BallMatrix? plus = null)
        {
            charge(left.Cost);
            return left.Times(right, plus);
        }

        int size = rates.Rows(), doublings = 0;
        for (double reach = Rounding.MultiplyUp(Norm(rates), period); reach > LargestStep; reach /= 2)
            doublings++;

        var (identity, step) = (BallMatrix.Scalar(size, 1), BallMatrix.Scalar(size, Math.ScaleB(period, -doublings)));
        var (scaled, noise) = (Product(step, BallMatrix.Of(rates)), BallMatrix.Of(intensity));

        // Horner's rule for Σ M^k / (k + 1)! and Σ L^k(W) / (k + 1)!, where M = A h and L(X) = M X + X Mᵀ.
        var (hold, covariance) = (identity, noise);
        for (int k = Terms; k >= 1; k--)
        {
            var share = Product(BallMatrix.Scalar(size, 1, k + 1), scaled);
            var half = Product(share, covariance);
            hold = Product(share, hold, identity);
            covariance = Product(identity, half.Transpose(), Product(identity, half, noise));
        }

        // Entry (i, j) of M^k is at most 16^-k in size, and is 0 unless a chain of rates leads from j to i.
        bool[,] chains = Chains(rates);
        BallMatrix OnChains(Interval value) => BallMatrix.Of(Matrices.Create(size, size, (i, j) => i == j || chains[i, j] ? value : 0));
        var tail = OnChains(new(-Tail, Tail));
        hold = Product(identity, tail, hold);
        covariance = Product(Product(tail, noise), OnChains(new(-1, 1)).Transpose(), covariance);

        var transition = Product(scaled, hold, identity);
        var first = Product(step, covariance);
        var (centre, margin) = Split(Matrices.Create(size, size, (i, j) => first[i, j].Intersect(first[j, i])));
        hold = Product(step, hold);
        for (int doubling = 0; doubling < doublings; doubling++)
        {
            BallMatrix Doubled(BallMatrix spread) => Product(transition, Product(transition, spread).Transpose(), spread);
            (centre, margin) = (Doubled(centre), Doubled(margin));
            hold = Product(transition, hold, hold);
            transition = Product(transition, transition);
        }

        // Doubling keeps -margin ⪯ error ⪯ margin, so entry (i, j) of the error is at most the root of margin[i, i] margin[j, j].
        double[] roots = [.. Enumerable.Range(0, size).Select(i => IntervalMath.Sqrt(margin[i, i]).High)];
        Interval Covariance(int i, int j) => covariance[i, j].IsZero ? 0
            : centre[i, j].Intersect(centre[j, i]).Widen(Rounding.MultiplyUp(roots[i], roots[j]));

        // A variable on no loop of rates keeps exactly its own value, which a noiseless axis relies on.
        return new LinearFlow(
            Matrices.Create(size, size, (i, j) => i == j && !chains[i, i] ? 1 : transition[i, j]),
            Matrices.Create(size, size, (i, j) => i == j && !chains[i, i] ? period : hold[i, j]),
            Matrices.Create(size, size, (i, j) => i == j ? IntervalMath.Max(Covariance(i, i), 0) : Covariance(i, j)));
    }

    /// <summary>A bound on the greatest sum of the sizes in a row.</summary>
    public static double Norm(Interval[,] matrix) =>
        Enumerable.Range(0, matrix.Rows()).Max(i => matrix.Row(i).Aggregate(0.0, (sum, entry) => Rounding.AddUp(sum, entry.Magnitude)));

    /// <summary>
    /// A covariance as a centre and a diagonal margin with -margin ⪯ error ⪯ margin. Both are exact, so doubling them does not magnify
    /// the rounding of the noise's own numbers, as it would entry by entry.
    /// </summary>
    private static (BallMatrix Centre, BallMatrix Margin) Split(Interval[,] covariance)
    {
        // For any positive scales s, 2 |x y| ≤ x² sᵢ / sⱼ + y² sⱼ / sᵢ. Standard deviations make the bound free of units.
        int size = covariance.Rows();
        double[] scales = [.. Enumerable.Range(0, size).Select(i => Math.Sqrt(Math.Max(covariance[i, i].Magnitude, 1e-200)))];
        var margin = new Interval[size, size];
        for (int i = 0; i < size; i++)
        {
            Interval sum = 0;
            for (int j = 0; j < size; j++)
                sum += (Interval)covariance[i, j].Radius * scales[i] / scales[j];

            margin[i, i] = sum.High;
        }

        return (BallMatrix.Of(covariance.Middle().Exactly()), BallMatrix.Of(margin));
    }

    /// <summary>Whether one or more non-zero entries lead from a column's variable to a row's: Warshall's transitive closure.</summary>
    private static bool[,] Chains(Interval[,] rates)
    {
        int size = rates.Rows();
        var rows = Enumerable.Range(0, size)
            .Select(i => new BitArray(Array.ConvertAll(rates.Row(i), rate => !rate.IsZero))).ToArray();
        for (int via = 0; via < size; via++)
        {
            foreach (var row in rows)
            {
                if (row[via])
                    row.Or(rows[via]);
            }
        }

        return Matrices.Create(size, size, (i, j) => rows[i][j]);
    }
}
