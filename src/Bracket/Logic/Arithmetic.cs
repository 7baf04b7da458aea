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

/// <summary>Finds how far arithmetic reaches within a property, from its form alone, and places its faults there.</summary>
internal static class Arithmetic
{
    private static readonly string[] Operators = ["**", ".*", "./", ".^", "+", "-", "−", "–", "*", "×", "·", "⋅", "/", "^"];

    // The last is taken in, so that it is refused with the comparisons that would do.
    private static readonly string[] Comparators = ["<=", ">=", "≤", "≥", "<", ">", "==", "!=", "="];

    private static readonly string[] InConditions =
        [.. Operators, .. Comparators, "≠", "~=", "&&", "&", "∧", "and ", "||", "|", "∨", "or "];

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

    /// <summary>The steps of a bound that starts at a position.</summary>
    public static int Steps(this IArithmetic arithmetic, string bound, int start)
    {
        double value = 0;
        Within(start, () => value = arithmetic.Evaluate(bound));

        // A time over a period, such as 0.3 / 0.1, is whole but for rounding.
        double steps = Math.Round(value);
        if (steps < 0 || Math.Abs(value - steps) > 1e-9)
            throw InputException.At(start, $"a bound is a whole number of steps, 0 or more, but this is {value:G10}");

        return steps <= Limits.Horizon ? (int)steps : throw InputException.At(start, $"a bound may be at most {Limits.Horizon:N0} steps");
    }

    /// <summary>Places the faults of a part that starts at a position.</summary>
    public static void Within(int start, Action read)
    {
        try
        {
            read();
        }
        catch (InputException refusal)
        {
            throw new InputException([.. refusal.Diagnostics.Select(fault => fault with { Column = start + Math.Max(1, fault.Column) })]);
        }
    }

    /// <summary>In a bound a parenthesis after a name opens the formula, and so does the sign in <c>F&lt;=5 -1 &lt;= x</c>.</summary>
    private static int SumEnd(string text, int at, bool isBound, Func<string, bool> isValue)
    {
        // What each open parenthesis, or bar of an absolute value, waits for. Conditions stand deeper than the outermost if.
        int depthOfIf = int.MaxValue;
        for (var closers = new Stack<char>(); ;)
        {
            at = Skip(text, at);
            if (text.AsSpan(at) is [var opener, ..] && (closers.Count > depthOfIf ? "(|+-−–!~¬" : "(|+-−–").Contains(opener))
            {
                if (opener is '(' or '|')
                    closers.Push(opener == '(' ? ')' : '|');

                at++;
                continue;
            }

            bool isInner = !isBound || closers.Count > 0;
            int name = Names.LengthAt(text, at), length = name > 0 ? name : NumberLength(text.AsSpan(at), isInner);
            if (length == 0)
                return -1;

            int end = at + length;
            at = Skip(text, end);
            if (name > 0 && isInner && text.AsSpan(at) is ['(', ..] && !isValue(text[(end - name)..end]))
            {
                depthOfIf = text.AsSpan((end - name)..end) is "if" ? Math.Min(depthOfIf, closers.Count) : depthOfIf;
                continue;
            }

            while (at < text.Length && (text[at] is '²' or '³' || (closers.TryPeek(out char closer) && text[at] == closer)))
            {
                if (text[at] is ')' or '|')
                    closers.Pop();

                at = Skip(text, end = at + 1);
            }

            bool isOutermost = closers.Count == 0;
            depthOfIf = closers.Count > depthOfIf ? depthOfIf : int.MaxValue;
            int symbol = !isOutermost && text.AsSpan(at) is [',', ..] ? 1
                : Length(text, at, closers.Count > depthOfIf ? InConditions : Operators);
            bool isSign = isBound && isOutermost && at > end && text.AsSpan(at) is ['+' or '-' or '−' or '–', not ' ', ..];
            if (symbol == 0 || isSign)
                return isOutermost ? end : -1;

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
