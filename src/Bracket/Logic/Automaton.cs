using Bracket.Numerics;

namespace Bracket.Logic;

/// <summary>
/// The minimal deterministic automaton of a property. It is in <see cref="Met"/> from the step at which progression reaches
/// true, and in <see cref="Failed"/> from the step at which that can no longer happen. The other states are open.
/// </summary>
internal sealed class Automaton(Alphabet alphabet, int stateCount, int initial, int[] transitions)
{
    public const int Failed = 0;
    public const int Met = 1;

    public Alphabet Alphabet => alphabet;

    public int StateCount => stateCount;

    /// <summary>The state before the first letter, which is the label set of the initial state.</summary>
    public int Initial => initial;

    /// <summary>The successor of each state under each letter, state by state.</summary>
    public ReadOnlySpan<int> Transitions => transitions;

    /// <summary>The open states that the first letter can lead to.</summary>
    public int[] OpeningStates => OpenSuccessors(initial);

    public static bool IsOpen(int state) => state > Met;

    public static Automaton Of(Property property, Alphabet alphabet)
    {
        var progression = new Progression(alphabet);
        var remainders = new Numbering<long[][]>(new RemainderComparer());
        remainders.Add([]);
        remainders.Add([[]]);
        int start = remainders.Add(progression.Start(Obligation.Of(property)));

        List<int> table = [];
        for (int state = 0; state < remainders.Count; state++)
        {
            if (state > Limits.AutomatonStates)
            {
                throw InputException.Because(
                    $"the property's automaton has more than {Limits.AutomatonStates:N0} states; shorten its bounds");
            }

            for (int letter = 0; letter < alphabet.Count; letter++)
                table.Add(remainders.Add(progression.Step(remainders[state], letter)));
        }

        return Minimiser.Minimise(new Automaton(alphabet, remainders.Count, start, [.. table]));
    }

    /// <summary>The state after a letter. Leaving the domain fails a property that is not yet met.</summary>
    public int Next(int state, int letter) =>
        letter != Alphabet.Outside ? transitions[(state * alphabet.Count) + letter] : state == Met ? Met : Failed;

    public int[] OpenSuccessors(int state)
    {
        var successors = new ArraySegment<int>(transitions, state * alphabet.Count, alphabet.Count);
        return [.. successors.Where(IsOpen).Distinct()];
    }

    private sealed class RemainderComparer : IEqualityComparer<long[][]>
    {
        public bool Equals(long[][]? x, long[][]? y) => x.AsSpan().SequenceEqual(y, SequenceComparer<long>.Instance);

        public int GetHashCode(long[][] clauses) =>
            clauses.Aggregate(0, (hash, clause) => HashCode.Combine(hash, SequenceComparer<long>.Instance.GetHashCode(clause)));
    }
}
