namespace Bracket.Logic;

/// <summary>Gives meaning to the arithmetic in a property. A fault's column counts within the text that was passed.</summary>
internal interface IArithmetic
{
    bool Declares(string name);

    /// <summary>The value of a bound.</summary>
    double Evaluate(string text);

    /// <summary>Refuses a comparison that is no region.</summary>
    void Check(string comparison);
}

/// <summary>Finds how far arithmetic reaches within a property, from its form alone.</summary>
internal static class Arithmetic
{
    private static readonly string[] Operators = ["**", ".*", "./", ".^", "+", "-", "−", "–", "*", "×", "·", "⋅", "/", "^"];

    // The last three are taken in, so that they are refused with the comparisons that would do.
    private static readonly string[] Comparators = ["<=", ">=", "≤", "≥", "<", ">", "==", "!=", "="];

    /// <summary>The end of the comparison that starts at a position, or -1 if none does.</summary>
    /// <remarks>A name before a parenthesis is a function, unless it is <paramref name="isValue"/>.</remarks>
    public static int ComparisonEnd(string text, int start, Func<string, bool> isValue)
    {
        int end = SumEnd(text, start, isBound: false, isValue);
        bool compares = false;
        while (end >= 0 && Skip(text, end) is var at && Length(text, at, Comparators) is > 0 and int length)
        {
            // Where the right side is malformed, the rest of the text goes to the parser that can say why.
            (compares, end) = (true, SumEnd(text, at + length, isBound: false, isValue));
            if (end < 0)
                return text.Length;
        }

        return compares ? end : -1;
    }

    /// <summary>The end of the bound that starts at a position, or -1 if it is malformed.</summary>
    public static int BoundEnd(string text, int start) => SumEnd(text, start, isBound: true, _ => false);

    /// <summary>In a bound a parenthesis after a name opens the formula, and so does the sign in <c>F&lt;=5 -1 &lt;= x</c>.</summary>
    private static int SumEnd(string text, int at, bool isBound, Func<string, bool> isValue)
    {
        for (int depth = 0; ;)
        {
            at = Skip(text, at);
            if (text.AsSpan(at) is ['(' or '+' or '-' or '−' or '–', ..])
            {
                depth += text[at++] == '(' ? 1 : 0;
                continue;
            }

            bool isInner = !isBound || depth > 0;
            int name = Names.LengthAt(text, at), length = name > 0 ? name : NumberLength(text.AsSpan(at), isInner);
            if (length == 0)
                return -1;

            int end = at + length;
            at = Skip(text, end);
            if (name > 0 && isInner && text.AsSpan(at) is ['(', ..] && !isValue(text[(end - name)..end]))
                continue;

            for (; at < text.Length && (text[at] is '²' or '³' || (text[at] == ')' && depth > 0)); at = Skip(text, end))
                (depth, end) = (depth - (text[at] == ')' ? 1 : 0), at + 1);

            int symbol = depth > 0 && text.AsSpan(at) is [',', ..] ? 1 : Length(text, at, Operators);
            bool isSign = isBound && depth == 0 && at > end && text.AsSpan(at) is ['+' or '-' or '−' or '–', not ' ', ..];
            if (symbol == 0 || isSign)
                return depth == 0 ? end : -1;

            at += symbol;
        }
    }

    private static int NumberLength(ReadOnlySpan<char> text, bool mayHaveExponent)
    {
        int end = 0;
        while (text[end..] is [(>= '0' and <= '9') or '.', ..] and not ['.', '*' or '/' or '^', ..])
            end++;

        if (end == 0 || !mayHaveExponent || text[end..] is not ['e' or 'E', (>= '0' and <= '9') or '+' or '-' or '−', ..])
            return end;

        for (end += 2; end < text.Length && char.IsAsciiDigit(text[end]);)
            end++;

        return end;
    }

    private static int Length(string text, int at, string[] symbols) => text.AsSpan(at) is ['-' or '=', '>', ..] or ['=', '?', ..]
        ? 0
        : Array.Find(symbols, symbol => text.AsSpan(at).StartsWith(symbol, StringComparison.Ordinal))?.Length ?? 0;

    private static int Skip(string text, int at) => text.Length - text.AsSpan(at).TrimStart().Length;
}
