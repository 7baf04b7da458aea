using System.Text.RegularExpressions;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Finite.Checking;

/// <summary>A probability query in PRISM's spelling, resolved against one model.</summary>
internal sealed partial class Query
{
    private readonly IntervalMdp model;
    private readonly PathFormula path;
    private readonly bool controllerMaximises, natureMaximises;

    private Query(string text, IntervalMdp model, string directions, PathFormula path)
    {
        (Text, this.model, this.path) = (text, model, path);
        (controllerMaximises, natureMaximises) = (!directions.StartsWith("min", StringComparison.Ordinal), directions is [.., 'x']);
    }

    public string Text { get; }

    /// <summary>A note on how the path was read, if PRISM's precedence and that of a model file's property could differ.</summary>
    public string? Reading => path.Reading;

    /// <exception cref="InputException">The query is malformed, ambiguous or not supported.</exception>
    public static Query Parse(string text, IntervalMdp model)
    {
        text = text.Trim().TrimEnd(';').TrimEnd();
        var match = Shape().Match(text);
        if (!match.Success)
            throw new InputException(Unsupported(text));

        string directions = match.Groups["directions"].Value;
        bool choices = model.Table.HasChoices, intervals = model.Table.HasIntervals;
        if (directions.Length / 3 < (choices ? 1 : 0) + (intervals ? 1 : 0))
        {
            string first = directions == "" ? "max" : directions;
            throw new InputException($"P{directions} is ambiguous, since the model has " + (choices && intervals
                ? $"both choices and intervals; write P{first}min or P{first}max, with the controller's aim first and nature's second"
                : $"{(choices ? "choices" : "intervals")}; write Pmin or Pmax"));
        }

        return new Query(text, model, directions, new PathFormula(match.Groups["path"].Value, model));
    }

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
        return new Game(
            model.Table, automaton, property.Atoms, letterOf, controllerMaximises != negated, natureMaximises != negated, negated);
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
        string body = NamePrefix().Replace(text, ""), word = body[..Names.LengthAt(body, 0)], rest = body[word.Length..].TrimStart();
        string? feature = word switch
        {
            "R" or "Rmin" or "Rmax" or "Rminmin" or "Rminmax" or "Rmaxmin" or "Rmaxmax" => "rewards (R)",
            "S" => "steady-state probabilities (S)",
            "E" or "A" => "path quantifiers (E, A)",
            "filter" => "filters",
            "multi" => "multi-objective queries",
            "const" or "label" or "formula" => $"'{word}' declarations",
            ['P', ..] when rest is ['<' or '>', ..] => "thresholds, as in P>=0.5,",
            _ => null,
        };
        return feature is not null
            ? $"{feature} are not supported; ask for a probability, as in Pmaxmin=? [ F \"goal\" ]"
            : $"{Spelling.Quote(text)} is not a query such as Pmaxmin=? [ F \"goal\" ]";
    }

    [GeneratedRegex("""^("[^"]*"\s*:\s*)?P\s*(?<directions>(min|max){0,2})\s*=\s*\?\s*\[(?<path>.*)\]$""", RegexOptions.Singleline)]
    private static partial Regex Shape();

    [GeneratedRegex("""^"[^"]*"\s*:\s*""")]
    private static partial Regex NamePrefix();

    /// <summary>Splits the states by one atom after another, so that only the letters that occur are made.</summary>
    private (int[] LetterOf, Alphabet Alphabet) Letters()
    {
        int[] letterOf = new int[model.StateCount];
        bool[][] letters = [[]];
        foreach (string atom in path.Property.Atoms)
        {
            var (holds, refined) = (path.StatesOf(atom), new Numbering<int>());
            for (int state = 0; state < letterOf.Length; state++)
                letterOf[state] = refined.Add((2 * letterOf[state]) + (holds[state] ? 1 : 0));

            if (refined.Count > Limits.Letters)
                throw InputException.Because($"the labels of the query combine in more than {Limits.Letters:N0} ways");

            letters = [.. refined.Items.Select(bool[] (split) => [.. letters[split / 2], split % 2 == 1])];
        }

        return (letterOf, new Alphabet(letters));
    }
}
