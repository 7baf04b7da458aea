using System.Globalization;
using System.Text.Json;
using static System.FormattableString;

namespace Bracket.Benchmarks.Suites;

/// <summary>The gaps and the times that the tool is held to on plants that need a grid.</summary>
internal static class GridPlants
{
    public static bool Hard(Bench bench) => Run(bench, "Little noise, rare failures and many variables", 4000,
    [
        new("docking", "0.01", 5), new("docking-held", "0.01", 10), new("balance", "0.005", 5), new("mountain-car", "0.001", 10),
        new("swing-up", "0.001", 10), new("dubins", "0.001", 5), new("vehicle-3d", "0.01", 20), new("traffic-5d", "0.05", 60),
        new("rare", "20%", 30), new("gate", "0.05", 60, IsLimited: true), new("anaesthesia", "0.02", 30, "mean", IsLimited: true),
    ]);

    public static bool Uncertain(Bench bench) => Run(bench, "Disturbances, other laws, guards and faults", 2000,
    [
        new("patrol-robot", "0.01", 20), new("drone-mass", "1e-6", 10), new("room-exponential", "1e-7", 2), new("triangular", "1e-6", 10),
        new("inventory", "0.001", 5), new("multiplicative", "0.01", 20), new("failing-heater", "0.001", 5),
    ]);

    private static bool Run(Bench bench, string title, int megabytes, Row[] rows)
    {
        Bench.Table(title, "model", "tolerance", "method", "lower", "best", "gap", "seconds", "MB", "target");
        bool allMet = true;
        foreach (var (model, tolerance, seconds, over, isLimited) in rows)
        {
            string[] limits = isLimited ? ["--time-limit", Invariant($"{bench.Scale * seconds}"), "--max-memory", $"{megabytes}MB"] : [];
            var run = bench.Solve(Bench.Example(model), ["--over", over, "--tolerance", tolerance, .. limits]);
            var (method, lower, best) = over == "mean"
                ? (run.Json.GetProperty("method"), run["lower.mean"], run["lower.mean"] + run["gap.mean"])
                : run.Json.GetProperty("points").EnumerateArray().Select(Figures).MaxBy(point => point.Best - point.Lower);
            double allowed = double.Parse(tolerance.TrimEnd('%'), CultureInfo.InvariantCulture);
            allowed *= tolerance.EndsWith('%') ? 0.01 * (1 - lower) : 1;
            bool met = best - lower <= allowed && run.Seconds <= bench.Scale * seconds && run.Megabytes <= megabytes;
            Bench.Row(
                over == "mean" ? $"{model}, `--over mean`" : model, tolerance, $"{method}", Probability(lower), Probability(best),
                $"{best - lower:G2}", $"{run.Seconds:0.0}", $"{run.Megabytes:0}",
                $"{bench.Scale * seconds:0.#} s{(met ? "" : ": MISSED")}");
            allMet &= met;
        }

        return allMet;
    }

    private static (JsonElement Method, double Lower, double Best) Figures(JsonElement point) =>
        (point.GetProperty("method"), point.GetProperty("lower").GetDouble(), point.GetProperty("best").GetDouble());

    private static string Probability(double value) => value is > 0.999 and < 1 ? $"1 − {1 - value:0.00e0}" : $"{value:0.####}";

    /// <summary>A row that is limited is held to its target's time and memory, since it would otherwise run far past them.</summary>
    private sealed record Row(string Model, string Tolerance, double Seconds, string Over = "points", bool IsLimited = false);
}
