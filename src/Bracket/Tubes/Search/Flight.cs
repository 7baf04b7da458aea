using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>A path that the noiseless plant follows, with its inputs, and gains on the estimated deviation from it.</summary>
internal sealed record Flight(Corridor Corridor, int[] Modes, double[][] States, double[][] Inputs, Dense[] Gains)
{
    public int Steps => Modes.Length;

    public Course Course => new(Corridor, States, Modes, Inputs);

    /// <summary>Runs the noiseless plant under a rule from a step and a state to the inputs. It ends early if the state runs off.</summary>
    public static (double[][] States, double[][] Inputs) Roll(
        TubeScene scene, double[] origin, int[] modes, Func<int, double[], double[]> rule, Effort effort)
    {
        List<double[]> states = [origin], inputs = [];
        for (int step = 0; step < modes.Length; step++)
        {
            double[] applied = rule(step, states[step]), next = new double[origin.Length];
            scene.Tapes[modes[step]].Evaluate(scene.Arguments(states[step], applied), step, next);
            effort.Spend(200 + (4.0 * scene.Tapes[modes[step]].Length));
            if (!Array.TrueForAll(next, at => Math.Abs(at) < Limits.Magnitude))
                break;

            states.Add(next);
            inputs.Add(applied);
        }

        return ([.. states], [.. inputs]);
    }

    /// <summary>A law without feedback, along a path that may have run off at once.</summary>
    public static TubeLaw OpenLoop(TubeScene scene, int[] modes, double[][] states, double[][] inputs)
    {
        Dense gain = new(scene.Inputs, scene.Sight.Rows), update = new(scene.Memory, scene.Sight.Rows);
        double[][] applied = inputs.Length > 0 ? inputs : [[.. scene.Actuators.Select(actuator => actuator.Range.Low)]];
        return new TubeLaw(
            [.. applied.Select((values, step) => new Stage(modes[step], states[step], Reading(scene, states[step]), values, gain, update))],
            states[^1]);
    }

    /// <summary>
    /// The law that holds the first mode, and each input as near the middle of its range as <paramref name="settles"/> allows.
    /// </summary>
    public static TubeLaw Coasting(TubeScene scene, double[] origin, int steps, bool settles, Effort effort)
    {
        double[] middles =
            [.. scene.Actuators.Select(actuator => settles ? actuator.Settle(actuator.Range.Middle) : actuator.Range.Middle)];
        int[] modes = new int[Math.Max(1, steps)];
        var (states, inputs) = Roll(scene, origin, modes, (_, _) => middles, effort);
        return OpenLoop(scene, modes, states, inputs);
    }

    /// <summary>The law with its gains, and with the Kalman filter of the linear model if there is a measurement.</summary>
    public TubeLaw Law(TubeScene scene, LinearModel model)
    {
        Stage StageAt(int step)
        {
            if (model.Estimators?[step] is not { } estimator)
                return new Stage(Modes[step], States[step], States[step], Inputs[step], Gains[step], new Dense(0, scene.States));

            var loop = model.A[step] + (model.B[step] * Gains[step]);
            return new Stage(
                Modes[step], States[step], Reading(scene, States[step]), Inputs[step], Gains[step] * estimator, loop * estimator);
        }

        return new TubeLaw([.. Enumerable.Range(0, Steps).Select(StageAt)], States[^1]);
    }

    /// <summary>
    /// The flight with no feedback on the inputs that have finitely many values. Their values are those that the feedback would
    /// pick without noise, so rounding them is then part of the plan and no disturbance.
    /// </summary>
    public Flight? Committed(TubeScene scene, Effort effort)
    {
        var (states, inputs) = Roll(scene, States[0], Modes, (step, state) =>
        {
            double[] commands = [.. Inputs[step]];
            Gains[step].AddImage([.. state.Zip(States[step], (actual, planned) => actual - planned)], commands);
            return [.. commands.Select((command, i) => scene.Actuators[i].Settle(command))];
        }, effort);
        Dense Kept(Dense gain) => Dense.Create(gain.Rows, gain.Columns, (i, j) => scene.Actuators[i].Coarseness > 0 ? 0 : gain[i, j]);
        return inputs.Length < Steps ? null : new Flight(Corridor, Modes, states, inputs, [.. Gains.Select(Kept)]);
    }

    private static double[] Reading(TubeScene scene, double[] state)
    {
        if (scene.System.Measurement is not { } sensors)
            return state;

        double[] reading = new double[sensors.Count];
        sensors.C.Apply(state, reading);
        return reading;
    }
}
