using Bracket.Control;
using Bracket.Logic;

namespace Bracket;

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
    private readonly Tube? named;
    private readonly int[] actions;
    private readonly double[] admitted, projection, memory, inputs;
    private int step;

    internal ControllerRun(Controller controller, Tube? named)
    {
        (this.controller, this.named) = (controller, named);
        actions = new int[controller.Parts.Count];
        admitted = new double[controller.Observed];
        projection = new double[controller.System.State.Count];
        memory = new double[controller.System.State.Count];
        inputs = new double[controller.System.Inputs.Count];
        Reset();
    }

    /// <summary>How the property stands after the last state. Measurements cannot tell, so under them it stays open.</summary>
    public PropertyStatus Status { get; private set; }

    internal int AutomatonState { get; private set; }

    /// <summary>The tube that serves this run; null if the tables do.</summary>
    internal Tube? Tube { get; private set; }

    /// <summary>Under the tables, each part's last action, in its own numbering.</summary>
    internal ReadOnlySpan<int> PartActions => actions;

    /// <summary>Under a tube, the last mode.</summary>
    internal int Mode { get; private set; }

    /// <summary>Under a tube, the last inputs.</summary>
    internal ReadOnlySpan<double> Inputs => inputs;

    /// <summary>
    /// Reads the state, or the measurements if the system has a <see cref="StochasticSystem.Measurement"/>. Returns the action to apply,
    /// or null once the property is met or failed. A state outside the domain, a NaN or an infinity fails an open property.
    /// A variable that wraps or clips is first brought into its range.
    /// </summary>
    /// <exception cref="ArgumentException">The state has the wrong number of coordinates.</exception>
    public ControlAction? Step(params ReadOnlySpan<double> state)
    {
        if (state.Length != controller.Observed)
        {
            throw new ArgumentException(
                controller.System.Measurement is null
                    ? $"The state has {state.Length} coordinates, but the system has {controller.Observed}."
                    : $"The controller takes the system's {controller.Observed} measurements, but was given {state.Length} numbers.",
                nameof(state));
        }

        return Advance(state) != PropertyStatus.Open ? null
            : Tube is null ? controller.Combine(actions)
            : new ControlAction(controller.System, Mode, [.. inputs]);
    }

    /// <summary>Forgets the states seen, so that the next is an initial state.</summary>
    public void Reset()
    {
        (AutomatonState, Status, Tube, step) = (controller.Requirement.Automaton.Initial, PropertyStatus.Open, null, 0);
        Array.Fill(actions, Policy.NoAction);
        Array.Clear(memory);
    }

    /// <summary><see cref="Step"/> without allocating.</summary>
    internal PropertyStatus Advance(ReadOnlySpan<double> observation)
    {
        if (controller.System.Folded.Length > 0)
        {
            observation.CopyTo(admitted);
            controller.System.Admit(admitted);
            observation = admitted;
        }

        if (Status != PropertyStatus.Open || (Status = Read(observation)) != PropertyStatus.Open)
            return Status;

        Tube = step > 0 ? Tube : named ?? controller.TubeAt(observation);
        if (Tube is not null)
            Mode = Tube.Law.Decide(step, observation, controller.Actuators, memory, inputs);

        for (int index = 0; index < actions.Length && Tube is null; index++)
        {
            var (subsystem, policy) = controller.Parts[index];
            subsystem.Project(observation, projection);
            actions[index] = policy.Choose(AutomatonState, actions[index], projection.AsSpan(0, subsystem.Variables.Length));
        }

        step = Math.Min(step, int.MaxValue - 1) + 1;
        return PropertyStatus.Open;
    }

    internal static PropertyStatus StatusOf(int automatonState) =>
        Automaton.IsOpen(automatonState) ? PropertyStatus.Open : automatonState == Automaton.Met ? PropertyStatus.Met
            : PropertyStatus.Failed;

    private PropertyStatus Read(ReadOnlySpan<double> observation)
    {
        bool finite = true;
        foreach (double number in observation)
            finite &= double.IsFinite(number);

        if (controller.System.Measurement is not null)
            return finite ? PropertyStatus.Open : PropertyStatus.Failed;

        var requirement = controller.Requirement;
        AutomatonState = requirement.Automaton.Next(AutomatonState, finite ? requirement.LetterAt(observation, step) : Alphabet.Outside);
        return StatusOf(AutomatonState);
    }
}
