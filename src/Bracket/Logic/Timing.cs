using Bracket.Numerics;

namespace Bracket.Logic;

/// <summary>Makes the automaton of a bounded property know the step, with a copy of a state for each step at which it can occur.</summary>
internal static class Timing
{
    private const long MostTransitions = 20_000_000;

    /// <summary>
    /// An automaton with the same verdicts, and for each open state the step whose letter leads to it (-1 for the initial one).
    /// Null if that takes too many states.
    /// </summary>
    public static (Automaton Automaton, int[] Steps)? Unroll(Automaton automaton)
    {
        var copies = new Numbering<(int State, int Step)>();
        int Copy(int state, int step) => copies.Add((state, Automaton.IsOpen(state) ? step : 0));
        Copy(Automaton.Failed, 0);
        Copy(Automaton.Met, 0);
        int initial = Copy(automaton.Initial, -1);
        List<int> table = [];
        for (int copy = 0; copy < copies.Count; copy++)
        {
            if (copy > Limits.AutomatonStates || table.Count > MostTransitions)
                return null;

            var (state, step) = copies[copy];
            for (int letter = 0; letter < automaton.Alphabet.Count; letter++)
                table.Add(Copy(automaton.Next(state, letter), step + 1));
        }

        return (new Automaton(automaton.Alphabet, copies.Count, initial, [.. table]), [.. copies.Items.Select(copy => copy.Step)]);
    }
}
