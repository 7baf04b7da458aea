using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads the Gaussian of dynamics, of a measurement or of a start. Each part gives null after noting a fault.</summary>
internal sealed class NoiseReader(Findings findings, NumberReader numbers, Scope scope)
{
    public static readonly string[] SpreadKeys = ["std", "variance", "covariance", "G"];
    public static readonly string[] Keys = [.. SpreadKeys, "mean", "per"];

    private const string Variable = "state variable";

    /// <summary>The noise of the dynamics.</summary>
    public Noise? Read(Entry section, bool isContinuous)
    {
        if (Open(section, Keys) is not { } fields)
            return null;

        var noise = Spread(fields);
        if (noise is not null && fields["mean"] is { } mean)
        {
            var (count, each) = noise.Form == "G" ? (noise.Numbers.Columns(), "column of G") : (noise.Dimension, Variable);
            noise = OneOrEach(mean, "the mean", count, each) is { } values ? noise.WithMean(values) : null;
        }

        switch (fields["per"])
        {
            case null:
                return noise;
            case { Value: Scalar word } when word.Text.Equals("step", StringComparison.OrdinalIgnoreCase):
                return noise?.PerStep();
            case var other:
                string otherwise = isContinuous ? "; leave it out for an intensity for each unit of time" : "";
                findings.Refuse(other.Place, $"per is {other.Value.Description}, but can only be 'step'{otherwise}");
                return null;
        }
    }

    /// <summary>The keys of a noise, or the ways to write one if it is a bare number.</summary>
    public Fields? Open(Entry section, string[] keys)
    {
        if (section.Value is Mapping || (section.Value is Scalar text && text.Text.AsSpan().ContainsAny(':', '=')))
            return Fields.Read(findings, section.Value, section.Key, "the noise", keys);

        string written = findings.Source.Excerpt(section.Value);
        findings.Refuse(
            section.Place,
            $"say what the noise's numbers are: {{ std: {written} }}, {{ variance: {written} }} or {{ covariance: {written} }}");
        return null;
    }

    /// <summary>A spread with mean zero, on the state.</summary>
    public Noise? Spread(Fields fields) => Spread(fields, scope.Variables.Count, Variable);

    /// <summary>A spread with mean zero, on <paramref name="size"/> things that messages call <paramref name="each"/>.</summary>
    public Noise? Spread(Fields fields, int size, string each)
    {
        fields.Exclude("std", "variance", "covariance");
        fields.Exclude("variance", "covariance");
        bool hasSource = (fields["std"] ?? fields["variance"] ?? fields["covariance"]) is not null;
        if (fields["G"] is not { } factor)
        {
            if (!hasSource)
                fields.Missing($"{fields.Owner} needs std, variance, covariance or G, to say what its numbers are", SpreadKeys);

            return hasSource ? Source(fields, size, each) : null;
        }

        if (numbers.Matrix(factor, "G", size, null, $"one for each {each}") is not { } g
            || !findings.Passes(factor.Place, () => Check.Size(size, g.Columns(), "G")))
        {
            return null;
        }

        numbers.WarnOfCommas(factor.Value);
        if (each == Variable && !numbers.IsSingle(factor.Value))
            findings.Order.NoteRows(g);

        if (!hasSource)
            return findings.Try(factor.Place, () => Noise.FromFactor(g));

        if ((fields["std"] ?? fields["variance"]) is not null)
            return Source(fields, g.Columns(), "column of G") is { } source ? findings.Try(factor.Place, () => source.Through(g)) : null;

        var covariance = fields["covariance"]!;
        return Square(covariance, "the covariance of w", g.Columns(), "column of G") is { } matrix
            ? findings.Try(covariance.Place, () => Noise.FromFactor(g, matrix))
            : null;
    }

    private Noise? Source(Fields fields, int size, string each)
    {
        if (fields["std"] is { } std)
            return OneOrEach(std, "std", size, each) is { } values ? findings.Try(std.Place, () => Noise.FromStd(values)) : null;

        if (fields["variance"] is { } variance)
        {
            return OneOrEach(variance, "variance", size, each) is { } values
                ? findings.Try(variance.Place, () => Noise.FromVariance(values))
                : null;
        }

        var covariance = fields["covariance"]!;
        var matrix = Square(covariance, "the covariance", size, each);
        findings.Order.NoteSquare(each == Variable ? matrix : null);
        return matrix is null ? null : findings.Try(covariance.Place, () => Noise.FromCovariance(matrix));
    }

    private double[,]? Square(Entry entry, string name, int size, string each) =>
        numbers.Matrix(entry, name, size, size, $"a row and a column for each {each}");

    private double[]? OneOrEach(Entry entry, string name, int size, string each)
    {
        if (each == Variable && entry.Value is Mapping named)
            return Fields.ByVariable(findings, named, scope, name, numbers.Number);

        bool shared = numbers.IsSingle(entry.Value);
        string reason = $"one for each {each} (or one for all, without brackets)";
        if (numbers.Vector(entry.Value, entry.Place, name, shared ? 1 : size, reason) is not { } values)
            return null;

        numbers.WarnOfCommas(entry.Value);
        findings.Order.Note(each == Variable ? values : null);
        return shared ? [.. Enumerable.Repeat(values[0], size)] : values;
    }
}
