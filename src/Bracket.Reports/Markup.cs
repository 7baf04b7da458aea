using System.Globalization;
using System.Net;

namespace Bracket.Reports;

/// <summary>The words and tables that the parts of the page share.</summary>
internal static class Markup
{
    // A smaller chance of failure reads better than a row of nines.
    private const double Rare = 1e-3;

    private const int MostCoordinatesShown = 6;

    public static string Html(string text) => WebUtility.HtmlEncode(text);

    public static string Whole(long count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) => $"{Whole(count)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>Whether a lower bound is better shown as a probability of failure.</summary>
    public static bool FailsRarely(double lower) => 1 - lower is > 0 and < Rare;

    /// <summary>The variables in the order of a point's coordinates.</summary>
    public static string Variables(StochasticSystem system) => Tuple(system.Scope.Variables);

    /// <summary>A point as its coordinates, and any other start in words.</summary>
    public static string Label(Start start) => start.Kind == StartKind.Point
        ? Tuple([.. start.Middle.Select(x => x.ToString(CultureInfo.InvariantCulture).Replace('-', '−'))])
        : start.ToString();

    /// <summary>A table whose first row is its heading.</summary>
    public static string Table(string style, IEnumerable<string[]> rows)
    {
        static string Row(string[] cells, string tag) =>
            $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Html(cell)}</{tag}>"))}</tr>\n";
        string body = string.Concat(rows.Select((cells, index) => Row(cells, index == 0 ? "th" : "td")));
        return $"<div class=\"scroll\"><table class=\"{style}\">\n{body}</table></div>";
    }

    private static string Tuple(IReadOnlyList<string> items) => items is [var only] ? only
        : $"({string.Join(", ", items.Count <= MostCoordinatesShown ? items : items.Take(MostCoordinatesShown - 2).Append("…"))})";
}
