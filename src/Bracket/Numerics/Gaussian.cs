using MathNet.Numerics;

namespace Bracket.Numerics;

/// <summary>The standard normal distribution.</summary>
internal static class Gaussian
{
    /// <summary>The density at 0, rounded up. It is also the total variation that a unit shift of the mean can cause.</summary>
    public const double Peak = 0.39894228040143271;

    /// <summary>A bound on the relative error of <see cref="Tail"/> up to 37, where it underflows.</summary>
    public const double TailError = 1e-12;

    private const double InverseSqrt2 = 0.70710678118654752;
    private const double LogPeak = -0.91893853320467274;

    // From here on the continued fraction of the Mills ratio is exact to rounding with the terms used.
    private const double FarTail = 20;

    public static double Density(double x) => Peak * Math.Exp(-0.5 * x * x);

    /// <summary>P(Z &gt; x).</summary>
    public static double Tail(double x) => 0.5 * SpecialFunctions.Erfc(x * InverseSqrt2);

    /// <summary>P(low &lt; Z &lt; high), from the tails on the interval's own side so that nothing cancels against 1.</summary>
    public static double Mass(double low, double high) =>
        low >= 0 ? Tail(low) - Tail(high)
        : high <= 0 ? Tail(-high) - Tail(-low)
        : 1 - Tail(-low) - Tail(high);

    /// <summary>The smallest multiple of 1/8 whose <see cref="Tail"/> is at most <paramref name="mass"/>.</summary>
    public static double Cutoff(double mass)
    {
        double cutoff = 0;
        while (Tail(cutoff) > mass)
            cutoff += 0.125;

        return cutoff;
    }

    /// <summary>The logarithm of the mass of [low, high] under N(y, 1), with its first two derivatives in y, at y = 0.</summary>
    public static (double Value, double Slope, double Curvature) LogMass(double low, double high)
    {
        if (high < -FarTail)
        {
            var mirrored = LogMass(-high, -low);
            return (mirrored.Value, -mirrored.Slope, mirrored.Curvature);
        }

        // Far out, everything is measured in units of the density at the near end, which would underflow.
        bool far = low > FarTail;
        double atLow = far ? 1 : Density(low);
        double atHigh = far ? Math.Exp(-0.5 * (high - low) * (high + low)) : Density(high);
        double mass = far ? MillsRatio(low) - (atHigh * MillsRatio(high)) : Mass(low, high);
        double slope = (atLow - atHigh) / mass;
        double curvature = (((low * atLow) - (high * atHigh)) / mass) - (slope * slope);
        double logUnit = far ? LogPeak - (0.5 * low * low) : 0;
        return (Math.Log(mass) + logUnit, slope, curvature);
    }

    private static double MillsRatio(double x)
    {
        double denominator = x;
        for (int term = 12; term > 0; term--)
            denominator = x + (term / denominator);

        return 1 / denominator;
    }
}
