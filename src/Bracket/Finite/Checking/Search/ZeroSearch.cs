using System.Runtime.CompilerServices;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>Tells from the graph which nodes have the value 0. That is not trusted: it only sets candidates, which are tested.</summary>
internal static class ZeroSearch
{
    /// <summary>The nodes from which the minimisers cannot avoid every positive exit, in the order in which that is found.</summary>
    [MethodImpl(Lanes.Hot)]
    public static List<int> FindPositive(Arena arena, Chain upper, Budget budget)
    {
        int[] positive =
            [.. Enumerable.Range(0, arena.Count).Select(node => arena.IsExit(node) && arena.ExitValue(upper, node) > 0 ? 1 : 0)];
        var (found, pending) = (new List<int>(), new Worklist(arena, budget));
        for (int node = 0; node < arena.Count; node++)
            pending.Add(positive[node] == 1 ? arena.Predecessors[node] : []);

        while (pending.TryTake(out int node))
        {
            if (positive[node] == 1 || !Escapes(arena, node, positive))
                continue;

            positive[node] = 1;
            found.Add(node);
            pending.Add(arena.Predecessors[node]);
        }

        return found;
    }

    /// <summary>Whether nature can give all of a row's mass to the nodes that have the given mark.</summary>
    [MethodImpl(Lanes.Hot)]
    public static bool CanStay(this Arena arena, int node, int row, int[] marks, int mark)
    {
        var header = arena.Table.Rows[row];
        double room = 0;
        for (int entry = header.Start, offset = arena.Offset[node]; entry < header.End; entry++)
        {
            if (marks[offset + arena.Table.Targets[entry]] == mark)
                room += arena.Table.Gap[entry];
            else if (arena.Table.Lower[entry] > 0)
                return false;
        }

        return room >= header.Spare - BellmanStep.Tolerance(header.Count);
    }

    [MethodImpl(Lanes.Hot)]
    private static bool Escapes(Arena arena, int node, int[] positive)
    {
        for (var (row, end) = arena.RowsOf(node); row < end; row++)
        {
            bool escapes = !arena.Game.NatureMaximises && !arena.CanStay(node, row, positive, 0);
            foreach (int target in arena.Game.NatureMaximises ? arena.Table.TargetsOf(row) : [])
                escapes |= positive[arena.Offset[node] + target] == 1;

            if (escapes == arena.Game.ControllerMaximises)
                return escapes;
        }

        return !arena.Game.ControllerMaximises;
    }
}
