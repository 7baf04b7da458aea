using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>Distances to the faces of a problem, with each variable measured in a unit of its own.</summary>
internal sealed class Terrain
{
    private readonly Dictionary<HalfSpace, double> norms = [];
    private readonly Dictionary<Polytope, (double[] Centre, double Depth)> centres = [];
    private readonly double[] origin;

    /// <param name="scene">The problem.</param>
    /// <param name="origin">The state that a search starts from.</param>
    /// <param name="unit">Each variable's unit, given its index and half its window; by default that half.</param>
    public Terrain(TubeScene scene, double[] origin, Func<int, double, double>? unit = null)
    {
        (Scene, this.origin) = (scene, origin);
        var system = scene.System;
        Walls = [.. system.Box.SelectMany((side, axis) => HalfSpace.Between(scene.States, axis, side)), .. system.Cut.Faces];
        HalfSpace[] faces = [.. Snapshots.SelectMany(landscape => landscape.Faces)];
        Named = [.. Enumerable.Range(0, scene.States).Where(axis => faces.Any(face => face.Normal[axis] != 0))];
        Window = [.. system.Box.Select((side, axis) => side.IsFinite ? side : WindowOn(axis, side, [.. faces, .. Walls]))];
        Units = [.. Window.Select((side, axis) => unit?.Invoke(axis, 0.5 * side.Width) ?? (0.5 * side.Width))];
    }

    public TubeScene Scene { get; }

    /// <summary>The faces of the domain.</summary>
    public HalfSpace[] Walls { get; }

    /// <summary>The variables that the regions and the domain's inequalities name.</summary>
    public int[] Named { get; }

    /// <summary>The domain's box, with an infinite end brought in to where the faces are.</summary>
    public Interval[] Window { get; }

    public double[] Units { get; }

    /// <summary>The regions as they are at the start and, if they move, halfway and at the end.</summary>
    public IEnumerable<Landscape> Snapshots => Enumerable.Range(0, 3)
        .Select(half => Scene.Requirement.LandscapeAt(half * (Scene.Requirement.Horizon ?? 0) / 2).Outer).Distinct();

    /// <summary>How much normal · x changes over one unit of distance.</summary>
    public double Norm(HalfSpace face)
    {
        if (face.Axis >= 0)
            return Units[face.Axis];

        if (!norms.TryGetValue(face, out double norm))
            norms[face] = norm = Math.Sqrt(Units.Select((unit, i) => unit * face.Normal[i]).Sum(term => term * term));

        return norm;
    }

    /// <summary>The distance to a face, positive on its inner side.</summary>
    public double Depth(HalfSpace face, double[] state) =>
        (face.Offset - (face.Axis >= 0 ? face.Normal[face.Axis] * state[face.Axis] : Spans.Dot(face.Normal, state))) / Norm(face);

    public double Depth(IReadOnlyList<HalfSpace> faces, double[] state)
    {
        double least = double.PositiveInfinity;
        for (int i = 0; i < faces.Count; i++)
            least = double.MinNative(least, Depth(faces[i], state));

        return least;
    }

    /// <summary>For each region, roughly the distance to its edge, positive inside.</summary>
    public double[] Depths(Landscape landscape, double[] state)
    {
        double[] depths = new double[landscape.Regions.Count];
        for (int atom = 0; atom < depths.Length; atom++)
        {
            depths[atom] = double.NegativeInfinity;
            foreach (var part in landscape.Outer.Regions[atom])
                depths[atom] = double.MaxNative(depths[atom], Depth(part.Faces, state));
        }

        return depths;
    }

    /// <summary>The letter that has the depths' signs, but for one atom if <paramref name="flipped"/> names one.</summary>
    public int Letter(double[] depths, int flipped = -1)
    {
        Span<bool> truths = stackalloc bool[depths.Length];
        for (int atom = 0; atom < depths.Length; atom++)
            truths[atom] = (depths[atom] >= 0) != (atom == flipped);

        return Scene.Requirement.Automaton.Alphabet.Find(truths);
    }

    /// <summary>A point deep in a polytope and the window, by subgradient steps from the middle of its box.</summary>
    public (double[] Centre, double Depth) CentreOf(Polytope part)
    {
        if (centres.TryGetValue(part, out var known))
            return known;

        var box = part.Clip(Window);
        double[] point = [.. origin.Select((at, axis) => Named.Contains(axis) ? box[axis].Middle : at)];
        HalfSpace[] faces = [.. part.Faces, .. Walls.Where(wall => wall.Axis < 0 || Named.Contains(wall.Axis))];
        (double[] Centre, double Depth) best = ([.. point], Depth(faces, point));
        for (double stride = 0.5; stride > 1e-4 && faces.Any(face => face.Axis < 0); stride *= 0.96)
        {
            var nearest = faces.MinBy(face => Depth(face, point))!;
            foreach (int axis in Named)
                point[axis] -= stride * nearest.Normal[axis] * Units[axis] * Units[axis] / Norm(nearest);

            best = Depth(faces, point) is var depth && depth > best.Depth ? ([.. point], depth) : best;
        }

        return centres[part] = best;
    }

    private Interval WindowOn(int axis, Interval side, HalfSpace[] faces)
    {
        Interval hull = origin[axis];
        foreach (var face in faces.Where(face => face.Normal[axis] != 0))
        {
            double excess = Spans.Dot(face.Normal, origin) - face.Offset;
            hull = hull.Hull(origin[axis] - (excess * face.Normal[axis] / Spans.Dot(face.Normal, face.Normal)));
        }

        return hull.Widen(hull.Width > 0 ? 0.5 * hull.Width : Math.Max(1, hull.Magnitude)).Intersect(side.Hull(origin[axis]));
    }
}
