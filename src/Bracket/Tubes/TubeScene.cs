using Bracket.Control;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// A problem as the tube method sees it. A <em>deviation</em> has the state less the plan; then, under a measurement, the
/// controller's memory and the sensors' noise; and then the random variables less their means.
/// </summary>
internal sealed class TubeScene
{
    private readonly Lazy<Shock>[] shocks;
    private readonly Lazy<Draw[]> draws;

    public TubeScene(StochasticSystem system, Requirement requirement)
    {
        (System, Requirement) = (system, requirement);
        Tapes = [.. system.Laws.Select(laws => new Tape(laws[0], system.Inputs.Count, system.Randoms.Count, Disturbances))];
        Actuators = [.. system.Inputs.Select(input => new Actuator(input))];
        Bends = [.. Enumerable.Range(0, Tapes[0].Arguments).Select(argument => Tapes.Any(tape => tape.Bends[argument]))];
        Randoms = [.. Enumerable.Range(0, system.Randoms.Count).Where(i => Tapes.Any(tape => tape.Uses(States + Inputs + i)))];
        Confines = [.. system.Box.Select((side, axis) => Folds(axis) ? Interval.Entire : side)];
        Memory = system.Measurement is null ? 0 : States;
        FirstRandom = States + Memory + (system.Measurement?.Count ?? 0);
        Size = FirstRandom + Randoms.Length;
        int CoordinateOf(int random) => Array.BinarySearch(Randoms, random) is >= 0 and int index ? FirstRandom + index : -1;
        draws = new(() => [.. system.Sources
            .Where(source => source.Variables.Any(random => CoordinateOf(random) >= 0 && !system.Randoms[random].IsNormal))
            .Select(source => new Draw(source, system.Randoms, CoordinateOf))]);
        shocks = [.. system.Laws.Select(laws => new Lazy<Shock>(() => ShockOf(laws[0].Covariance)))];

        // The controller sees the state, or else C x + the sensors' noise and then its memory.
        Sight = system.Measurement is { } sensors
            ? Dense.Create(sensors.Count + Memory, Size, (i, j) => i >= sensors.Count ? (j == States + i - sensors.Count ? 1 : 0)
                : j < States ? sensors.C[i, j] : j == States + Memory + i ? 1 : 0)
            : Dense.Create(States, Size, (i, j) => i == j ? 1 : 0);
    }

    public StochasticSystem System { get; }

    public Requirement Requirement { get; }

    /// <summary>The dynamics of each mode.</summary>
    public Tape[] Tapes { get; }

    public Actuator[] Actuators { get; }

    /// <summary>For each argument of the dynamics, whether it enters some mode nonlinearly.</summary>
    public bool[] Bends { get; }

    /// <summary>The random variables that were not folded into the noise.</summary>
    public int[] Randoms { get; }

    /// <summary>The box that a run fails by leaving. It does not bound a variable that wraps or clips.</summary>
    public Interval[] Confines { get; }

    public int States => System.State.Count;

    public int Inputs => Actuators.Length;

    public int Disturbances => System.Disturbances.Count;

    /// <summary>Where the disturbances begin among the arguments of the dynamics.</summary>
    public int FirstDisturbance => States + Inputs + System.Randoms.Count;

    /// <summary>The sources that are used and are not Gaussian.</summary>
    public Draw[] Draws => draws.Value;

    public int Memory { get; }

    public int FirstRandom { get; }

    /// <summary>The coordinates of a deviation.</summary>
    public int Size { get; }

    /// <summary>Turns a deviation into what the controller sees.</summary>
    public Dense Sight { get; }

    public bool IsAffine => !Bends.Contains(true);

    /// <summary>Whether two controllers can differ at all.</summary>
    public bool HasChoice => Tapes.Length > 1 || Actuators.Any(actuator => actuator.Range.Width > 0);

    /// <summary>Whether a coordinate of the deviation is that of a variable which wraps or clips.</summary>
    public bool Folds(int coordinate) => coordinate < States && System.State[coordinate].Boundary != Boundary.Fail;

    /// <summary>The noise that a step in this mode adds to the deviation.</summary>
    public Shock ShockAfter(int mode) => shocks[mode].Value;

    /// <summary>Noise of this covariance on the state, if any, with fresh sensors' noise and Gaussian random variables.</summary>
    public Shock ShockOf(Interval[,]? covariance)
    {
        List<(int, Interval[,])> blocks = covariance is null ? [] : [(0, covariance)];
        if (System.Measurement is { } sensors)
            blocks.Add((States + Memory, sensors.Noise.Covariance));

        foreach (var (i, random) in Randoms.Select(index => System.Randoms[index]).Index().Where(random => random.Item.IsNormal))
            blocks.Add((FirstRandom + i, new[,] { { random.Variance } }));

        return new Shock(Size, blocks);
    }

    /// <summary>The arguments of the dynamics, with the random variables at their means and the disturbances in the middle.</summary>
    public double[] Arguments(ReadOnlySpan<double> state, ReadOnlySpan<double> inputs) =>
        [.. state, .. inputs, .. System.Randoms.Select(random => random.Mean), .. System.Disturbances.Select(range => range.Middle)];

    /// <summary>The argument of the dynamics that a coordinate of the deviation moves, or -1.</summary>
    public int ArgumentOf(int coordinate) =>
        coordinate < States ? coordinate : coordinate < FirstRandom ? -1 : States + Inputs + Randoms[coordinate - FirstRandom];
}
