using System.Globalization;

namespace Bracket.Cli;

/// <summary>Numbers and tables for people. A printed bound is rounded outward, so it is still a bound.</summary>
internal static class Text
{
    public static string Down(double bound, int decimals) => Directed(bound, decimals, -1);

    public static string Up(double bound, int decimals) => Directed(bound, decimals, 1);

    /// <summary>Enough decimals to show three digits of an interval's width.</summary>
    public static int DecimalsFor(double width) => width > 0 ? Math.Clamp(2 - (int)Math.Floor(Math.Log10(width)), 3, 12) : 3;

    /// <summary>A width to three digits, rounded up.</summary>
    public static string Width(double width) => Up(width, DecimalsFor(width));

    public static string Point(IEnumerable<double> point) => $"({string.Join(", ", point.Select(x => x.ToString(CultureInfo.InvariantCulture)))})";

    public static string Count(long count, string noun) => string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public static string Seconds(TimeSpan time) => string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:0.00} s");

    public static string Name(Enum value) => value.ToString().ToLowerInvariant();

    /// <summary>Text from a file, with the control characters that a terminal would obey replaced.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? c is '\n' or '\t' ? ' ' : '\uFFFD' : c));

    /// <summary>Prints rows with their columns lined up.</summary>
    public static void Table(TextWriter output, IReadOnlyList<string[]> rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
            output.WriteLine(Printable("  " + string.Join("   ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd()));
    }

    private static string Directed(double bound, int decimals, int direction)
    {
        // The fused product is exact in sign, so it tells whether the nearest decimal is on the right side.
        double scale = Math.Pow(10, decimals), units = Math.Round(bound * scale);
        units += Math.FusedMultiplyAdd(bound, scale, -units) * direction > 0 ? direction : 0;
        return ((units / scale) + 0.0).ToString("F" + decimals.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }
}
