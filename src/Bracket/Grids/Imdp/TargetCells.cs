using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>A grid's cells by their sides, so that work along one axis is shared by all the cells that have that side.</summary>
internal sealed class TargetCells
{
    public TargetCells(Grid grid)
    {
        int size = grid.Dimension;
        var sides = Enumerable.Range(0, size).Select(_ => new Numbering<Interval>()).ToArray();
        SideOf = new int[(grid.Count + 1) * size];
        NextInLatticeCell = new int[grid.Count];
        Array.Fill(NextInLatticeCell, -1);
        for (int cell = 0; cell <= grid.Count; cell++)
        {
            var box = cell < grid.Count ? grid.Box(cell) : [.. Enumerable.Range(0, size).Select(grid.Extent)];
            for (int axis = 0; axis < size; axis++)
                SideOf[(cell * size) + axis] = sides[axis].Add(box[axis]);

            if (cell >= grid.LatticeCount && cell < grid.Count)
            {
                int head = grid.Ancestor(cell);
                NextInLatticeCell[cell] = NextInLatticeCell[head];
                NextInLatticeCell[head] = cell;
            }
        }

        Sides = [.. sides.Select(axis => axis.Items.ToArray())];
        Whole = grid.Count;
    }

    /// <summary>The distinct sides along each axis.</summary>
    public Interval[][] Sides { get; }

    /// <summary>For each cell and axis, an index in <see cref="Sides"/>.</summary>
    public int[] SideOf { get; }

    /// <summary>The number of an extra cell that is the whole grid.</summary>
    public int Whole { get; }

    /// <summary>Links the cells that one lattice cell was split into; -1 ends the list.</summary>
    public int[] NextInLatticeCell { get; }
}
