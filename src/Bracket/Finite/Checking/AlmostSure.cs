using System.Runtime.CompilerServices;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>
/// Proves from the graph alone that nodes have the value 1, however long play takes. Unlike the search for candidates, this is
/// trusted. See "Value 1" in docs/theory/finite-certificates.md.
/// </summary>
internal sealed class AlmostSure
{
    // A round may drop a single node, so past this many the numerical search is the cheaper way.
    private const int MostRounds = 16;

    private readonly Arena arena;
    private readonly Worklist pending;
    private readonly bool[] kept;

    private AlmostSure(Arena arena, bool[] kept, Budget budget) =>
        (this.arena, this.kept, pending) = (arena, kept, new Worklist(arena, budget));

    /// <summary>Nodes of value 1, each with a choice that never leaves them and can lead to an exit or to an earlier one.</summary>
    /// <param name="arena">The arena, with its edges.</param>
    /// <param name="candidates">The nodes to consider, which may be any.</param>
    /// <param name="lower">The lower bounds of the automaton states after the cycle.</param>
    /// <param name="budget">Abandons the proof.</param>
    public static List<(int Node, int Choice)> Find(Arena arena, List<int> candidates, Chain lower, Budget budget)
    {
        bool[] exits = [.. Enumerable.Range(0, arena.Count).Select(node => arena.IsExit(node) && arena.ExitValue(lower, node) == 1)];
        var open = candidates.FindAll(node => arena.Offset[node] >= 0);
        var proof = new AlmostSure(arena, [.. exits], budget);
        open.ForEach(node => proof.kept[node] = true);
        for (int round = 0; round < MostRounds && open.Count > 0; round++)
        {
            proof.DropUnsafe(open);
            bool[] reached = [.. exits];
            var found = proof.Reach(open, reached);
            if (reached.AsSpan().SequenceEqual(proof.kept))
                return found;

            reached.CopyTo(proof.kept, 0);
            open = found.ConvertAll(sure => sure.Node);
        }

        return [];
    }

    /// <summary>Only saves rounds: <see cref="Reach"/> checks the rows again.</summary>
    [MethodImpl(Lanes.Hot)]
    private void DropUnsafe(List<int> open)
    {
        open.ForEach(node => pending.Add(node));
        while (pending.TryTake(out int node))
        {
            if (!kept[node] || Choose(node, kept) >= 0)
                continue;

            kept[node] = false;
            pending.Add(arena.Predecessors[node]);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private List<(int Node, int Choice)> Reach(List<int> open, bool[] reached)
    {
        List<(int, int)> found = [];
        open.ForEach(node => pending.Add(kept[node] ? [node] : []));
        while (pending.TryTake(out int node))
        {
            if (!kept[node] || reached[node] || Choose(node, reached) is not (>= 0 and int choice))
                continue;

            reached[node] = true;
            found.Add((node, choice));
            pending.Add(arena.Predecessors[node]);
        }

        return found;
    }

    /// <summary>A choice that advances, or -1. Against a minimising controller, every choice must.</summary>
    [MethodImpl(Lanes.Hot)]
    private int Choose(int node, bool[] reached)
    {
        var (first, end) = arena.RowsOf(node);
        bool maximises = arena.Game.ControllerMaximises;
        for (int row = first; row < end; row++)
        {
            if (Advances(arena.Offset[node], row, reached) == maximises)
                return maximises ? row - first : -1;
        }

        return maximises ? -1 : 0;
    }

    /// <summary>Whether a row has only kept successors, and gives a positive probability to one that is reached.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Advances(int offset, int row, bool[] reached)
    {
        var table = arena.Table;
        bool advances = false;
        for (int entry = table.Rows[row].Start, end = table.Rows[row].End; entry < end; entry++)
        {
            int target = offset + table.Targets[entry];
            if (!kept[target])
                return false;

            advances |= reached[target] && (arena.Game.NatureMaximises || table.Lower[entry] > 0);
        }

        return advances;
    }
}
