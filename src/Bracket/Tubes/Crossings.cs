using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>Turns "the state is on the wrong side of this face at this step" into events about an envelope's Gaussians.</summary>
internal sealed class Crossings(Envelope envelope)
{
    private readonly Dictionary<(int Step, HalfSpace Face), Form> obliques = [];

    public Envelope Envelope => envelope;

    /// <summary>The faces of the domain.</summary>
    public HalfSpace[] Walls { get; } =
    [
        .. envelope.Scene.Confines.SelectMany((side, axis) => HalfSpace.Between(envelope.Scene.States, axis, side)),
        .. envelope.Scene.System.Cut.Faces,
    ];

    /// <summary>An event that holds whenever the state is not on the side asked for. The outer side of a face is open.</summary>
    public Excursion MayMiss(int step, HalfSpace face, bool inside)
    {
        var (form, sign, room) = Measure(step, face, inside);
        if (step == 0 && envelope.Start.Spread is null && StartsOn(face, inside))
            return new Excursion(form, sign, double.PositiveInfinity);

        return form.MayExceed(sign, inside ? room.Low : Math.BitDecrement(room.Low));
    }

    /// <summary>An event on which the state is not on the side asked for, if it is in the domain.</summary>
    public Excursion MustMiss(int step, HalfSpace face, bool inside)
    {
        var (form, sign, room) = Measure(step, face, inside);
        return form.MustExceed(sign, room.High);
    }

    /// <summary>Events that cover leaving the domain.</summary>
    public IEnumerable<Excursion> OfDomain(int step) =>
        Walls.Select(face => MayMiss(step, face, inside: true) with { Hazard = new(RiskKind.Domain, face.Axis, face) });

    /// <summary>
    /// Events that cover an atom's not having a truth value. To be in a region it is enough to be within all faces of one part, and
    /// to be out of it, beyond one face of every part. Any choice of these would be sound, and the least likely is taken.
    /// To be in a curved region it is enough to be in a polytope inside it, and to be out of it, out of some that cover it.
    /// </summary>
    public Excursion[] OfAtom(int step, int atom, bool truth)
    {
        Excursion Of(HalfSpace face) => MayMiss(step, face, truth) with { Hazard = new(RiskKind.Region, atom, face, truth) };
        Excursion certain =
            new(envelope.Coordinate(step, 0), 1, double.NegativeInfinity) { Hazard = new(RiskKind.Region, atom, null, truth) };
        var landscape = envelope.Scene.Requirement.LandscapeAt(step);
        var parts = (truth ? landscape.Inner : landscape.Outer).Regions[atom];
        return truth
            ? parts.Select(part => part.Faces.Select(Of).ToArray()).MinBy(UnionBounds.Boole) ?? [certain]
            : [.. parts.Select(part => part.Faces.Select(Of).DefaultIfEmpty(certain).MaxBy(excursion => excursion.Level))];
    }

    /// <summary>
    /// An initial state may lie exactly on a face, so this is the controller's own test. Even in floating point it is monotone in each
    /// coordinate, so one corner decides for a box.
    /// </summary>
    private bool StartsOn(HalfSpace face, bool inside) =>
        face.Contains([.. envelope.Start.Box.Select((side, i) => face.Normal[i] > 0 == inside ? side.High : side.Low)]) == inside;

    /// <summary>The state is on the side asked for about where sign × form ≤ room.</summary>
    private (Form Form, int Sign, Interval Room) Measure(int step, HalfSpace face, bool inside)
    {
        double[] plan = envelope.Plan(step);
        int side = inside ? 1 : -1;
        if (face.Axis >= 0)
        {
            int sign = Math.Sign(face.Normal[face.Axis]);
            return (envelope.Coordinate(step, face.Axis), side * sign, side * ((Interval)face.Offset - (sign * plan[face.Axis])));
        }

        if (!obliques.TryGetValue((step, face), out var form))
        {
            double[] direction = [.. face.Normal, .. new double[envelope.Scene.Size - plan.Length]];
            obliques[(step, face)] = form = envelope.Recursion.Project(step, direction);
        }

        Interval room = face.Offset;
        for (int i = 0; i < plan.Length; i++)
            room -= (Interval)face.Normal[i] * plan[i];

        // The running controller tests an oblique face in floating point.
        double[] sizes = [.. plan.Select((at, i) => Math.Abs(at) + envelope.Recursion.Links[step].Radius[i])];
        double blur = 4 * (plan.Length + 2) * Rounding.Epsilon * (Math.Abs(face.Offset) + envelope.Weigh(face.Normal, sizes));
        return (form, side, side * room.Widen(blur));
    }
}
