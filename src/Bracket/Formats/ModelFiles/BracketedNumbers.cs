namespace Bracket.Formats.ModelFiles;

/// <summary>
/// Splits what stands between square brackets as MATLAB does, which agrees with YAML on a plain list. Commas or spaces separate entries;
/// semicolons, and line ends without a comma, separate rows. So <c>[1 -2]</c> has two entries and <c>[1 - 2]</c> has one.
/// </summary>
internal sealed class BracketedNumbers(Findings findings, Node list)
{
    private readonly string text = findings.Source.Text;
    private readonly List<List<Node>> rows = [[]];
    private int? commaInNumber;
    private int? otherComma;
    private int? space;

    /// <summary>The entries between two offsets, row by row; null if the separators are ambiguous.</summary>
    public List<List<Node>>? Split(int position, int end)
    {
        for (int previous = -1; ;)
        {
            int comma = -1;
            bool semicolon = false, newLine = false;
            for (; position < end && (char.IsWhiteSpace(text[position]) || text[position] is ',' or ';' or '#'); position++)
            {
                if (text[position] == '#')
                    position = text.IndexOf('\n', position, end - position) is >= 0 and int lineEnd ? lineEnd : end - 1;

                comma = text[position] == ',' ? position : comma;
                (semicolon, newLine) = (semicolon || text[position] == ';', newLine || text[position] == '\n');
            }

            if (position >= end)
                return EndRow() ? rows : null;

            int stop = EntryEnd(position, end);
            if (previous >= 0 && (semicolon || (newLine && comma < 0)))
            {
                if (!EndRow())
                    return null;

                rows.Add([]);
            }
            else if (previous >= 0)
            {
                NoteSeparator(previous, comma, position, stop);
            }

            rows[^1].Add(new Scalar(position, stop, text[position..stop], isPlain: true));
            previous = position = stop;
        }
    }

    /// <summary>Whether two neighbours would also make one number, with a decimal comma.</summary>
    public static bool MayBeOneNumber(Node first, Node second) =>
        first is Scalar { IsPlain: true } whole && second is Scalar { IsPlain: true } fraction && whole.End + 1 == fraction.Start
        && MayBeOneNumber(whole.Text, fraction.Text);

    private static bool MayBeOneNumber(ReadOnlySpan<char> whole, ReadOnlySpan<char> fraction) =>
        whole is [.., >= '0' and <= '9'] && !whole.ContainsAny(".eE") && fraction is [>= '0' and <= '9', ..] && !fraction.Contains('.');

    private static bool IsOperator(char c) => c is '+' or '-' or '−' or '–' or '*' or '/' or '^' or '×' or '·' or '⋅';

    private int EntryEnd(int position, int end)
    {
        for (int depth = 0; position < end; position++)
        {
            char c = text[position];
            depth += c == '(' ? 1 : c == ')' ? -1 : 0;
            if (depth <= 0 && c is ',' or ';' or '\n')
                break;

            if (depth > 0 || !char.IsWhiteSpace(c))
                continue;

            var rest = text.AsSpan(position..end).TrimStart(' ');
            bool binary = rest is [var next, var after, ..] && IsOperator(next) && (after == ' ' || next is not ('+' or '-' or '−' or '–'));
            if (!binary && !IsOperator(text[position - 1]))
                break;

            position = Math.Max(position, end - rest.Length - 1);
        }

        return position;
    }

    private void NoteSeparator(int previous, int comma, int start, int stop)
    {
        if (comma < 0)
            space ??= previous;
        else if (previous + 1 < start)
            otherComma ??= comma;
        else if (MayBeOneNumber(((Scalar)rows[^1][^1]).Text, text.AsSpan(start..stop)))
        {
            commaInNumber ??= comma;

            // Nobody writes a whole number as 05.
            if (text.AsSpan(start..stop) is ['0', >= '0' and <= '9', ..])
                (commaInNumber, otherComma) = (comma, comma);
        }
    }

    private bool EndRow()
    {
        if (commaInNumber is int comma && (otherComma ?? space) is not null && !findings.Source.IsJson)
            findings.Refuse(comma, $"this may be a decimal comma; write a point, or put a space after it to separate two numbers");
        else if (space is int gap && (otherComma ?? commaInNumber) is not null)
            findings.Refuse(gap, $"a space separates numbers here, but commas do elsewhere in {list.Description}; use one or the other");
        else
        {
            (commaInNumber, otherComma, space) = (null, null, null);
            return true;
        }

        return false;
    }
}
