using Bracket.Models;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads dynamics and their noise. Each part gives null after noting a fault.</summary>
/// <param name="findings">Where faults go.</param>
/// <param name="numbers">The reader of numbers.</param>
/// <param name="scope">The declared names.</param>
/// <param name="definedness">Checks expressions on the domain; null if a range or an input was refused.</param>
/// <param name="isContinuous">Whether the dynamics are rates; null if the file leaves that in doubt.</param>
internal sealed class DynamicsReader(Findings findings, NumberReader numbers, Scope scope, Definedness? definedness, bool? isContinuous)
{
    public static readonly string[] Keys = ["A", "B", "E", "c", "next", "derivative", "noise", "mixture"];
    public static readonly string[] ComponentKeys = ["probability", .. Keys];

    private const string EachVariable = "one for each state variable";
    private const string Square = "a row and a column for each state variable";

    private int laws;
    private int expressionText;
    private long operations;

    private int Size => scope.Variables.Count;

    private int Columns => scope.Inputs.Count + scope.Disturbances.Count;

    public Dynamics? Read(Entry entry) =>
        Fields.Read(findings, entry.Value, entry.Key, "the dynamics", Keys) is { } fields ? Read(fields) : null;

    private Dynamics? Read(Fields fields)
    {
        fields.Exclude("mixture", "A", "B", "E", "c", "next", "derivative", "noise");
        if (fields["mixture"] is { } mixture)
            return Mixture(mixture);

        fields.Exclude("next", "A", "B", "E", "c", "derivative");
        fields.Exclude("derivative", "A", "B", "E", "c");
        var place = fields["next"] ?? fields["derivative"] ?? fields["A"] ?? fields["noise"];
        if (place is not null && !findings.Passes(place.Key, () => Check.Laws(++laws, Size, Columns)))
            throw findings.Refusal();

        var noise = Noise(fields);
        if (fields["next"] is { } next)
        {
            if (isContinuous == true && fields["derivative"] is null)
                findings.Refuse(next.Key, $"with continuous the dynamics are rates; give derivative in place of next");

            return Equations(next, "next") is { } expressions && noise is not null ? Dynamics.Nonlinear(expressions, noise) : null;
        }

        if (fields["derivative"] is { } derivative)
        {
            if (isContinuous == false)
                findings.Refuse(derivative.Key, $"a derivative needs the time between steps; add 'continuous: {{ period: 0.1 }}'");

            return Equations(derivative, "derivative") is { } rates && noise is not null ? Dynamics.Derivative(rates, noise) : null;
        }

        if (fields["A"] is null)
            fields.Missing("the dynamics need A, next, derivative or mixture", "A", "next", "derivative", "mixture");

        // Among keys that are otherwise written as usual, a capital C is a textbook's output matrix.
        if (fields["c"] is { Name: "C" } capital && fields["noise"] is { Name: "noise" })
            findings.Refuse(capital.Key, $"an output matrix C goes under measurement; a constant offset is written c");

        var a = fields["A"] is { } matrix ? numbers.Matrix(matrix, "A", Size, Size, Square) : null;
        var b = fields["B"] is { } gain ? Gain(gain) : null;
        var e = fields["E"] is { } load ? Load(load) : null;
        double[]? c = fields["c"] is { } offset ? numbers.Vector(offset.Value, offset.Place, "c", Size, EachVariable) : null;
        findings.Order.NoteSquare(a);
        findings.Order.NoteGain(b);
        findings.Order.NoteLoad(e);
        findings.Order.Note(c);
        return a is null || noise is null ? null : e is null ? Dynamics.Linear(a, noise, b, c) : Dynamics.Disturbed(a, e, noise, b, c);
    }

    private double[,]? Gain(Entry entry)
    {
        if (scope.Inputs.Count > 0)
            return numbers.Matrix(entry, "B", Size, scope.Inputs.Count, "a row for each state variable and a column for each input");

        findings.Refuse(entry.Key, $"B multiplies the inputs, but the model has none; declare some, or give a fixed offset as c");
        return null;
    }

    private double[,]? Load(Entry entry)
    {
        if (scope.Disturbances.Count is > 0 and int count)
            return numbers.Matrix(entry, "E", Size, count, "a row for each state variable and a column for each disturbance");

        findings.Refuse(entry.Key, $"E multiplies the disturbances, but the model has none; declare some, or give noise its matrix as G");
        return null;
    }

    private string[]? Equations(Entry section, string key)
    {
        int before = findings.Count;
        string?[] next = new string?[Size];
        foreach (var entry in Fields.Named(findings, section, $"{scope.Variables[0]}: 0.9 * {scope.Variables[0]}"))
        {
            if (scope.IndexOf(entry.Name) is not (>= 0 and int variable))
                findings.Refuse(entry.Key, $"{scope.UnknownVariable(entry.Name)}");
            else if (entry.Value is not Scalar text || text.IsNull)
                findings.Refuse(entry.Place, $"expected an expression for {key} {entry.Name}, but found {entry.Value.Description}");
            else if (IsExpression(text, variable, isRate: key == "derivative"))
                next[variable] = text.Text;
        }

        if (findings.Count == before && next.Contains(null))
            findings.Refuse(section.Key, $"{key} has no expression for {Spelling.List(scope.Variables.Where((_, i) => next[i] is null))}");

        return findings.Count == before ? [.. next.OfType<string>()] : null;
    }

    private bool IsExpression(Scalar text, int variable, bool isRate)
    {
        if ((expressionText += text.Text.Length) > Limits.ExpressionText)
            throw findings.Stop(text, $"the expressions may have at most {Limits.ExpressionText:N0} characters in all");

        if (findings.Try(text, () => ExpressionParser.Parse(text.Text, scope)) is not { } expression)
            return false;

        return findings.Passes(text, () => scope.CheckExpansion(operations += expression.Size))
            ? findings.Passes(text, () => definedness?.RequireListed(variable, definedness.Require(expression), isRate))
            : throw findings.Refusal();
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
        if (dynamics["noise"] is { } section)
        {
            var noise = new NoiseReader(findings, numbers, scope).Read(section, isContinuous == true);
            return noise is not null && findings.Passes(section.Place, () => definedness?.RequireQuiet(noise.Covariance)) ? noise : null;
        }

        if (scope.Randoms.Count + scope.Disturbances.Count > 0)
            return Bracket.Noise.None(Size);

        dynamics.Missing("the dynamics need noise, such as 'noise: { std: 0.1 }'", "noise", "mixture");
        return null;
    }
}
