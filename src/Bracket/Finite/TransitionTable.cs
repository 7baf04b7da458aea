using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Finite;

/// <summary>Where one choice's entries lie in a <see cref="TransitionTable"/>.</summary>
/// <param name="Start">The first entry.</param>
/// <param name="Count">The number of entries.</param>
/// <param name="Spare">1 - Σ lower; exactly 0 for a row that holds one distribution.</param>
/// <param name="Action">The action's name.</param>
/// <param name="RepeatsTargets">Whether the state's previous row has the same targets, so that their values are gathered once.</param>
/// <param name="Line">Where the row starts in its file; 0 if there is none.</param>
internal readonly record struct RowHeader(int Start, int Count, double Spare, string? Action, bool RepeatsTargets, int Line)
{
    public int End => Start + Count;
}

/// <summary>The rows of an interval MDP, packed. Every entry can have a positive probability.</summary>
/// <param name="FirstRow">Where each state's rows start, and at the end their total.</param>
/// <param name="Rows">The rows.</param>
/// <param name="Targets">Each entry's successor, rising along a row. It is pinned, as are the next two.</param>
/// <param name="Lower">Each entry's lower end.</param>
/// <param name="Gap">Each entry's upper end less its lower end.</param>
internal sealed record TransitionTable(int[] FirstRow, RowHeader[] Rows, int[] Targets, double[] Lower, double[] Gap)
{
    public const int BytesPerEntry = 20;

    public int StateCount => FirstRow.Length - 1;

    public int TransitionCount { get; } = Rows.Sum(row => row.Count);

    public int LongestRow { get; } = Rows.Max(row => row.Count);

    public bool HasChoices => Rows.Length > StateCount;

    /// <summary>Whether some row holds more than one distribution.</summary>
    public bool HasIntervals => Array.Exists(Rows, row => row.Spare > 0);

    public double Upper(int entry) => Math.Min(1, Lower[entry] + Gap[entry]);

    public ReadOnlySpan<int> TargetsOf(int row) => Targets.AsSpan(Rows[row].Start, Rows[row].Count);

    /// <summary>Whether each state can be reached from one, by any choices.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool[] ReachableFrom(int start)
    {
        bool[] reached = new bool[StateCount];
        reached[start] = true;
        for (Stack<int> pending = new([start]); pending.TryPop(out int state);)
        {
            for (int row = FirstRow[state]; row < FirstRow[state + 1]; row++)
            {
                foreach (int target in Rows[row].RepeatsTargets ? [] : TargetsOf(row))
                {
                    if (!reached[target])
                        pending.Push(target);

                    reached[target] = true;
                }
            }
        }

        return reached;
    }
}
