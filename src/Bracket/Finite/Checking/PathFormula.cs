using System.Globalization;
using System.Text.RegularExpressions;
using Bracket.Logic;

namespace Bracket.Finite.Checking;

/// <summary>
/// What stands between a query's brackets. It is rewritten into the property language: each label or comparison becomes a quoted
/// atom, and where PRISM's grammar accepts the formula, parentheses are added to give it PRISM's meaning.
/// </summary>
internal sealed partial class PathFormula
{
    /// <summary>The variable that is a state's number, unless the model has one of this name.</summary>
    private const string StateNumber = "state";
    private const int MostCharacters = 20_000;

    private readonly IntervalMdp model;
    private readonly Dictionary<string, Func<int, bool>> tests = [];

    public PathFormula(string text, IntervalMdp model)
    {
        if (text.Length > MostCharacters)
            throw InputException.Because($"a query may have at most {MostCharacters:N0} characters");

        this.model = model;
        Token[] tokens = [.. Lexeme().Matches(text).SelectMany(Read)];
        string plain = string.Join(' ', tokens.Select(token => token.Text));
        Property = Parse(plain);
        int position = 0;
        if (Group(tokens, ref position) is not { } grouped)
            Reading = DependsOnPrecedence(tokens) ? $"as in a model file, not PRISM, this is read as {Spell(Property.Root)}" : null;
        else if (Parse(grouped) is var regrouped && !IsSame(Property.Root, regrouped.Root))
            (Property, Reading) = (regrouped, $"as in PRISM, this is read as {grouped}");
    }

    private enum Kind
    {
        Other,
        Open,
        Close,
        Connective,
        Prefix,
        Until,
    }

    public Property Property { get; }

    /// <summary>A note that shows the formula with parentheses, if the two precedences could read it differently.</summary>
    public string? Reading { get; }

    public bool[] StatesOf(string atom)
    {
        bool[] holds = new bool[model.StateCount];
        foreach (int state in tests.TryGetValue(atom, out var test) ? Enumerable.Range(0, holds.Length).Where(test) : model.Labels[atom])
            holds[state] = true;

        return holds;
    }

    /// <summary>
    /// In PRISM, X, F, G and U bind more loosely than every Boolean operator. Returns null for what PRISM would refuse: a temporal
    /// operator straight after a Boolean one, as in <c>F a &amp; F b</c>, or a second U.
    /// </summary>
    private static string? Group(Token[] tokens, ref int position)
    {
        List<string> done = [], operand = [];
        bool compound = false, until = false;
        void EndOperand() =>
            done.Add(compound && done.Count + (until ? 1 : 0) > 0 ? $"({string.Join(' ', operand)})" : string.Join(' ', operand));

        while (position < tokens.Length && tokens[position++] is { Kind: not Kind.Close } token)
        {
            switch (token.Kind)
            {
                case Kind.Prefix when operand.Count > 0:
                case Kind.Until when until:
                    return null;
                case Kind.Prefix:
                    done.Add(token.Text);
                    break;
                case Kind.Until:
                    until = true;
                    EndOperand();
                    done.Add(token.Text);
                    (operand, compound) = ([], false);
                    break;
                case Kind.Open:
                    if (Group(tokens, ref position) is not { } inner)
                        return null;

                    operand.Add($"({inner})");
                    break;
                default:
                    operand.Add(token.Text);
                    compound |= token.Kind == Kind.Connective;
                    break;
            }
        }

        EndOperand();
        return string.Join(' ', done);
    }

    /// <summary>Whether, within one pair of parentheses, a binary operator follows a temporal one, or U follows a Boolean one.</summary>
    private static bool DependsOnPrecedence(Token[] tokens)
    {
        Stack<(bool, bool)> outer = [];
        bool temporal = false, boolean = false;
        foreach (var (kind, _) in tokens)
        {
            if ((kind == Kind.Connective && temporal) || (kind == Kind.Until && (temporal || boolean)))
                return true;

            if (kind == Kind.Open)
                outer.Push((temporal, boolean));

            (temporal, boolean) = kind switch
            {
                Kind.Open => (false, false),
                Kind.Close => outer.Pop(),
                _ => (temporal || kind is Kind.Prefix or Kind.Until, boolean || kind == Kind.Connective),
            };
        }

        return false;
    }

    private static bool IsSame(Formula a, Formula b) =>
        (a.Connective, a.Atom, a.Window, a.Operands.Count) == (b.Connective, b.Atom, b.Window, b.Operands.Count)
        && a.Operands.Zip(b.Operands).All(pair => IsSame(pair.First, pair.Second));

    private static InputException Unsupported(string feature) => new($"{feature} not supported in a query");

