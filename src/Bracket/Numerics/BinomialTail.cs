using static Bracket.Numerics.IntervalMath;

namespace Bracket.Numerics;

/// <summary>The binomial distribution's upper tail, in outward arithmetic.</summary>
internal static class BinomialTail
{
    private const int Halvings = 44;

    /// <summary>
    /// A chance p so small that <paramref name="least"/> or more successes in the trials have probability at most the risk. That is also
    /// the probability that a Beta(least, trials + 1 - least) variable is below p.
    /// </summary>
    public static double LeastChance(int trials, int least, double risk)
    {
        var ways = LogFactorial(trials) - LogFactorial(least) - LogFactorial(trials - least);
        double proved = 0, refuted = (double)least / trials;
        for (int i = 0; i < Halvings; i++)
        {
            double chance = 0.5 * (proved + refuted);
            (proved, refuted) = Tail(trials, least, ways, chance) <= risk ? (chance, refuted) : (proved, chance);
        }

        return proved;
    }

    /// <summary>The ratios of successive terms fall, so a geometric series bounds the terms that are left out.</summary>
    private static double Tail(int trials, int least, Interval logWays, Interval chance)
    {
        double odds = (chance / (1 - chance)).High, sum = 0;
        double term = Exp(logWays + (least * Log(chance)) + ((trials - least) * Log(1 - chance))).High;
        for (int k = least; ; k++)
        {
            double ratio = Rounding.DivideUp(Rounding.MultiplyUp(odds, trials - k), k + 1);
            if (ratio < 1 && term * ratio <= (1e-3 * sum * (1 - ratio)) + 1e-280)
                return Rounding.AddUp(sum, (term / (1 - (Interval)ratio)).High);

            (sum, term) = (Rounding.AddUp(sum, term), Rounding.MultiplyUp(term, ratio));
        }
    }

    /// <summary>Stirling's formula, whose error lies between 1/(12 n + 1) and 1/(12 n).</summary>
    private static Interval LogFactorial(int n) => n <= 1 ? 0
        : ((n + 0.5) * Log(n)) - n + (0.5 * Log(2 * Pi)) + (1 / new Interval(12.0 * n, (12.0 * n) + 1));
}
