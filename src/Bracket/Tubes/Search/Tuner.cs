using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>A flight on its way to less risk.</summary>
/// <param name="Flight">The flight.</param>
/// <param name="Risk">The logarithm of its estimated risk.</param>
/// <param name="Rounds">The rounds of tuning that it has had.</param>
/// <param name="Gain">What the last of them took off the risk.</param>
internal sealed record Draft(Flight Flight, double Risk, int Rounds = 0, double Gain = double.PositiveInfinity);

/// <summary>Grows courses into flights, and lowers their risk.</summary>
internal sealed class Tuner(Terrain terrain, Start start, Effort effort)
{
    /// <summary>The logarithm of a risk that no longer shows beside 1.</summary>
    public const double Enough = -40;

    // The blur starts wide, so that far walls are felt, and narrows with each round.
    private const double FirstBlur = 0.01, LastBlur = 1e-4;

    private readonly TubeScene scene = terrain.Scene;
    private readonly Walls walls = new(terrain);

    /// <summary>A flight along a course, under the best of a few regulators; null if the plant runs off.</summary>
    public Draft? Grow(Course course)
    {
        bool steers = scene.Actuators.Any(actuator => actuator.Range.Width > 0);
        if ((steers ? new PathFit(terrain, walls, start, course, effort).Run() : Unsteered(course)) is not var (states, inputs))
            return null;

        var model = new LinearModel(scene, start, course.Modes, states, inputs, effort);
        var clauses = walls.Of(course.Corridor, states);
        var flights = (steers ? new[] { 0.03, 1, 30, 1e4 } : [1]).Select(thrift =>
            new Flight(course.Corridor, course.Modes, states, inputs, Regulate(model, clauses, states, inputs, thrift)));
        var best = flights.MinBy(flight => new Neighbourhood(scene, flight, model, clauses, FirstBlur, effort).Risk)!;
        return new Draft(best, Near(best, LastBlur).Risk, Gain: steers ? double.PositiveInfinity : 0);
    }

    /// <summary>One round: descends in the linear model, and goes as far that way as still helps the true plant.</summary>
    public Draft Tune(Draft draft, int steps)
    {
        double blur = Math.Max(LastBlur, FirstBlur * Math.Pow(0.3, draft.Rounds));
        var near = Near(draft.Flight, blur);
        if (draft.Gain == 0 || !double.IsFinite(near.Risk))
            return draft with { Gain = 0 };

        double[] point = Descent.Minimise(near.Scale().Evaluate, near.Size, steps, Enough - 1, effort);
        for (int attempt = 0; attempt < 5; attempt++, point = Array.ConvertAll(point, entry => 0.4 * entry))
        {
            if (near.At(point) is { } flight && (scene.IsAffine || Near(flight, blur).Risk < near.Risk))
            {
                double risk = Near(flight, LastBlur).Risk;
                return new Draft(flight, risk, draft.Rounds + 1, blur > LastBlur ? double.PositiveInfinity : draft.Risk - risk);
            }
        }

        return draft with { Rounds = draft.Rounds + 1, Gain = blur > LastBlur ? double.PositiveInfinity : 0 };
    }

    public TubeLaw LawOf(Flight flight) => flight.Law(scene, ModelOf(flight));

    private LinearModel ModelOf(Flight flight) => new(scene, start, flight.Modes, flight.States, flight.Inputs, effort);

    private Neighbourhood Near(Flight flight, double blur) =>
        new(scene, flight, ModelOf(flight), walls.Of(flight.Corridor, flight.States), blur, effort);

    private (double[][] States, double[][] Inputs)? Unsteered(Course course)
    {
        double[] fixedInputs = [.. scene.Actuators.Select(actuator => actuator.Range.Low)];
        var path = Flight.Roll(scene, course.Path[0], course.Modes, (_, _) => fixedInputs, effort);
        return path.Inputs.Length == course.Steps ? path : null;
    }

    /// <summary>
    /// Bryson's rule: each deviation costs its square over that of its margin, and an input's <paramref name="thrift"/> times more.
    /// </summary>
    private Dense[] Regulate(LinearModel model, Wall[][][] clauses, double[][] states, double[][] inputs, double thrift)
    {
        static double Weight(double margin, double floor) => 1 / Math.Pow(Math.Max(margin, 0) + floor, 2);
        var regulator = new Regulator(model, inputs.Length, scene.States, scene.Inputs);
        for (int step = 0; step < inputs.Length; step++)
        {
            foreach (var clause in clauses[step + 1])
            {
                var wall = clause.MaxBy(wall => wall.Margin(states[step + 1]) / wall.Scale)!;
                wall.AddSquareTo(regulator.StateCurvature[step + 1], Weight(wall.Margin(states[step + 1]), 0.1 * wall.Scale));
            }

            foreach (var (i, actuator) in scene.Actuators.Index())
            {
                double margin = (0.5 * actuator.Range.Width) + actuator.Coarseness - Math.Abs(inputs[step][i] - actuator.Range.Middle);
                regulator.InputCurvature[step, i] = actuator.Range.Width > 0 ? thrift * Weight(margin, 1e-3 * actuator.Range.Width) : 1;
            }
        }

        return regulator.Solve(effort).Gains;
    }
}
