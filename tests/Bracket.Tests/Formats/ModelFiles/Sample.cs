namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>A small model whose lines tests replace. In a replacement, ‸ marks where a fault or warning must be reported.</summary>
internal static class Sample
{
    public const string Text = """
        constants:
          k: 0.5
        state:
          x: [-2, 2]
          y: [-1, 1]
        inputs:
          u: { values: [0, 1.5] }
        dynamics:
          A: [[0.1, 0.9], [0.8, -0.2]]
          B: [[1], [0]]
          noise:
            std: [0.5, 0.25]
        regions:
          green: { x: [1, 2] }
          red: { x: [-2, -1] }
        property: "!red U green"
        initial: [[0, 0.5]]

        """;

    /// <summary>A model with every key that a plant in continuous time can have.</summary>
    public const string Plant = """
        constants: { T: 0.5, N: 6 }
        state:
          - x: [-inf, 4]
          - v: { range: [-2, 2] }
        inputs:
          u: { range: [-1, 1] }
        random:
          w: { normal: { mean: 0.25, std: 0.5 } }
        clock: k
        define:
          drag: 0.1 * v * abs(v)
          gap: x - k / 2
        continuous: { period: T, substeps: 3 }
        dynamics:
          derivative:
            x: v
            v: u - drag + w
          noise: { variance: [0, 0.04] }
        measurement:
          C: [1, 0]
          noise: { std: 0.1 }
        regions:
          near: abs(gap) <= 1
        property: G<=N near
        initial: [[0, 1], { v: 1, x: [-1, 0] }, { mean: [0, 1], std: [0.5, 0] }]

        """;

    public static TheoryData<string> ExampleNames =>
        [.. Directory.GetFiles(Path.Combine(Repository.Root, "examples"), "*.yaml").Select(path => Path.GetFileNameWithoutExtension(path))];

    /// <summary>The sample with each change in place of the line that has its key. A change "key|text" names the key itself.</summary>
    public static string With(params string[] changes) => Changed(Text, changes);

    public static string PlantWith(params string[] changes) => Changed(Plant, changes);

    public static Problem Read(params string[] changes) => ModelFile.Parse(With(changes));

    public static IReadOnlyList<Diagnostic> Faults(string marked) =>
        Assert.Throws<InputException>(() => ModelFile.Parse(marked.Replace("‸", ""), "m.yaml")).Diagnostics;

    public static List<Diagnostic> Warnings(string marked)
    {
        List<Diagnostic> warnings = [];
        ModelFile.Parse(marked.Replace("‸", ""), "m.yaml", warnings.Add);
        return warnings;
    }

    /// <summary>Asserts that the diagnostics stand at the marks, and nowhere else.</summary>
    public static void AssertAtMarks(string marked, IEnumerable<Diagnostic> diagnostics)
    {
        var expected = marked.Split('\n').SelectMany((line, row) =>
            line.Index().Where(c => c.Item == '‸').Select((c, earlier) => $"m.yaml:{row + 1}:{c.Index + 1 - earlier}"));
        Assert.True(
            expected.SequenceEqual(diagnostics.Select(found => $"{found.File}:{found.Line}:{found.Column}")),
            $"Expected {string.Join(", ", expected)}, but got:\n{string.Join('\n', diagnostics)}");
    }

    public static LinearDynamics Linear(this Problem problem) => (LinearDynamics)problem.System.Modes[0].Dynamics;

    private static string Changed(string text, string[] changes)
    {
        string[] lines = text.Split('\n');
        foreach (string change in changes)
        {
            int end = change.IndexOfAny([':', '|']);
            string key = change[..end].Replace("‸", "") + ":";
            int index = Array.FindIndex(lines, line => line.TrimStart().StartsWith(key, StringComparison.Ordinal));
            lines[index] = string.Concat(lines[index].TakeWhile(c => c == ' ')) + (change[end] == '|' ? change[(end + 1)..] : change);
        }

        return string.Join('\n', lines);
    }
}
