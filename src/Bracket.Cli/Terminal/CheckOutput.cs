using System.Text.Json;
using Bracket.Formats;
using static System.FormattableString;

namespace Bracket.Cli;

/// <summary>What <c>check</c> prints.</summary>
internal static class CheckOutput
{
    public static string Size(IntervalMdp model) =>
        $"{Text.Count(model.StateCount, "state")}, {Text.Count(model.ChoiceCount, "choice")}, "
        + Text.Count(model.TransitionCount, "transition");

    public static void WriteSize(Utf8JsonWriter json, IntervalMdp model)
    {
        json.WriteNumber("states", model.StateCount);
        json.WriteNumber("choices", model.ChoiceCount);
        json.WriteNumber("transitions", model.TransitionCount);
        json.WriteNumber("initial", model.InitialState);
    }

    public static void PrintText(IntervalMdp model, List<CheckResult> results, TimeSpan elapsed, TextWriter output)
    {
        string[][] rows = [[Invariant($"from state {model.InitialState}"), "at least", "at most", "holds"], .. results.Select(Row)];
        Text.Table(output, results.Exists(result => result.Threshold is not null) ? rows : Array.ConvertAll(rows, row => row[..^1]));
        output.WriteLine();
        output.WriteLine($"{Size(model)}; {Text.Count(results.Sum(result => result.Sweeps), "sweep")}, {Text.Seconds(elapsed)}");
    }

    /// <summary>The first query's fields stand at the top, where a caller with one query looks for them.</summary>
    public static void PrintJson(IntervalMdp model, List<CheckResult> results, TimeSpan elapsed, TextWriter output) =>
        Json.Print(output, json => WriteFields(json, model, results, elapsed));

    private static void WriteFields(Utf8JsonWriter json, IntervalMdp model, List<CheckResult> results, TimeSpan elapsed)
    {
        void Write(CheckResult result)
        {
            json.WriteString("query", result.Query);
            json.WriteNumber("lower", result.Lower);
            json.WriteNumber("upper", result.Upper);
            if (result.Threshold is { } threshold)
                WriteVerdict(json, threshold, result.Holds);

            json.WriteBoolean("converged", result.Converged);
            json.WriteNumber("sweeps", result.Sweeps);
            json.WriteNumber("solve_seconds", result.Elapsed.TotalSeconds);
        }

        Write(results[0]);
        WriteSize(json, model);
        json.WriteNumber("seconds", elapsed.TotalSeconds);
        json.WriteObjects("results", results, Write);
    }

    private static void WriteVerdict(Utf8JsonWriter json, double threshold, bool? holds)
    {
        json.WriteNumber("threshold", threshold);
        if (holds is { } verdict)
            json.WriteBoolean("holds", verdict);
        else
            json.WriteNull("holds");
    }

    /// <summary>Why a threshold was left open, or the precision was missed at the initial state or at any; null if neither.</summary>
    public static string? Shortfall(CheckResult result, bool everyState)
    {
        double Width(int state) => result.UpperBounds[state] - result.LowerBounds[state];
        int worst = everyState && result.Converged ? Enumerable.Range(0, result.LowerBounds.Count).MaxBy(Width) : result.InitialState;
        string cause = result.Obstacle switch
        {
            StopReason.TimeLimit => "Going further needs more time (--time-limit)",
            StopReason.Interrupted => "The check was interrupted",
            _ => "More work no longer narrowed them",
        };
        if (result is { Threshold: { } threshold, Holds: null })
            return Invariant($"note: the bounds {result.Lower} and {result.Upper} do not decide the threshold {threshold}. {cause}.");

        return Width(worst) <= result.Precision || (result.Holds is not null && !everyState) ? null : Invariant(
            $"note: the bounds from state {worst} are {Width(worst):G3} apart, not {result.Precision:G3}. {cause}. They still hold.");
    }

    private static string[] Row(CheckResult result)
    {
        int decimals = Outward.DecimalsFor(Math.Max(result.Upper - result.Lower, result.Precision / 10));
        string verdict = result.Threshold is null ? "" : result.Holds switch { true => "true", false => "false", null => "undecided" };
        return [result.Query, Outward.Down(result.Lower, decimals), Outward.Up(result.Upper, decimals), verdict];
    }
}
