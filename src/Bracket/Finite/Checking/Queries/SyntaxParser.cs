using System.Text.RegularExpressions;
using Bracket.Logic;

namespace Bracket.Finite.Checking;

internal enum Grammar
{
    /// <summary>An expression about one state, as in a declaration.</summary>
    State,

    /// <summary>A path in which temporal operators bind more tightly than Boolean ones, as in a model file.</summary>
    Tight,

    /// <summary>A path in which they bind more loosely, as in PRISM and Storm.</summary>
    Loose,
}

/// <summary>Reads a path or an expression, by recursive descent.</summary>
internal sealed partial class SyntaxParser : TextParser
{
    private const int DeepestTree = 5 * Limits.Nesting;

    private readonly Symbols symbols;
    private readonly Grammar grammar;
    private int depth, parentheses;

    /// <exception cref="InputException">The text is malformed, or uses what is not supported.</exception>
    public SyntaxParser(string text, Symbols symbols, Grammar grammar)
        : base(text)
    {
        (this.symbols, this.grammar) = (symbols, grammar);
        Root = Whole();
        if (Position < Text.Length)
            throw Expected("an operator or the end");
    }

    public Syntax Root { get; }

    /// <summary>Whether a temporal operator directly follows a Boolean one, which Storm allows and PRISM does not.</summary>
    public bool MixesOperators { get; private set; }

    /// <summary>Whether a binary temporal operator directly follows another, which neither tool allows.</summary>
    public bool Chains { get; private set; }

    /// <summary>Whether a label has no quotation marks, which both tools require.</summary>
    public bool HasBareLabel { get; private set; }

    private static Syntax Node(Form form, string symbol, params Syntax[] operands) =>
        new Syntax(form, symbol, operands) is { Depth: <= DeepestTree } node ? node : throw TooDeep();

    private static InputException TooDeep() =>
        InputException.Because($"a query may be nested at most {Limits.Nesting} deep, and chain at most {DeepestTree:N0} operations");

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")]
    private static partial Regex Numeral();

    private Syntax Whole() => grammar == Grammar.Loose ? Binary(() => Prefixed(Implication)) : Implication();

    private Syntax Implication()
    {
        var premise = Disjunction();
        while (Accept("<=>"))
            premise = Node(Form.Boolean, "<=>", premise, Disjunction());

        return Accept("->", "=>", "→", "⇒", "⟹") ? Node(Form.Boolean, "=>", premise, Deeper(Implication)) : premise;
    }

    private Syntax Disjunction() => Chain("|", AcceptOr, Conjunction);

    private bool AcceptOr()
    {
        if (!Accept("||"))
            return Accept("|", "∨") || AcceptWord("or");

        return parentheses > 0 || grammar == Grammar.State ? true : throw new InputException(
            "conditional probabilities are not supported, and to Storm 'A || B' means A given B; for A or B, write 'A | B'");
    }

    private Syntax Conjunction() =>
        Chain("&", () => Accept("&&", "&", "∧") || AcceptWord("and"), grammar == Grammar.Tight ? () => Binary(Negation) : Negation);

    private static Syntax Chain(string symbol, Func<bool> acceptOperator, Func<Syntax> operand)
    {
        List<Syntax> operands = [operand()];
        while (acceptOperator())
            operands.Add(operand());

        return operands is [var only] ? only : Node(Form.Boolean, symbol, [.. operands]);
    }

    private Syntax Binary(Func<Syntax> operand, bool follows = false)
    {
        var left = operand();
        string symbol = Word();
        if (symbol is not ("U" or "W" or "R"))
            return left;

        Advance(1);
        Chains |= follows;
        var window = Bound();
        return new Syntax(Form.Temporal, symbol, left, Deeper(() => Binary(operand, follows: true))) { Window = window };
    }

    private Syntax Negation()
    {
        if (Accept("!", "~", "¬") || AcceptWord("not"))
            return Node(Form.Boolean, "!", Deeper(Negation));

        if (NextPrefix() is null)
            return Comparison();

        MixesOperators = true;
        return Prefixed(grammar == Grammar.Loose ? Implication : Negation);
    }

    private Syntax Prefixed(Func<Syntax> operand)
    {
        if (NextPrefix() is not { } symbol)
            return operand();

        Advance(1);
        var window = symbol == "X" ? Window.Unbounded : Bound();
        return new Syntax(Form.Temporal, symbol, Deeper(() => Prefixed(operand))) { Window = window };
    }

    /// <summary>Operators may be run together, as in <c>XF a</c>, unless the run is itself a name.</summary>
    private string? NextPrefix() => grammar == Grammar.State || Position == Text.Length ? null : Text[Position] switch
    {
        '○' or '◯' => "X",
        '◇' or '◊' or '♢' or '⋄' => "F",
        '□' or '◻' or '☐' => "G",
        _ => Word() is [var first, ..] word && !word.AsSpan().ContainsAnyExcept("XFG") && (word.Length == 1 || !symbols.Has(word))
            ? $"{first}" : null,
    };

