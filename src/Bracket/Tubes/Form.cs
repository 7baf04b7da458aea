using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>A linear function of the deviation at one step, written as a centred Gaussian Y plus something in an interval.</summary>
/// <param name="Step">The step.</param>
/// <param name="Direction">The function's coefficients.</param>
/// <param name="Shift">Holds all that is not Gaussian.</param>
/// <param name="Deviation">Holds the standard deviation of Y.</param>
/// <param name="Doubt">The computed covariance of two forms errs by at most the product of their doubts.</param>
internal sealed record Form(int Step, double[] Direction, Interval Shift, Interval Deviation, double Doubt)
{
    /// <summary>If the form holds draws of other laws, its tails. <see cref="Shift"/> then holds their whole range.</summary>
    public Chernoff? Tails { get; init; }

    /// <summary>The most that sign × the form can be, unless an event occurs that is as rare as so many standard deviations.</summary>
    public (double Most, Excursion Unless) Reach(int sign, double deviations)
    {
        double most = (sign * Shift).Widen(Rounding.MultiplyUp(deviations, Deviation.High)).High;
        double other = Tails is null ? most : Rounding.AddUp((sign * Tails.Rest).High, Tails.Limit(sign, Excursion.Tail(deviations).Low));
        return other < most ? (other, new(this, sign, deviations) { IsDrawn = true }) : (most, new(this, sign, deviations));
    }

    /// <summary>An event that holds whenever sign × the form exceeds the limit.</summary>
    public Excursion MayExceed(int sign, double limit)
    {
        double room = (limit - (sign * Shift)).Low;
        double level = Deviation.High == 0 ? Certain(room) : Standardised(room).Low;
        double other = Tails is null ? level : Excursion.LevelOf(Tails.Chance(sign, (limit - (sign * Tails.Rest)).Low));
        return other > level ? new(this, sign, other) { IsDrawn = true } : new(this, sign, level);
    }

    /// <summary>An event on which sign × the form exceeds the limit.</summary>
    public Excursion MustExceed(int sign, double limit)
    {
        double room = (limit - (sign * Shift)).High;
        double level = Deviation.High == 0 ? Certain(double.IsNaN(room) ? 0 : room) : Standardised(room).High;
        double other = Tails is null ? level : -Excursion.LevelOf(Tails.Chance(-sign, ((sign * Tails.Rest) - limit).Low));
        return other < level ? new(this, sign, other) { IsDrawn = true } : new(this, sign, level);
    }

    private static double Certain(double room) => room >= 0 ? double.PositiveInfinity : double.NegativeInfinity;

    private Interval Standardised(double room) =>
        !double.IsFinite(room) ? double.IsNaN(room) ? Interval.Entire : room
        : Deviation.Low > 0 ? room / Deviation
        : room > 0 ? new(Rounding.DivideDown(room, Deviation.High), double.PositiveInfinity)
        : room < 0 ? new(double.NegativeInfinity, Rounding.DivideUp(room, Deviation.High))
        : new(0, double.PositiveInfinity);
}

/// <summary>The event that sign × a form's Gaussian part is more than <paramref name="Level"/> standard deviations.</summary>
internal readonly record struct Excursion(Form Form, int Sign, double Level)
{
    // Here the tail is far above underflow, and below anything that shows beside 1.
    private const double FarLevel = 30;

    /// <summary>What the event means, for a report.</summary>
    public Hazard Hazard { get; init; }

    /// <summary>
    /// Whether the event is about draws of other laws too. Its level then only bounds its chance, on the side that it was made for, and
    /// it cannot be paired.
    /// </summary>
    public bool IsDrawn { get; init; }

    public int Step => Form.Step;

    public Interval Chance => Tail(Level);

    /// <summary>A level whose tail is at least this chance.</summary>
    public static double LevelOf(double chance)
    {
        double level = Math.Min(FarLevel, -MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, Math.Clamp(chance, 1e-300, 1)));
        for (double stride = 1e-9; double.IsFinite(level) && Tail(level).Low < chance; stride *= 16)
            level = stride < 1 ? level - stride : double.NegativeInfinity;

        return double.IsNaN(level) ? double.NegativeInfinity : level;
    }

    public static Interval Tail(double level)
    {
        if (double.IsInfinity(level))
            return level > 0 ? 0 : 1;

        double tail = Gaussian.Tail(Math.Min(level, FarLevel));
        return new(level > FarLevel ? 0 : tail * (1 - (2 * Gaussian.TailError)), Math.Min(1, tail * (1 + (2 * Gaussian.TailError))));
    }
}

/// <summary>What an event of the proof stands for.</summary>
/// <param name="Kind">What goes wrong.</param>
/// <param name="Index">The atom, the input, or the argument of the dynamics that strays (-1 for the filter).</param>
/// <param name="Face">The face that is crossed.</param>
/// <param name="Inside">Whether the state should have been on the inner side of the face.</param>
internal readonly record struct Hazard(RiskKind Kind, int Index, HalfSpace? Face = null, bool Inside = true);
