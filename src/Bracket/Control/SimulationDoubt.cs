using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>Finds out whether rounding swamps a model's arithmetic, so that a floating-point run is not a run of the plant.</summary>
internal static class SimulationDoubt
{
    // Rounding matters once it exceeds both these shares, of the noise and of the variable's range.
    private const double ShareOfNoise = 0.1, ShareOfRange = 1e-3;

    private const int StagesTried = 8;

    /// <summary>The doubt about runs from a start, as a sentence; null if there is none.</summary>
    public static string? Of(Controller controller, Start start, int? index)
    {
        var tube = new ClosedLoop(controller, index).TubeFrom(start);

        // Some of a box's runs may be served by the tables, though its middle is not.
        var tables = tube is null || start.Kind != StartKind.Point ? controller.Parts : [];
        return (tube is null ? null : Along(tube.Law, controller.System, start))
            ?? tables.Select(part => part.Subsystem.Plant.RoundingDoubt).FirstOrDefault(doubt => doubt is not null);
    }

    /// <summary>Encloses the mean from the start and from some states of the plan. At a single point, all the width is rounding.</summary>
    private static string? Along(TubeLaw law, StochasticSystem system, Start start)
    {
        var tapes = new Tape?[system.Modes.Count];
        var next = new Interval[system.State.Count];
        for (int step = 0; step < law.Steps; step += Math.Max(1, law.Steps / StagesTried))
        {
            var stage = law.Stages[step];
            double[] state = step == 0 ? [.. start.Middle] : stage.State;
            if (state.Where((at, i) => !system.Box[i].Contains(at)).Any())
                break;

            var dynamics = system.Laws[stage.Mode][0];
            var tape = tapes[stage.Mode] ??= new Tape(dynamics, system.Inputs.Count, system.Randoms.Count, system.Disturbances.Count);
            var arguments = state.Concat(stage.Inputs).Concat(system.Randoms.Select(random => random.Mean))
                .Concat(system.Disturbances.Select(range => range.Middle));
            if (!tape.Enclose([.. arguments.Select(argument => (Interval)argument)], step, next, []))
                break;

            for (int i = 0; i < next.Length; i++)
            {
                double range = system.Box[i].IsFinite ? system.Box[i].Width : Math.Max(1, next[i].Magnitude);
                if (next[i].Width > Math.Max(ShareOfNoise * Math.Sqrt(dynamics.Covariance[i, i].Magnitude), ShareOfRange * range))
                {
                    return "Rounding in the model's arithmetic can move the next state by "
                        + FormattableString.Invariant($"{next[i].Width:0.#e0}, so simulation says nothing about the plant.");
                }
            }
        }

        return null;
    }
}
