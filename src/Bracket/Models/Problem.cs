using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;

namespace Bracket;

/// <summary>A system together with what is required of it. It is immutable, and valid once constructed.</summary>
public sealed class Problem
{
    /// <summary>States a problem.</summary>
    /// <param name="system">The system.</param>
    /// <param name="property">An LTL formula over regions and inequalities, which a run can meet in finitely many steps.</param>
    /// <param name="regions">The regions, by name.</param>
    /// <param name="initial">The points at which to report bounds.</param>
    /// <param name="name">A title.</param>
    /// <exception cref="InputException">A region, the property or a point is refused.</exception>
    public Problem(
        StochasticSystem system, string property, IReadOnlyDictionary<string, Region>? regions = null,
        IEnumerable<IReadOnlyList<double>>? initial = null, string? name = null)
    {
        (System, Property, Name) = (system, property, name);
        Regions = new Dictionary<string, Region>(regions ?? new Dictionary<string, Region>());
        (Starts, Initial) = Named((initial ?? []).Select(Start.At));
        foreach (string region in Regions.Keys)
            Check.RegionName(region);

        var tally = new Shape.Tally(system.Scope);
        var shapes = Regions.ToDictionary(region => region.Key, region => Shape.Of(region.Value, system.Scope, tally));
        Formula = FormulaParser.Parse(property, [.. Regions.Keys], arithmetic: new PropertyArithmetic(system.Scope));
        foreach (string comparison in Formula.Atoms.Where(atom => !Regions.ContainsKey(atom)))
            shapes[comparison] = Shape.Of(Region.Where(comparison), system.Scope, tally);

        system.CheckHorizon(Formula.Horizon);
        Shapes = shapes.ToDictionary(shape => shape.Key, shape => shape.Value.At(0));
        MovingRegions = shapes.Where(shape => shape.Value.Moves).Select(shape => shape.Key).ToHashSet();
        Requirement = Requirement.Of(Formula, system, [.. Formula.Atoms.Select(atom => shapes[atom])]);
    }

    // The starts play no part in the automaton, so it is shared.
    private Problem(Problem other, IEnumerable<Start> starts)
    {
        (System, Property, Name, Regions) = (other.System, other.Property, other.Name, other.Regions);
        (Formula, Shapes, Requirement, SourceText) = (other.Formula, other.Shapes, other.Requirement, other.SourceText);
        MovingRegions = other.MovingRegions;
        (Starts, Initial) = Named(starts);
    }

    /// <summary>The title, if any.</summary>
    public string? Name { get; }

    /// <summary>The system.</summary>
    public StochasticSystem System { get; }

    /// <summary>The property, as written.</summary>
    public string Property { get; }

    /// <summary>The regions, by name.</summary>
    public IReadOnlyDictionary<string, Region> Regions { get; }

    /// <summary>The starts for which bounds are reported.</summary>
    public IReadOnlyList<Start> Starts { get; }

    /// <summary>The middle of each of the <see cref="Starts"/>.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Initial { get; }

    /// <summary>The text of the model file that the problem was read from. Its property and points may since have been replaced.</summary>
    internal string? SourceText { get; init; }

    /// <summary>Every region, and every comparison in the property, as a union of polytopes. One that moves is at step 0.</summary>
    internal IReadOnlyDictionary<string, Polytope[]> Shapes { get; }

    /// <summary>The names of the regions that use the clock.</summary>
    internal IReadOnlySet<string> MovingRegions { get; }

    /// <summary>The property, parsed.</summary>
    internal Property Formula { get; }

    internal Requirement Requirement { get; }

    /// <summary>The first thing in the problem that no method with a grid can take, as a noun phrase; null if there is none.</summary>
    internal string? GridObjection => System.Measurement is null ? null : "a measurement in place of the state";

    /// <summary>The same problem with another property.</summary>
    public Problem WithProperty(string property) =>
        new Problem(System, property, Regions, name: Name) { SourceText = SourceText }.WithStarts(Starts);

    /// <summary>The same problem with other points to report.</summary>
    public Problem WithInitial(IEnumerable<IReadOnlyList<double>> initial) => new(this, initial.Select(Start.At));

    /// <summary>The same problem with other starts to report: points, boxes or Gaussians.</summary>
    public Problem WithStarts(params IEnumerable<Start> starts) => new(this, starts);

    /// <summary>Refuses a point that is not a state, and wraps or clips one. Outside the domain a state has probability 0.</summary>
    internal double[] CheckPoint(IReadOnlyList<double> point)
    {
        var names = System.Scope.Variables;
        if (point.Count != names.Count)
            throw InputException.Because($"a point has {point.Count} coordinates, but must have {names.Count}: {Spelling.List(names)}");

        Check.Numbers(point, "a point");
        return [.. System.State.Select((variable, i) => variable.Require(point[i]))];
    }

    private (Start[] Starts, IReadOnlyList<double>[] Middles) Named(IEnumerable<Start> starts)
    {
        Start[] named = [.. starts.Select(start => start.For(System))];
        return (named, Array.ConvertAll(named, IReadOnlyList<double> (start) => start.Middle.ToArray()));
    }
}
