using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// What the grids so far have found on the tiles that they worked on, the finest first. Only <see cref="Ceiling"/> is trusted: a
/// finer grid takes it over where it does no work of its own. The rest guides that grid.
/// </summary>
internal sealed class Chart(Grid grid, Tiling tiling, int states, Chart? older)
{
    /// <summary>Past this much memory, a grid charts no more tiles.</summary>
    public const double MostBytes = 4e8;

    private const double Unit = ushort.MaxValue;

    // For each state and side, and each tile worked on: for each cell its bound, its action, and its loss along each axis.
    private readonly ushort[]?[]?[] blocks = new ushort[2 * states][][];
    private readonly Grid tiles = tiling.Tiles;
    private readonly int side = tiling.Side;
    private ushort[]?[] written = [];
    private long bytes;

    public Grid Grid => grid;

    /// <summary>The bounds at the points that were focused on.</summary>
    public Dictionary<double[], Interval> Bounds { get; } = [];

    public static double Bytes(int dimension, double cells) => sizeof(ushort) * (2 + dimension) * cells;

    /// <summary>Takes up one state and side.</summary>
    public void Begin(int state, Side of)
    {
        bool isNew = blocks[(2 * state) + (int)of] is null && bytes < MostBytes;
        bytes += isNew ? sizeof(long) * tiles.Count : 0;
        written = (blocks[(2 * state) + (int)of] ??= isNew ? new ushort[tiles.Count][] : null) ?? [];
    }

    /// <summary>The entries of a tile's cells, which must all be written; empty if there is no room.</summary>
    public Span<ushort> Block(int tile, int cells)
    {
        if (written.Length > 0 && written[tile] is null && Interlocked.Add(ref bytes, (long)Bytes(grid.Dimension, cells)) < MostBytes)
            written[tile] = new ushort[cells * (2 + grid.Dimension)];

        return Claimed(tile);
    }

    /// <summary>The same, without asking for room again.</summary>
    public Span<ushort> Claimed(int tile) => written.Length > 0 ? written[tile] : null;

    /// <summary>Writes a cell's entry. An upper bound is rounded up, and a loss keeps the leading bits of a float.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Write(Span<ushort> entry, double bound, int action, ReadOnlySpan<double> losses)
    {
        (entry[0], entry[1]) = ((ushort)double.ClampNative((bound * Unit) + 1.001, 0, Unit), (ushort)action);
        for (int axis = 2; axis < entry.Length; axis++)
            entry[axis] = (ushort)(BitConverter.SingleToInt32Bits(losses.IsEmpty ? 0 : (float)double.MaxNative(losses[axis - 2], 0)) >> 16);
    }

    public static double Loss(ReadOnlySpan<ushort> entry, int axis) => BitConverter.Int32BitsToSingle(entry[2 + axis] << 16);

    /// <summary>The entry at a point in this grid's own chart; empty if it did no work there.</summary>
    public ReadOnlySpan<ushort> Entry(int state, Side of, ReadOnlySpan<double> point, Span<int> indices)
    {
        for (int axis = 0; axis < indices.Length; axis++)
            indices[axis] = Grid.IndexOn(grid.Edges(axis), point[axis]);

        return Entry(state, of, indices);
    }

    /// <summary>Roughly the bound at a point, and its action, from the finest grid that worked there.</summary>
    public (double Bound, int Action) At(int state, Side of, ReadOnlySpan<double> point) =>
        Entry(state, of, point, stackalloc int[point.Length]) is [var bound, var action, ..] ? (bound / Unit, action)
        : older?.At(state, of, point) ?? (of == Side.Lower ? 0 : 1, 0);

    /// <summary>No controller does better than this from any state of a closed box.</summary>
    [MethodImpl(Lanes.Hot)]
    public double Ceiling(int state, ReadOnlySpan<Interval> box)
    {
        int size = box.Length, greatest = 0;
        Span<int> first = stackalloc int[size], last = stackalloc int[size], at = stackalloc int[size];
        Span<Interval> missing = stackalloc Interval[size];
        for (int axis = 0; axis < size; axis++)
        {
            first[axis] = at[axis] = Grid.IndexOn(grid.Edges(axis), Math.BitDecrement(box[axis].Low));
            last[axis] = Grid.IndexOn(grid.Edges(axis), Math.BitIncrement(box[axis].High));
            missing[axis] = new(double.MaxValue, double.MinValue);
        }

        for (int axis = 0; axis >= 0 && greatest < Unit;)
        {
            var entry = Entry(state, Side.Upper, at);
            greatest = entry.IsEmpty ? greatest : Math.Max(greatest, entry[0]);
            for (int k = 0; k < size && entry.IsEmpty; k++)
                missing[k] = new(Math.Min(missing[k].Low, grid.Edges(k)[at[k]]), Math.Max(missing[k].High, grid.Edges(k)[at[k] + 1]));

            for (axis = size - 1; axis >= 0 && at[axis]++ == last[axis]; axis--)
                at[axis] = first[axis];
        }

        if (greatest == Unit || missing[0].Low > missing[0].High)
            return greatest / Unit;

        for (int k = 0; k < size; k++)
            missing[k] = new(Math.Clamp(missing[k].Low, box[k].Low, box[k].High), Math.Clamp(missing[k].High, box[k].Low, box[k].High));

        return Math.Max(greatest / Unit, older?.Ceiling(state, missing) ?? 1);
    }

    [MethodImpl(Lanes.Inline)]
    private ReadOnlySpan<ushort> Entry(int state, Side of, scoped ReadOnlySpan<int> indices)
    {
        int tile = 0, cell = 0;
        for (int axis = 0; axis < indices.Length; axis++)
        {
            (int outer, int inner) = Math.DivRem(indices[axis], side);
            (tile, cell) = ((tile * tiles.Counts[axis]) + outer, (cell * Math.Min(side, grid.Counts[axis] - (outer * side))) + inner);
        }

        return blocks[(2 * state) + (int)of]?[tile] is { } block ? block.AsSpan(cell * (2 + indices.Length), 2 + indices.Length) : [];
    }
}
