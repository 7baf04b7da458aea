using System.Globalization;

namespace Bracket.Logic;

/// <summary>What the parsers of formulas and of expressions share: a place in a text, from which white space is skipped.</summary>
internal abstract class TextParser
{
    protected TextParser(string text)
    {
        Text = text;
        Advance(0);
    }

    protected string Text { get; }

    /// <summary>Where the next token starts.</summary>
    protected int Position { get; private set; }

    /// <summary>Where the last token ended.</summary>
    protected int LastEnd { get; private set; }

    /// <summary>Takes the first of the symbols that comes next, if any does.</summary>
    protected bool Accept(params ReadOnlySpan<string> symbols)
    {
        foreach (string symbol in symbols)
        {
            if (Text.AsSpan(Position).StartsWith(symbol, StringComparison.Ordinal))
            {
                Advance(symbol.Length);
                return true;
            }
        }

        return false;
    }

    /// <summary>The name that comes next, or nothing.</summary>
    protected string Word() => Text.Substring(Position, Names.LengthAt(Text, Position));

    /// <summary>Takes the number that comes next.</summary>
    protected double Number(bool commaSeparates = false)
    {
        int end = Position;
        while (Text.AsSpan(end) is [(>= '0' and <= '9') or '.' or 'e' or 'E', ..] and not ['.', '*' or '/' or '^', ..])
            end += Text.AsSpan(end) is ['e' or 'E', '+' or '-', ..] ? 2 : 1;

        var digits = Text.AsSpan(Position..end);
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
            throw InputException.At(Position, $"{Spelling.Quote(digits)} is not a finite number");

        if (!commaSeparates && Text.AsSpan(end) is [',', >= '0' and <= '9', ..] && !digits.ContainsAny(".eE"))
            throw InputException.At(end, $"this may be a decimal comma; write a point, or put a space after it to separate two numbers");

        Advance(end - Position);
        return value;
    }

    protected void Advance(int length)
    {
        LastEnd = Position += length;
        while (Position < Text.Length && char.IsWhiteSpace(Text[Position]))
            Position++;
    }
}
