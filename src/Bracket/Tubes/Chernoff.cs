using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// The tails of a form's random part W: its Gaussian, and its drawn terms less their means. For every θ > 0, P(W ≥ t) is at most
/// exp(K(θ) - θ t), where K bounds log E exp(θ W). A ladder of θ is kept for each sign. See "Other laws" in docs/theory/tube.md.
/// </summary>
internal sealed class Chernoff
{
    /// <summary>The work of a term, in rough nanoseconds.</summary>
    public const double TermWork = 1400;

    // The ladder runs from 1/8 to 128 over the standard deviation.
    private const int Rungs = 31, RungsToDouble = 3;

    // Covers the rounding of a term, as a share of 1 plus the size of its parts.
    private const double Allowance = 1e-12;

    private readonly double[] thetas = new double[2 * Rungs], cumulants = new double[2 * Rungs];

    /// <param name="terms">The independent terms.</param>
    /// <param name="gaussian">At least the standard deviation of the Gaussian.</param>
    /// <param name="rest">Holds the part of the form that is not random.</param>
    public Chernoff(List<DrawnTerm> terms, double gaussian, Interval rest)
    {
        Rest = terms.Aggregate(rest, (sum, term) => sum + term.Mean);
        Deviation = Math.Sqrt((gaussian * gaussian) + terms.Sum(term => term.Variance));
        foreach (int sign in (ReadOnlySpan<int>)[-1, 1])
        {
            // An exponential term has no moment past 1 over its scale, which the ladder approaches and never reaches.
            double pole = Math.Max(0, terms.Max(term => sign * term.Scale));
            int first = First(sign);
            for (int rung = 0; rung < Rungs; rung++)
            {
                double theta = thetas[first + rung] = 1 / (pole + (Deviation * Math.Pow(2, 3 - ((double)rung / RungsToDouble))));
                cumulants[first + rung] = (0.5 + Allowance) * (theta * gaussian) * (theta * gaussian);
            }

            foreach (var term in terms)
            {
                double most = (sign * (term.Range - term.Mean)).High;
                for (int at = first; at < first + Rungs; at++)
                    cumulants[at] = Rounding.AddUp(cumulants[at], Cumulant(term, sign, most, thetas[at]));
            }
        }
    }

    /// <summary>Holds the form less W.</summary>
    public Interval Rest { get; }

    /// <summary>About the standard deviation of W.</summary>
    public double Deviation { get; }

    /// <summary>At least the chance that sign × W is the limit or more.</summary>
    public double Chance(int sign, double limit)
    {
        double exponent = 0;
        for (int at = First(sign); at < First(sign) + Rungs && limit > 0; at++)
            exponent = Math.Min(exponent, Rounding.AddUp(cumulants[at], -Rounding.MultiplyDown(thetas[at], limit)));

        return Math.Min(1, IntervalMath.Exp(exponent).High);
    }

    /// <summary>A limit that sign × W passes with at most this chance.</summary>
    public double Limit(int sign, double chance)
    {
        double surprise = -IntervalMath.Log(chance).Low, limit = double.PositiveInfinity;
        for (int at = First(sign); at < First(sign) + Rungs; at++)
            limit = Math.Min(limit, Rounding.DivideUp(Rounding.AddUp(cumulants[at], surprise), thetas[at]));

        return limit;
    }

    private static int First(int sign) => sign > 0 ? Rungs : 0;

    /// <summary>Exact for an exponential term. Of the laws with a variance and a greatest value, one on two points has the most.</summary>
    private static double Cumulant(DrawnTerm term, int sign, double most, double theta)
    {
        if (term.Scale != 0)
        {
            double scaled = theta * sign * term.Scale;
            return -Math.Log(1 - scaled) - scaled + (Allowance * (1 + Math.Abs(scaled)));
        }

        double top = theta * Math.Max(0, most);
        if (top <= 0.05)
            return theta * (theta * term.Variance) * (0.5 + (0.25 * top) + Allowance);

        double ratio = Math.Max(term.Variance / most / most, 1e-100);
        return double.IsFinite(top)
            ? top + Math.Log((ratio + Math.Exp(-top * (1 + ratio))) / (1 + ratio)) + (Allowance * (1 + top))
            : double.PositiveInfinity;
    }
}
