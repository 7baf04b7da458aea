using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Reads a region's range of a variable that wraps as an arc, which goes on from the other end where it passes one.</summary>
internal static class Arcs
{
    /// <summary>The same region, in parts that keep within the range of every variable that wraps.</summary>
    public static Polytope[] Of(Polytope[] parts, Scope scope)
    {
        foreach (var variable in scope.Wrapped)
        {
            int before = parts.Length;
            parts = [.. parts.SelectMany(part => Divide(part, variable, scope.IndexOf(variable.Name), scope.Variables.Count))];
            if (parts.Length > before && parts.Sum(part => part.Faces.Count) > Limits.Faces)
                throw InputException.Because($"divided at the ends of the variables that wrap, a region has over {Limits.Faces:N0} faces");
        }

        return parts;
    }

    private static Polytope[] Divide(Polytope part, Variable variable, int axis, int dimension)
    {
        var range = new Interval(variable.Low, variable.High);
        var side = part.Clip(Enumerable.Repeat(Interval.Entire, dimension))[axis];
        bool Passes(double end) => double.IsFinite(end) && !range.Contains(end);
        if (side.Low > side.High || !(Passes(side.Low) || Passes(side.High) || side == range.High))
            return [part];

        // Half a line has no arc, and an oblique face or a curve would have to move with each turn.
        if (!side.IsFinite || part.Faces.Any(face => face.Axis < 0 && face.Normal[axis] != 0)
            || Array.Exists(part.Curves, curve => curve.Variables.Contains(axis)))
        {
            string remedy = side.IsFinite ? "give a part on each side of that end" : "give both ends of the arc";
            double beyond = Passes(side.Low) ? side.Low : side.High;
            throw InputException.Because(
                $"{variable.Name} wraps within [{range.Low}, {range.High}], so it never passes {beyond}; {remedy}");
        }

        Polytope With(double low, double high) =>
            new(part.Faces.Where(face => face.Axis != axis).Concat(HalfSpace.Between(dimension, axis, new(low, high))))
            {
                Curves = part.Curves,
            };
        var (from, to) = (variable.Admit(side.Low), variable.Land(side.High));
        return side.Width >= range.Width ? [With(double.NegativeInfinity, double.PositiveInfinity)]
            : to - from > side.Width - (range.Width / 2) ? [With(from, to)]
            : [With(from, double.PositiveInfinity), With(double.NegativeInfinity, to)];
    }
}
