using System.Globalization;

namespace Bracket.Reports;

/// <summary>Rounds bounds to decimals on the side where they are still bounds.</summary>
internal static class Outward
{
    private const int Mantissas = 10_001;
    private const int FewestDecimals = 4, MostDecimals = 9;

    private static readonly double[] Scales = [.. Enumerable.Range(0, MostDecimals + 1).Select(decimals => Math.Pow(10, decimals))];

    public static string Down(double bound, int decimals) => Format(-UnitsAbove(-bound, decimals), decimals);

    public static string Up(double bound, int decimals) => Format(UnitsAbove(bound, decimals), decimals);

    /// <summary>The decimals that show two digits of an interval's width.</summary>
    public static int DecimalsFor(double width) => width > 0 ? Math.Clamp(1 - (int)Math.Floor(Math.Log10(width)), 3, MostDecimals) : 3;

    /// <summary>
    /// A probability rounded up to four significant digits, or to nine decimals if that is coarser. The code
    /// 10001 e + m stands for m / 10^(4 + e), and field.js reads it.
    /// </summary>
    public static int Code(double probability)
    {
        int decimals = FewestDecimals;
        while (decimals < MostDecimals && probability * Scales[decimals] < 1000)
            decimals++;

        return ((decimals - FewestDecimals) * Mantissas) + (int)UnitsAbove(probability, decimals);
    }

    /// <summary>The least whole number of units in the last decimal place that is not below a number.</summary>
    private static double UnitsAbove(double number, int decimals)
    {
        // A product that was rounded down onto a whole number shows in the sign of its exact remainder.
        double units = Math.Ceiling(number * Scales[decimals]);
        return Math.FusedMultiplyAdd(number, Scales[decimals], -units) > 0 ? units + 1 : units;
    }

    private static string Format(double units, int decimals) =>
        ((long)units / (decimal)Scales[decimals]).ToString($"F{decimals}", CultureInfo.InvariantCulture);
}
