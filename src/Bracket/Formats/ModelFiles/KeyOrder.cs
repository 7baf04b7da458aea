using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>
/// Warns of a file whose keys a program has sorted, as Python's <c>yaml.dump</c> does. That reorders the variables and the inputs, but not
/// the rows and columns that go by their order.
/// </summary>
internal sealed class KeyOrder
{
    private bool stateByOrder;
    private bool inputsByOrder;
    private bool disturbancesByOrder;

    /// <summary>Notes a number for each state variable. Their order matters only if they differ.</summary>
    public void Note(double[]? values) => stateByOrder |= values is not null && values.AsSpan().ContainsAnyExcept(values[0]);

    /// <summary>Notes a matrix with a row for each state variable.</summary>
    public void NoteRows(double[,]? matrix) => stateByOrder |= matrix is not null && !HasEqualRows(matrix);

    /// <summary>Notes a matrix with a row and a column for each state variable.</summary>
    public void NoteSquare(double[,]? matrix) => stateByOrder |= matrix is not null && !Enumerable.Range(0, matrix.Rows())
        .All(i => Enumerable.Range(0, matrix.Rows()).All(j => matrix[i, j] == (i == j ? matrix[0, 0] : matrix[0, 1])));

    /// <summary>Notes a matrix with a row for each state variable and a column for each input.</summary>
    public void NoteGain(double[,]? matrix)
    {
        NoteRows(matrix);
        inputsByOrder |= matrix is not null && !HasEqualRows(matrix.Transpose());
    }

    /// <summary>Notes a matrix with a row for each state variable and a column for each disturbance.</summary>
    public void NoteLoad(double[,]? matrix)
    {
        NoteRows(matrix);
        disturbancesByOrder |= matrix is not null && !HasEqualRows(matrix.Transpose());
    }

    public void Warn(Findings findings, Node root, Fields model)
    {
        if (!findings.WantsWarnings || !IsSorted(root))
            return;

        (Entry?, bool)[] sections =
            [(model["state"], stateByOrder), (model["inputs"], inputsByOrder), (model["disturbances"], disturbancesByOrder)];
        foreach (var (section, matters) in sections)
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
