using System.Globalization;
using Bracket.Formats;

namespace Bracket.Cli;

/// <summary>Numbers and tables for people.</summary>
internal static class Text
{
    /// <summary>A width to three digits, rounded up.</summary>
    public static string Width(double width) => Outward.Up(width, Outward.DecimalsFor(width, digits: 3));

    public static string Point(IEnumerable<double> point) =>
        $"({string.Join(", ", point.Select(x => x.ToString(CultureInfo.InvariantCulture)))})";

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public static string Seconds(TimeSpan time) => string.Create(CultureInfo.InvariantCulture, $"{time.TotalSeconds:0.00} s");

    public static string Name(Enum value) => value.ToString().ToLowerInvariant();

    /// <summary>Text from a file, with the control characters that a terminal would obey replaced.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) ? c is '\n' or '\t' ? ' ' : '\uFFFD' : c));

    /// <summary>Prints rows with their columns lined up.</summary>
    public static void Table(TextWriter output, IReadOnlyList<string[]> rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
            output.WriteLine(Printable("  " + string.Join("   ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd()));
    }
}