    [GeneratedRegex("""
        ["“](?<label>[^"”]*)["”]
        | (?<temporal>(?>[XFG]+|U)(?![\w₀-₉])|[○◯◇◊♢⋄□◻☐])
            (\s*(?<bound>(?<sign><=|≤|<|>=|>|=(?!>))\s*(?<steps>[\w.]*)|\[[^\]]*\]))?
        | (?<left>[\w₀-₉.]+|-[\d.]+) \s* (?<relation><=(?!>)|>=|!=|==|=(?![>?])|<(?!=>)|>) \s* (?<right>-?[\w₀-₉.]+)
        | (?<word>[\w₀-₉]+)
        | <=> | => | -> | && | \|\| | \S
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Lexeme();

    /// <summary>The formula with parentheses round every operand that is not an atom, so that it reads alike in both.</summary>
    private string Spell(Formula formula)
    {
        string[] operands = [.. formula.Operands.Select(operand => operand.Operands.Count > 0 ? $"({Spell(operand)})" : Spell(operand))];
        string Bounds() => formula.Window.IsBounded ? FormattableString.Invariant($"[{formula.Window.From},{formula.Window.To}]") : "";
        return formula.Connective switch
        {
            Connective.Not => $"!{operands[0]}",
            Connective.Next => $"X {operands[0]}",
            Connective.Eventually => $"F{Bounds()} {operands[0]}",
            Connective.Always => $"G{Bounds()} {operands[0]}",
            Connective.Until => string.Join($" U{Bounds()} ", operands),
            Connective.And => string.Join(" & ", operands),
            Connective.Or => string.Join(" | ", operands),
            Connective.Implies => string.Join(" => ", operands),
            Connective.Atom => $"\"{Property.Atoms[formula.Atom]}\"",
            _ => formula.Connective == Connective.True ? "true" : "false",
        };
    }

    private Property Parse(string text)
    {
        try
        {
            return FormulaParser.Parse(text, new HashSet<string>([.. model.Labels.Keys, .. tests.Keys]), "label");
        }
        catch (InputException refusal)
        {
            // Its column counts in the rewritten text.
            throw new InputException(refusal.Diagnostics[0].Message);
        }
    }

    private IEnumerable<Token> Read(Match match)
    {
        string Part(string name) => match.Groups[name].Value;
        if (match.Groups["label"].Success)
            return [Label(Part("label"))];

        if (match.Groups["relation"].Success)
            return [Comparison(Part("left"), Part("relation"), Part("right"))];

        if (Part("temporal") is { Length: > 0 } letters && !(letters.Length > 1 && model.Labels.ContainsKey(match.Value)))
        {
            string bound = Part("sign") switch
            {
                "=" => $"[{Part("steps")},{Part("steps")}]",
                ">" or ">=" => throw Unsupported($"a bound with no end, as in {match.Value}, is"),
                _ => Part("bound"),
            };
            var kind = letters == "U" ? Kind.Until : Kind.Prefix;
            return letters.Select((letter, i) => new Token(kind, i < letters.Length - 1 ? $"{letter}" : letter + bound));
        }

        return [match.Value switch
        {
            "(" => new(Kind.Open, "("),
            ")" => new(Kind.Close, ")"),
            "&" or "&&" or "∧" or "|" or "||" or "∨" or "=>" or "->" or "→" or "⇒" or "⟹" => new(Kind.Connective, match.Value),
            "<=>" => throw Unsupported("equivalence (<=>) is"),
            "+" or "-" or "*" or "/" or "^" => throw Unsupported($"arithmetic ({match.Value}) is"),
            "?" or "{" => throw Unsupported("a conditional, a filter or a nested query is"),
            _ => Word(match.Value),
        }];
    }

    private Token Word(string word) =>
        word is "true" or "false" ? new(Kind.Other, word)
        : model.Variables.ContainsKey(word) && model.Labels.ContainsKey(word)
            ? throw new InputException($"'{word}' is both a label and a variable; write \"{word}\" or {word}=true")
        : model.Labels.ContainsKey(word) ? Label(word)
        : model.Variables.TryGetValue(word, out double[]? values) && values.All(value => value is 0 or 1) ? Comparison(word, "=", "true")
        : word is "W" or "R" ? throw Unsupported(word == "W" ? "weak until (W) is" : "release or a reward (R) is")
        : word is "P" or "Pmin" or "Pmax" or "Pminmin" or "Pminmax" or "Pmaxmin" or "Pmaxmax" ? throw Unsupported("a nested query is")
        : new(word.ToUpperInvariant() is "AND" or "OR" ? Kind.Connective : Kind.Other, word);

    private Token Label(string name) => model.Labels.ContainsKey(name)
        ? new(Kind.Other, $"\"{name}\"")
        : throw Unknown("label", name, model.Labels.Keys);

    private Token Comparison(string left, string relation, string right)
    {
        Func<int, double> a = Term(left), b = Term(right);
        string name = left + relation + right;
        while (model.Labels.ContainsKey(name))
            name += " ";

        tests[name] = relation switch
        {
            "<" => state => a(state) < b(state),
            "<=" => state => a(state) <= b(state),
            ">" => state => a(state) > b(state),
            ">=" => state => a(state) >= b(state),
            "!=" => state => a(state) != b(state),
            _ => state => a(state) == b(state),
        };
        return new(Kind.Other, $"\"{name}\"");
    }

    private Func<int, double> Term(string text) =>
        model.Variables.TryGetValue(text, out double[]? values) ? state => values[state]
        : text == StateNumber ? state => state
        : text is "true" or "false" ? _ => text == "true" ? 1 : 0
        : double.TryParse(text, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number) ? _ => number
        : text is "P" or "R" or "S" or "W" ? throw Unsupported($"the operator {text} is")
        : throw Unknown("variable", text, [.. model.Variables.Keys, StateNumber]);

    private static InputException Unknown(string noun, string name, IEnumerable<string> known) => new(
        $"unknown {noun} {Spelling.Quote(name)}"
        + (Spelling.Hint(name, known) is { Length: > 0 } hint ? hint : $"; the {noun}s are {Spelling.List(known)}"));

    private readonly record struct Token(Kind Kind, string Text);
}
