using System.Globalization;
using Bracket.Numerics;

namespace Bracket.Logic;

/// <summary>Reads the property language of docs/properties.md, by recursive descent.</summary>
internal sealed class FormulaParser : TextParser
{
    private static readonly string[] Words = ["true", "false", "domain", "and", "or", "not"];

    private readonly HashSet<string> names;
    private readonly string noun;
    private readonly IArithmetic? arithmetic;
    private readonly Numbering<string> atoms = new();
    private int depth;

    private FormulaParser(string text, IReadOnlyCollection<string> names, string noun, IArithmetic? arithmetic)
        : base(text) => (this.names, this.noun, this.arithmetic) = ([.. names], noun, arithmetic);

    /// <summary>Parses a property whose atoms are among <paramref name="names"/>, which messages call by <paramref name="noun"/>.</summary>
    /// <remarks>With <paramref name="arithmetic"/>, a comparison is an atom too, and a bound may be an expression in constants.</remarks>
    public static Property Parse(string text, IReadOnlyCollection<string> names, string noun = "region", IArithmetic? arithmetic = null)
    {
        if (text.Length > Limits.FormulaLength)
            throw InputException.At(0, $"a property may have at most {Limits.FormulaLength:N0} characters");

        var parser = new FormulaParser(text, names, noun, arithmetic);
        var root = parser.Implication();
        parser.NumberComparisons(root);
        return parser.Position == text.Length
            ? new Property(text, root, parser.atoms.Items)
            : throw parser.Expected("an operator (&, |, ->, U) or the end of the property");
    }

    private Formula Implication()
    {
        int start = Position;
        var premise = Chain(Connective.Or, () => Accept("||", "|", "∨") || AcceptWord("or"), Conjunction);
        return Accept("->", "=>", "→", "⇒", "⟹") ? Node(Connective.Implies, start, premise, Deeper(Implication)) : premise;
    }

    private Formula Conjunction() => Chain(Connective.And, () => Accept("&&", "&", "∧") || AcceptWord("and"), Until);

    private Formula Chain(Connective connective, Func<bool> acceptOperator, Func<Formula> operand)
    {
        int start = Position;
        List<Formula> operands = [operand()];
        while (acceptOperator())
            operands.Add(operand());

        // Comparisons that must all hold are one region, which keeps the letters few.
        if (connective == Connective.And && operands.FindAll(part => part.Comparison is not null) is { Count: > 1 } faces)
        {
            string joined = string.Join(" & ", faces.Select(face => face.Comparison));
            operands.RemoveAll(part => part.Comparison is not null);
            operands.Add(new Formula(Connective.Atom, start..LastEnd) { Comparison = joined });
        }

        return operands.Count == 1 ? operands[0] : Node(connective, start, [.. operands]);
    }

    private Formula Until()
    {
        int start = Position;
        var hold = Unary();
        if (Word() != "U")
            return hold;

        Advance(1);
        var window = Bounds();
        var goal = Deeper(Until);
        return new Formula(Connective.Until, start..LastEnd, hold, goal) { Window = window };
    }

    private Formula Unary()
    {
        int start = Position;
        if (Accept("!", "~", "¬") || AcceptWord("not"))
            return Node(Connective.Not, start, Deeper(Unary));

        if (Comparison() is { } comparison)
            return comparison;

        if (AcceptTemporal('X', "○", "◯"))
            return Node(Connective.Next, start, Deeper(Unary));

        bool eventually = AcceptTemporal('F', "◇", "◊", "♢", "⋄");
        if (!eventually && !AcceptTemporal('G', "□", "◻", "☐"))
            return Primary();

        var window = Bounds();
        var operand = Deeper(Unary);
        return new Formula(eventually ? Connective.Eventually : Connective.Always, start..LastEnd, operand) { Window = window };
    }

    private Formula Primary()
    {
        int start = Position;
        if (Accept("("))
        {
            var inner = Deeper(Implication);
            return Accept(")") ? inner : throw Expected("')' to close the '(' before it");
        }

        if (Position < Text.Length && Text[Position] is '"' or '“')
        {
            int close = Text.IndexOfAny(['"', '”'], Position + 1);
            if (close < 0)
                throw InputException.At(start, $"this quotation mark is never closed");

            Advance(close + 1 - Position);
            return Atom(Text[(start + 1)..close], start);
        }

        if (Accept("⊤") || AcceptWord("true") || AcceptWord("domain"))
            return Node(Connective.True, start);

        if (Accept("⊥") || AcceptWord("false"))
            return Node(Connective.False, start);

        string word = Word();
        if (word is "" or "U")
            throw Expected($"a {noun}, '(' or one of ! X F G");

        Advance(word.Length);
        return Atom(word, start);
    }