    private Window Bound()
    {
        int start = Position;
        int Steps() => symbols.Steps(Sum());
        int StepsThen(string symbol) => Steps() is var steps && Accept(symbol) ? steps : throw Expected($"'{symbol}', as in [2,5]");
        var window = Accept("[") ? new(StepsThen(","), StepsThen("]")) : AcceptRelation() switch
        {
            null => Window.Unbounded,
            "<=" => new(0, Steps()),
            "<" => new(0, Steps() - 1),
            ">=" => new(Steps(), Window.Forever),
            ">" => new(Steps() + 1, Window.Forever),
            "=" when Steps() is var step => new(step, step),
            _ => throw new InputException($"{Spelling.Quote(Text.AsSpan(start..LastEnd))} starts no bound, as <=k, >=k and [j,k] do"),
        };
        return window.From <= window.To ? window : throw new InputException($"the bound '{Text[start..LastEnd]}' holds no step");
    }

    private Syntax Comparison()
    {
        var left = Sum();
        return AcceptRelation() is { } relation ? Node(Form.Comparison, relation, left, Sum()) : left;
    }

    private string? AcceptRelation() =>
        Comes("<=>") || Comes("=>") ? null : Accept("≤") ? "<=" : Accept("≥") ? ">=" : Take("<=", ">=", "!=", "==", "<", ">", "=");

    private Syntax Sum() => Operations(Product, "+", "-");

    private Syntax Product() => Operations(Factor, "*", "/");

    private Syntax Operations(Func<Syntax> operand, params string[] operators)
    {
        var result = operand();
        while (!Comes("->") && Take(operators) is { } symbol)
            result = Node(Form.Arithmetic, symbol, result, operand());

        return result;
    }

    private Syntax Factor()
    {
        if (Accept("-"))
            return Node(Form.Arithmetic, "-", Deeper(Factor));

        if (Accept("("))
            return Parenthesised() is [var inner] ? inner : throw new InputException("a comma can only part a function's arguments");

        if (Numeral().Match(Text, Position) is { Success: true } numeral)
        {
            Advance(numeral.Length);
            return Node(Form.Number, numeral.Value);
        }

        return Comes("\"") || Comes("“") ? Label()
            : Accept("⊤") || AcceptWord("true") ? Node(Form.Name, "true")
            : Accept("⊥") || AcceptWord("false") ? Node(Form.Name, "false")
            : !symbols.Has("domain") && AcceptWord("domain") ? Node(Form.Name, "true")
            : Name();
    }

    private Syntax[] Parenthesised()
    {
        parentheses++;
        List<Syntax> parts = [Deeper(Whole)];
        while (Accept(","))
            parts.Add(Deeper(Whole));

        parentheses--;
        return Accept(")") ? [.. parts] : throw Expected("')' to close the '(' before it");
    }

    private Syntax Label()
    {
        int start = Position + 1, close = Text.IndexOfAny(['"', '”'], start);
        Advance(close >= 0 ? close + 1 - Position : throw new InputException("a quotation mark is never closed"));
        return Node(Form.Label, Text[start..close]);
    }

    private Syntax Name()
    {
        string word = Word();
        if (word == "")
            throw Expected(grammar == Grammar.State ? "a number, a name or '('" : "a label, a comparison, '(' or one of ! X F G");

        if (!symbols.Has(word) && Query.IsOperator(word))
            throw new InputException($"the operator {word} is not supported here, since queries cannot be nested");

        Advance(word.Length);
        if (!symbols.Has(word) && Accept("("))
            return Node(Form.Function, word, Parenthesised());

        bool isLabel = symbols.HasLabel(word) && !symbols.HasValue(word);
        HasBareLabel |= isLabel;
        return Node(isLabel ? Form.Label : Form.Name, word);
    }

    private InputException Expected(string what) => new(Text.ElementAtOrDefault(Position) switch
    {
        '?' => "conditional expressions (? :) are not supported",
        '{' => "filters and reward bounds in braces are not supported",
        ']' when Text.IndexOf('[', Position) > 0 => "combinations of queries are not supported; ask for each apart",
        '^' => "the operator ^ is not supported; write pow(x, y)",
        _ => $"expected {what}, but found {(Position == Text.Length ? "the end" : Spelling.Quote(Text.AsSpan(Position).TrimEnd()))}",
    });

    private Syntax Deeper(Func<Syntax> parse)
    {
        var syntax = ++depth <= Limits.Nesting ? parse() : throw TooDeep();
        depth--;
        return syntax;
    }

    private bool Comes(string symbol) => Text.AsSpan(Position).StartsWith(symbol, StringComparison.Ordinal);

    private string? Take(params string[] choices) => Array.Find(choices, symbol => Accept(symbol));

    /// <summary>A keyword in another letter case is still the keyword, unless it is a name.</summary>
    private bool AcceptWord(string keyword)
    {
        string word = Word();
        if (!word.Equals(keyword, StringComparison.OrdinalIgnoreCase) || (symbols.Has(word) && word is not ("true" or "false")))
            return false;

        Advance(word.Length);
        return true;
    }
}
