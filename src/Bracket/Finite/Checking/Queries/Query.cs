using System.Text.RegularExpressions;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Finite.Checking;

/// <summary>A probability query in PRISM's or Storm's spelling, resolved against one model.</summary>
internal sealed partial class Query
{
    private readonly IntervalMdp model;
    private readonly PathFormula path;
    private readonly Aims aims;

    /// <exception cref="InputException">The query is malformed, ambiguous or not supported.</exception>
    public Query(Statement statement, Symbols symbols)
    {
        (Text, model) = (statement.Text, symbols.Model);
        var match = Shape().Match(Text);
        string Part(string name) => match.Groups[name].Value;
        if (!match.Success)
            throw new InputException(Unsupported(Text));

        if (Part("relation") != "")
        {
            const string Rule = "a threshold is a probability, from 0 to 1";
            double value = symbols.Number(new SyntaxParser(Part("threshold"), symbols, Grammar.State).Root, Rule);
            Threshold = value is >= 0 and <= 1 ? new(Part("relation"), value) : throw InputException.Because($"{Rule}, not {value}");
        }

        path = new PathFormula(Part("path"), symbols);
        aims = Aims.Of(Part("directions"), Threshold, statement.Resolution, model.Table);
    }

    public string Text { get; }

    public Threshold? Threshold { get; }

    /// <summary>A note on how the path was read, if PRISM's precedence and that of a model file's property could differ.</summary>
    public string? Reading => path.Reading;

    /// <summary>Reads one query, with any declarations beside it.</summary>
    /// <exception cref="InputException">There is not just one query, or it is refused.</exception>
    public static Query Parse(string text, IntervalMdp model)
    {
        var (symbols, statements) = (new Symbols(model), QueryFile.Split(text).ToLookup(statement => statement.IsDeclaration));
        foreach (var declaration in statements[true])
            symbols.Declare(Declaration.Parse(declaration.Text));

        return statements[false].ToArray() is [var only] ? new Query(only, symbols)
            : throw InputException.Because($"expected one query, such as Pmaxmin=? [ F \"goal\" ], but found {statements[false].Count()}");
    }

    /// <summary>Whether a word starts a query of any kind.</summary>
    public static bool IsOperator(string word) => Operator().IsMatch(word);

    /// <summary>A property that must hold for ever is 1 less its negation, for which both players have the opposite aim.</summary>
    public Game ToGame()
    {
        var property = path.Property;
        bool negated = IsEndless(property.Root, positive: true);
        if (negated && IsEndless(property.Root, positive: false))
            throw new InputException("an unbounded G cannot be combined with an unbounded F or U; give one of them a bound");

        var (letterOf, alphabet) = Letters();
        var root = negated ? new Formula(Connective.Not, property.Root.Place, property.Root) : property.Root;
        var automaton = Automaton.Of(property with { Root = root }, alphabet);
        var (controller, nature) = aims;
        return new Game(model.Table, automaton, property.Atoms, letterOf, controller != negated, nature != negated, negated);
    }

    /// <summary>Whether a formula, or else its negation, has a part that must hold for ever.</summary>
    private static bool IsEndless(Formula formula, bool positive) => formula.Connective switch
    {
        Connective.Not => IsEndless(formula.Operands[0], !positive),
        Connective.Implies => IsEndless(formula.Operands[0], !positive) || IsEndless(formula.Operands[1], positive),
        Connective.Always when positive && !formula.Window.IsBounded => true,
        Connective.Eventually or Connective.Until when !positive && !formula.Window.IsBounded => true,
        _ => formula.Operands.Any(operand => IsEndless(operand, positive)),
    };

    private static string Unsupported(string text)
    {
        string body = NamePrefix().Replace(text, ""), word = body[..Names.LengthAt(body, 0)];
        string? feature = word switch
        {
            "R" or "Rmin" or "Rmax" or "Rminmin" or "Rminmax" or "Rmaxmin" or "Rmaxmax" => "rewards (R)",
            "T" or "Tmin" or "Tmax" => "expected times (T)",
            "S" or "LRA" or "LRAmin" or "LRAmax" => $"steady-state probabilities ({word})",
            "E" or "A" => "path quantifiers (E, A)",
            "filter" => "filters",
            "multi" => "multi-objective queries",
            "quantile" => "quantiles",
            _ => null,
        };
        return feature is not null
            ? $"{feature} are not supported; ask for a probability, as in Pmaxmin=? [ F \"goal\" ]"
            : $"{Spelling.Quote(text)} is not a query such as Pmaxmin=? [ F \"goal\" ]";
    }

    [GeneratedRegex("""
        ^("[^"]*"\s*:\s*)? P \s* (?<directions>(min|max){0,2}) \s* (=\s*\? | (?<relation>[<>]=?) (?<threshold>[^\[]*)) \s* \[(?<path>.*)\]$
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline)]
    private static partial Regex Shape();

    [GeneratedRegex("^([PR](min|max){0,2}|S)$")]
    private static partial Regex Operator();

    [GeneratedRegex("""^"[^"]*"\s*:\s*""")]
    private static partial Regex NamePrefix();

    /// <summary>Splits the states by one atom after another, so that only the letters that occur are made.</summary>
    private (int[] LetterOf, Alphabet Alphabet) Letters()
    {
        int[] letterOf = new int[model.StateCount];
        bool[][] letters = [[]];
        for (int atom = 0; atom < path.Property.Atoms.Count; atom++)
        {
            var refined = new Numbering<int>();
            for (int state = 0; state < letterOf.Length; state++)
                letterOf[state] = refined.Add((2 * letterOf[state]) + (path.Holds(atom, state) ? 1 : 0));

            if (refined.Count > Limits.Letters)
                throw InputException.Because($"the labels of the query combine in more than {Limits.Letters:N0} ways");

            letters = [.. refined.Items.Select(bool[] (split) => [.. letters[split / 2], split % 2 == 1])];
        }

        return (letterOf, new Alphabet(letters));
    }
}
