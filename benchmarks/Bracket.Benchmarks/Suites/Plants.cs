using static System.FormattableString;

namespace Bracket.Benchmarks.Suites;

/// <summary>The gaps at the starts, and the times, that the tool is held to on plants from other tools' benchmarks.</summary>
internal static class Plants
{
    private const double Megabytes = 500;

    // The ring's tolerance is a twentieth of its chance of failure, which is about 3.8e-5.
    private const double RingShare = 0.05;

    public static bool Run(Bench bench)
    {
        (string Name, string Path, double Gap, double Seconds)[] rows =
        [
            Example("rendezvous", 1e-3, 1), Example("building-7d", 1e-9, 1), Example("two-tanks", 1e-9, 1), Example("chain-10d", 0.005, 1),
            ("chain-100d", Chain(bench, 100), 1e-6, 5), Example("building-observed", 1e-4, 1), Example("shrinking-tube", 1e-6, 2),
            Example("uav-4d", 0.03, 5), Example("uav-6d", 1e-5, 10), Example("cart-pole", 1e-4, 5),
            ("ring-50d", Ring(bench, 50), 1.8e-6, 10),
        ];
        Bench.Table("Plants", "model", "tolerance", "fails with at most", "no controller fails less", "seconds", "MB", "target");
        bool allMet = true;
        foreach (var (name, path, gap, seconds) in rows)
        {
            var run = bench.Solve(path, "--over", "points", "--tolerance", Invariant($"{gap}"));
            var (lower, best) = run.Json.GetProperty("points").EnumerateArray()
                .Select(point => (Lower: point.GetProperty("lower").GetDouble(), Best: point.GetProperty("best").GetDouble()))
                .MaxBy(point => point.Best - point.Lower);
            bool close = name == "ring-50d" ? best - lower <= RingShare * (1 - lower) : best - lower <= gap;
            bool met = close && run.Seconds <= bench.Scale * seconds && run.Megabytes <= Megabytes;
            Bench.Row(
                name, $"{gap:0.#e0}", $"{1 - lower:0.00e0}", best == 1 ? "0" : $"{1 - best:0.00e0}", $"{run.Seconds:0.00}",
                $"{run.Megabytes:0}", $"{bench.Scale * seconds:0.#} s{(met ? "" : ": MISSED")}");
            allMet &= met;
        }

        return allMet;
    }

    private static (string, string, double, double) Example(string name, double gap, double seconds) =>
        (name, Bench.Example(name), gap, seconds);

    /// <summary>The example chain-10d in any dimension, from 0.</summary>
    private static string Chain(Bench bench, int size)
    {
        static double Term(int power) => power < 0 ? 0 : Enumerable.Range(1, power).Aggregate(1.0, (term, factor) => term * 0.1 / factor);
        return Write(bench, $"chain-{size}d", $$"""
            state: {{Box(size, 10)}}
            inputs: { u: { range: [-1, 1] } }
            dynamics:
              A: {{Matrix(size, size, (i, j) => Term(j - i))}}
              B: {{Matrix(size, 1, (i, _) => Term(size - i))}}
              noise: { variance: 0.01 }
            regions: { target: {{Box(size, 8)}} }
            property: F[5,5] target
            initial: {{Matrix(1, size, (_, _) => 0)}}
            """);
    }

    /// <summary>The example ring-6d in any dimension, with more noise and for longer.</summary>
    private static string Ring(Bench bench, int size) => Write(bench, $"ring-{size}d", $$"""
        state: {{Box(size, 1)}}
        dynamics: { A: {{Matrix(size, size, (i, j) => i == j ? 0.7 : j == (i + 1) % size ? -0.1 : 0)}}, noise: { std: 0.12 } }
        property: G<=100 domain
        initial: {{Matrix(1, size, (_, _) => 0.5)}}
        """);

    private static string Box(int size, int half) =>
        $"{{ {string.Join(", ", Enumerable.Range(1, size).Select(i => $"x{i}: [-{half}, {half}]"))} }}";

    private static string Matrix(int rows, int columns, Func<int, int, double> entry)
    {
        string Row(int i) => $"[{string.Join(", ", Enumerable.Range(0, columns).Select(j => Invariant($"{entry(i, j)}")))}]";
        return $"[{string.Join(", ", Enumerable.Range(0, rows).Select(Row))}]";
    }

    private static string Write(Bench bench, string name, string model)
    {
        File.WriteAllText(bench.Scratch(name + ".yaml"), model);
        return bench.Scratch(name + ".yaml");
    }
}
