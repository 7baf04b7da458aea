using System.Globalization;
using Bracket.Formats;

namespace Bracket.Cli;

/// <summary>Numbers and tables for people.</summary>
internal static class Text
{
    private const int MostCoordinatesShown = 8;

    /// <summary>A width to three digits, rounded up.</summary>
    public static string Width(double width) =>
        width is > 0 and < 1e-6 ? Outward.Small(width, up: true) : Outward.Up(width, Outward.DecimalsFor(width, digits: 3));

    public static string Point(IEnumerable<double> point) =>
        $"({string.Join(", ", point.Select(x => x.ToString(CultureInfo.InvariantCulture)))})";

    /// <summary>A point as its coordinates, and any other start in words.</summary>
    public static string Start(Start start) => start.Kind == StartKind.Point
        ? Tuple([.. start.Middle.Select(x => x.ToString(CultureInfo.InvariantCulture))])
        : start.ToString();

    /// <summary>The variables in the order of a point's coordinates.</summary>
    public static string Variables(StochasticSystem system) => Tuple(system.Scope.Variables);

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

    private static string Tuple(IReadOnlyList<string> items) =>
        $"({string.Join(", ", items.Count <= MostCoordinatesShown ? items : items.Take(MostCoordinatesShown - 2).Append("..."))})";
}
