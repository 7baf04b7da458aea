using System.Globalization;

namespace Bracket.Benchmarks.Suites;

/// <summary>
/// <c>check</c> on a grid world of 2.6 million transitions and on one ten times as large, with PRISM beside it if it is given.
/// </summary>
internal static class FiniteModels
{
    private const int Steps = 100;
    private const string Bounded = "Pmaxmin=? [ F<=100 \"reach\" ]", Unbounded = "Pmaxmin=? [ F \"reach\" ]";

    public static bool Run(Bench bench)
    {
        Bench.Table(
            "Finite models", "tool", "transitions", "query", "answer", "proved width", "ns a transition and sweep", "seconds", "MB");
        string path = new GridWorld(50).Write(bench.Scratch("grid-world"));
        var (usual, nanoseconds) = Check(bench, path, Bounded);
        Check(bench, path, Unbounded);
        bool agrees = bench.Prism is null || Math.Abs(Prism(bench.Prism, path, usual["transitions"]) - usual["lower"]) < 1e-9;

        var (large, _) = Check(bench, new GridWorld(148).Write(bench.Scratch("grid-world")), Bounded);
        double growth = large["transitions"] / usual["transitions"];
        bool linear = large.Seconds <= 1.25 * growth * usual.Seconds && large.Megabytes <= growth * usual.Megabytes;
        bool met = agrees && linear && nanoseconds <= 2 && usual.Seconds <= 1.2 && usual.Megabytes <= 200;
        Console.WriteLine($"\nAt most 2 ns on one thread, 1.2 s and 200 MB, and linear growth: {(met ? "met" : "MISSED")}.");
        return met;
    }

    /// <summary>The sweeps are timed on one thread, and the whole process on all.</summary>
    private static (Measurement Whole, double Nanoseconds) Check(Bench bench, string path, string query)
    {
        string[] arguments = ["check", path, "--property", query, "--json"];
        Measurement whole = bench.Time(arguments), single = bench.Time([.. arguments, "--threads", "1"]);
        double nanoseconds = 1e9 * single["solve_seconds"] / single["sweeps"] / single["transitions"];
        Row("bracket", whole["transitions"], query, whole["lower"], $"{whole["upper"] - whole["lower"]:0.0e0}", nanoseconds, whole);
        return (whole, nanoseconds);
    }

    private static double Prism(string launcher, string path, double transitions)
    {
        var run = Bench.Once(launcher, ["-importmodel", Path.ChangeExtension(path, "tra,sta,lab"), "-pf", Bounded]);
        double After(string label) => double.Parse(run.Output.Split(label)[1].Split(' ', '\n')[0], CultureInfo.InvariantCulture);
        double nanoseconds = 1e9 * After("Time for model checking: ") / Steps / transitions;
        Row("PRISM", transitions, Bounded, After("Result: "), "none", nanoseconds, run);
        return After("Result: ");
    }

    private static void Row(
        string tool, double transitions, string query, double answer, string width, double nanoseconds, Measurement run) =>
        Bench.Row(tool, $"{transitions:N0}", $"`{query}`", $"{answer:G10}", width, $"{nanoseconds:0.00}", $"{run.Seconds:0.00}",
            $"{run.Megabytes:0}");
}
