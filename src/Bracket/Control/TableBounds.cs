using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>What a controller's tables guarantee, and what the first letter decides. Where there are none the rest is [0, 1].</summary>
internal static class TableBounds
{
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
}
