using Bracket.Logic;

namespace Bracket.Tubes;

/// <summary>Finds what a word really needs: to pass through a goal early, say, does no harm.</summary>
internal static class Demands
{
    /// <summary>
    /// Drops one demand after another, the riskiest first, for as long as the rest force success. Null if the word itself does not.
    /// </summary>
    public static Corridor? Fewest(Automaton automaton, bool?[][] word, Func<int, int, double> risk, Effort effort)
    {
        // Entry k has the open states that the demands before step k can lead to.
        int[]?[] reached = new int[word.Length + 1][];
        reached[0] = [automaton.Initial];
        bool Forces(int from)
        {
            List<int[]> changed = [];
            int[] states = reached[from]!;
            for (int step = from; step < word.Length; step++)
            {
                effort.Spend(100 + (automaton.Alphabet.Count * (5.0 + states.Length) * (2 + states.Length)));
                if (Corridor.Successors(automaton, states, word[step]) is not { } next || (step + 1 == word.Length && next.Length > 0))
                    return false;

                // Fewer demands only add states, so as many as before are the same as before.
                if (next.Length == reached[step + 1]?.Length)
                    break;

                changed.Add(states = next);
            }

            foreach (var (later, grown) in changed.Index())
                reached[from + later + 1] = grown;

            return true;
        }

        if (word.Length == 0 || !Forces(0))
            return null;

        var demands = word.SelectMany((atoms, step) => atoms.Select((_, atom) => (Step: step, Atom: atom)));
        foreach (var (step, atom) in demands.OrderByDescending(demand => risk(demand.Step, demand.Atom)))
        {
            bool? truth = word[step][atom];
            word[step][atom] = null;
            word[step][atom] = Forces(step) ? null : truth;
        }

        return new Corridor(word);
    }
}
