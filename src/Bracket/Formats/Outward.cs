using System.Globalization;

namespace Bracket.Formats;

/// <summary>Rounds bounds to decimals on the side where they are still bounds.</summary>
internal static class Outward
{
    private const int FewestDecimals = 3, MostDecimals = 12;

    private static readonly double[] Scales = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public static string Down(double bound, int decimals) => Format(-UnitsAbove(-bound, decimals), decimals);

    public static string Up(double bound, int decimals) => Format(UnitsAbove(bound, decimals), decimals);

    /// <summary>A number in [0, 1] to three digits, such as 2.41e-9.</summary>
    public static string Small(double bound, bool up)
    {
        if (bound <= 0)
            return "0";

        // The margin covers the rounding of the scale.
        int exponent = (int)Math.Floor(Math.Log10(bound));
        double scaled = bound / Math.Pow(10, exponent - 2) * (up ? 1 + 1e-14 : 1 - 1e-14);
        return ((up ? Math.Ceiling(scaled) : Math.Floor(scaled)) * Math.Pow(10, exponent - 2))
            .ToString("0.00e0", CultureInfo.InvariantCulture);
    }

    /// <summary>The decimals that show some digits of an interval's width.</summary>
    public static int DecimalsFor(double width, int digits = 2) =>
        width > 0 ? Math.Clamp(digits - 1 - (int)Math.Floor(Math.Log10(width)), FewestDecimals, MostDecimals) : FewestDecimals;

    /// <summary>The least whole number of units in the last decimal place that is not below a number.</summary>
    public static double UnitsAbove(double number, int decimals)
    {
        // A product that was rounded down onto a whole number shows in the sign of its exact remainder.
        double units = Math.Ceiling(number * Scales[decimals]);
        return Math.FusedMultiplyAdd(number, Scales[decimals], -units) > 0 ? units + 1 : units;
    }

    private static string Format(double units, int decimals) =>
        ((long)units / (decimal)Scales[decimals]).ToString($"F{decimals}", CultureInfo.InvariantCulture);
}
