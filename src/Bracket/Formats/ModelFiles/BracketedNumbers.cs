namespace Bracket.Formats.ModelFiles;

/// <summary>
/// Splits what stands between square brackets as MATLAB does, which agrees with YAML on a plain list. Commas or spaces separate entries;
/// semicolons, and line ends without a comma, separate rows. So <c>[1 -2]</c> has two entries and <c>[1 - 2]</c> has one.
/// </summary>
internal sealed class BracketedNumbers(Findings findings)
{
    private readonly string text = findings.Source.Text;
    private readonly List<List<Node>> rows = [[]];

    // The first of each kind of separator in the row: as in "0,5", in "0.5,1", in "0, 5" and in "0 5".
    private int? commaInNumber;
    private int? tightComma;
    private int? spacedComma;
    private int? space;

    /// <summary>The entries between two offsets, row by row; null if the separators are ambiguous.</summary>
    public List<List<Node>>? Split(int position, int end)
    {
        for (int previous = -1, count = 0; ; count++)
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

            if (count == Limits.Dimension * Limits.Dimension)
            {
                findings.Refuse(position, $"one pair of brackets may hold at most {count:N0} numbers");
                return null;
            }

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
    public static bool MayBeOneNumber(Scalar whole, Scalar fraction) =>
        whole.IsPlain && fraction.IsPlain && whole.End + 1 == fraction.Start && MayBeOneNumber(whole.Text, fraction.Text);

    private static bool MayBeOneNumber(ReadOnlySpan<char> whole, ReadOnlySpan<char> fraction) =>
        whole is [.., >= '0' and <= '9'] && !whole.ContainsAny(".eE") && fraction is [>= '0' and <= '9', ..] && !fraction.Contains('.');

    private static bool IsSign(char c) => c is '+' or '-' or '−' or '–';

    private static bool IsOperator(char c) => IsSign(c) || c is '*' or '/' or '^' or '×' or '·' or '⋅';

    private int EntryEnd(int position, int end)
    {
        for (int depth = 0; position < end; position++)
        {
            char c = text[position];
            depth += c is '(' or '[' ? 1 : c is ')' or ']' ? -1 : 0;
            if (depth <= 0 && c is ',' or ';' or '\n')
                break;

            if (depth > 0 || !char.IsWhiteSpace(c))
                continue;

            var rest = text.AsSpan(position..end).TrimStart(' ');
            bool binary = rest is ['.', '*' or '/' or '^', ..]
                || (rest is [var next, var after, ..] && IsOperator(next) && (after == ' ' || !IsSign(next)));
            if (!binary && !IsOperator(text[position - 1]))
                break;

            position = Math.Max(position, end - rest.Length - 1);
        }

        return position;
    }

    private void NoteSeparator(int previous, int comma, int start, int stop)
    {
        ReadOnlySpan<char> whole = ((Scalar)rows[^1][^1]).Text, fraction = text.AsSpan(start..stop);
        if (comma < 0)
            space ??= previous;
        else if (previous + 1 < start)
            spacedComma ??= comma;
        else if (!MayBeOneNumber(whole, fraction))
            tightComma ??= comma;
        else if (whole is "-0" || fraction is ['0', >= '0' and <= '9', ..])
            (commaInNumber, spacedComma) = (comma, comma); // Nobody writes a whole number as -0 or 05.
        else
            commaInNumber ??= comma;
    }

    private bool EndRow()
    {
        if (commaInNumber is int comma && (spacedComma ?? space) is not null && !findings.Source.IsJson)
            findings.Refuse(comma, $"this may be a decimal comma; write a point, or put a space after it to separate two numbers");
        else if (space is int gap && (spacedComma ?? tightComma ?? commaInNumber) is not null)
            findings.Refuse(gap, $"a space separates numbers here, but commas do elsewhere in the row; use one or the other");
        else
        {
            (commaInNumber, tightComma, spacedComma, space) = (null, null, null, null);
            return true;
        }

        return false;
    }
}
