using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>Writes the values of tiles that get no work: 0 from below, and from above what earlier grids proved, or else 1.</summary>
internal sealed class Backdrop(Scene scene, Grid grid, Tiling tiling, Chart? earlier)
{
    // For each vector of values, the constant that each tile holds; NaN if it holds anything else. Vectors start as 0.
    private readonly Dictionary<double[], double[]> held = [];
    private (double[] Values, double[] Levels, int State, CellBox Read) step;

    /// <summary>Takes up a state's values. Outside the cells that will be read, an upper bound is not worth looking up.</summary>
    public void Begin(double[] values, int state, CellBox read)
    {
        held.TryAdd(values, new double[held.ContainsKey(values) ? 0 : tiling.Tiles.Count]);
        step = (values, held[values], state, read);
    }

    /// <summary>Must be called for every tile that is written by other means.</summary>
    public void Forget(int tile) => step.Levels[tile] = double.NaN;

    [MethodImpl(Lanes.Inline)]
    public void Fill(int tile, Side side, int terms, Span<int> cells)
    {
        // Beside the cost of a general step, it is cheap to look each cell up.
        bool inherits = side == Side.Upper && earlier is not null && IsRead(tile), byCell = inherits && scene.Plant.Motion is not null;
        double level = side == Side.Lower ? 0 : byCell ? double.NaN : inherits ? Ceiling(tiling.Tiles, tile) : 1;
        double before = step.Levels[tile];
        if (before == level)
            return;

        step.Levels[tile] = level;
        foreach (int cell in cells[..tiling.CellsOf(tile, cells)])
        {
            if (double.IsNaN(before))
                step.Values.AsSpan(cell * terms, terms).Clear();

            step.Values[cell * terms] = byCell ? Ceiling(grid, cell) : level;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private double Ceiling(Grid boxes, int index)
    {
        Span<Interval> box = stackalloc Interval[grid.Dimension];
        boxes.Box(index, box);
        for (int axis = 0; axis < box.Length && boxes == grid; axis++)
            box[axis] = scene.Landscape.Pin(axis, box[axis]);

        return earlier!.Ceiling(step.State, box);
    }

    [MethodImpl(Lanes.Inline)]
    private bool IsRead(int tile)
    {
        for (int axis = grid.Dimension - 1; axis >= 0; axis--)
        {
            (tile, int index) = Math.DivRem(tile, tiling.Tiles.Counts[axis]);
            if (index < step.Read.First[axis] / tiling.Side || index * tiling.Side > step.Read.Last[axis])
                return false;
        }

        return true;
    }
}
