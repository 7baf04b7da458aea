using System.Globalization;
using System.Net;
using Bracket.Formats;
using static System.FormattableString;

namespace Bracket.Reports;

/// <summary>The top of the page, in HTML that reads without any script: what was asked, and what is proved.</summary>
internal sealed class Headline(Solution solution, Trials trials)
{
    private const int MostRows = 500;
    private const int MostCoordinatesShown = 6;

    public string Title => Html(solution.Problem.Name ?? "Bracket report");

    public string Body => $"""
        <p class="property">{Subject} meets <code>{Html(solution.Problem.Property.Trim())}</code> with these proved probabilities:</p>
        <div class="scroll"><table id="guarantees">
        {Row("th", ["From", "At least", "At most", "No controller beats", "First action", "Simulated", "99.9% interval"])}
        {string.Join('\n', trials.Points.Take(MostRows).Select((point, index) => Row("td", Cells(point, index))))}
        </table></div>
        <p id="summary">{Html(string.Join(' ', Sentences().OfType<string>()))}</p>
        """;

    private string Subject => solution.IsVerification ? "Every controller" : "The controller";

    public static string Label(IReadOnlyList<double> point)
    {
        var shown = point.Select(x => x.ToString(CultureInfo.InvariantCulture).Replace('-', '−'));
        string list = string.Join(", ", point.Count <= MostCoordinatesShown ? shown : shown.Take(MostCoordinatesShown - 2).Append("…"));
        return point.Count == 1 ? list : $"({list})";
    }

    private static string Html(string text) => WebUtility.HtmlEncode(text);

    private static string Width(double width) => Outward.Up(width, Outward.DecimalsFor(width));

    private static string Count(long count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    private string Row(string tag, string[] cells)
    {
        var system = solution.Problem.System;
        bool chooses = !solution.IsVerification && (system.Modes.Count > 1 || system.Inputs.Count > 0);
        string[] shown = chooses ? cells : [.. cells[..3], .. cells[5..]];
        return $"<tr>{string.Concat(shown.Select(cell => $"<{tag}>{Html(cell)}</{tag}>"))}</tr>";
    }

    private string[] Cells(PointBounds point, int index)
    {
        int decimals = Outward.DecimalsFor(point.Best - point.Lower);
        var simulation = trials.Simulations.ElementAtOrDefault(index);
        return
        [
            Label(point.X),
            Outward.Down(point.Lower, decimals),
            Outward.Up(point.Upper, decimals),
            Outward.Up(point.Best, decimals),
            point.Action?.ToString() ?? (point.Lower == 1 ? "none: met at once" : "none: fails at once"),
            simulation is null ? "" : Invariant($"{simulation.Successes:N0} of {simulation.Runs:N0}")
                + (simulation.Undecided > 0 ? Invariant($", {simulation.Undecided:N0} undecided") : ""),
            simulation is null ? "" : $"{Outward.Down(simulation.Low, 4)} to {Outward.Up(simulation.High, 4)}",
        ];
    }

    private IEnumerable<string?> Sentences()
    {
        yield return trials.PointIsChosen ? "The model names no initial point, so this one was chosen for it." : null;
        yield return trials.Points.Count > MostRows ? Invariant($"Only the first {MostRows} points are listed.") : null;

        int decimals = Outward.DecimalsFor(solution.Gap.Max);
        string range = $"{Outward.Down(solution.Lower.Min, decimals)} to {Outward.Up(solution.Lower.Max, decimals)}";
        yield return solution.Controller.Requirement.Automaton.OpeningStates.Length == 0
            ? "Every initial state decides the property by itself, so the gap is 0."
            : $"Over the initial states that leave the property open, the lower bound runs from {range}. The gap between it and "
                + $"the most that any controller could reach is at most {Width(solution.Gap.Max)}, "
                + $"and {Width(solution.Gap.Mean)} on average.";

        string blocks = solution.Blocks > 1 ? $" in {Count(solution.Blocks, "independent block")}" : "";
        yield return $"Method {solution.Method.ToString().ToLowerInvariant()}, on {Count(solution.Cells, "cell")}{blocks}, "
            + Invariant($"took {Count(solution.Sweeps, "sweep")} and {solution.Elapsed.TotalSeconds:0.00} s.");

        string? cause = solution.StopReason switch
        {
            StopReason.TimeLimit => "ran out of time",
            StopReason.MemoryLimit => "reached its memory budget",
            StopReason.Stalled => "could narrow the bounds no further",
            StopReason.Interrupted => "was interrupted",
            _ => null,
        };
        yield return cause is null ? null : $"It {cause}; the bounds hold all the same.";
        yield return solution.IsVerification ? "Actions and simulations are those of the controller that seemed worst." : null;
    }
}
