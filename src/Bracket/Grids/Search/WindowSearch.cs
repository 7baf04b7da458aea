using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>
/// Chooses the <see cref="GridWindow"/> of a problem with an infinite range. See "Infinite ends" in docs/theory/nested.md.
/// </summary>
internal static class WindowSearch
{
    // How far past the core runs are followed, in its widths and in steps; and how far the window goes if they get further still.
    private const double FarWidths = 5, FarSteps = 100, NearWidths = 0.75, NearSteps = 8;

    // Past the furthest state that was seen.
    private const double MarginSteps = 2, MarginWidths = 0.03;

    private const int StepsMeasured = 6, UnboundedSteps = 200;

    /// <summary>Null if every range is finite.</summary>
    public static GridWindow? For(Problem problem)
    {
        var system = problem.System;
        if (system.IsBounded)
            return null;

        Interval[] limits = [.. system.Box.Select((_, axis) => LimitsOf(problem, axis))];
        if (limits.All(side => side.IsFinite))
            return new GridWindow(system, problem.Requirement, limits);

        Interval[] core = [.. limits.Select((side, axis) => CoreOf(problem, axis, side))];
        var swarm = new Swarm(problem, core);
        double[] steps =
            [.. swarm.Fly(limits, StepsMeasured).Steps.Zip(core, (step, side) => step > 0 ? step : 0.01 * (1 + side.Magnitude))];
        Interval[] Around(double widths, double count) =>
            [.. core.Select((side, axis) => side.Widen(Math.Max(widths * side.Width, count * steps[axis])).Intersect(limits[axis]))];

        // Cells are cheap on a line, and where no controller can keep runs near, they must be followed for as long as they last.
        int horizon = problem.Requirement.Horizon ?? UnboundedSteps;
        bool isLine = core.Length == 1, steers = system.Modes.Count > 1 || system.Inputs.Any(input => input.Low < input.High);
        Interval[] fence = Around(FarWidths, FarSteps), near = Around(NearWidths, NearSteps);
        var flight = swarm.Fly(fence, horizon);
        if (problem.Requirement.Horizon > FarSteps / 2 && (isLine || !steers || flight.AllEscape))
            flight = swarm.Fly(fence = Around(FarWidths, 2 * horizon), horizon);

        // No window holds runs that escape, so there a small one does as well. Variables that have a scale of their own are
        // reined in first, since that often bounds the others, as a position does its speed.
        foreach (bool all in isLine ? [] : (bool[])[false, true])
        {
            bool Escapes(int axis) => flight.Hull[axis].Intersect(limits[axis]).Hull(fence[axis]) != fence[axis];
            Interval[] nearer = [.. fence.Select((side, axis) => (all || core[axis].Width > 0) && Escapes(axis) ? near[axis] : side)];
            (fence, flight) = nearer.SequenceEqual(fence) ? (fence, flight) : (nearer, swarm.Fly(nearer, horizon));
        }

        Interval Side(Interval limit, int axis)
        {
            var reached = flight.Hull[axis].Hull(core[axis]).Intersect(fence[axis]);
            var wide = Rounded(reached.Widen((MarginSteps * steps[axis]) + (MarginWidths * reached.Width)));
            return new(double.IsFinite(limit.Low) ? limit.Low : wide.Low, double.IsFinite(limit.High) ? limit.High : wide.High);
        }

        return new GridWindow(system, problem.Requirement, [.. limits.Select(Side)]);
    }

    /// <summary>Whether initial states that leave the property open may lie beyond every face, where no window can hold them all.</summary>
    public static bool MustLeaveOut(Problem problem)
    {
        Interval Core(Interval _, int axis) => CoreOf(problem, axis, LimitsOf(problem, axis));
        var system = problem.System;
        return !system.IsBounded && new GridWindow(system, problem.Requirement, [.. system.Box.Select(Core)]).LeavesOut;
    }

    /// <summary>A variable's range, with an infinite end brought in to the first face beyond which the property fails.</summary>
    private static Interval LimitsOf(Problem problem, int axis)
    {
        var range = problem.System.Box[axis];
        double[] faces = range.IsFinite ? [] : problem.Requirement.Landscape.Crossings(axis);
        double End(double own, int side) => double.IsFinite(own) ? own
            : faces.OrderBy(at => -side * at)
                .TakeWhile(at => GridWindow.FailsBeyond(problem.Requirement, axis, side, at)).LastOrDefault(own);

        // A property that fails nearly everywhere leaves no room for cells.
        var limits = new Interval(End(range.Low, -1), End(range.High, 1));
        return limits.IsFinite && !(limits.Width > 1e-9 * limits.Magnitude) ? range : limits;
    }

    /// <summary>What the problem itself names along an axis: its limits, the starts and the faces between them.</summary>
    private static Interval CoreOf(Problem problem, int axis, Interval limits)
    {
        var starts = problem.Starts.SelectMany(start => (double[])[start.Box[axis].Low, start.Box[axis].High]);
        double[] places = [.. starts.Concat(problem.Requirement.Landscape.Crossings(axis)).Concat([limits.Low, limits.High])
            .Where(at => double.IsFinite(at) && limits.Contains(at)).DefaultIfEmpty(0)];
        return new(places.Min(), places.Max());
    }

    /// <summary>Rounds outward to numbers that read well, and that doubles can divide into cells.</summary>
    private static Interval Rounded(Interval side)
    {
        side = side.Intersect(new(-2 * Limits.Magnitude, 2 * Limits.Magnitude)).Widen((1e-6 * side.Magnitude) + (1 / Limits.Magnitude));
        int digits = 1 - (int)Math.Floor(Math.Log10(side.Width / 2));
        double scale = Math.Pow(10, Math.Abs(digits));
        double Round(double end, Func<double, double> whole) => digits > 0 ? whole(end * scale) / scale : whole(end / scale) * scale;
        return new(Round(side.Low, Math.Floor), Round(side.High, Math.Ceiling));
    }
}
