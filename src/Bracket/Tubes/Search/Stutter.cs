using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// The automaton with time left out. Its states are the sets that a path can be in, if it may stay with each letter for as many
/// steps as it likes. A route can then be found before its timetable.
/// </summary>
internal sealed class Stutter
{
    public const int Dead = 0, Done = 1;

    private readonly Automaton automaton;
    private readonly Effort effort;
    private readonly Numbering<int[]> sets = new(SequenceComparer<int>.Instance);
    private readonly Dictionary<(int Set, int Letter), int> successors = [];

    public Stutter(Automaton automaton, Effort effort)
    {
        (this.automaton, this.effort) = (automaton, effort);
        sets.Add([]);
        sets.Add([Automaton.Met]);
        Initial = sets.Add([automaton.Initial]);
    }

    public int Initial { get; }

    public int Next(int set, int letter)
    {
        if (successors.TryGetValue((set, letter), out int known))
            return known;

        HashSet<int> reached = [];
        foreach (int first in sets[set])
        {
            for (int state = automaton.Next(first, letter); state != Automaton.Failed && reached.Add(state);)
                state = automaton.Next(state, letter);
        }

        effort.Spend(100.0 * (1 + reached.Count));
        return successors[(set, letter)] = reached.Contains(Automaton.Met) ? Done : sets.Add([.. reached.Order()]);
    }
}
