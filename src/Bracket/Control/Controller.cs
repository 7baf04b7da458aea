using Bracket.Control;
using Bracket.Models;

namespace Bracket;

/// <summary>A certified controller for the continuous system. It is immutable; each use of it is a <see cref="ControllerRun"/>.</summary>
public sealed class Controller
{
    internal Controller(StochasticSystem system, Requirement requirement, IReadOnlyList<Part> parts, Dispatch? dispatch = null)
    {
        System = system;
        Requirement = requirement;
        Parts = parts;
        Dispatch = dispatch ?? Dispatch.None;
        NeedsStart = Dispatch.Tubes.Count > 0 && Dispatch.Starts.Count > 1
            && (system.Measurement is not null || Dispatch.Starts.Any(start => start.Kind == StartKind.Gaussian));
        Actuators = Dispatch.Tubes.Count == 0 ? [] : [.. system.Inputs.Select(input => new Actuator(input))];
    }

    /// <summary>
    /// Whether a run must be told which start it is from, by <see cref="Start(int)"/>, for that start's bounds to hold. That is so
    /// where there are several, and one is a Gaussian or the controller sees only measurements.
    /// </summary>
    public bool NeedsStart { get; }

    internal StochasticSystem System { get; }

    /// <summary>The automaton whose state numbers the tables use.</summary>
    internal Requirement Requirement { get; }

    /// <summary>
    /// The independent parts, which hold every variable once; none if there are only tubes. At most one chooses the mode.
    /// </summary>
    internal IReadOnlyList<Part> Parts { get; }

    /// <summary>What the tables cover of an infinite domain. Beyond it they give the action of the nearest cell.</summary>
    internal GridWindow? Window => Parts.Count > 0 ? Parts[0].Subsystem.Window : null;

    internal Dispatch Dispatch { get; }

    internal Actuator[] Actuators { get; }

    /// <summary>The numbers that a step is given: the state, or its measurements.</summary>
    internal int Observed => System.Measurement?.Count ?? System.State.Count;

    /// <summary>Begins a run. Give it the initial state first.</summary>
    /// <exception cref="InvalidOperationException">The controller <see cref="NeedsStart"/>.</exception>
    public ControllerRun Start() => NeedsStart
        ? throw new InvalidOperationException("The controller cannot tell its starts apart, so a run must name its own: call Start(index).")
        : Begin(null);

    /// <summary>Begins a run from one of the problem's starts, given by its index in <see cref="Problem.Starts"/>.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There is no such start.</exception>
    public ControllerRun Start(int start)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        if (Dispatch.Tubes.Count > 0)
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(start, Dispatch.Starts.Count);

        return Begin(start);
    }

    /// <summary>A run from a named start, or else one that goes by its first observation.</summary>
    internal ControllerRun Begin(int? start) => new(this, start is int index && NeedsStart ? Dispatch.TubeOf(index) : null);

    /// <summary>The tube that serves a run with this first observation; null if the tables do.</summary>
    internal Tube? TubeAt(ReadOnlySpan<double> observation)
    {
        if (Dispatch.Tubes.Count == 0)
            return null;

        var claimed = System.Measurement is null ? Dispatch.TubeOf(Dispatch.Holder(observation)) : null;
        return claimed ?? (Parts.Count == 0 ? Dispatch.Nearest(observation) : null);
    }

    /// <summary>The action that the parts' own actions make together.</summary>
    internal ControlAction Combine(ReadOnlySpan<int> actions)
    {
        double[] inputs = new double[System.Inputs.Count];
        return new ControlAction(System, SetInputs(actions, inputs), inputs);
    }

    /// <summary>Sets the inputs of that action, and returns its mode.</summary>
    internal int SetInputs(ReadOnlySpan<int> actions, Span<double> inputs)
    {
        int mode = 0;
        for (int input = 0; input < inputs.Length; input++)
            inputs[input] = Idle(System.Inputs[input]);

        Span<double> values = stackalloc double[inputs.Length];
        for (int part = 0; part < Parts.Count; part++)
        {
            var subsystem = Parts[part].Subsystem;
            mode = subsystem.ChoosesMode ? subsystem.Actions.Mode(actions[part]) : mode;
            subsystem.Actions.Inputs(actions[part], values);
            for (int i = 0; i < subsystem.Inputs.Length; i++)
                inputs[subsystem.Inputs[i]] = values[i];
        }

        return mode;
    }

    /// <summary>The values that the tables can give an input.</summary>
    internal IReadOnlyList<double> ValuesOf(int input) =>
        Parts.Select(part => part.Subsystem).FirstOrDefault(subsystem => subsystem.Inputs.Contains(input)) is { } owner
            ? owner.Actions.Values(Array.IndexOf(owner.Inputs, input))
            : [Idle(System.Inputs[input])];

    /// <summary>An input that acts on nothing takes its first value.</summary>
    private static double Idle(Input input) => input.IsContinuous ? input.Low : input.Values[0];
}
