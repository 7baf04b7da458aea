using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads dynamics and their noise. Each part gives null after noting a fault.</summary>
/// <param name="findings">Where faults go.</param>
/// <param name="numbers">The reader of numbers.</param>
/// <param name="scope">The declared names.</param>
/// <param name="definedness">Checks expressions on the domain; null if a range or an input was refused.</param>
internal sealed class DynamicsReader(Findings findings, NumberReader numbers, Scope scope, Definedness? definedness)
{
    public static readonly string[] Keys = ["A", "B", "c", "next", "noise", "mixture"];
    public static readonly string[] ComponentKeys = ["probability", .. Keys];
    public static readonly string[] NoiseKeys = ["std", "variance", "covariance", "G"];

    private const string EachVariable = "one for each state variable";
    private const string Square = "a row and a column for each state variable";

    private int laws;
    private int expressionText;

    private int Size => scope.Variables.Count;

    public Dynamics? Read(Entry entry) =>
        Fields.Read(findings, entry.Value, entry.Key, "the dynamics", Keys) is { } fields ? Read(fields) : null;

    private Dynamics? Read(Fields fields)
    {
        fields.Exclude("mixture", "A", "B", "c", "next", "noise");
        if (fields["mixture"] is { } mixture)
            return Mixture(mixture);

        fields.Exclude("next", "A", "B", "c");
        var place = fields["next"] ?? fields["A"] ?? fields["noise"];
        if (place is not null && !findings.Passes(place.Key, () => Check.Laws(++laws, Size, scope.Inputs.Count)))
            throw findings.Refusal();

        var noise = Noise(fields);
        if (fields["next"] is { } next)
            return Next(next) is { } expressions && noise is not null ? Dynamics.Nonlinear(expressions, noise) : null;

        if (fields["A"] is null)
            fields.Missing("the dynamics need A, next or mixture", "A", "next", "mixture");

        // Among keys that are otherwise written as usual, a capital C is a textbook's output matrix.
        if (fields["c"] is { Name: "C" } capital && fields["noise"] is { Name: "noise" })
            findings.Refuse(capital.Key, $"the whole state is measured, so there is no output matrix C; a constant offset is written c");

        var a = fields["A"] is { } matrix ? numbers.Matrix(matrix, "A", Size, Size, Square) : null;
        var b = fields["B"] is { } gain ? Gain(gain) : null;
        double[]? c = fields["c"] is { } offset ? numbers.Vector(offset.Value, offset.Place, "c", Size, EachVariable) : null;
        return a is null || noise is null ? null : Dynamics.Linear(a, noise, b, c);
    }

    private double[,]? Gain(Entry entry)
    {
        if (scope.Inputs.Count > 0)
            return numbers.Matrix(entry, "B", Size, scope.Inputs.Count, "a row for each state variable and a column for each input");

        findings.Refuse(entry.Key, $"B multiplies the inputs, but the model has none; declare some, or give a fixed offset as c");
        return null;
    }

    private string[]? Next(Entry section)
    {
        int before = findings.Count;
        string?[] next = new string?[Size];
        foreach (var entry in Fields.Named(findings, section, $"{scope.Variables[0]}: 0.9 * {scope.Variables[0]}"))
        {
            if (scope.Find(entry.Name) is not { Operation: Operation.State } variable)
                findings.Refuse(entry.Key, $"{scope.UnknownVariable(entry.Name)}");
            else if (entry.Value is not Scalar text || text.IsNull)
                findings.Refuse(entry.Place, $"expected an expression for the next {entry.Name}, but found {entry.Value.Description}");
            else if (IsExpression(text))
                next[variable.Index] = text.Text;
        }

        if (findings.Count == before && next.Contains(null))
            findings.Refuse(section.Key, $"next has no expression for {Spelling.List(scope.Variables.Where((_, i) => next[i] is null))}");

        return findings.Count == before ? [.. next.OfType<string>()] : null;
    }

