using Bracket.Logic;
using Bracket.Models;

namespace Bracket.Formats.ModelFiles;

/// <summary>Turns the nodes of a model file into a problem, or into all of the file's faults.</summary>
internal sealed class ModelReader(Findings findings)
{
    public static readonly string[] Keys =
        ["name", "constants", "state", "domain", "inputs", "dynamics", "modes", "regions", "property", "initial", "$schema"];

    /// <summary>Whether everything but the property was accepted.</summary>
    public bool ReachedProperty { get; private set; }

    /// <summary>A <paramref name="property"/> or <paramref name="initial"/> points take the place of the file's own, unread.</summary>
    public Problem Read(Node root, string? property, IEnumerable<IReadOnlyList<double>>? initial, string sourceText)
    {
        var model = Fields.Read(findings, root, root, "a model", Keys) ?? throw findings.Refusal();
        var declarations = new SystemReader(findings, model);
        var system = declarations.Read();
        string? name = Text(model["name"])?.Text;

        var entries = Fields.Named(findings, model["regions"], "goal: { x: [0, 1] }");
        Dictionary<string, Region> regions = [];
        List<(Node Place, double[] Point)> points = [];
        if (declarations.Scope is { } scope)
        {
            var reader = new RegionReader(findings, declarations.Numbers, scope);
            foreach (var entry in entries)
            {
                if (reader.Read(entry) is { } region)
                    regions[entry.Name] = region;
            }

            if (initial is null && model["initial"] is { } section)
                points = Points(section.Value, declarations.Numbers, scope);
        }

        var written = property is null ? Text(model["property"]) : null;
        if (property is null && model["property"] is null)
            model.Missing("the model needs a property, such as 'property: G<=10 domain'", "property");

        Problem? problem = null;
        if ((property ?? written?.Text) is { } formula)
        {
            if (system is not null && regions.Count == entries.Count && findings.Count == 0)
            {
                ReachedProperty = true;
                var reported = points.Select(point => point.Point);
                problem = InProperty(written, () => new Problem(system, formula, regions, reported, name) { SourceText = sourceText });
            }
            else if (model["regions"]?.Value is Mapping || (model["regions"] is null && !model.IsMisspelt("regions")))
            {
                // There is no problem to build, but the property's own faults still belong in the report.
                InProperty(written, () => Obligation.Of(FormulaParser.Parse(formula, entries.ConvertAll(entry => entry.Name))));
            }
        }

        WarnOfMisses(problem ?? throw findings.Refusal(), entries, points);
        WarnOfIdleInputs(problem.System, model["inputs"]);
        return initial is null ? problem : problem.WithInitial(initial);
    }

    private Scalar? Text(Entry? entry)
    {
        // A word processor curls the quotes round a value.
        if (entry?.Value is Scalar { IsPlain: true, Text: ['“' or '‘', .. var inner, '”' or '’'] } curled && !inner.Contains('“'))
            return new Scalar(curled.Start, curled.End, inner, isPlain: false);

        if (entry is { Value: not Scalar })
            findings.Refuse(entry.Place, $"{entry.Name} must be text, but is {entry.Value.Description}; put it in quotes");

        return entry?.Value as Scalar;
    }

    /// <summary>Places faults in the file's property. Those of a property that replaces it keep their columns within it.</summary>
    private T? InProperty<T>(Scalar? written, Func<T> build)
        where T : class
    {
        if (written is not null)
            return findings.Try(written, build);

        try
        {
            return build();
        }
        catch (InputException refusal)
        {
            foreach (var fault in refusal.Diagnostics)
                findings.Refuse(fault.Column > 0 ? fault with { File = "property" } : fault);

            return null;
        }
    }

    /// <summary>A list of points, a matrix with a point in each row, or a single point.</summary>
    private static List<(Node Place, double[] Point)> Points(Node section, NumberReader numbers, Scope scope)
    {
        List<(Node, double[])> points = [];
        int size = scope.Variables.Count;
        string reason = Spelling.List(scope.Variables);
        var items = section is Sequence { IsBare: false } list && list.Items.Any(item => item is not Scalar) ? list.Items
            : numbers.Rows(section) is not { } rows || rows is [[]] ? []
            : rows.Count == 1 || (size > 1 && rows.TrueForAll(row => row.Count == 1)) ? [section]
            : rows.ConvertAll(Node (row) => new Sequence(row[0].Start, row[^1].End, row, isBare: false));
        foreach (var item in items)
        {
            if (numbers.Vector(item, item, "this point", size, reason) is { } point)
                points.Add((item, point));
        }

        return points;
    }

    private void WarnOfIdleInputs(StochasticSystem system, Entry? section)
    {
        if (section is null || !findings.WantsWarnings)
            return;

        var laws = system.Laws.SelectMany(mode => mode);
        HashSet<int> used = [.. laws.SelectMany(law => law.Next).SelectMany(next => next.Uses(Operation.Input))];
        string[] idle = [.. system.Inputs.Where((_, index) => !used.Contains(index)).Select(input => input.Name)];
        if (idle.Length > 0)
            findings.Warn(section.Key, $"{Spelling.List(idle)} cannot affect the state; an input acts through B, or by its name in next");
    }

    private void WarnOfMisses(Problem problem, List<Entry> regions, List<(Node Place, double[] Point)> points)
    {
        foreach (var region in regions)
        {
            if (findings.WantsWarnings && RegionReader.Misses(problem.Shapes[region.Name], problem.System))
                findings.Warn(region.Key, $"the region {region.Key.Description} has no point in the domain, so it never holds");

            if (findings.WantsWarnings && RegionReader.IsUnionOfEverything(problem.Shapes[region.Name], problem.System))
                findings.Warn(region.Key, $"the region {region.Key.Description} is the whole domain: a list is a union, and & means both");
        }

        foreach (var (place, point) in points)
        {
            if (findings.WantsWarnings && !problem.Requirement.Landscape.Contains(point))
                findings.Warn(place, $"this point is outside the domain, so its probability is 0");
        }
    }
}
