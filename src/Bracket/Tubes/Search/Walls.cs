using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>The half-space normal · x ≤ offset, with the size of what it bounds in the same units.</summary>
internal sealed record Wall(double[] Normal, int Axis, double Offset, double Scale)
{
    public double Apply(ReadOnlySpan<double> vector) => Axis >= 0 ? Normal[Axis] * vector[Axis] : Spans.Dot(Normal, vector);

    public double Margin(ReadOnlySpan<double> state) => Offset - Apply(state);

    public double Variance(Dense covariance) => Axis >= 0 ? covariance[Axis, Axis] : covariance.Along(Normal);

    public void AddTo(Span<double> vector, double factor)
    {
        if (Axis >= 0)
            vector[Axis] += factor * Normal[Axis];
        else
            vector.AddScaled(factor, Normal);
    }

    public void AddSquareTo(Dense matrix, double factor)
    {
        if (Axis >= 0)
            matrix[Axis, Axis] += factor;
        else
            matrix.AddOuter(factor, Normal, Normal);
    }
}

/// <summary>Turns a corridor into clauses. A clause is some walls, of which the state must respect at least one.</summary>
internal sealed class Walls(Terrain terrain)
{
    // The scale of an obstacle or an oblique edge of the domain, in the terrain's units.
    private const double ObstacleScale = 0.3;

    private readonly Dictionary<(Polytope Part, bool Inside), Wall[][]> known = [];
    private readonly Wall[][] domain =
        [.. terrain.Walls.Select(face => new[] { Of(face, terrain.Norm(face) * (face.Axis < 0 ? ObstacleScale : 1)) })];

    /// <summary>The clauses of each step. In a union, the part that the path is nearest to is taken.</summary>
    public Wall[][][] Of(Corridor corridor, double[][] path) => [.. path.Select((state, step) =>
    {
        var landscape = terrain.Scene.Requirement.LandscapeAt(step);
        var (regions, obstacles) = (landscape.Inner.Regions, landscape.Outer.Regions);
        var demanded = corridor.Demands[step].SelectMany((demand, atom) => demand switch
        {
            true when regions[atom].Length > 0 => Of(regions[atom].MaxBy(part => terrain.Depth(part.Faces, state))!, inside: true),
            false => obstacles[atom].Where(part => part.Faces.Count > 0).SelectMany(part => Of(part, inside: false)),
            _ => [],
        });
        return step == 0 ? [] : corridor.Demands[step].Any(demand => demand is not null) ? [.. domain, .. demanded] : domain;
    })];

    private static Wall Of(HalfSpace face, double scale) => new([.. face.Normal], face.Axis, face.Offset, scale);

    private Wall[][] Of(Polytope part, bool inside)
    {
        if (known.TryGetValue((part, inside), out var clauses))
            return clauses;

        var box = part.Clip(terrain.Window);
        double Scale(HalfSpace face) =>
            Math.Max(1e-3 * terrain.Norm(face), part.IsBox ? 0.5 * box[face.Axis].Width
                : terrain.CentreOf(part).Depth * terrain.Norm(face));

        // There is no passing an obstacle on a side where it reaches the domain's edge.
        var sides = terrain.Scene.System.Box;
        bool IsPassable(HalfSpace face) => face.Axis < 0 || face.Offset < (face.Normal[face.Axis] * sides[face.Axis]).High;
        Wall[] passes = [.. part.Faces.Where(IsPassable).Select(face => Of(face.Opposite, ObstacleScale * terrain.Norm(face)))];
        return known[(part, inside)] = inside ? [.. part.Faces.Where(IsPassable).Select(face => new[] { Of(face, Scale(face)) })]
            : passes.Length > 0 ? [passes] : [];
    }
}
