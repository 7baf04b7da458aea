using System.Text;

namespace Bracket.Formats.ModelFiles;

/// <summary>A model's text, tidied for the YAML parser, which can tell where an offset lies in the file as it was written.</summary>
internal sealed class Source
{
    private readonly string? fileName;

    // How many characters each line gained when the tabs that indent it became spaces.
    private readonly Dictionary<int, int> gains = [];

    public Source(string text, string? fileName, int tabWidth)
    {
        this.fileName = text.Length <= Limits.ModelBytes ? fileName : throw ModelText.TooLarge(fileName);
        text = text.TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\n", "\n").Replace('\r', '\n');

        // No-break spaces, thin spaces and code fences come with text pasted from a page. A fence becomes a comment.
        text = (text.StartsWith("```", StringComparison.Ordinal) ? "#" + text[1..] : text).Replace("\n```", "\n#``");
        text = text.Replace('\u00A0', ' ').Replace('\u202F', ' ').Replace('\u2009', ' ');
        Text = text.Contains('\t') ? WithoutTabs(text, tabWidth) : text;
    }

    public string Text { get; }

    public bool IsIndentedWithTabs => gains.Count > 0;

    /// <summary>Whether the text is JSON, in which a comma is never a decimal comma.</summary>
    public bool IsJson => Text.AsSpan().TrimStart() is ['{', .. var rest] && rest.TrimStart() is ['"', ..];

    public Diagnostic At(int offset, string message)
    {
        var before = Text.AsSpan(0, Math.Clamp(offset, 0, Text.Length));
        int line = before.Count('\n') + 1, column = before.Length - before.LastIndexOf('\n');
        return new Diagnostic(message, fileName, line, Math.Max(1, column - gains.GetValueOrDefault(line)));
    }

    /// <summary>A value as it was written, for a message that shows how to write it; an ellipsis if it is long.</summary>
    public string Excerpt(Node node) =>
        node.End - node.Start is > 0 and <= 40 && Text[node.Start..node.End] is var text && !text.Contains('\n') ? text : "...";

    /// <summary>The fault of an unquoted expression that YAML has ended at a comma between its parentheses, or null.</summary>
    public Diagnostic? CutAtComma(Node node)
    {
        if (node is not Scalar { IsPlain: true, Text: var value } || Text.AsSpan(node.End).TrimStart(' ') is not [',', ..])
            return null;

        int open = value.AsSpan().Count('(') - value.AsSpan().Count(')'), end = node.End;
        for (; open > 0 && end < Text.Length && Text[end] is not (':' or '}' or ']'); end++)
            open += Text[end] == '(' ? 1 : Text[end] == ')' ? -1 : 0;

        return open == 0 && end > node.End
            ? At(node.Start, "between { } or [ ], YAML ends a value at its first comma; put this expression in quotes")
            : null;
    }

    public Diagnostic Anywhere(string message) => new(message, fileName);

    /// <summary>The offset of a character of a scalar's value, which quotes, escapes and folded lines have moved.</summary>
    public int OffsetIn(Scalar scalar, int index)
    {
        int offset = scalar.Start, end = Math.Min(scalar.End, Text.Length);
        char opening = scalar.IsPlain || offset >= end ? ' ' : Text[offset];
        if (opening is '|' or '>')
            offset = Text.IndexOf('\n', offset) is >= 0 and int lineEnd ? lineEnd : end;
        else if (opening != ' ')
            offset++;

        // Only white space is folded, so the other characters of the value and of the text pair off in order.
        int seen = scalar.Text.Take(index).Count(c => !char.IsWhiteSpace(c));
        bool pastTheEnd = index >= scalar.Text.TrimEnd().Length;
        while (offset < end && !(pastTheEnd && seen == 0))
        {
            char c = Text[offset], escape = opening == '"' && c == '\\' && offset + 1 < end ? Text[offset + 1] : '\0';
            if (!char.IsWhiteSpace(c) && escape is not ('n' or 't' or 'r' or ' ' or '\n') && seen-- == 0)
                break;

            offset += escape switch { 'x' => 4, 'u' => 6, '\0' => c == '\'' && opening == c ? 2 : 1, _ => 2 };
        }

        return offset;
    }

    private string WithoutTabs(string text, int tabWidth)
    {
        var tidy = new StringBuilder(text.Length);
        int line = 1, column = 0;
        bool indenting = true;
        foreach (char c in text)
        {
            int width = c == '\t' && indenting ? tabWidth - (column % tabWidth) : 1;
            if (c == '\t' && indenting)
                gains[line] = gains.GetValueOrDefault(line) + width - 1;

            tidy.Append(c == '\t' ? ' ' : c, width);
            if (tidy.Length > Limits.ModelBytes)
                throw ModelText.TooLarge(fileName);

            (line, column, indenting) = c == '\n' ? (line + 1, 0, true) : (line, column + width, indenting && c is ' ' or '\t' or '-');
        }

        return tidy.ToString();
    }
}
