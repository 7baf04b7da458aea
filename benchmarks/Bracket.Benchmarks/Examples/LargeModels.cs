using static System.FormattableString;

namespace Bracket.Benchmarks.Examples;

/// <summary>Examples in more dimensions than are worth a file.</summary>
internal static class LargeModels
{
    /// <summary>The file of an example, or of one of these, which is written first.</summary>
    public static string PathOf(Bench bench, string model) => model switch
    {
        "chain-100d" => Chain(bench, 100),
        "ring-50d" => Ring(bench, 50),
        "scaling-100d" => bench.Scaling(100),
        _ => Bench.Example(model),
    };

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
