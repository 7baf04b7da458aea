namespace Bracket.Numerics;

/// <summary>Elementary functions of intervals. Each encloses the function's values at the points where it is defined.</summary>
internal static class IntervalMath
{
    // The platform's elementary functions are taken to be within four units in the last place.
    private const double LibraryError = 5 * Rounding.Epsilon;

    private static readonly Interval Unit = new(-1, 1);
    private static readonly Interval NonNegative = new(0, double.PositiveInfinity);
    private static readonly Interval PerTurn = 0.5 / Pi;

    public static Interval Pi => new(Math.PI, Math.BitIncrement(Math.PI));

    public static Interval Abs(Interval x) => x.Contains(0) ? new(0, x.Magnitude) : x.Low > 0 ? x : -x;

    public static Interval Min(Interval a, Interval b) => new(Math.Min(a.Low, b.Low), Math.Min(a.High, b.High));

    public static Interval Max(Interval a, Interval b) => new(Math.Max(a.Low, b.Low), Math.Max(a.High, b.High));

    public static Interval Exp(Interval x) => Increasing(x, Math.Exp, exactAt: 0).Intersect(NonNegative);

    public static Interval Log(Interval x) => Increasing(Max(x, 0), Math.Log, exactAt: 1);

    public static Interval Atan(Interval x) => Increasing(x, Math.Atan, exactAt: 0);

    public static Interval Tanh(Interval x) => Increasing(x, Math.Tanh, exactAt: 0).Intersect(Unit);

    public static Interval Asin(Interval x) => Increasing(Min(Max(x, -1), 1), Math.Asin, exactAt: 0);

    public static Interval Acos(Interval x) => Increasing(Min(Max(-x, -1), 1), minus => Math.Acos(-minus), exactAt: -1);

    /// <summary>Off the cut the angle is monotone along each side of a box, so its extremes are at corners.</summary>
    public static Interval Atan2(Interval y, Interval x)
    {
        // Adding 0 turns -0 into 0, whose side of the cut is the upper one.
        static Interval Corner(double y, double x) => y == 0 && x >= 0 ? 0 : Around(Math.Atan2(y + 0.0, x));
        return CrossesCut(y, x)
            ? Pi.Hull(-Pi)
            : Corner(y.Low, x.Low).Hull(Corner(y.Low, x.High)).Hull(Corner(y.High, x.Low)).Hull(Corner(y.High, x.High));
    }

    /// <summary>Whether a box holds points on or above the negative x axis, and points just below it.</summary>
    public static bool CrossesCut(Interval y, Interval x) => x.Low < 0 && y.Low < 0 && y.High >= 0;

    public static Interval Floor(Interval x) => new(Math.Floor(x.Low), Math.Floor(x.High));

    /// <summary>a - b floor(a / b), which lies between 0 and b.</summary>
    public static Interval Mod(Interval a, Interval b)
    {
        // The remainder of two doubles is exact.
        if (a.Width == 0 && b.Width == 0 && a.Low % b.Low is var rest and not double.NaN)
            return rest != 0 && rest < 0 != b.Low < 0 ? rest + b : rest;

        return Floor(a / b) is { Width: 0 } turns ? (a - (b * turns)).Intersect(b.Hull(0)) : b.Hull(0);
    }

    public static Interval Sqrt(Interval x)
    {
        x = Max(x, 0);
        double low = Math.Sqrt(x.Low), high = Math.Sqrt(x.High);
        return new(
            Rounding.MultiplyUp(low, low) <= x.Low ? low : Math.BitDecrement(low),
            Rounding.MultiplyDown(high, high) >= x.High ? high : Math.BitIncrement(high));
    }

    public static Interval Sin(Interval x) => Wave(x, Math.Sin, crest: 0.5);

    public static Interval Cos(Interval x) => Wave(x, Math.Cos, crest: 0);

    public static Interval Tan(Interval x) => MayHoldPoleOfTan(x) ? Interval.Entire : Increasing(x, Math.Tan, exactAt: 0);

    public static bool MayHoldPoleOfTan(Interval x) => HoldsInteger((x / Pi) - 0.5);

    public static Interval Power(Interval x, int exponent)
    {
        if (exponent < 0)
            return 1 / Power(x, -exponent);

        // An odd power is increasing, and an even one is increasing in |x|.
        x = exponent % 2 == 0 ? Abs(x) : x;
        var result = new Interval(PointPower(x.Low, exponent).Low, PointPower(x.High, exponent).High);
        return exponent % 2 == 0 ? result.Intersect(NonNegative) : result;
    }

    public static Interval Power(Interval x, Interval exponent) => Exp(exponent * Log(x));

    private static Interval PointPower(double x, int exponent)
    {
        Interval result = 1, square = x;
        for (; exponent > 0; exponent /= 2, square *= square)
        {
            if (exponent % 2 == 1)
                result *= square;
        }

        return result;
    }

    /// <summary>A function of period 2π that is 1 at <paramref name="crest"/> × π and monotone between its extremes.</summary>
    private static Interval Wave(Interval x, Func<double, double> function, double crest)
    {
        if (!x.IsFinite)
            return Unit;

        var ends = At(x.Low, function, exactAt: 0).Hull(At(x.High, function, exactAt: 0));
        var turns = (x * PerTurn) - (0.5 * crest);
        return new Interval(HoldsInteger(turns - 0.5) ? -1 : ends.Low, HoldsInteger(turns) ? 1 : ends.High).Intersect(Unit);
    }

    private static bool HoldsInteger(Interval x) => Math.Floor(x.High) >= x.Low;

    private static Interval Increasing(Interval x, Func<double, double> function, double exactAt) =>
        new(At(x.Low, function, exactAt).Low, At(x.High, function, exactAt).High);

    private static Interval At(double x, Func<double, double> function, double exactAt) => x == exactAt ? function(x) : Around(function(x));

    private static Interval Around(double value)
    {
        double finite = Math.Clamp(value, double.MinValue, double.MaxValue);
        return ((Interval)finite).Widen((Math.Abs(finite) * LibraryError) + (5 * double.Epsilon));
    }
}
