using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Formats.Export;

/// <summary>Where a node is divided along an axis; null for in its middle, which is the usual place and need not be stored.</summary>
internal readonly record struct Cut(int Axis, double? At);

/// <summary>
/// A grid's splits as a tree that needs no links. The lattice's cells are the first nodes, and each node that is divided, taken in
/// order, adds the next two: the part below its cut and the part above.
/// </summary>
internal sealed class SplitTree
{
    public SplitTree(Grid grid)
    {
        Grid = grid;
        CellOf = [.. Enumerable.Range(0, grid.LatticeCount)];
        var splitsOf = grid.Splits.ToArray().Index().GroupBy(split => split.Item.Cell)
            .ToDictionary(cell => cell.Key, cell => cell.ToArray());

        // A node is a cell after some of its own splits.
        var pending = new Queue<(int Node, int Done, Interval[] Box)>();
        void Visit(int node, int done, Interval[] box)
        {
            if (splitsOf.TryGetValue(CellOf[node], out var splits) && done < splits.Length)
                pending.Enqueue((node, done, box));
        }

        var lattice = grid.With([]);
        foreach (int cell in splitsOf.Keys.Where(cell => cell < grid.LatticeCount).Order())
            Visit(cell, 0, lattice.Box(cell));

        while (pending.TryDequeue(out var next))
        {
            var (node, done, box) = next;
            var (index, (cell, axis, at)) = splitsOf[CellOf[node]][done];
            Divided.Add((node, new Cut(axis, at == box[axis].Middle ? null : at)));
            CellOf.AddRange([cell, grid.LatticeCount + index]);
            Visit(CellOf.Count - 2, done + 1, [.. box[..axis], box[axis] with { High = at }, .. box[(axis + 1)..]]);
            Visit(CellOf.Count - 1, 0, [.. box[..axis], box[axis] with { Low = at }, .. box[(axis + 1)..]]);
        }
    }

    public Grid Grid { get; }

    /// <summary>The grid's cell for each node. Only those of undivided nodes matter.</summary>
    public List<int> CellOf { get; }

    /// <summary>The divided nodes, in increasing order.</summary>
    public List<(int Node, Cut Cut)> Divided { get; } = [];
}
