namespace Bracket.Benchmarks.Suites;

/// <summary>The accuracy, time and memory that the tool is held to on the bundled models, whole process on two cores.</summary>
internal static class Targets
{
    public static bool Run(Bench bench)
    {
        string Model(string name) => name == "scaling-100d" ? bench.Scaling(100) : Bench.Example(name);
        (string Model, string[] Flags, string Measure, double Gap, double Seconds, double Megabytes)[] rows =
        [
            ("safety-2d-table1", ["--method", "imdp", "--cells", "61"], "error.max", 0.068, 0.5, 200),
            ("switched-2d", ["--method", "imdp", "--cell-size", "0.13", "--edge-size", "0.05"], "error.max", 1, 5, 500),
            ("scaling-11d", ["--method", "imdp", "--cells", "2"], "error.max", 1, 2, 2000),
            ("safety-2d-table1", ["--tolerance", "0.0001"], "gap.max", 1e-4, 1, 2000),
            ("safety-2d", ["--property", "G<=50 domain", "--tolerance", "0.01"], "gap.max", 0.01, 5, 2000),
            ("switched-2d", ["--tolerance", "0.01"], "gap.max", 0.01, 5, 2000),
            ("switched-2d", ["--tolerance", "0.001"], "gap.max", 0.001, 60, 2000),
            ("scaling-11d", ["--tolerance", "0.001"], "gap.max", 0.001, 2, 2000),
            ("scaling-100d", ["--tolerance", "0.001"], "gap.max", 0.001, 2, 2000),
            ("ring-6d", ["--method", "nested", "--cells", "8"], "gap.mean", 0.035, 3, 2000),
            ("ring-7d", ["--method", "nested", "--cells", "8"], "gap.mean", 0.045, 30, 2000),
            ("car-parking", ["--tolerance", "0.001"], "gap.max", 0.001, 10, 4000),
            ("random-switching", ["--tolerance", "0.002"], "gap.max", 0.002, 10, 4000),
            ("van-der-pol", ["--tolerance", "0.005"], "gap.max", 0.005, 20, 4000),
            ("robot-reach-avoid", ["--tolerance", "0.005"], "gap.max", 0.005, 30, 4000),
            ("package-delivery", ["--tolerance", "0.01", "--over", "points"], "points", 0.01, 30, 4000),
            ("building-4d", ["--tolerance", "0.05", "--over", "mean"], "gap.mean", 0.05, 60, 4000),
            ("anaesthesia", ["--tolerance", "0.1", "--over", "mean"], "gap.mean", 0.1, 60, 4000),
        ];
        Bench.Table("Targets", "model", "flags", "method", "cells", "reached", "seconds", "MB", "target");
        bool allMet = true;
        foreach (var row in rows)
        {
            var run = bench.Solve(Model(row.Model), row.Flags);
            double reached = row.Measure == "points" ? GapAtPoints(run) : run[row.Measure];
            bool met = reached <= row.Gap && run.Seconds <= row.Seconds && run.Megabytes <= row.Megabytes;
            Bench.Row(
                row.Model,
                $"`{string.Join(' ', row.Flags.Select(flag => flag.Contains(' ') ? $"\"{flag}\"" : flag))}`",
                run.Json.GetProperty("method").GetString()!,
                $"{run["cells"]:N0}",
                $"{row.Measure} {reached:G2}",
                $"{run.Seconds:0.00}",
                $"{run.Megabytes:0}",
                $"{row.Gap}, {row.Seconds} s{(met ? "" : ": MISSED")}");
            allMet &= met;
        }

        return allMet;
    }

    private static double GapAtPoints(Measurement run) => run.Json.GetProperty("points").EnumerateArray()
        .Max(point => point.GetProperty("best").GetDouble() - point.GetProperty("lower").GetDouble());
}
