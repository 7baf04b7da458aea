using System.Text.Json;
using Bracket.Formats;

namespace Bracket.Benchmarks.Examples;

/// <summary>What a case proved and what that cost, in the gallery's words.</summary>
/// <param name="Proved">From <c>lower</c> to <c>best</c>, rounded outward.</param>
/// <param name="Gap">The gap reached, and by which method.</param>
/// <param name="Cost">The time and the memory.</param>
/// <param name="IsMet">Whether the target was met.</param>
internal sealed record Outcome(string Proved, string Gap, string Cost, bool IsMet)
{
    // Closer to 0 or 1 than this, four decimals say too little.
    private const double Rare = 1e-3;

    public static Outcome Of(Case solve, Bench bench)
    {
        var run = bench.Solve(LargeModels.PathOf(bench, solve.Model), solve.Arguments(bench));
        var starts = run.Json.GetProperty("points").EnumerateArray().Select(Figures).ToArray();
        bool isMean = solve.Measure == Measure.Mean || starts.Length == 0;
        var (lower, best, method) = isMean
            ? (run["lower.mean"], Math.Min(1, run["lower.mean"] + run["gap.mean"]), "")
            : starts.MaxBy(start => start.Best - start.Lower);
        double gap = solve.Measure switch
        {
            Measure.Starts => best - lower,
            Measure.Everywhere => run["gap.max"],
            Measure.Mean => run["gap.mean"],
            _ => run["error.max"],
        };
        method = solve.Measure == Measure.Starts ? method : run.Json.GetProperty("method").GetString()!;

        bool isTight = gap <= solve.GapAllowed(lower);
        bool isCheap = run.Seconds <= solve.SecondsAllowed(bench) && !(run.Megabytes > solve.Megabytes);
        string width = gap >= Rare ? Outward.Up(gap, Outward.DecimalsFor(gap)) : Outward.Small(gap, up: true);
        return new Outcome(
            $"[{Probability(lower, isMean, up: false)}, {Probability(best, isMean, up: true)}]",
            Marked($"{width}, {method}", isTight),
            Marked($"{run.Seconds:0.0} s, {run.Megabytes:N0} MB", isCheap),
            isTight && isCheap);
    }

    private static (double Lower, double Best, string Method) Figures(JsonElement point) =>
        (point.GetProperty("lower").GetDouble(), point.GetProperty("best").GetDouble(), point.GetProperty("method").GetString()!);

    private static string Marked(string figure, bool isMet) => isMet ? figure : $"{figure}: **missed**";

    /// <summary>A mean's distance from 1 may be mere rounding, so it is not shown.</summary>
    private static string Probability(double value, bool isMean, bool up) => value switch
    {
        0 or 1 => $"{value}",
        < Rare => Outward.Small(value, up),
        > 1 - Rare when !isMean => $"1 − {Outward.Small(1 - value, !up)}",
        _ => up ? Outward.Up(value, 4) : Outward.Down(value, 4),
    };
}
