using Bracket.Control;
using Bracket.Logic;
using Bracket.Models;

namespace Bracket;

/// <summary>A certified controller for the continuous system. It is immutable; each use of it is a <see cref="ControllerRun"/>.</summary>
public sealed class Controller
{
    internal Controller(StochasticSystem system, Requirement requirement, IReadOnlyList<Part> parts)
    {
        System = system;
        Requirement = requirement;
        Parts = parts;
    }

    internal StochasticSystem System { get; }

    /// <summary>The automaton whose state numbers the tables use.</summary>
    internal Requirement Requirement { get; }

    /// <summary>The independent parts, which hold every variable once. At most one of them chooses the mode.</summary>
    internal IReadOnlyList<Part> Parts { get; }

    /// <summary>Begins a run. Give it the initial state first.</summary>
    public ControllerRun Start() => new(this);

    /// <summary>The action that the parts' own actions make together. An input that acts on nothing takes its first value.</summary>
    internal ControlAction Combine(ReadOnlySpan<int> actions)
    {
        int mode = 0;
        double[] inputs = new double[System.Inputs.Count];
        for (int input = 0; input < inputs.Length; input++)
            inputs[input] = System.Inputs[input].Values[0];

        for (int part = 0; part < Parts.Count; part++)
        {
            var subsystem = Parts[part].Subsystem;
            mode = subsystem.ChoosesMode ? subsystem.Actions.Mode(actions[part]) : mode;
            double[] values = subsystem.Actions.Inputs(actions[part]);
            for (int i = 0; i < values.Length; i++)
                inputs[subsystem.Inputs[i]] = values[i];
        }

        return new ControlAction(System, mode, inputs);
    }
}

/// <summary>How a property stands after the states seen so far.</summary>
public enum PropertyStatus
{
    /// <summary>Not yet decided.</summary>
    Open,

    /// <summary>Met, whatever follows.</summary>
    Met,

    /// <summary>It can no longer be met, or the state has left the domain.</summary>
    Failed,
}

/// <summary>One run of a controller, which remembers how far the property has got. It is not safe to share between threads.</summary>
public sealed class ControllerRun
{
    private readonly Controller controller;
    private readonly int[] actions;
    private readonly double[] projection;

    internal ControllerRun(Controller controller)
    {
        this.controller = controller;
        actions = new int[controller.Parts.Count];
        projection = new double[controller.System.State.Count];
        Reset();
    }

    /// <summary>How the property stands after the last state.</summary>
    public PropertyStatus Status { get; private set; }

    internal int AutomatonState { get; private set; }

    /// <summary>Each part's last action, in its own numbering.</summary>
    internal ReadOnlySpan<int> PartActions => actions;

    /// <summary>
    /// Reads the measured state and returns the action to apply, or null once the property is met or failed.
    /// A state outside the domain, or one with a NaN, fails an open property.
    /// </summary>
    /// <exception cref="ArgumentException">The state has the wrong number of coordinates.</exception>
    public ControlAction? Step(params ReadOnlySpan<double> state)
    {
        if (state.Length != projection.Length)
        {
            throw new ArgumentException(
                $"The state has {state.Length} coordinates, but the system has {projection.Length}.", nameof(state));
        }

        return Advance(state) == PropertyStatus.Open ? controller.Combine(actions) : null;
    }

    /// <summary>Forgets the states seen, so that the next is an initial state.</summary>
    public void Reset()
    {
        AutomatonState = controller.Requirement.Automaton.Initial;
        Status = PropertyStatus.Open;
        Array.Fill(actions, Policy.NoAction);
    }

    /// <summary><see cref="Step"/> without allocating.</summary>
    internal PropertyStatus Advance(ReadOnlySpan<double> state)
    {
        AutomatonState = controller.Requirement.Automaton.Next(AutomatonState, controller.Requirement.LetterAt(state));
        if (!Automaton.IsOpen(AutomatonState))
            return Status = AutomatonState == Automaton.Met ? PropertyStatus.Met : PropertyStatus.Failed;

        for (int index = 0; index < actions.Length; index++)
        {
            var (subsystem, policy) = controller.Parts[index];
            subsystem.Project(state, projection);
            actions[index] = policy.Choose(AutomatonState, actions[index], projection.AsSpan(0, subsystem.Variables.Length));
        }

        return PropertyStatus.Open;
    }
}
