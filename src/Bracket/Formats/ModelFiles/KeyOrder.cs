using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>
/// Warns of a file whose keys a program has sorted, as Python's <c>yaml.dump</c> does. That reorders the variables and the inputs, but not
/// the rows and columns that go by their order.
/// </summary>
internal static class KeyOrder
{
    public static void Warn(Findings findings, Node root, Fields model, StochasticSystem system, bool startsUseOrder)
    {
        if (!findings.WantsWarnings || !IsSorted(root))
            return;

        Dynamics[] all = [.. system.Modes.SelectMany(mode => mode.Dynamics.Laws)];
        bool stateByOrder = startsUseOrder || !all.All(IsSymmetric)
            || (system.Measurement is { } seen && !HasEqualRows(seen.C.Transpose()));
        bool inputsByOrder = all.Any(dynamics => dynamics is LinearDynamics { B: { } b } && !HasEqualRows(b.Transpose()));
        foreach (var (section, matters) in new[] { (model["state"], stateByOrder), (model["inputs"], inputsByOrder) })
        {
            if (!matters || section?.Value is not Mapping { Entries: { Count: > 1 } entries })
                continue;

            string order = Spelling.List(entries.Select(entry => entry.Name));
            string advice = $"give {section.Name} as a list, which keeps its order: '- {entries[0].Name}: ...'";
            findings.Warn(
                section.Key,
                $"all keys in this file are sorted, as if by a program, and its numbers are read in the order {order}; {advice}");
        }
    }

    /// <summary>Whether a noise is the same in any order of the variables.</summary>
    public static bool IsSymmetric(Noise noise) => IsSymmetric(noise.Covariance) && !(noise.Mean?.Distinct().Count() > 1);

    private static bool IsSymmetric(Dynamics dynamics) => dynamics is LinearDynamics linear
        ? IsSymmetric(linear.A) && (linear.B is null || HasEqualRows(linear.B)) && !(linear.C?.Distinct().Count() > 1)
            && IsSymmetric(linear.Noise)
        : IsSymmetric(((NonlinearDynamics)dynamics).Noise);

    private static bool IsSymmetric<T>(T[,] matrix)
        where T : IEquatable<T> => Enumerable.Range(0, matrix.Rows())
            .All(i => Enumerable.Range(0, matrix.Rows()).All(j => matrix[i, j].Equals(i == j ? matrix[0, 0] : matrix[0, 1])));

    private static bool HasEqualRows(double[,] matrix) =>
        Enumerable.Range(0, matrix.Rows()).All(i => matrix.Row(i).SequenceEqual(matrix.Row(0)));

    // Most programs sort by character code, and some ignore the letter case or count digits as numbers.
    private static bool IsSorted(Node root) =>
        IsSorted(root, string.CompareOrdinal) || IsSorted(root, StringComparer.OrdinalIgnoreCase.Compare)
        || IsSorted(root, (a, b) => string.CompareOrdinal(Padded(a), Padded(b)));

    private static bool IsSorted(Node node, Comparison<string> order) => node switch
    {
        Mapping { Entries: var entries } => entries.Zip(entries.Skip(1)).All(pair => order(pair.First.Name, pair.Second.Name) <= 0)
            && entries.All(entry => IsSorted(entry.Value, order)),
        Sequence { IsBare: false } list => list.Items.All(item => IsSorted(item, order)),
        _ => true,
    };

    private static string Padded(string name)
    {
        int digits = name.AsSpan().LastIndexOfAnyExceptInRange('0', '9') + 1;
        return name[..digits] + name[digits..].PadLeft(10, '0');
    }
}