    private Formula? Comparison()
    {
        string word = Word();
        bool isTemporal = word != "" && !word.AsSpan().ContainsAnyExcept("XFG");
        if (arithmetic is null || (isTemporal && !arithmetic.Declares(word)))
            return null;

        int start = Position, end = Arithmetic.ComparisonEnd(Text, start, name => isTemporal && arithmetic.Declares(name));
        if (end < 0)
            return null;

        // F <= 5 compares a variable called F only if no formula follows it.
        var next = Text.AsSpan(end).TrimStart();
        bool ends = next is [] or [')' or '&' or '|' or '∧' or '∨' or '→' or '⇒' or '⟹', ..] or ['-' or '=', '>', ..]
            || next[..Names.LengthAt(Text, Text.Length - next.Length)] is "U" or "and" or "or";
        if (isTemporal && !ends)
            return null;

        if (next is ['[', ..])
            throw InputException.At(start, $"give only the formula that PRISM puts in square brackets");

        string text = Text[start..end];
        Arithmetic.Within(start, () => arithmetic.Check(text));
        Advance(end - start);
        string tidy = string.Join(' ', text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        return new Formula(Connective.Atom, start..end) { Comparison = tidy };
    }

    private void NumberComparisons(Formula formula)
    {
        foreach (var operand in formula.Operands)
            NumberComparisons(operand);

        if (formula.Comparison is not { } text)
            return;

        // A region may have any name, even this text.
        while (names.Contains(text))
            text += " ";

        formula.Atom = atoms.Add(text);
    }

    private Formula Atom(string name, int start)
    {
        if (names.Contains(name))
            return new Formula(Connective.Atom, start..LastEnd) { Atom = atoms.Add(name) };

        if (name == "domain")
            return Node(Connective.True, start);

        throw InputException.At(start, $"unknown {noun} {Spelling.Quote(name)}{Hint(name, start)}");
    }

    private string Hint(string name, int start)
    {
        if (names.FirstOrDefault(other => Names.LengthAt(other, 0) < other.Length && Text.AsSpan(start).StartsWith(other)) is { } whole)
            return $"; put {whole} in double quotes";

        if (name is ['X' or 'F' or 'G', .. var rest] && names.Contains(rest))
            return $"; did you mean '{name[0]} {rest}'?";

        if (Text.AsSpan(Position).TrimStart() is ['=', '?', ..])
            return "; give only the formula that PRISM puts in square brackets";

        if (arithmetic?.Declares(name) == true)
            return $"; compare it, as in {name} >= 1";

        if (arithmetic is null && Text.AsSpan(Position).TrimStart() is ['<' or '>' or '≤' or '≥', ..])
            return $"; a comparison cannot stand in a property, so name it as a {noun}";

        return Spelling.Hint(name, names.Concat(Words)) is not "" and var hint ? hint
            : names.Count == 0 ? $"; there are no {noun}s"
            : $"; the {noun}s are {Spelling.List(names)}";
    }

    private InputException Expected(string what)
    {
        string found = Position == Text.Length ? "the end of the property" : Names.QuoteAt(Text, Position);
        string hint = Array.Find(["X", "F", "G", "U"], names.Contains) is { } name ? $"; the {noun} {name} needs double quotes" : "";
        return InputException.At(Position, $"expected {what}, but found {found}{hint}");
    }

    private Window Bounds()
    {
        int start = Position;
        Window window;
        if (Accept("<=", "≤"))
            window = new(0, Steps());
        else if (Accept("<"))
            window = new(0, Steps() - 1);
        else if (Accept("["))
            window = new(StepsThen(","), StepsThen("]"));
        else
            return Window.Unbounded;

        return window.From <= window.To ? window : throw InputException.At(start, $"the bound '{Text[start..LastEnd]}' holds no step");
    }

    private int StepsThen(string symbol)
    {
        int steps = Steps();
        return Accept(symbol) ? steps : throw Expected($"'{symbol}' in a bound such as [2,5]");
    }

    private int Steps()
    {
        int end = Position;
        while (end < Text.Length && char.IsAsciiDigit(Text[end]))
            end++;

        if (arithmetic is not null && Arithmetic.BoundEnd(Text, Position) is var last && last > end)
        {
            int computed = arithmetic.Steps(Text[Position..last], Position);
            Advance(last - Position);
            return computed;
        }

        if (end == Position || (end < Text.Length && Text[end] == '.'))
            throw InputException.At(Position, $"a bound is a whole number of steps, 0 or more");

        if (!int.TryParse(Text.AsSpan(Position..end), CultureInfo.InvariantCulture, out int steps) || steps > Limits.Horizon)
            throw InputException.At(Position, $"a bound may be at most {Limits.Horizon:N0} steps");

        Advance(end - Position);
        return steps;
    }

    private Formula Deeper(Func<Formula> parse)
    {
        if (++depth > Limits.Nesting)
            throw InputException.At(Position, $"a property may be nested at most {Limits.Nesting} deep");

        var formula = parse();
        depth--;
        return formula;
    }

    private Formula Node(Connective connective, int start, params Formula[] operands) => new(connective, start..LastEnd, operands);

    /// <summary>Operators may be run together, as in <c>XF a</c>, unless the run is itself a name.</summary>
    private bool AcceptTemporal(char letter, params ReadOnlySpan<string> symbols)
    {
        string word = Word();
        if (!word.StartsWith(letter) || word.AsSpan().ContainsAnyExcept("XFG") || (word.Length > 1 && names.Contains(word)))
            return Accept(symbols);

        Advance(1);
        return true;
    }

    /// <summary>A keyword in another letter case is still the keyword, unless it is a name.</summary>
    private bool AcceptWord(string keyword)
    {
        string word = Word();
        if (word != keyword && (!word.Equals(keyword, StringComparison.OrdinalIgnoreCase) || names.Contains(word)))
            return false;

        Advance(word.Length);
        return true;
    }
}
