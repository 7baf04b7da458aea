using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>Writes the values of tiles that get no work: 0 from below, and from above what earlier grids proved, or else 1.</summary>
internal sealed class Backdrop(Grid grid, Tiling tiling, Chart? earlier)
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
        double level = side == Side.Lower ? 0 : earlier is not null && IsRead(tile) ? Ceiling(tile) : 1, before = step.Levels[tile];
        if (before == level)
            return;

        step.Levels[tile] = level;
        foreach (int cell in cells[..tiling.CellsOf(tile, cells)])
        {
            if (double.IsNaN(before))
                step.Values.AsSpan(cell * terms, terms).Clear();

            step.Values[cell * terms] = level;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private double Ceiling(int tile)
    {
        Span<Interval> box = stackalloc Interval[grid.Dimension];
        tiling.Tiles.Box(tile, box);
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
