using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>With this probability, the next state is the tape's value plus one of the plant's noises.</summary>
/// <param name="Probability">The probability.</param>
/// <param name="Tape">The mean.</param>
/// <param name="Noise">The noise's index.</param>
/// <param name="Flows">Whether the tape takes Runge-Kutta steps, whose stages are not proved to be defined.</param>
internal sealed record Move(Interval Probability, Tape Tape, int Noise, bool Flows)
{
    /// <summary>Other ways to write it, if there are any.</summary>
    public Splitting? Splitting { get; init; }
}

/// <summary>
/// The step of a whole system whose actions cannot be listed as drifts with Gaussian noise. Its arguments are a <see cref="Tape"/>'s.
/// </summary>
internal sealed class Motion
{
    private readonly Subsystem whole;
    private readonly Lazy<(int Axis, double At, bool IsHeldBelow)[]> thresholds;

    /// <param name="system">The system, which must have a <see cref="StochasticSystem.GeneralFeature"/>.</param>
    /// <param name="whole">All of it.</param>
    /// <param name="noiseOf">Numbers a law's covariance.</param>
    public Motion(StochasticSystem system, Subsystem whole, Func<Law, int> noiseOf)
    {
        (Feature, Actions, this.whole) = (system.GeneralFeature!, whole.Actions, whole);
        (States, Disturbances) = (system.State.Count, system.Disturbances.Count);
        FirstRandom = States + system.Inputs.Count;
        FirstDisturbance = FirstRandom + system.Randoms.Count;
        Ranges =
        [
            .. whole.Box, .. system.Inputs.Select(input => new Interval(input.Low, input.High)),
            .. system.Randoms.Select(_ => Interval.Entire), .. system.Disturbances.Select(side => new Interval(side.Low, side.High)),
        ];
        Move Of(Law law) =>
            new(law.Probability, new Tape(law, system.Inputs.Count, system.Randoms.Count, Disturbances), noiseOf(law), law.Flow != null);
        Modes = Array.ConvertAll(system.Laws, laws =>
            Array.ConvertAll(laws, law => Of(law) with { Splitting = Splitting.Of(law, system, this, Of) }));
        Sources = Array.FindAll(system.Sources, source => source.Variables.Any(i => Tapes.Any(tape => tape.Uses(FirstRandom + i))));
        Winds = Sources.Length == 0 ? Wind.Of(system) : null;
        thresholds = new(() => [.. Tapes.SelectMany(ThresholdsOf).Distinct()]);
    }

    /// <summary>What makes the step general, as a noun phrase.</summary>
    public string Feature { get; }

    public int States { get; }

    public int FirstRandom { get; }

    public int FirstDisturbance { get; }

    public int Disturbances { get; }

    /// <summary>The range of each argument.</summary>
    public Interval[] Ranges { get; }

    public ActionSet Actions { get; }

    /// <inheritdoc cref="Subsystem.Adversary"/>
    public ActionSet Adversary => whole.Adversary;

    /// <summary>The moves of each mode.</summary>
    public Move[][] Modes { get; }

    /// <summary>The sources of the random variables that some move reads.</summary>
    public Source[] Sources { get; }

    /// <summary>What the disturbances add to each variable, if that is all they do, and only Gaussian noise follows them.</summary>
    public Wind[]? Winds { get; }

    private IEnumerable<Tape> Tapes => Modes.SelectMany(moves => moves).Select(move => move.Tape);

    /// <summary>The numbers that a condition compares a variable with, and whether each decides as the values just below it do.</summary>
    public IEnumerable<(double At, bool IsHeldBelow)> Thresholds(int axis) =>
        thresholds.Value.Where(threshold => threshold.Axis == axis).Select(threshold => (threshold.At, threshold.IsHeldBelow));

    /// <summary>Draws a move and the random variables among some arguments, and writes the mean that they give.</summary>
    public Move Draw(int mode, Span<double> arguments, int step, ref RandomStream random, Span<double> mean)
    {
        var move = Modes[mode][^1];
        double draw = random.Uniform();
        for (int i = 0; i < Modes[mode].Length && draw >= 0; draw -= move.Probability.Middle)
            move = Modes[mode][i++];

        foreach (var source in Sources)
            source.Draw(ref random, arguments[FirstRandom..FirstDisturbance]);

        move.Tape.Evaluate(arguments, step, mean);
        return move;
    }

    private IEnumerable<(int Axis, double At, bool IsHeldBelow)> ThresholdsOf(Tape tape)
    {
        foreach (var (source, left, right) in tape.Nodes.Where(node => node.Source.Operation is Operation.Less or Operation.AtMost))
        {
            var (variable, number) = left < States ? (left, tape.Nodes[right].Source) : (right, tape.Nodes[left].Source);
            if (variable < States && number.IsNumber)
                yield return (variable, number.Value.Middle, source.Operation == Operation.AtMost == (variable == left));
        }
    }
}
