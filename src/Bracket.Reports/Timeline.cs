using Bracket.Logic;

namespace Bracket.Reports;

/// <summary>When each open state of an automaton can be the one that is about to read a state's labels.</summary>
internal sealed class Timeline
{
    private readonly int[] earliest;
    private readonly bool[] recurs;

    public Timeline(Automaton automaton)
    {
        (earliest, recurs) = (new int[automaton.StateCount], new bool[automaton.StateCount]);
        List<int> states = Automaton.IsOpen(automaton.Initial) ? [automaton.Initial] : [];
        HashSet<int> seen = [.. states];
        var offBeat = new Stack<int>();
        for (int i = 0; i < states.Count; i++)
        {
            foreach (int successor in automaton.OpenSuccessors(states[i]))
            {
                if (seen.Add(successor))
                {
                    states.Add(successor);
                    earliest[successor] = earliest[states[i]] + 1;
                }
                else if (earliest[successor] != earliest[states[i]] + 1)
                {
                    offBeat.Push(successor);
                }
            }
        }

        while (offBeat.TryPop(out int state))
        {
            if (!recurs[state])
                Array.ForEach(automaton.OpenSuccessors(state), offBeat.Push);

            recurs[state] = true;
        }

        States = states;
    }

    /// <summary>The open states that can be reached, earliest first.</summary>
    public IReadOnlyList<int> States { get; }

    /// <summary>The only step at which a state occurs; null if there are several.</summary>
    public int? StepOf(int state) => recurs[state] ? null : earliest[state];
}
