using Bracket.Geometry;
using Bracket.Models;

namespace Bracket;

/// <summary>A closed set of states: a box, what meets some inequalities, or a union of these.</summary>
public abstract class Region
{
    private protected Region()
    {
    }

    /// <summary>The states whose named variables lie in the given ranges. Other variables are free, and an end may be infinite.</summary>
    public static Region Box(params IEnumerable<(string Variable, double Low, double High)> sides) => new BoxRegion([.. sides]);

    /// <summary>
    /// The states that meet inequalities, such as <c>x1 + 2*x2 &gt;= 1 &amp; x1^2 + x2^2 &lt;= 4</c>. They may use the system's clock
    /// and defined names.
    /// </summary>
    public static Region Where(string inequalities) => new PolytopeRegion(inequalities);

    /// <summary>The states in any of the parts.</summary>
    public static Region Union(params IEnumerable<Region> parts) => new UnionRegion([.. parts]);

    /// <summary>The boxes and polytopes whose union it is.</summary>
    internal virtual IEnumerable<Region> Parts => [this];
}

internal sealed class BoxRegion : Region
{
    public BoxRegion((string Variable, double Low, double High)[] sides)
    {
        Sides = sides;
        Check.Distinct(sides.Select(side => side.Variable), "sides of a box");
        foreach (var (variable, low, high) in sides)
        {
            Check.Ends(low, high, variable);
            if (low > high)
                throw InputException.Because($"the range of {variable} is [{low}, {high}], but its low end must not be above its high end");
        }
    }

    public IReadOnlyList<(string Variable, double Low, double High)> Sides { get; }

    public Polytope Resolve(Scope scope) => new(Sides.SelectMany(side => scope.IndexOf(side.Variable) is >= 0 and int axis
        ? HalfSpace.Between(scope.Variables.Count, axis, new(side.Low, side.High))
        : throw new InputException(scope.UnknownVariable(side.Variable))));
}

internal sealed class PolytopeRegion(string inequalities) : Region
{
    public string Inequalities => inequalities;
}

internal sealed class UnionRegion(Region[] parts) : Region
{
    public IReadOnlyList<Region> Members => parts;

    internal override IEnumerable<Region> Parts => parts.SelectMany(part => part.Parts);
}
