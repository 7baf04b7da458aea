using Bracket.Geometry;

namespace Bracket.Formats.Export;

/// <summary>
/// Drops the splits and lattice edges across which no table changes its action. Most are there to tighten a bound, and a controller
/// that runs has no use for them. Every state gets the action that it got before.
/// </summary>
internal static class GridReduction
{
    /// <summary>The reduced grid, and for each of its cells a cell of the old grid with the same actions.</summary>
    public static (Grid Grid, int[] OldCell) Reduce(Grid grid, IReadOnlyList<ushort[]> tables)
    {
        bool[] divided = new bool[grid.Count];
        int[] kept = NeededSplits(grid, tables, divided);
        int[][] slabs = [.. Enumerable.Range(0, grid.Dimension).Select(axis => NeededSlabs(grid, axis, tables, divided))];

        int[] oldCell = [0];
        foreach (var (axis, starts) in slabs.Index())
            oldCell = [.. oldCell.SelectMany(prefix => starts.Select(start => (prefix * grid.Counts[axis]) + start))];

        // The old numbers stay in increasing order, so a search finds a cell's new one.
        oldCell = [.. oldCell, .. kept.Select(split => grid.LatticeCount + split)];
        Split[] splits = [.. kept.Select(split => grid.Splits[split] with { Cell = Array.BinarySearch(oldCell, grid.Splits[split].Cell) })];
        double[] Edges(int[] starts, int axis) => [.. starts.Select(start => grid.Edges(axis)[start]), grid.Extent(axis).High];
        return (new Grid([.. slabs.Select(Edges)], grid.Frame, splits), oldCell);
    }

    /// <summary>Goes from the last split to the first, so that both sides of a split are known before it is judged.</summary>
    private static int[] NeededSplits(Grid grid, IReadOnlyList<ushort[]> tables, bool[] divided)
    {
        var kept = new Stack<int>();
        for (int split = grid.Splits.Length - 1; split >= 0; split--)
        {
            int below = grid.Splits[split].Cell, above = grid.LatticeCount + split;
            divided[below] |= divided[above] || tables.Any(table => table[below] != table[above]);
            if (divided[below])
                kept.Push(split);
        }

        return [.. kept];
    }

    /// <summary>The slabs along an axis that cannot join the slab before.</summary>
    private static int[] NeededSlabs(Grid grid, int axis, IReadOnlyList<ushort[]> tables, bool[] divided)
    {
        int stride = grid.Counts.Skip(axis + 1).Aggregate(1, (product, count) => product * count);
        bool Differs(int slab)
        {
            for (int at = slab * stride; at < grid.LatticeCount; at += grid.Counts[axis] * stride)
            {
                if (divided.AsSpan(at - stride, 2 * stride).Contains(true))
                    return true;

                for (int table = 0; table < tables.Count; table++)
                {
                    if (!tables[table].AsSpan(at - stride, stride).SequenceEqual(tables[table].AsSpan(at, stride)))
                        return true;
                }
            }

            return false;
        }

        return [0, .. Enumerable.Range(1, grid.Counts[axis] - 1).Where(Differs)];
    }
}
