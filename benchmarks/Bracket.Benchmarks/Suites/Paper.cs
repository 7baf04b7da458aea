namespace Bracket.Benchmarks.Suites;

/// <summary>The three case studies of Cauchi et al., by the paper's two methods and by the default one.</summary>
internal static class Paper
{
    public static bool Run(Bench bench)
    {
        string table1 = Bench.Example("safety-2d-table1"), switched = Bench.Example("switched-2d");
        double Error(string model, string method, params string[] flags) =>
            bench.Bounds(model, ["--method", method, .. flags])["error.max"];

        Bench.Table("Case study 1: greatest error against cells", "cells", "imdp", "imdp seconds", "lipschitz", "taylor");
        foreach (int cells in (int[])[19, 25, 38, 51, 61])
        {
            string[] grid = ["--cells", $"{cells}"];
            var imdp = bench.Solve(table1, ["--method", "imdp", .. grid]);
            Bench.Row(
                $"{cells}²",
                $"{imdp["error.max"]:F6}",
                $"{imdp.Seconds:0.00}",
                $"{Error(table1, "lipschitz", grid):F3}",
                $"{Error(table1, "taylor", grid):G2}");
        }

        Bench.Table("Case study 1: greatest error against horizon, on 61² cells", "horizon", "imdp", "lipschitz", "taylor");
        foreach (int horizon in (int[])[1, 2, 5, 10, 20, 50, 100])
        {
            string[] flags = ["--cells", "61", "--property", $"G<={horizon} domain"];
            Bench.Row(
                $"{horizon}",
                $"{Error(table1, "imdp", flags):G2}",
                $"{Error(table1, "lipschitz", flags):G3}",
                $"{Error(table1, "taylor", flags):G2}");
        }

        Bench.Table(
            "Case study 2: greatest error against horizon",
            ["horizon", "imdp, sizes 0.26 and 0.1", "imdp, sizes 0.13 and 0.05", "taylor, 128² cells"]);
        foreach (string bound in (string[])["<=1", "<=2", "<=5", "<=10", "<=20", "<=50", ""])
        {
            string[] property = ["--property", $"!red U{bound} green"];
            Bench.Row(
                bound == "" ? "none" : bound[2..],
                $"{Error(switched, "imdp", ["--cell-size", "0.26", "--edge-size", "0.1", .. property]):F2}",
                $"{Error(switched, "imdp", ["--cell-size", "0.13", "--edge-size", "0.05", .. property]):F2}",
                $"{Error(switched, "taylor", ["--cells", "128", .. property]):G2}");
        }

        Bench.Table(
            "Case study 3: time against dimension",
            ["dimension", "imdp on 2 cells an axis: error", "seconds", "auto: gap", "seconds"]);
        foreach (int dimension in (int[])[2, 5, 8, 11, 100])
        {
            var imdp = dimension <= 11 ? bench.Solve(bench.Scaling(dimension), "--method", "imdp", "--cells", "2") : null;
            var auto = bench.Solve(bench.Scaling(dimension), "--tolerance", "0.001");
            Bench.Row($"{dimension}", $"{imdp?["error.max"]:F3}", $"{imdp?.Seconds:0.00}", $"{auto["gap.max"]:G2}", $"{auto.Seconds:0.00}");
        }

        return true;
    }
}
