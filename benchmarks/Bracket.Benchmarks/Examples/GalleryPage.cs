using System.Text.RegularExpressions;

namespace Bracket.Benchmarks.Examples;

/// <summary>The tables of docs/gallery.md. A row is found by its title and target, and only its measured cells are rewritten.</summary>
internal static partial class GalleryPage
{
    // Indices into a row that is split at its bars, so that 0 is the empty text before the first.
    private const int Title = 1, Target = 4, Proved = 5, Gap = 6, Cost = 7;

    private static readonly string Page = Path.Combine(Bench.Root, "docs", "gallery.md");

    /// <summary>How the page and the cases disagree.</summary>
    public static IEnumerable<string> Mismatches(Case[] cases)
    {
        var rows = File.ReadLines(Page).Select(KeyOf).OfType<string>().ToArray();
        var keys = cases.Select(KeyOf).ToArray();
        return keys.Except(rows).Select(key => $"docs/gallery.md has no row for {key}")
            .Concat(rows.Except(keys).Select(key => $"no case measures the row of docs/gallery.md for {key}"));
    }

    public static void Write(Case solve, Outcome outcome)
    {
        string[] lines = File.ReadAllLines(Page);
        int row = Array.FindIndex(lines, line => KeyOf(line) == KeyOf(solve));
        string[] cells = lines[row].Split('|');
        (cells[Proved], cells[Gap], cells[Cost]) = ($" {outcome.Proved} ", $" {outcome.Gap} ", $" {outcome.Cost} ");
        lines[row] = string.Join('|', cells);
        File.WriteAllText(Page, string.Join('\n', lines) + "\n");
    }

    private static string KeyOf(Case solve) => $"{solve.Title} ({solve.Target})";

    /// <summary>Null for a line that is no row of measurements. Those that are have a number in their target.</summary>
    private static string? KeyOf(string line) => line.Split('|') is { Length: > Cost } cells && cells[Target].Any(char.IsAsciiDigit)
        ? $"{Link().Replace(cells[Title].Trim(), "$1")} ({cells[Target].Trim()})"
        : null;

    [GeneratedRegex(@"\[([^\]]+)\]\([^)]+\)")]
    private static partial Regex Link();
}
