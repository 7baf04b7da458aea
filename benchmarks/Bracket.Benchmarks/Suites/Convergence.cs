namespace Bracket.Benchmarks.Suites;

/// <summary>
/// The gap and the time of each method as the cells are halved. The order is the base-2 logarithm of the mean gap's ratio.
/// </summary>
internal static class Convergence
{
    public static bool Run(Bench bench)
    {
        (string Model, string Method, int[] Cells)[] series =
        [
            ("safety-2d-table1", "lipschitz", [100, 200]),
            ("safety-2d-table1", "imdp", [25, 50, 100]),
            ("safety-2d-table1", "nested", [25, 50, 100, 200, 400]),
            ("safety-2d-table1", "taylor", [25, 50, 100, 200, 400]),
            ("switched-2d", "imdp", [25, 50]),
            ("switched-2d", "nested", [50, 100, 200]),
            ("switched-2d", "taylor", [50, 100, 200, 400, 800]),
        ];
        Bench.Table("Convergence", "model", "method", "cells an axis", "mean gap", "greatest gap", "order", "seconds");
        foreach (var (model, method, counts) in series)
        {
            double? before = null;
            foreach (int cells in counts)
            {
                var run = bench.Bounds(Bench.Example(model), "--method", method, "--cells", $"{cells}");
                string order = before is { } coarser ? $"{Math.Log2(coarser / run["gap.mean"]):F1}" : "";
                Bench.Row(model, method, $"{cells}", $"{run["gap.mean"]:G2}", $"{run["gap.max"]:G2}", order, $"{run.Seconds:0.00}");
                before = run["gap.mean"];
            }
        }

        return true;
    }
}
