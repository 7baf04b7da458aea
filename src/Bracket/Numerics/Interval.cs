using System.Runtime.CompilerServices;
using static Bracket.Numerics.Rounding;

namespace Bracket.Numerics;

/// <summary>A closed interval of reals. Every operation rounds outward, so its result holds the exact one.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval Entire => new(double.NegativeInfinity, double.PositiveInfinity);

    public double Middle => (0.5 * Low) + (0.5 * High);

    public double Width => High - Low;

    /// <summary>A distance from <see cref="Middle"/> that reaches both ends.</summary>
    public double Radius => Math.Max(AddUp(High, -Middle), AddUp(Middle, -Low));

    public double Magnitude => Math.Max(Math.Abs(Low), Math.Abs(High));

    public bool IsFinite => double.IsFinite(Low) && double.IsFinite(High);

    public bool IsZero => Low == 0 && High == 0;

    public static implicit operator Interval(double value) => new(value, value);

    public static Interval operator -(Interval a) => new(-a.High, -a.Low);

    [MethodImpl(Lanes.Inline)]
    public static Interval operator +(Interval a, Interval b) => new(AddDown(a.Low, b.Low), AddUp(a.High, b.High));

    public static Interval operator -(Interval a, Interval b) => a + -b;

    public static Interval operator *(Interval a, Interval b)
    {
        if (a.Low == a.High)
            return Scale(a.Low, b);

        return b.Low == b.High ? Scale(b.Low, a) : Scale(a.Low, b).Hull(Scale(a.High, b));
    }

    public static Interval operator /(Interval a, Interval b)
    {
        if (b.Contains(0) || !(a.IsFinite || b.IsFinite))
            return a.IsZero ? a : Entire;

        return Divide(a.Low, b).Hull(Divide(a.High, b));
    }

    public bool Contains(double value) => Low <= value && value <= High;

    public Interval Hull(Interval other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    /// <summary>The common part of two intervals, which is inverted if there is none.</summary>
    public Interval Intersect(Interval other) => new(Math.Max(Low, other.Low), Math.Min(High, other.High));

    public Interval Widen(double margin) => new(AddDown(Low, -margin), AddUp(High, margin));

    private static Interval Divide(double dividend, Interval b) => new(
        Math.Min(DivideDown(dividend, b.Low), DivideDown(dividend, b.High)),
        Math.Max(DivideUp(dividend, b.Low), DivideUp(dividend, b.High)));

    private static Interval Scale(double factor, Interval b) => factor >= 0
        ? new(MultiplyDown(factor, b.Low), MultiplyUp(factor, b.High))
        : new(MultiplyDown(factor, b.High), MultiplyUp(factor, b.Low));
}
