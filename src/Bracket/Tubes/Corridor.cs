using Bracket.Logic;

namespace Bracket.Tubes;

/// <summary>For each step and atom, the truth value that the state must give it; null where either will do.</summary>
internal sealed record Corridor(bool?[][] Demands)
{
    /// <summary>The open states that demands can lead to from the given ones; null if they can lead to failure.</summary>
    public static int[]? Successors(Automaton automaton, int[] states, bool?[] demands)
    {
        List<int> next = [];
        for (int letter = 0; letter < automaton.Alphabet.Count; letter++)
        {
            bool allowed = true;
            for (int atom = 0; atom < demands.Length && allowed; atom++)
                allowed = demands[atom] is not bool truth || automaton.Alphabet.Holds(letter, atom) == truth;

            foreach (int state in allowed ? states : [])
            {
                int successor = automaton.Next(state, letter);
                if (successor == Automaton.Failed)
                    return null;

                if (successor != Automaton.Met && !next.Contains(successor))
                    next.Add(successor);
            }
        }

        return [.. next];
    }

    /// <summary>The step by which every path in the domain that meets the demands has met the property; null if there is none.</summary>
    public int? Arrival(Automaton automaton)
    {
        int[]? states = [automaton.Initial];
        for (int step = 0; step < Demands.Length && states is not null; step++)
        {
            if ((states = Successors(automaton, states, Demands[step])) is [])
                return step;
        }

        return null;
    }
}
