using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>What a controller's tables guarantee, and what the first letter decides. Where there are none the rest is [0, 1].</summary>
internal static class TableBounds
{
    private const int MostCornerAxes = 8;

    public static Bounds At(Controller controller, double[] point)
    {
        int state = controller.Requirement.StateAt(point);
        if (!Automaton.IsOpen(state))
            return state == Automaton.Met ? new(1, 1, 1) : new(0, 0, 0);

        if (controller.Parts.Count == 0 || controller.Window?.Requirement.Landscape.Contains(point) == false)
            return Bounds.Unknown;

        Interval controlled = 1, best = 1;
        foreach (var (subsystem, policy) in controller.Parts)
        {
            var bounds = policy.Openings[state].At([.. subsystem.Variables.Select(variable => point[variable])]);
            controlled *= new Interval(bounds.Lower, bounds.Upper);
            best *= bounds.Best;
        }

        return new Bounds(Math.Max(0, controlled.Low), controlled.High, best.High);
    }

    /// <summary>The worst state of a box does no worse than the worst cell that it touches, and no better than any corner.</summary>
    public static Bounds From(Controller controller, Start start)
    {
        if (start.Kind != StartKind.Box)
            return start.Kind == StartKind.Point ? At(controller, [.. start.Middle]) : Bounds.Unknown;

        int[] wide = [.. Enumerable.Range(0, start.Box.Length).Where(axis => start.Box[axis].Width > 0).Take(MostCornerAxes)];
        double[] Corner(int bits) =>
            [.. start.Box.Select(
            (side, axis) => Array.IndexOf(wide, axis) is >= 0 and int bit && ((bits >> bit) & 1) == 1 ? side.High : side.Low)];
        Bounds[] tried =
            [At(controller, [.. start.Middle]), .. Enumerable.Range(0, 1 << wide.Length).Select(bits => At(controller, Corner(bits)))];
        double best = tried.Min(bounds => bounds.Best);
        return new Bounds(
            best == 0 || controller.Parts.Count == 0 ? 0 : Least(controller, start.Box), tried.Min(bounds => bounds.Upper), best);
    }

    private static double Least(Controller controller, Interval[] box)
    {
        var (_, landscape, automaton) = controller.Window?.Requirement ?? controller.Requirement;
        if (box.Where((side, axis) => side.Low < landscape.Box[axis].Low || side.High > landscape.Box[axis].High).Any())
            return 0;

        double From(int state) => !Automaton.IsOpen(state) ? state == Automaton.Met ? 1 : 0 : controller.Parts
            .Aggregate((Interval)1, (product, part) =>
                product * Least(part.Policy.Openings[state], [.. part.Subsystem.Variables.Select(i => box[i])])).Low;
        return Math.Max(0, new Arrangement(landscape, null, null).Divide(box, new bool[box.Length])
            .Select(piece =>
                automaton.Next(automaton.Initial, piece.Labels is null ? Alphabet.Outside : automaton.Alphabet.Find(piece.Labels)))
            .Distinct().Select(From).DefaultIfEmpty().Min());
    }

    private static double Least(Opening opening, Interval[] box)
    {
        // The widening covers the rounding of a state's grid coordinates.
        var grid = opening.Grid;
        var around = grid.Frame?.Around(box).Select((side, axis) => side.Widen(1e-9 * grid.Extent(axis).Magnitude)).ToArray() ?? box;
        var cell = new Interval[grid.Dimension];
        double least = 1;
        for (int index = 0; index < grid.Count; index++)
        {
            grid.Box(index, cell);
            bool touches = true;
            for (int axis = 0; axis < cell.Length; axis++)
                touches &= cell[axis].Low <= around[axis].High && around[axis].Low <= cell[axis].High;

            least = touches ? Math.Min(least, Rounding.AddDown(opening.Lower[index], opening.Variation(index).Range.Low)) : least;
        }

        return Math.Max(0, least);
    }
}
