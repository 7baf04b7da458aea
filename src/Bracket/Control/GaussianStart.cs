using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using static Bracket.Numerics.IntervalMath;

namespace Bracket.Control;

/// <summary>The mass of a side under a normal law, and the mean and variance there of the coordinate that runs from -1 to 1.</summary>
internal readonly record struct SideMoments(Interval Mass, Interval Mean, Interval Variance);

/// <summary>
/// A Gaussian start as an offset plus loadings times independent normal <em>draws</em>. If the covariance is diagonal, the draws are
/// the state variables themselves. A draw of deviation 0 stays at its mean.
/// </summary>
internal sealed class GaussianStart
{
    // In deviations. What lies further out, 2e-17 of each draw, counts as unknown.
    private const double Reach = 8.5;

    private readonly double[] means;
    private readonly Dictionary<(int Draw, Interval Side), SideMoments> moments = [];

    public GaussianStart(Start start)
    {
        var covariance = start.Spread!.Covariance;
        var innovations = Innovations.Of(covariance, (variable, left) => left / covariance[variable, variable].Middle);
        int size = start.Middle.Count;
        IsAligned = Enumerable.Range(0, size).All(i => Enumerable.Range(0, i).All(j => covariance[i, j].IsZero));
        (Deviations, means) = (innovations.Deviations, IsAligned ? [.. start.Middle] : new double[size]);

        // The draws are Rows × (state - mean), which forward substitution undoes.
        Loadings = new Interval[size, size];
        foreach (var (place, i) in innovations.Order.Index())
        {
            for (int k = 0; k < size; k++)
            {
                Loadings[i, k] = innovations.Order.Take(place)
                    .Aggregate((Interval)(i == k ? 1 : 0), (sum, j) => sum - (innovations.Rows[i, j] * Loadings[j, k]));
            }
        }

        // A draw that is all but determined by the others is taken anywhere within its reach.
        Interval[] residuals = [.. innovations.Residuals.Select(residual => residual * new Interval(-Reach, Reach))];
        Offsets = [.. start.Middle.Select((mean, i) => IsAligned ? 0 : mean + Loadings.Apply(i, residuals))];
        Bulk = [.. means.Select((mean, k) => ((Interval)mean).Widen(Reach * Deviations[k]))];
        Inexactness = Rounding.AddUp(innovations.Inexactness, size * 1e-16);
    }

    public bool IsAligned { get; }

    public double[] Deviations { get; }

    public Interval[,] Loadings { get; }

    public Interval[] Offsets { get; }

    /// <summary>The box of draws that is worked on.</summary>
    public Interval[] Bulk { get; }

    /// <summary>A bound on the total variation between this law and the start's.</summary>
    public double Inexactness { get; }

    public SideMoments On(int draw, Interval side)
    {
        if (Deviations[draw] == 0 || side.Width == 0)
            return new(Deviations[draw] == 0 ? 1 : 0, 0, 0);

        if (moments.TryGetValue((draw, side), out var known))
            return known;

        Interval deviation = Deviations[draw], variance = deviation * deviation, half = 0.5 * ((Interval)side.High - side.Low);
        var distance = (Interval)side.Middle - means[draw];
        var height = Exp(-0.5 * Power(distance, 2) / variance) / Sqrt(2 * Pi * variance);
        var (mass, first, second) = Integrals.OfBell(side, side.Middle, height, distance / variance, 0.5 / variance);
        var mean = ((first / mass) - (side.Low + half - side.Middle)) / half;
        var spread = ((second / mass) - Power(first / mass, 2)) / (half * half);
        return moments[(draw, side)] = new(Max(mass, 0), mean.Intersect(new(-1, 1)), spread.Intersect(new(0, 1)));
    }
}
