namespace Bracket.Formats.ModelFiles;

/// <summary>A YAML value, with its offsets in <see cref="Source.Text"/>. An alias is the very node that it names.</summary>
internal abstract class Node(int start, int end)
{
    public int Start => start;

    public int End => end;

    /// <summary>Whether nothing was written, or YAML's null.</summary>
    public bool IsNull => this is Scalar { IsPlain: true, Text: "" or "~" or "null" };

    /// <summary>What a message calls this value.</summary>
    public string Description => this switch
    {
        _ when IsNull => "nothing",
        Scalar scalar => Spelling.Quote(scalar.Text),
        Computed number => FormattableString.Invariant($"the number {number.Value}"),
        Sequence => "a list",
        _ => "keys and values",
    };
}

/// <summary>Text. YAML's guesses at a type play no part, so a region may be called <c>no</c>.</summary>
internal sealed class Scalar(int start, int end, string text, bool isPlain) : Node(start, end)
{
    public string Text => text;

    public bool IsPlain => isPlain;
}

/// <summary>A part of the text as a whole, to place a fault whose column means nothing there.</summary>
internal sealed class Stretch(int start, int end) : Node(start, end);

/// <summary>An entry of a matrix that was worked out. It stands where the whole matrix does.</summary>
internal sealed class Computed(int start, int end, double value) : Node(start, end)
{
    public double Value => value;
}

/// <summary>A list. It is bare if it stands in square brackets and holds only unquoted scalars, written in place.</summary>
internal sealed class Sequence(int start, int end, List<Node> items, bool isBare) : Node(start, end)
{
    public IReadOnlyList<Node> Items => items;

    public bool IsBare => isBare;
}

internal sealed class Mapping(int start, int end, List<Entry> entries) : Node(start, end)
{
    public IReadOnlyList<Entry> Entries => entries;

    /// <summary>A mapping in which <c>&lt;&lt;: *other</c> stands for the entries of the other that this one lacks.</summary>
    public static Mapping Merged(int start, int end, List<Entry> entries)
    {
        if (entries.Find(entry => entry is { Key: { IsPlain: true, Text: "<<" }, Value: Mapping }) is { Value: Mapping other } merge)
        {
            entries.Remove(merge);
            HashSet<string> own = [.. entries.Select(entry => entry.Name)];
            entries.InsertRange(0, other.Entries.Where(entry => !own.Contains(entry.Name)));
        }

        return new Mapping(start, end, entries);
    }
}

/// <summary>A key and its value.</summary>
internal sealed record Entry(Scalar Key, Node Value)
{
    public string Name => Key.Text;

    /// <summary>Where to report a fault in the value as a whole: at the key, unless the value is a scalar or a flat list.</summary>
    public Node Place => Value.IsNull || Value is Mapping or Sequence { IsBare: false } ? Key : Value;
}
