namespace Bracket.Finite.Formats;

/// <summary>Keeps one string for each distinct action name, since millions of choices may share a few.</summary>
internal sealed class ActionNames
{
    private readonly HashSet<string> known = [];

    public string Of(ReadOnlySpan<byte> word)
    {
        string name = Scanner.Decode(word);
        if (known.TryGetValue(name, out string? shared))
            return shared;

        known.Add(name);
        return name;
    }
}
