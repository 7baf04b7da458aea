using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Finite.Checking;

/// <summary>
/// What stands between a query's brackets, as a formula of the property language. Each label or comparison is an atom, and the
/// operators that the language lacks are rewritten by the identities of "Paths" in docs/theory/finite-certificates.md.
/// </summary>
internal sealed class PathFormula
{
    private const int MostCharacters = 20_000;
    private const int MostNodes = 100_000;

    private readonly Symbols symbols;
    private readonly Numbering<string> atoms = new();
    private readonly List<Term> tests = [];

    public PathFormula(string text, Symbols symbols)
    {
        if (text.Length > MostCharacters)
            throw InputException.Because($"a query may have at most {MostCharacters:N0} characters");

        this.symbols = symbols;
        SyntaxParser tight = new(text, symbols, Grammar.Tight), loose = new(text, symbols, Grammar.Loose);
        bool prism = !loose.MixesOperators && !loose.Chains, storm = !loose.Chains && !loose.HasBareLabel;
        if (loose.Chains || $"{tight.Root}" != $"{loose.Root}")
        {
            Reading = prism ? $"as in PRISM, this is read as {loose.Root}"
                : $"as in a model file, not PRISM, this is read as {tight.Root}{(storm ? $". Storm would read it as {loose.Root}" : "")}";
        }

        var root = prism ? loose.Root : tight.Root;
        if (Size(root) > MostNodes)
            throw new InputException("this query nests too many of W, U>=k and <=>, each of which doubles its operands");

        Property = new Property(text, Rewrite(root), atoms.Items);
    }

    public Property Property { get; }

    /// <summary>A note that shows the formula with parentheses, if the two precedences could read it differently.</summary>
    public string? Reading { get; }

    public bool Holds(int atom, int state) => tests[atom].At(state) != 0;

    private static double Size(Syntax syntax)
    {
        bool late = syntax is { Operands.Count: 2, Window: { From: > 0, IsBounded: false } };
        return 1 + ((late || syntax.Symbol is "W" or "<=>" ? 2 : 1) * syntax.Operands.Sum(Size));
    }

    private static Formula Node(Connective connective, params Formula[] operands) => new(connective, default, operands);

    private static Formula Not(Formula operand) => Node(Connective.Not, operand);

    private static Formula And(Formula a, Formula b) => Node(Connective.And, a, b);

    /// <summary>A window that starts late and has no end is a wait of so many steps, and then the operator without a bound.</summary>
    private static Formula Temporal(Connective connective, Window window, params Formula[] operands)
    {
        if (window.IsBounded || window.From == 0)
            return new(connective, default, operands) { Window = window };

        var later = Temporal(Connective.Eventually, new(window.From, window.From), Node(connective, operands));
        return connective == Connective.Until ? And(Temporal(Connective.Always, new(0, window.From - 1), operands[0]), later) : later;
    }

    private Formula Rewrite(Syntax syntax)
    {
        if (syntax is { Form: Form.Name, Symbol: "true" or "false" })
            return Node(syntax.Symbol == "true" ? Connective.True : Connective.False);

        if (syntax.Form is not (Form.Boolean or Form.Temporal))
            return Atom(syntax);

        Formula[] all = [.. syntax.Operands.Select(Rewrite)];
        Formula a = all[0], b = all[^1];
        return syntax.Symbol switch
        {
            "!" => Not(a),
            "&" => Node(Connective.And, all),
            "|" => Node(Connective.Or, all),
            "=>" => Node(Connective.Implies, all),
            "<=>" => Node(Connective.Or, And(a, b), And(Not(a), Not(b))),
            "X" => Node(Connective.Next, a),
            "F" => Temporal(Connective.Eventually, syntax.Window, a),
            "G" => Temporal(Connective.Always, syntax.Window, a),
            "U" => Temporal(Connective.Until, syntax.Window, a, b),
            "R" => Not(Temporal(Connective.Until, syntax.Window, Not(a), Not(b))),
            "W" when syntax.Window.From == 0 => Not(Temporal(Connective.Until, syntax.Window, Not(b), And(Not(a), Not(b)))),
            _ => throw new InputException("weak until (W) with a bound that starts after step 0 is not supported; write it with U and G"),
        };
    }

    private Formula Atom(Syntax syntax)
    {
        string name = syntax.Form switch { Form.Label => syntax.Symbol, Form.Name => $"{syntax}=true", _ => $"{syntax}" };
        while (syntax.Form != Form.Label && symbols.HasLabel(name))
            name += " ";

        var test = symbols.Condition(syntax);
        int atom = atoms.Add(name);
        if (atom == tests.Count)
            tests.Add(test);

        return new Formula(Connective.Atom, default) { Atom = atom };
    }
}
