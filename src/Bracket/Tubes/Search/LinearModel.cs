using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// The plant linearised along a path, as the controller's estimate sees it. Under a measurement that estimate is a Kalman filter's,
/// whose error is independent of it and of the gains.
/// </summary>
internal sealed class LinearModel
{
    // The variance that stands for a disturbance or the rounding of an input, as a share of the square of its greatest size.
    private const double PushShare = 0.2;

    private readonly TubeScene scene;

    public LinearModel(TubeScene scene, Start start, int[] modes, double[][] states, double[][] inputs, Effort effort)
    {
        this.scene = scene;
        int steps = modes.Length, size = scene.States;
        (A, B, Noise) = (new Dense[steps], new Dense[steps], new Dense[steps + 1]);
        for (int step = 0; step < steps; step++)
        {
            (A[step], B[step], Noise[step + 1]) = step > 0 && modes[step] == modes[step - 1] && scene.Tapes[modes[step]].HasFixedSlopes
                ? (A[step - 1], B[step - 1], Noise[step])
                : Linearise(modes[step], step, scene.Arguments(states[step], inputs[step]), effort);
        }

        int[] wide = [.. Enumerable.Range(0, size).Where(axis => start.Box[axis].Width > 0)];
        Corners = Dense.Create(wide.Length, size, (row, axis) => axis == wide[row] ? start.Box[axis].Radius : 0);
        Noise[0] = start.Spread is { } spread ? Dense.Of(spread.Covariance.Middle()) : new Dense(size, size);
        if (scene.System.Measurement is not { } sensors)
            return;

        // The filter takes a box of starts for a Gaussian.
        Noise[0].Add(1.0 / 3, Corners.Transposed() * Corners);
        Corners = new Dense(0, size);
        (Estimators, Errors) = (new Dense[steps + 1], new Dense[steps + 1]);
        Dense c = Dense.Of(sensors.C), sensorNoise = Dense.Of(sensors.Noise.Covariance.Middle());
        for (int step = 0; step <= steps; step++)
        {
            effort.Spend(2000 + (4.0 * size * size * (size + c.Rows)));
            var prior = step == 0 ? Noise[0] : A[step - 1].Around(Errors[step - 1]) + Noise[step];
            var surprise = c.Around(prior) + sensorNoise;
            var root = surprise.InverseRoot();
            var gain = (root.Transposed() * (root * (c * prior))).Transposed();
            var kept = Dense.Diagonal(size, _ => 1) - (gain * c);
            Estimators[step] = Dense.Create(size, c.Rows + size, (i, j) => j < c.Rows ? gain[i, j] : kept[i, j - c.Rows]);
            (Errors[step], Noise[step]) = (kept.Around(prior) + gain.Around(sensorNoise), gain.Around(surprise));
        }
    }

    public Dense[] A { get; }

    public Dense[] B { get; }

    /// <summary>The covariance that each step adds to the estimate, that of the start first.</summary>
    public Dense[] Noise { get; }

    /// <summary>A row for each side of a box of starts: half its extent.</summary>
    public Dense Corners { get; }

    /// <summary>Under a measurement, what turns the surprise in it and the predicted deviation into the estimate.</summary>
    public Dense[]? Estimators { get; }

    /// <summary>Under a measurement, the covariance of the estimate's error.</summary>
    public Dense[]? Errors { get; }

    private (Dense A, Dense B, Dense Noise) Linearise(int mode, int step, double[] point, Effort effort)
    {
        var tape = scene.Tapes[mode];
        int size = scene.States;
        var slopes = new Dense(size, point.Length);
        double[] value = new double[size], moved = new double[size];
        tape.Evaluate(point, step, value);
        for (int argument = 0; argument < point.Length; argument++)
        {
            double at = point[argument], stride = (tape.Bends[argument] ? 1e-7 : 1) * (1 + Math.Abs(at));
            point[argument] = at + stride;
            tape.Evaluate(point, step, moved);
            point[argument] = at;
            for (int i = 0; i < size; i++)
                slopes[i, argument] = double.IsFinite(moved[i] - value[i]) ? (moved[i] - value[i]) / stride : 0;
        }

        effort.Spend(1000 + (4.0 * tape.Length * point.Length));
        var noise = Dense.Of(scene.System.Laws[mode][0].Covariance.Middle());
        var byArgument = slopes.Transposed();
        foreach (int random in scene.Randoms)
        {
            var column = byArgument.Row(size + scene.Inputs + random);
            noise.AddOuter(scene.System.Randoms[random].Variance.Middle, column, column);
        }

        foreach (var (index, disturbance) in scene.System.Disturbances.Index())
        {
            var column = byArgument.Row(scene.FirstDisturbance + index);
            noise.AddOuter(PushShare * disturbance.Range.Radius * disturbance.Range.Radius, column, column);
        }

        foreach (var (input, actuator) in scene.Actuators.Index())
        {
            var column = byArgument.Row(size + input);
            noise.AddOuter(PushShare * actuator.Coarseness * actuator.Coarseness, column, column);
            if (actuator.Range.Width == 0)
                column.Clear();
        }

        return (slopes.Slice(0, size), byArgument.Transposed().Slice(size, scene.Inputs), noise);
    }
}
