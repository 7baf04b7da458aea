using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Looks for a convex combination of estimates that has a great mean and little slope. Any such combination would do.</summary>
internal static unsafe class Blend
{
    private const int Rounds = 4;

    // Slopes below this share of the first estimate's are hardly worth any of the mean.
    private const double SmallSlope = 0.05;

    /// <summary>Maximises the mean less |slope|² / (2 scale), by moving weight within one pair after another.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Of(Estimates estimates, int count, int coordinates, Estimate result)
    {
        double scale = SmallSlope * Jet.Norms(estimates[0].Jet, coordinates).Linear;
        double* weights = stackalloc double[count], gains = stackalloc double[count], products = stackalloc double[count * count];
        for (int a = 0; a < count && count > 1; a++)
        {
            for (int b = 0; b < count; b++)
            {
                for (int j = 0; j < coordinates; j++)
                    products[(a * count) + b] += estimates[a].Jet[Jet.Terms(j)] * estimates[b].Jet[Jet.Terms(j)];
            }

            gains[a] = (scale * Jet.Mean(estimates[a].Jet, coordinates)) - products[a * count];
        }

        weights[0] = 1;
        for (int turn = 0; turn < Rounds * (count - 1); turn++)
        {
            var (from, to) = (-1, 0);
            for (int a = 0; a < count; a++)
                (from, to) = (weights[a] > 0 && (from < 0 || gains[a] < gains[from]) ? a : from, gains[a] > gains[to] ? a : to);

            double* given = products + (from * count), taken = products + (to * count);
            double share = Math.Min(weights[from], (gains[to] - gains[from]) / (1e-300 + given[from] + taken[to] - (2 * given[to])));
            if (!(share > 1e-3))
                break;

            (weights[from], weights[to]) = (weights[from] - share, weights[to] + share);
            for (int a = 0; a < count; a++)
                gains[a] -= share * (taken[a] - given[a]);
        }

        estimates[0].CopyTo(result);
        for (int a = 1; a < count; a++)
            result.Mix(a == 1 ? weights[0] : 1, weights[a], estimates[a]);
    }
}
