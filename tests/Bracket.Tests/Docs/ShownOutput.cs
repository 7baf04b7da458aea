using System.Globalization;
using System.Text.RegularExpressions;

namespace Bracket.Tests.Docs;

/// <summary>Compares output in the manual with the tool's. Refinement reads the clock, so the last digits may differ.</summary>
internal static partial class ShownOutput
{
    private const string Elision = "…";

    // The default tolerance, and the share by which a small chance of failure may differ.
    private const double Slack = 0.01, RelativeSlack = 0.25;

    /// <summary>The words must be the same, and the probabilities at the starts close.</summary>
    public static void AssertMatches(string[] shown, string output)
    {
        string[] printed = output.ReplaceLineEndings("\n").TrimEnd().Split('\n');
        if (shown[^1] == Elision)
            (shown, printed) = (shown[..^1], [.. printed.Take(shown.Length - 1)]);

        Assert.Equal(shown.Select(Skeleton), printed.Select(Skeleton));
        var starts = shown.Zip(printed).Where(pair => pair.First.StartsWith("  (", StringComparison.Ordinal));
        foreach (var (expected, actual) in starts.SelectMany(pair => Number().Matches(pair.First).Zip(Number().Matches(pair.Second))))
        {
            if (expected.Value.Contains('e', StringComparison.Ordinal))
                Assert.Equal(Value(expected), Value(actual), RelativeSlack * Value(expected));
            else if (expected.Value.StartsWith("0.", StringComparison.Ordinal))
                Assert.Equal(Value(expected), Value(actual), Slack);
        }
    }

    private static double Value(Match number) => double.Parse(number.Value, CultureInfo.InvariantCulture);

    private static string Skeleton(string line) =>
        string.Join(' ', Number().Replace(line, "#").Split(' ', StringSplitOptions.RemoveEmptyEntries));

    [GeneratedRegex(@"\d+(,\d{3})*(\.\d+)?(e-\d+)?")]
    private static partial Regex Number();
}
