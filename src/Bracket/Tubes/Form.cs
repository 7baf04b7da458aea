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
    /// <summary>Where the form lies while |Y| is at most this many standard deviations.</summary>
    public Interval Within(double deviations) => Shift.Widen(Rounding.MultiplyUp(deviations, Deviation.High));

    /// <summary>An event that holds whenever sign × the form exceeds the limit.</summary>
    public Excursion MayExceed(int sign, double limit)
    {
        double room = (limit - (sign * Shift)).Low;
        return new(this, sign, Deviation.High == 0 ? Certain(room) : Standardised(room).Low);
    }

    /// <summary>An event on which sign × the form exceeds the limit.</summary>
    public Excursion MustExceed(int sign, double limit)
    {
        double room = (limit - (sign * Shift)).High;
        return new(this, sign, Deviation.High == 0 ? Certain(double.IsNaN(room) ? 0 : room) : Standardised(room).High);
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

    public int Step => Form.Step;

    public Interval Chance => Tail(Level);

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
