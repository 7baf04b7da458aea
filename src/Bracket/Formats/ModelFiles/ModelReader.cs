using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.ModelFiles;

/// <summary>Turns the nodes of a model file into a problem, or into all of the file's faults.</summary>
internal sealed class ModelReader(Findings findings, SampleFiles files)
{
    public static readonly string[] Keys =
    [
        "name", "constants", "state", "domain", "inputs", "disturbances", "random", "confidence", "clock", "define", "continuous",
        "dynamics", "modes", "measurement", "regions", "property", "initial", "$schema",
    ];

    /// <summary>Whether everything but the property was accepted.</summary>
    public bool ReachedProperty { get; private set; }

    /// <summary>A <paramref name="property"/> or <paramref name="starts"/> take the place of the file's own, unread.</summary>
    public Problem Read(Node root, string? property, IEnumerable<Start>? starts, string sourceText)
    {
        var model = Fields.Read(findings, root, root, "a model", Keys) ?? throw findings.Refusal();
        var declarations = new SystemReader(findings, model, files);
        var entries = Fields.Named(findings, model["regions"], "goal: { x: [0, 1] }");
        string? name = Text(model["name"])?.Text;
        var written = property is null ? Text(model["property"]) : null;
        if (property is null && model["property"] is null)
            model.Missing("the model needs a property, such as 'property: G<=10 domain'", "property");

        string? formula = property ?? written?.Text;
        Property Parse() => FormulaParser.Parse(
            formula!, entries.ConvertAll(entry => entry.Name),
            arithmetic: declarations.Scope is { } names ? new PropertyArithmetic(names) : null);

        // The property says how far the clock runs, so that a fault at a late step is reported where it was written.
        var timed = formula is not null && declarations.Scope?.Clock is not null ? Quietly(Parse) : null;
        int horizon = timed?.Horizon is int steps and <= Limits.Horizon ? steps : 0;
        var system = declarations.Read(horizon);

        Dictionary<string, Region> regions = [];
        List<(Node Place, Start Start)> own = [];
        if (declarations.Scope is { } scope)
        {
            var reader = new RegionReader(findings, declarations.Numbers, scope);
            HashSet<string> atoms = [.. timed?.Atoms ?? []];
            foreach (var entry in entries)
            {
                if (reader.Read(entry, atoms.Contains(entry.Name) ? horizon : 0) is { } region)
                    regions[entry.Name] = region;
            }

            if (starts is null && model["initial"] is { } section)
                own = new StartReader(findings, declarations.Numbers, scope).Read(section.Value);
        }

        if (system is not null)
            own = own.ConvertAll(start => (start.Place, findings.Try(start.Place, () => start.Start.For(system)) ?? start.Start));

        Problem? problem = null;
        if (formula is not null && system is not null && regions.Count == entries.Count && findings.Count == 0)
        {
            ReachedProperty = true;

            // A text that names files does not hold the whole model.
            string? whole = files.WereRead ? null : sourceText;
            problem = InProperty(written, () => new Problem(system, formula, regions, name: name) { SourceText = whole });
        }
        else if (formula is not null && (model["regions"]?.Value is Mapping || (model["regions"] is null && !model.IsMisspelt("regions"))))
        {
            // There is no problem to build, but the property's own faults still belong in the report.
            InProperty(written, () => Obligation.Of(Parse()));
        }

        WarnOfMisses(problem ?? throw findings.Refusal(), entries, own);
        WarnOfIdleNames(problem.System, model);
        problem = problem.WithStarts(starts ?? own.Select(start => start.Start));
        foreach (var point in starts is null ? [] : problem.Initial)
            findings.Order.Note([.. point]);

        findings.Order.Warn(findings, root, model);
        return problem;
    }

    private static Property? Quietly(Func<Property> parse)
    {
        try
        {
            return parse();
        }
        catch (InputException)
        {
            return null;
        }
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

    private void WarnOfIdleNames(StochasticSystem system, Fields model)
    {
        if (!findings.WantsWarnings)
            return;

        if (model["inputs"] is { } inputs)
        {
            var laws = system.Laws.SelectMany(mode => mode);
            HashSet<int> used = [.. laws.SelectMany(law => law.Next).SelectMany(next => next.Uses(Operation.Input))];
            string[] idle = [.. system.Inputs.Where((_, index) => !used.Contains(index)).Select(input => input.Name)];
            if (idle.Length > 0)
                findings.Warn(inputs.Key, $"{Spelling.List(idle)} cannot affect the state; an input acts through B, or in an equation");
        }

        if (model["disturbances"] is { } ranges)
        {
            var laws = system.Laws.SelectMany(mode => mode);
            HashSet<int> used = [.. laws.SelectMany(law => law.Next).SelectMany(next => next.Uses(Operation.Disturbance))];
            string[] idle = [.. system.Scope.Disturbances.Where((_, index) => !used.Contains(index))];
            if (idle.Length > 0)
                findings.Warn(ranges.Key, $"{Spelling.List(idle)} cannot affect the state; a disturbance acts through E or an equation");
        }

        // A random variable that was folded into the noise has left the laws, so it is sought in the equations as they were written.
        if (model["random"] is { } randoms)
        {
            var texts = system.Modes.SelectMany(mode => mode.Dynamics.Laws).OfType<NonlinearDynamics>().SelectMany(law => law.Next);
            HashSet<int> used = [.. texts.SelectMany(text => ExpressionParser.Parse(text, system.Scope).Uses(Operation.Random))];
            string[] idle = [.. system.Randoms.Where((_, index) => !used.Contains(index)).Select(random => random.Name)];
            if (idle.Length > 0)
                findings.Warn(randoms.Key, $"{Spelling.List(idle)} cannot affect the state; a random variable acts in an equation");
        }
    }

    private void WarnOfMisses(Problem problem, List<Entry> regions, List<(Node Place, Start Start)> starts)
    {
        foreach (var region in regions.Where(region => !problem.MovingRegions.Contains(region.Name)))
        {
            var shape = problem.Shapes[region.Name];
            if (findings.WantsWarnings && RegionReader.Misses(shape, problem.System))
                findings.Warn(region.Key, $"the region {region.Key.Description} has no point in the domain, so it never holds");

            if (findings.WantsWarnings && region.Value is Sequence && RegionReader.IsUnionOfEverything(shape, problem.System))
                findings.Warn(region.Key, $"the region {region.Key.Description} is the whole domain: a list is a union, and & means both");
        }

        foreach (var (place, start) in starts.Where(start => findings.WantsWarnings && Leaves(start.Start, problem)))
        {
            string message = start.Kind switch
            {
                StartKind.Point => "this point is outside the domain, so its probability is 0",
                StartKind.Box => "part of this box is outside the domain, so its worst start has probability 0",
                _ => "the mean of this start is outside the domain, so its probability is at most a half",
            };
            findings.Warn(place, $"{message}");
        }
    }

    // The domain is convex, so a box leaves it only if the corner furthest along some face does.
    private static bool Leaves(Start start, Problem problem)
    {
        var landscape = problem.Requirement.Landscape;
        bool Passes(Interval side, int i) => !problem.System.Folded.Contains(i) && side.Hull(landscape.Box[i]) != landscape.Box[i];
        bool Crosses(HalfSpace face) => !face.Contains([.. start.Box.Select((side, i) => face.Normal[i] > 0 ? side.High : side.Low)]);
        return start.Box.Where(Passes).Any() || landscape.Cut.Faces.Any(Crosses);
    }
}
