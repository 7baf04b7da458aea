namespace Bracket.Formats.ModelFiles;

/// <summary>
/// Finds values in MATLAB's notation that YAML would refuse or cut up, such as <c>[0 0.1]'</c>, or <c>linspace(0, 1, 5)</c> between braces,
/// and those that start with a bar, as <c>|x| &lt;= 1</c> does. Each is hidden from the parser as a plain word of the same length,
/// and is put back in the value.
/// </summary>
internal static class UnquotedMatrices
{
    /// <summary>The end of each such value, by its start. Some may turn out to lie within a longer text.</summary>
    public static Dictionary<int, int> Find(string text)
    {
        Dictionary<int, int> values = [];
        char previous = '\n';
        for (int at = 0; at < text.Length;)
        {
            char c = text[at];
            bool followsSpace = at == 0 || char.IsWhiteSpace(text[at - 1]), startsValue = followsSpace && previous is ':' or '-';
            if (char.IsWhiteSpace(c))
            {
                (previous, at) = (c == '\n' && previous != ':' ? c : previous, at + 1);
            }
            else if ((c == '#' && followsSpace) || (c == '&' && startsValue))
            {
                at = After(text, at, c == '#' ? "\n" : " \n");
            }
            else if (c is '"' or '\'' && previous is '\n' or ':' or '-' or '[' or '{' or ',')
            {
                (previous, at) = (c, QuoteEnd(text, at));
            }
            else if (startsValue && MayStart(text.AsSpan(at)))
            {
                int end = ValueEnd(text, at, out bool needsHiding);
                if (needsHiding)
                    values[at] = end;

                (previous, at) = (text[end - 1], end);
            }
            else
            {
                (previous, at) = (c, at + 1);
            }
        }

        return values;
    }

    public static string Mask(string text, Dictionary<int, int> values) => values.Count == 0 ? text
        : string.Create(text.Length, 0, (masked, _) =>
        {
            text.CopyTo(masked);
            foreach (var (start, end) in values)
                masked[start..end].Fill('_');
        });

    // YAML's own bar, which opens a block of text, is followed by at most a sign or a digit, and then by the end of the line.
    private static bool MayStart(ReadOnlySpan<char> value) => char.IsLetterOrDigit(value[0])
        || value is ['[' or '(' or '.' or '−', ..] or ['-', not ' ', ..]
        || (value is ['|', .. var rest] && rest.TrimStart("+-0123456789").TrimStart(' ') is [not ('\n' or '#'), ..]);

    /// <summary>Where a value ends, or where it shows itself to be something else, such as a key.</summary>
    private static int ValueEnd(string text, int start, out bool needsHiding)
    {
        int depth = 0, end = start;
        char previous = ',';
        bool odd = text[start] == '|', hasComma = false;
        needsHiding = false;
        for (int at = start; at < text.Length; at++)
        {
            char c = text[at];
            bool comment = c == '#' && char.IsWhiteSpace(text[at - 1]);
            if (depth == 0 && (comment || c is ',' or '}' or ']' or ')' or '\n'))
                break;

            bool marksItem = c is '\'' or '&' or '*' or '!' && previous is '[' or ',';
            if (c is '{' or '}' or '"' || marksItem || text.AsSpan(at) is [':', ' ' or '\n', ..])
                return end;

            if (comment)
                at = After(text, at, "\n") - 1;

            if (comment || char.IsWhiteSpace(c))
                continue;

            // YAML takes a bracket only where an item of a list starts or ends.
            odd |= (c == '[' && (previous is not ('[' or ',') || text[start] != '[')) || (previous == ']' && c is not (']' or ','));
            depth += c is '[' or '(' ? 1 : c is ']' or ')' ? -1 : 0;
            (previous, end, hasComma) = (c, at + 1, hasComma || c == ',');
        }

        needsHiding = depth == 0 && (odd || (hasComma && text[start] != '[' && MatrixParser.CallsBuilder(text[start..end])));
        return end;
    }

    private static int QuoteEnd(string text, int start)
    {
        int at = start + 1;
        while (at < text.Length && (text[at] != text[start] || text.AsSpan(at) is ['\'', '\'', ..]))
            at += text[at] == (text[start] == '"' ? '\\' : '\'') ? 2 : 1;

        return at + 1;
    }

    private static int After(string text, int at, string stops) =>
        text.AsSpan(at).IndexOfAny(stops) is >= 0 and int length ? at + length : text.Length;
}
