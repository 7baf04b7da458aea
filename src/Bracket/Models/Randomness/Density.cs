using Bracket.Numerics;
using static Bracket.Numerics.IntervalMath;

namespace Bracket.Models;

/// <summary>A law with a density.</summary>
internal abstract class Density : Distribution
{
    /// <summary>Encloses the integrals of 1, r - about and (r - about)² against the density, over a finite part of the support.</summary>
    public abstract Integrals Integrate(Interval side, double about);

    /// <summary>A lower bound on the probability of a part that is infinite at one end.</summary>
    public virtual double Tail(Interval side) => 0;

    /// <summary>Where to cut an infinite part, so that the tails that remain shrink geometrically.</summary>
    public virtual double[] Cuts(Interval side) => [];
}

/// <summary>A uniform law or, with a mode, a triangular one.</summary>
internal sealed class PolygonDistribution(double low, double? mode, double high) : Density
{
    public double? Mode => mode;

    public override Interval Support => new(low, high);

    public override double Mean => mode is double peak ? Math.Clamp((low + peak + high) / 3, low, high) : Support.Middle;

    public override Interval Variance =>
        mode is double peak ? (Math.Pow(high - low, 2) - ((peak - low) * (high - peak))) / 18 : Math.Pow(high - low, 2) / 12;

    public override double Draw(ref RandomStream random)
    {
        double share = random.Uniform(), width = high - low;
        double value = mode is not double peak ? low + (share * width)
            : share * width < peak - low ? low + Math.Sqrt(share * width * (peak - low))
            : high - Math.Sqrt((1 - share) * width * (high - peak));
        return Math.Clamp(value, low, high);
    }

    public override Integrals Integrate(Interval side, double about)
    {
        var height = 1 / ((Interval)high - low);
        if (mode is not double peak)
            return Integrals.OfLine(side, about, _ => height);

        Interval rising = side with { High = Math.Min(side.High, peak) }, falling = side with { Low = Math.Max(side.Low, peak) };
        return Integrals.OfLine(rising, about, r => 2 * height * ((Interval)r - low) / ((Interval)peak - low))
            + Integrals.OfLine(falling, about, r => 2 * height * ((Interval)high - r) / ((Interval)high - peak));
    }
}

/// <param name="mean">The mean.</param>
/// <param name="form">The model file's key for what the spread is: std or variance.</param>
/// <param name="spread">The standard deviation or the variance.</param>
internal sealed class NormalDistribution(double mean, string form, double spread) : Density
{
    // In standard deviations: the core reaches so far, each tail is peeled by so much, and past the last its mass underflows.
    private const double Core = 4, Peel = 2, Last = 30;

    public string Form => form;

    public double Spread => spread;

    public override Interval Support => spread == 0 ? mean : Interval.Entire;

    public override double Mean => mean;

    /// <summary>Encloses the exact variance of the numbers given.</summary>
    public override Interval Variance => form == "std" ? Power(spread, 2) : spread;

    private Interval Deviation { get; } = form == "std" ? spread : Sqrt(spread);

    public override double Draw(ref RandomStream random) => mean + (Math.Sqrt(Variance.Middle) * random.Normal());

    public override Integrals Integrate(Interval side, double about)
    {
        var offset = (Interval)about - mean;
        var z = offset / Deviation;
        var height = Exp(-0.5 * Power(z, 2)) / (Sqrt(2 * Pi) * Deviation);
        return Integrals.OfBell(side, about, height, z / Deviation, 0.5 / Variance);
    }

    public override double Tail(Interval side)
    {
        double level = Level(side).High;
        return level <= Last ? Gaussian.Tail(level) * (1 - (2 * Gaussian.TailError)) : 0;
    }

    public override double[] Cuts(Interval side)
    {
        double deviation = Deviation.Middle;
        return side == Interval.Entire ? [mean - (Core * deviation), mean + (Core * deviation)]
            : Level(side).High + Peel > Last ? []
            : [double.IsFinite(side.Low) ? side.Low + (Peel * deviation) : side.High - (Peel * deviation)];
    }

    private Interval Level(Interval tail) =>
        (double.IsFinite(tail.Low) ? (Interval)tail.Low - mean : (Interval)mean - tail.High) / Deviation;
}

internal sealed class ExponentialDistribution(double mean) : Density
{
    // In means: the tail is peeled by so much, up to the last.
    private const double Peel = 4, Last = 400;

    public override Interval Support => new(0, double.PositiveInfinity);

    public override double Mean => mean;

    public override Interval Variance => mean * mean;

    public override double Draw(ref RandomStream random) => -mean * Math.Log(1 - random.Uniform());

    public override Integrals Integrate(Interval side, double about) =>
        Integrals.OfBell(side, about, Exp(-(Interval)about / mean) / mean, 1 / (Interval)mean, 0);

    public override double Tail(Interval side) => Exp(-(Interval)side.Low / mean).Low;

    public override double[] Cuts(Interval side) => side.Low < Last * mean ? [side.Low + (Peel * mean)] : [];
}
