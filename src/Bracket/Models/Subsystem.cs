using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>
/// Some of a system's variables, with the inputs that act on them, which evolve independently of the rest. Often it is all of them.
/// </summary>
internal sealed class Subsystem
{
    private readonly Lazy<Plant> plant;
    private readonly Lazy<ActionSet> adversary;

    /// <param name="system">The whole system.</param>
    /// <param name="variables">Indices of its state variables, in increasing order.</param>
    /// <param name="inputs">Indices of its inputs, in increasing order.</param>
    /// <param name="choosesMode">Whether the mode is this subsystem's to choose. Otherwise its variables move alike in every mode.</param>
    /// <param name="window">For a system with an infinite end, the part of its whole state that grids cover.</param>
    public Subsystem(StochasticSystem system, int[] variables, int[] inputs, bool choosesMode, GridWindow? window = null)
    {
        Variables = variables;
        Inputs = inputs;
        ChoosesMode = choosesMode;
        Window = window;
        Box = [.. variables.Select(variable => (window?.Box ?? system.Box)[variable])];
        Boundaries = [.. variables.Select(variable => window?.EndsOf(variable) ?? Ends.Of(system.State[variable]))];
        Actions = new ActionSet(choosesMode ? system.Modes.Count : 1, [.. inputs.Select(input => system.Inputs[input])]);
        Laws = choosesMode
            ? [.. system.Laws.Select(laws => laws.Select(Restrict).ToArray())]
            : [[Restrict(system.Laws[0][0]) with { Probability = 1 }]];
        adversary = new(() => new ActionSet(1, [.. system.Disturbances.Select(side => Input.Continuous(side.Name, side.Low, side.High))]));
        plant = new(() => new Plant(this, system.GeneralFeature is null ? null : system));
    }

    public int[] Variables { get; }

    public int[] Inputs { get; }

    public bool ChoosesMode { get; }

    /// <summary>The whole system's window, if it has one.</summary>
    public GridWindow? Window { get; }

    /// <summary>The variables' ranges, with a window in place of an infinite one.</summary>
    public Interval[] Box { get; }

    public Ends[] Boundaries { get; }

    public ActionSet Actions { get; }

    /// <summary>Numbers the values of the disturbances, as if they were continuous inputs.</summary>
    public ActionSet Adversary => adversary.Value;

    /// <summary>The laws of each mode, over this subsystem's own variables and inputs.</summary>
    public Law[][] Laws { get; }

    public Plant Plant => plant.Value;

    public static Subsystem Whole(StochasticSystem system, GridWindow? window = null) =>
        new(system, [.. Enumerable.Range(0, system.State.Count)], [.. Enumerable.Range(0, system.Inputs.Count)], choosesMode: true, window);

    /// <summary>Picks this subsystem's variables out of a whole state.</summary>
    public void Project(ReadOnlySpan<double> state, Span<double> part)
    {
        for (int i = 0; i < Variables.Length; i++)
            part[i] = state[Variables[i]];
    }

    private Law Restrict(Law law) => law with
    {
        Next = [.. Variables.Select(variable => law.Next[variable].Substitute(Renumber))],
        Covariance = Matrices.Create(Variables.Length, Variables.Length, (i, j) => law.Covariance[Variables[i], Variables[j]]),
    };

    private Expression Renumber(Expression leaf) => leaf.Operation switch
    {
        Operation.State => Expression.State(Array.BinarySearch(Variables, leaf.Index)),
        Operation.Input => Expression.Input(Array.BinarySearch(Inputs, leaf.Index)),
        _ => leaf,
    };
}
