using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;

namespace Bracket.Grids;

/// <summary>Chooses the cell that holds a face along an axis, so that a state on it shares a cell with states of its labels.</summary>
internal static class RegionFaces
{
    /// <summary>The upper faces that are not lower faces too, and likewise the thresholds of conditions.</summary>
    public static double[] HeldBelow(Scene scene, int axis)
    {
        var thresholds = (scene.Plant.Motion?.Thresholds(axis) ?? []).ToLookup(each => each.IsHeldBelow, each => each.At);
        return [.. Crossings(scene, axis, 1).Concat(thresholds[true]).Except(Crossings(scene, axis, -1).Concat(thresholds[false]))];
    }

    /// <summary>Where no noise moves a state off a face with regions on both sides, the face needs a cell to itself.</summary>
    public static double[] HeldAlone(Scene scene, int axis) =>
        scene.Plant.IsNoiseless(axis) ? [.. Crossings(scene, axis, 1).Intersect(Crossings(scene, axis, -1))] : [];

    /// <summary>Whether a face only touches a clipped end, the low (-1) or the high (1), which then needs a cell to itself.</summary>
    public static bool TouchesEnd(Scene scene, int axis, int side) => scene.Boundaries[axis].Low == End.Clip
        && scene.Landscape.Faces.Any(face => face.Axis == axis && face.Normal[axis] == -side
            && -side * face.Offset == (side < 0 ? scene.Landscape.Box[axis].Low : scene.Landscape.Box[axis].High));

    /// <summary>With noise, only an initial state can lie on a face, so a region that decides the property at once plays no part.</summary>
    private static IEnumerable<double> Crossings(Scene scene, int axis, int sign)
    {
        var automaton = scene.Requirement.Automaton;
        bool noiseless = scene.Plant.IsNoiseless(axis);
        bool Opens(int letter, int region) =>
            automaton.Alphabet.Holds(letter, region) && Automaton.IsOpen(automaton.Next(automaton.Initial, letter));

        bool Matters(int region) => noiseless || Enumerable.Range(0, automaton.Alphabet.Count).Any(letter => Opens(letter, region));
        IEnumerable<double> Of(Polytope part) =>
            part.Faces.Where(face => face.Axis == axis && face.Normal[axis] == sign).Select(face => sign * face.Offset);

        var parts = scene.Landscape.Regions.Where((_, region) => Matters(region)).SelectMany(union => union);
        return parts.Append(scene.Landscape.Cut).SelectMany(Of);
    }
}
