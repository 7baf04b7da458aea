using Bracket.Finite;

namespace Bracket;

/// <summary>A transition whose probability lies in an interval.</summary>
/// <param name="State">The state that it leaves, from 0.</param>
/// <param name="Choice">The choice that it belongs to, from 0 in each state.</param>
/// <param name="Target">The state that it enters.</param>
/// <param name="Lower">The least probability.</param>
/// <param name="Upper">The greatest probability.</param>
public readonly record struct IntervalTransition(int State, int Choice, int Target, double Lower, double Upper);

/// <summary>
/// A finite interval MDP: in each state a controller makes a choice, and nature then picks a distribution within that choice's
/// intervals, afresh at every step. Ordinary MDPs and Markov chains are special cases. It is immutable, and valid once constructed.
/// </summary>
public sealed class IntervalMdp
{
    internal const string InitialLabel = "init";
    internal const string DeadlockLabel = "deadlock";

    internal IntervalMdp(
        TransitionTable table, IReadOnlyDictionary<string, IReadOnlyList<int>> labels, IReadOnlyDictionary<string, double[]> variables) =>
        (Table, Labels, Variables) = (table, labels, variables);

    /// <summary>The number of states.</summary>
    public int StateCount => Table.StateCount;

    /// <summary>The number of choices of all states.</summary>
    public int ChoiceCount => Table.Rows.Length;

    /// <summary>The number of transitions that can have a positive probability.</summary>
    public int TransitionCount => Table.TransitionCount;

    /// <summary>The states that carry each label, in order. There are always <c>init</c> and <c>deadlock</c>.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<int>> Labels { get; }

    /// <summary>The first state that is labelled <c>init</c>.</summary>
    public int InitialState => Labels[InitialLabel][0];

    internal TransitionTable Table { get; }

    /// <summary>The value of each state variable in each state; false and true are 0 and 1.</summary>
    internal IReadOnlyDictionary<string, double[]> Variables { get; }

    /// <summary>Builds a model. A state with no choice gets a self-loop and the label <c>deadlock</c>.</summary>
    /// <param name="stateCount">The number of states.</param>
    /// <param name="transitions">The transitions, in any order.</param>
    /// <param name="labels">The states that carry each label. Without <c>init</c>, state 0 is the initial state.</param>
    /// <exception cref="InputException">A number is out of range, or the intervals of a choice hold no distribution.</exception>
    public static IntervalMdp Create(
        int stateCount, IEnumerable<IntervalTransition> transitions, IReadOnlyDictionary<string, IReadOnlyList<int>>? labels = null)
    {
        IntervalTransition[] all = [.. transitions];
        var builder = new IntervalMdpBuilder(stateCount, all.Length, new Origin(null, null));
        foreach (var (state, choice, target, lower, upper) in all)
            builder.Add(state, choice, target, lower, upper);

        foreach (var (name, states) in labels ?? new Dictionary<string, IReadOnlyList<int>>())
            builder.Label(name, states);

        return builder.Build();
    }

    /// <summary>The number of choices in a state, which is at least 1.</summary>
    public int ChoicesIn(int state) => Table.FirstRow[state + 1] - Table.FirstRow[state];

    /// <summary>The name of a choice's action, if it has one.</summary>
    public string? ActionName(int state, int choice) => RowOf(state, choice).Action;

    /// <summary>The transitions of one choice, in the order of their targets.</summary>
    public IEnumerable<IntervalTransition> Transitions(int state, int choice)
    {
        var row = RowOf(state, choice);
        return Enumerable.Range(row.Start, row.Count)
            .Select(entry => new IntervalTransition(state, choice, Table.Targets[entry], Table.Lower[entry], Table.Upper(entry)));
    }

    private RowHeader RowOf(int state, int choice)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)state, (uint)StateCount, nameof(state));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)choice, (uint)ChoicesIn(state), nameof(choice));
        return Table.Rows[Table.FirstRow[state] + choice];
    }
}
