using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>The bounds on blocks of one tile's cells. Where a value is smooth, each cell takes its part of one.</summary>
internal sealed unsafe class Blocks(Scene scene, Grid grid)
{
    private static readonly Block Unknown = new(-1, 0, 0);

    private readonly int size = grid.Dimension, side = Tiling.SideIn(grid.Dimension);
    private readonly int length = Field.RecordLength(grid.Dimension) + grid.Dimension;
    private readonly int[] indices = new int[grid.Dimension];
    private readonly Dictionary<(int Side, int First), int> slots = [];
    private readonly List<Block> known = [];
    private readonly List<double[]> numbers = [];

    /// <summary>The box of the block that was last looked up.</summary>
    public Interval[] Box { get; } = new Interval[grid.Dimension];

    public void Clear()
    {
        slots.Clear();
        known.Clear();
    }

    /// <summary>The number of the block with so many cells on a side that holds a cell. A finite variable has one value in each.</summary>
    [MethodImpl(Lanes.Hot)]
    public int Find(int cell, int cells)
    {
        int first = 0;
        for (int axis = size - 1, stride = 1; axis >= 0; stride *= grid.Counts[axis--])
        {
            (cell, int index) = Math.DivRem(cell, grid.Counts[axis]);
            int span = scene.IsDivisible(axis) ? cells : 1, tile = index / side * side, from = tile + ((index - tile) / span * span);
            Box[axis] = new(grid.Edges(axis)[from], grid.Edges(axis)[Math.Min(Math.Min(from + span, tile + side), grid.Counts[axis])]);
            (first, indices[axis]) = (first + (from * stride), index);
        }

        if (slots.TryAdd((cells, first), known.Count))
            known.Add(Unknown);

        if (numbers.Count < known.Count)
            numbers.Add(Pinned.Array<double>(length));

        return slots[(cells, first)];
    }

    public Block this[int slot]
    {
        get => known[slot];
        set => known[slot] = value;
    }

    /// <summary>A block's record, followed by its losses.</summary>
    public double* Record(int slot) => numbers[slot].Start();

    /// <summary>Restricts a block's record to the cell that it was last looked up for.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Restrict(int slot, double* record, double* losses)
    {
        Patch.Copy(Record(slot), record, Field.RecordLength(size));
        for (int axis = 0; axis < size; axis++)
        {
            var own = new Interval(grid.Edges(axis)[indices[axis]], grid.Edges(axis)[indices[axis] + 1]);
            double share = own.Width / Box[axis].Width;
            Patch.Restrict(record, record, size, axis, 2 * (own.Middle - Box[axis].Middle) / Box[axis].Width, share);
            losses[axis] = share * share * Record(slot)[Field.RecordLength(size) + axis];
        }

        Field.Complete(record, size, record[Quadratic.Terms(size)]);
    }
}

/// <summary>What is known of a block besides its record.</summary>
/// <param name="Action">Its action; negative until it has been bounded.</param>
/// <param name="Disturbance">The disturbance that seemed worst.</param>
/// <param name="Side">The cells on a side of the blocks that should take its place; its own if it will do.</param>
internal readonly record struct Block(int Action, int Disturbance, int Side);