    private bool IsExpression(Scalar text)
    {
        if ((expressionText += text.Text.Length) > Limits.ExpressionText)
            throw findings.Stop(text, $"the expressions may have at most {Limits.ExpressionText:N0} characters in all");

        return findings.Try(text, () => ExpressionParser.Parse(text.Text, scope)) is { } expression
            && findings.Passes(text, () => definedness?.Require(expression));
    }

    private Dynamics? Mixture(Entry section)
    {
        if (section.Value is not Sequence list)
        {
            findings.Refuse(section.Place, $"a mixture is a list of dynamics, each with a probability and starting with '-'");
            return null;
        }

        List<(double, Dynamics)> components = [];
        foreach (var item in list.Items)
        {
            if (Fields.Read(findings, item, item, "a mixture's component", ComponentKeys) is not { } fields)
                continue;

            if ((Probability(fields), Read(fields)) is (double probability, { } dynamics))
                components.Add((probability, dynamics));
        }

        return components.Count == list.Items.Count ? findings.Try(section.Key, () => Dynamics.Mixture(components)) : null;
    }

    private double? Probability(Fields fields)
    {
        if (fields["probability"] is not { } entry)
        {
            fields.Missing("each component of a mixture needs a probability", "probability");
            return null;
        }

        double? probability = numbers.Number(entry);
        if (probability is not (< 0 or > 1))
            return probability;

        findings.Refuse(entry.Value, $"a probability must be between 0 and 1, but this is {probability}");
        return null;
    }

    private Noise? Noise(Fields dynamics)
    {
        if (dynamics["noise"] is not { } section)
        {
            dynamics.Missing("the dynamics need noise, such as 'noise: { std: 0.1 }'", "noise", "mixture");
            return null;
        }

        if (Fields.Read(findings, section.Value, section.Key, "the noise", NoiseKeys) is not { } fields)
            return null;

        fields.Exclude("std", "variance", "covariance", "G");
        fields.Exclude("variance", "covariance", "G");
        if (fields["std"] is { } std)
            return Independent(std, "std", Bracket.Noise.FromStd);

        if (fields["variance"] is { } variance)
            return Independent(variance, "variance", Bracket.Noise.FromVariance);

        if (fields["G"] is { } factor)
            return Factor(factor, fields["covariance"]);

        if (fields["covariance"] is { } covariance)
        {
            return numbers.Matrix(covariance, "the covariance", Size, Size, Square) is { } matrix
                ? findings.Try(covariance.Place, () => Bracket.Noise.FromCovariance(matrix))
                : null;
        }

        fields.Missing("the noise needs std, variance, covariance or G, to say what its numbers are", NoiseKeys);
        return null;
    }

    private Noise? Independent(Entry entry, string name, Func<IReadOnlyList<double>, Noise> create)
    {
        bool shared = entry.Value is Scalar { Text: not ['[', ..] };
        const string Reason = EachVariable + " (or one for all, without brackets)";
        if (numbers.Vector(entry.Value, entry.Place, name, shared ? 1 : Size, Reason) is not { } values)
            return null;

        numbers.WarnOfCommas(entry.Value);
        return findings.Try(entry.Place, () => create(shared ? [.. Enumerable.Repeat(values[0], Size)] : values));
    }

    private Noise? Factor(Entry factor, Entry? covariance)
    {
        if (numbers.Matrix(factor, "G", Size, null, EachVariable) is not { } g)
            return null;

        numbers.WarnOfCommas(factor.Value);
        if (covariance is null)
            return findings.Try(factor.Place, () => Bracket.Noise.FromFactor(g));

        int width = g.Columns();
        return findings.Passes(factor.Place, () => Check.Size(Size, width, "G"))
            && numbers.Matrix(covariance, "the covariance of w", width, width, "a row and a column for each column of G") is { } matrix
            ? findings.Try(covariance.Place, () => Bracket.Noise.FromFactor(g, matrix))
            : null;
    }
}
