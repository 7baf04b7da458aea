namespace Bracket.Formats.ModelFiles;

/// <summary>
/// Lets a property start with '!' or with a quoted region. YAML would take the first for a tag, and so drop a negation, and would refuse
/// the second. That one character is hidden from the parser, which moves no other, and is put back in the value.
/// </summary>
internal static class UnquotedProperty
{
    private const string Key = "property";
    private const char StandIn = '¬';

    public static string Mask(string text)
    {
        char[]? masked = null;
        for (int key = 0; (key = text.IndexOf(Key, key, StringComparison.OrdinalIgnoreCase)) >= 0; key += Key.Length)
        {
            if (!StartsEntry(text.AsSpan(0, key)) || text.AsSpan(key + Key.Length).TrimStart("\"' ") is not [':', .. var rest])
                continue;

            var value = SkipComments(rest);
            if (value is ['!', ..] ? !value.StartsWith("!!str ") : GoesOnAfterQuotes(value))
                (masked ??= text.ToCharArray())[text.Length - value.Length] = StandIn;
        }

        return masked is null ? text : new string(masked);
    }

    public static string Unmask(string value, string text, int start) =>
        value is [StandIn, ..] && text[start] is '!' or '"' ? text[start] + value[1..] : value;

    // Nothing but indentation or an opening quote stands before the key on its line.
    private static bool StartsEntry(ReadOnlySpan<char> before) => before.TrimEnd("\"' ") is [] or [.., '\n'];

    private static ReadOnlySpan<char> SkipComments(ReadOnlySpan<char> text)
    {
        while ((text = text.TrimStart()) is ['#', ..])
            text = text.IndexOf('\n') is >= 0 and int end ? text[end..] : [];

        return text;
    }

    private static bool GoesOnAfterQuotes(ReadOnlySpan<char> value) =>
        value is ['"', .. var rest] && rest.IndexOfAny("\"\\\n") is >= 0 and int close && rest[close] == '"'
        && rest[(close + 1)..].TrimStart(' ') is [not ('\n' or '#' or ',' or ':' or '}'), ..];
}
