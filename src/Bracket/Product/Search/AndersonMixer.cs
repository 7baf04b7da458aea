using System.Runtime.CompilerServices;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Product;

/// <summary>
/// Anderson acceleration of x ← G(x) on [0, 1]ⁿ: the next point is the combination of recent images whose residuals cancel best.
/// Where that stops paying, as it can on a map with kinks, it falls back on plain steps for a while.
/// </summary>
internal sealed class AndersonMixer
{
    private const double Regularisation = 1e-10;

    private readonly Division division;
    private readonly int depth;
    private readonly double[][] residualSteps, imageSteps;
    private readonly double[] lastResidual, lastImage, weights, dots;
    private readonly double[,] products, factor;
    private int stored, sinceBest, plainSteps, penalty = 4;
    private bool hasLast;
    private double bestResidual = double.PositiveInfinity;

    public AndersonMixer(int length)
        : this(length, new Division(Team.Alone, length))
    {
    }

    /// <param name="length">The entries that this rank holds.</param>
    /// <param name="division">Takes inner products over all ranks.</param>
    public AndersonMixer(int length, Division division)
    {
        (this.division, depth) = (division, Depth(division.Count));
        (lastResidual, lastImage, weights, dots) = (new double[length], new double[length], new double[depth], new double[depth]);
        residualSteps = [.. weights.Select(_ => new double[length])];
        imageSteps = [.. weights.Select(_ => new double[length])];
        (products, factor) = (new double[depth, depth], new double[depth, depth]);
    }

    /// <summary>How many steps are remembered; each costs two vectors.</summary>
    public static int Depth(double length) => length > 500_000 ? 4 : 12;

    /// <summary>Says that G has shifted by a constant. Its differences stay useful, but none may span the shift.</summary>
    public void MapChanged() => (hasLast, bestResidual, sinceBest) = (false, double.PositiveInfinity, 0);

    /// <summary>Replaces a point by the next one, given its image.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Mix(double[] point, double[] image)
    {
        Record(point, image);
        image.CopyTo(point, 0);
        double residual = 0;
        division.Dots(lastResidual, [lastResidual], new(ref residual));
        (bestResidual, sinceBest) = residual < bestResidual ? (residual, 0) : (bestResidual, sinceBest + 1);
        if (sinceBest > depth && plainSteps == 0)
            (stored, plainSteps, penalty) = (0, penalty, Math.Min(2 * penalty, 256));

        if (plainSteps > 0)
        {
            (plainSteps, bestResidual, sinceBest) = (plainSteps - 1, residual, 0);
            return;
        }

        int count = Math.Min(stored, depth);
        if (count == 0 || !SolveWeights(count) || LeadsBackward(count, residual))
            return;

        for (int step = 0; step < count; step++)
        {
            double weight = weights[step];
            double[] change = imageSteps[step];
            for (int i = 0; i < point.Length; i++)
                point[i] -= weight * change[i];
        }

        // An entry that the map holds at 0 or 1 stays exactly there, where it needs no proof.
        for (int i = 0; i < point.Length; i++)
            point[i] = image[i] is 0 or 1 ? image[i] : double.ClampNative(point[i], 0, 1);
    }

    [MethodImpl(Lanes.Hot)]
    private void Record(double[] point, double[] image)
    {
        int slot = stored % depth;
        double[] residualStep = residualSteps[slot], imageStep = imageSteps[slot];
        for (int i = 0; i < point.Length; i++)
        {
            double residual = image[i] - point[i];
            if (hasLast)
                (residualStep[i], imageStep[i]) = (residual - lastResidual[i], image[i] - lastImage[i]);

            (lastResidual[i], lastImage[i]) = (residual, image[i]);
        }

        stored += hasLast ? 1 : 0;
        int count = hasLast ? Math.Min(stored, depth) : 0;
        division.Dots(residualStep, residualSteps.AsSpan(0, count), dots);
        for (int other = 0; other < count; other++)
            products[slot, other] = products[other, slot] = dots[other];

        hasLast = true;
    }

    /// <summary>
    /// Whether the mixed step goes against the residual. Where values drift at a steady rate, the fit is degenerate and can leap far
    /// back, and the way forward again is only one slack a sweep.
    /// </summary>
    private bool LeadsBackward(int count, double squaredResidual)
    {
        double advance = squaredResidual;
        division.Dots(lastResidual, imageSteps.AsSpan(0, count), dots);
        for (int step = 0; step < count; step++)
            advance -= weights[step] * dots[step];

        return advance < 0;
    }

    /// <summary>Least squares by the normal equations.</summary>
    private bool SolveWeights(int count)
    {
        division.Dots(lastResidual, residualSteps.AsSpan(0, count), weights);
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j <= i; j++)
                factor[i, j] = i == j ? (products[i, i] * (1 + Regularisation)) + 1e-200 : products[i, j];
        }

        return Matrices.SolvePositiveDefinite(factor, weights.AsSpan(0, count));
    }
}
