using Bracket.Geometry;
using Bracket.Models;

namespace Bracket;

/// <summary>A closed set of states: a box, a polytope, or a union of these.</summary>
public abstract class Region
{
    private protected Region()
    {
    }

    /// <summary>The states whose named variables lie in the given ranges. Other variables are free, and an end may be infinite.</summary>
    public static Region Box(params IEnumerable<(string Variable, double Low, double High)> sides) => new BoxRegion([.. sides]);

    /// <summary>The states that meet linear inequalities, such as <c>x1 + 2*x2 &gt;= 1 &amp; x1 &lt;= 1</c>.</summary>
    public static Region Where(string inequalities) => new PolytopeRegion(inequalities);

    /// <summary>The states in any of the parts.</summary>
    public static Region Union(params IEnumerable<Region> parts) => new UnionRegion([.. parts]);

    internal abstract IEnumerable<Polytope> Resolve(Scope scope);
}

internal sealed class BoxRegion : Region
{
    public BoxRegion((string Variable, double Low, double High)[] sides)
    {
        Sides = sides;
        Check.Distinct(sides.Select(side => side.Variable), "sides of a box");
        foreach (var (variable, low, high) in sides)
        {
            double[] finiteEnds = [double.IsNegativeInfinity(low) ? 0 : low, double.IsPositiveInfinity(high) ? 0 : high];
            Check.Numbers(finiteEnds, $"the range of {variable}");
            if (low > high)
                throw InputException.Because($"the range of {variable} is [{low}, {high}], but its low end must not be above its high end");
        }
    }

    public IReadOnlyList<(string Variable, double Low, double High)> Sides { get; }

    internal override IEnumerable<Polytope> Resolve(Scope scope) =>
    [
        new(Sides.SelectMany(side => scope.Find(side.Variable) is { Operation: Operation.State } variable
            ? HalfSpace.Between(scope.Variables.Count, variable.Index, new(side.Low, side.High))
            : throw new InputException(scope.UnknownVariable(side.Variable)))),
    ];
}

internal sealed class PolytopeRegion(string inequalities) : Region
{
    public string Inequalities => inequalities;

    internal override IEnumerable<Polytope> Resolve(Scope scope) => [ExpressionParser.ParseInequalities(inequalities, scope)];
}

internal sealed class UnionRegion(Region[] parts) : Region
{
    public IReadOnlyList<Region> Parts => parts;

    internal override IEnumerable<Polytope> Resolve(Scope scope) => parts.SelectMany(part => part.Resolve(scope));
}
