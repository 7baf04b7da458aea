using Bracket.Models;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads the starts under <c>initial</c>: points, boxes and Gaussians. One that is refused is left out.</summary>
internal sealed class StartReader(Findings findings, NumberReader numbers, Scope scope)
{
    public static readonly string[] GaussianKeys = ["mean", .. NoiseReader.SpreadKeys];

    private int Size => scope.Variables.Count;

    /// <summary>A list of starts, a matrix with a point in each row, or a single start.</summary>
    public List<(Node Place, Start Start)> Read(Node section)
    {
        var items = section is Mapping ? [section]
            : section is Sequence { IsBare: false } list && list.Items.Any(item => item is not Scalar || !numbers.IsSingle(item))
                ? list.Items
            : numbers.Rows(section) is not { } rows || rows is [[]] ? []
            : rows.Count == 1 || (Size > 1 && rows.TrueForAll(row => row.Count == 1)) ? [section]
            : rows.ConvertAll(Node (row) => new Sequence(row[0].Start, row[^1].End, row, isBare: false));
        List<(Node, Start)> starts = [];
        foreach (var item in items)
        {
            if (Start(item) is { } start)
                starts.Add((item, start));
        }

        return starts;
    }

    private Start? Start(Node item)
    {
        if (item is not Mapping mapping)
            return Point(item, "this point") is { } point ? Bracket.Start.At(point) : null;

        // The user's own names win over the keys of a Gaussian.
        bool IsGaussianKey(Entry entry) =>
            scope.IndexOf(entry.Name) < 0 && GaussianKeys.Contains(entry.Name, StringComparer.OrdinalIgnoreCase);
        return mapping.Entries.Any(IsGaussianKey) ? Gaussian(mapping)
            : Fields.ByVariable(findings, mapping, scope, "this start", Side) is { } sides ? Bracket.Start.Within(sides)
            : null;
    }

    private Start? Gaussian(Mapping mapping)
    {
        var fields = Fields.Read(findings, mapping, mapping, "a Gaussian start", GaussianKeys)!;
        var spread = new NoiseReader(findings, numbers, scope).Spread(fields);
        if (fields["mean"] is not { } entry)
        {
            fields.Missing("a Gaussian start needs a mean", "mean");
            return null;
        }

        double[]? mean = entry.Value is Mapping named
            ? Fields.ByVariable(findings, named, scope, "the mean", numbers.Number)
            : Point(entry.Value, "the mean");
        return mean is null || spread is null ? null : Bracket.Start.Gaussian(mean, spread);
    }

    private double[]? Point(Node node, string name)
    {
        double[]? point = numbers.Vector(node, node, name, Size, Spelling.List(scope.Variables));
        findings.Order.Note(point);
        return point;
    }

    private (double Low, double High)? Side(Entry entry)
    {
        if (numbers.IsSingle(entry.Value))
            return numbers.Number(entry) is double value ? (value, value) : null;

        return numbers.Range(entry, entry.Name) is var (low, high)
            && findings.Passes(entry.Place, () => Region.Box((entry.Name, low, high)))
            ? (low, high)
            : null;
    }
}
