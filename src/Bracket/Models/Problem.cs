using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;

namespace Bracket;

/// <summary>A system together with what is required of it. It is immutable, and valid once constructed.</summary>
public sealed class Problem
{
    /// <summary>States a problem.</summary>
    /// <param name="system">The system.</param>
    /// <param name="property">A co-safe or bounded LTL formula over the regions.</param>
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
        Initial = [.. (initial ?? []).Select(CheckPoint)];
        foreach (string region in Regions.Keys)
            Check.RegionName(region);

        Shapes = Resolve(Regions, system.Scope);
        var formula = FormulaParser.Parse(property, [.. Regions.Keys]);
        Requirement = Requirement.Of(formula, new Landscape(system.Box, system.Cut, [.. formula.Atoms.Select(atom => Shapes[atom])]));
    }

    // The points play no part in the automaton, so it is shared.
    private Problem(Problem other, IEnumerable<IReadOnlyList<double>> initial)
    {
        (System, Property, Name, Regions) = (other.System, other.Property, other.Name, other.Regions);
        (Shapes, Requirement, SourceText) = (other.Shapes, other.Requirement, other.SourceText);
        Initial = [.. initial.Select(CheckPoint)];
    }

    /// <summary>The title, if any.</summary>
    public string? Name { get; }

    /// <summary>The system.</summary>
    public StochasticSystem System { get; }

    /// <summary>The property, as written.</summary>
    public string Property { get; }

    /// <summary>The regions, by name.</summary>
    public IReadOnlyDictionary<string, Region> Regions { get; }

    /// <summary>The points at which bounds are reported.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Initial { get; }

    /// <summary>The text of the model file that the problem was read from. Its property and points may since have been replaced.</summary>
    internal string? SourceText { get; init; }

    /// <summary>Every region as a union of polytopes, whether the property names it or not.</summary>
    internal IReadOnlyDictionary<string, Polytope[]> Shapes { get; }

    internal Requirement Requirement { get; }

    /// <summary>The same problem with another property.</summary>
    public Problem WithProperty(string property) => new(System, property, Regions, Initial, Name) { SourceText = SourceText };

    /// <summary>The same problem with other points to report.</summary>
    public Problem WithInitial(IEnumerable<IReadOnlyList<double>> initial) => new(this, initial);

    /// <summary>Refuses a point that is not a state. One outside the domain is a state, with probability 0.</summary>
    internal double[] CheckPoint(IReadOnlyList<double> point)
    {
        var names = System.Scope.Variables;
        if (point.Count != names.Count)
            throw InputException.Because($"a point has {point.Count} coordinates, but must have {names.Count}: {Spelling.List(names)}");

        Check.Numbers(point, "a point");
        return [.. point];
    }

    private static Dictionary<string, Polytope[]> Resolve(IReadOnlyDictionary<string, Region> regions, Scope scope)
    {
        long faces = 0;
        Polytope Counted(Polytope part)
        {
            Check.Faces(faces += Math.Max(1, part.Faces.Count), scope.Variables.Count);
            return part;
        }

        return regions.ToDictionary(region => region.Key, region => region.Value.Resolve(scope).Select(Counted).ToArray());
    }
}
