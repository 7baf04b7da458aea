using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// Bends a course into a path that the plant can follow and that keeps off the walls, by Gauss-Newton steps. Noise plays no part yet.
/// </summary>
internal sealed class PathFit(Terrain terrain, Walls walls, Start start, Course course, Effort effort)
{
    private const int MostRounds = 24;

    // A margin is gently wanted up to the first share of a wall's scale, and firmly up to the second.
    private const double Roomy = 0.3, Tight = 0.04, Firmness = 100;

    // No plan holds an input nearer to its limit than this share of half its range.
    private const double Inset = 0.01;

    private readonly TubeScene scene = terrain.Scene;
    private readonly Wall[][][] clauses = walls.Of(course.Corridor, course.Path);
    private readonly double perStep = Math.Min(1, 10.0 / course.Steps);

    /// <summary>The path and its inputs, which may still cross walls; null if the plant runs off.</summary>
    public (double[][] States, double[][] Inputs)? Run()
    {
        double[] rest =
            [.. scene.Actuators.Select(actuator => actuator.Range.Contains(0) ? 0.1 * actuator.Range.Middle : actuator.Range.Middle)];
        var (states, inputs) = (course.Path, course.Inputs ?? [.. course.Modes.Select(_ => rest)]);
        double damping = 1e-3;
        for (int round = 0, failures = 0; round < MostRounds && failures < 4; round++)
        {
            double tracking = 30 * Math.Pow(0.3, round);
            var regulator = new Regulator(
                new LinearModel(scene, start, course.Modes, states, inputs, effort), course.Steps, scene.States, scene.Inputs);
            double cost = Cost(states, inputs, tracking, regulator, out bool clear);
            if (round > 1 && clear)
                break;

            for (int i = 0; i < regulator.InputCurvature.Entries.Length; i++)
                regulator.InputCurvature.Entries[i] += damping / Math.Pow(Half(i % scene.Inputs), 2);

            // The course itself is no path of the plant, so the first that is one takes its place at any cost.
            regulator.Solve(effort, round == 0 ? Defects(states, inputs) : null);
            var better = new[] { 1, 0.4, 0.1 }.Select(stride => Follow(states, inputs, regulator, stride))
                .Where(tried => tried.Inputs.Length == course.Steps)
                .Select(tried => (Path: tried, Cost: Cost(tried.States, tried.Inputs, tracking, null, out _)))
                .FirstOrDefault(tried => round == 0 || tried.Cost < cost);
            if (better.Path.States is null && round == 0)
                return null;

            bool gained = better.Path.States is not null;
            (states, inputs) = gained ? better.Path : (states, inputs);
            failures = gained && (round < 4 || better.Cost < 0.98 * cost) ? 0 : failures + 1;
            damping = gained ? damping / 3 : Math.Max(1, 10 * damping);
        }

        return (states, inputs);
    }

    private double Half(int input) => scene.Actuators[input].Range.Width > 0 ? 0.5 * scene.Actuators[input].Range.Width : 1;

    private Dense Defects(double[][] states, double[][] inputs)
    {
        var defects = new Dense(course.Steps, scene.States);
        for (int step = 0; step < course.Steps; step++)
        {
            scene.Tapes[course.Modes[step]].Evaluate(scene.Arguments(states[step], inputs[step]), step, defects.Row(step));
            defects.Row(step).AddScaled(-1, states[step + 1]);
        }

        return defects;
    }

    private (double[][] States, double[][] Inputs) Follow(double[][] states, double[][] inputs, Regulator regulator, double stride) =>
        Flight.Roll(scene, states[0], course.Modes, (step, state) =>
        {
            double[] applied = [.. inputs[step]], deviation = [.. state];
            deviation.AsSpan().AddScaled(-1, states[step]);
            applied.AsSpan().AddScaled(stride, regulator.Changes.Row(step));
            regulator.Gains[step].AddImage(deviation, applied);
            for (int i = 0; i < applied.Length; i++)
            {
                var range = scene.Actuators[i].Range;
                applied[i] = range.Middle
                    + ((1 - Inset) * 0.5 * range.Width * Math.Clamp((applied[i] - range.Middle) / Half(i) / (1 - Inset), -1, 1));
            }

            return applied;
        }, effort);

    /// <summary>The cost of a path, and whether it is clear of every wall. A regulator gets the cost's slopes and curvatures.</summary>
    private double Cost(double[][] states, double[][] inputs, double tracking, Regulator? regulator, out bool clear)
    {
        double cost = 0;
        clear = true;
        for (int step = 1; step <= course.Steps; step++)
        {
            effort.Spend(100 + (30.0 * clauses[step].Length));
            foreach (var clause in clauses[step])
            {
                var wall = clause[0];
                foreach (var other in clause)
                    wall = other.Margin(states[step]) / other.Scale > wall.Margin(states[step]) / wall.Scale ? other : wall;

                double margin = wall.Margin(states[step]) / wall.Scale;
                double gentle = Math.Max(0, Roomy - margin), firm = Math.Max(0, Tight - margin);
                clear &= margin > 0.5 * Tight;
                cost += (gentle * gentle) + (Firmness * firm * firm);
                if (regulator is not null)
                {
                    wall.AddTo(regulator.StateSlope.Row(step), 2 * (gentle + (Firmness * firm)) / wall.Scale);
                    double curvature = (gentle > 0 ? 1 : 0.02 * perStep) + (firm > 0 ? Firmness : 0);
                    wall.AddSquareTo(regulator.StateCurvature[step], 2 * curvature / (wall.Scale * wall.Scale));
                }
            }

            foreach (int axis in terrain.Named)
            {
                double weight = tracking * perStep / (terrain.Units[axis] * terrain.Units[axis]),
                    off = states[step][axis] - course.Path[step][axis];
                cost += weight * off * off;
                regulator?.StateSlope[step, axis] += 2 * weight * off;
                regulator?.StateCurvature[step][axis, axis] += 2 * weight;
            }

            for (int i = 0; i < scene.Inputs; i++)
            {
                // The eighth power keeps an input off its limit unless it is needed there.
                double used = (inputs[step - 1][i] - scene.Actuators[i].Range.Middle) / Half(i), sixth = Math.Pow(used * used, 3),
                    weight = 0.03 * perStep;
                cost += weight * used * used * (1 + (3 * sixth));
                regulator?.InputSlope[step - 1, i] += weight * used * (2 + (24 * sixth)) / Half(i);
                regulator?.InputCurvature[step - 1, i] += weight * (2 + (168 * sixth)) / (Half(i) * Half(i));
            }
        }

        return cost;
    }
}
