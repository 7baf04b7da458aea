using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The boxes that an update takes at once, one to each lane of a vector. No box's bound depends on the others. One thread uses it.
/// </summary>
internal sealed unsafe class CellBatch(Grid grid, DriftImages drifts, int width)
{
    private readonly int size = grid.Dimension;
    private readonly double[] sides = Pinned.Scratch<double>(2 * grid.Dimension * width);
    private readonly int[] entries = Pinned.Scratch<int>(width), indices = Pinned.Scratch<int>(grid.Dimension);
    private readonly Interval[] boxes = Pinned.Scratch<Interval>(grid.Dimension * width);

    // The lattice cell that has the indices.
    private int next = -1;

    public int Width => width;

    /// <summary>The lanes in use. The others repeat the last of them.</summary>
    public int Count { get; private set; }

    /// <summary>For each axis, a vector of the boxes' middles.</summary>
    public double* Middles => sides.Start();

    public double* HalfWidths => sides.Start() + (size * width);

    /// <summary>For each lane, its <see cref="DriftImages.Entry"/>.</summary>
    public int* Entries => entries.Start();

    /// <summary>A lane's box. Of cells that follow one another, only those without an entry have one.</summary>
    public ReadOnlySpan<Interval> Box(int lane) => boxes.AsSpan(lane * size, size);

    /// <summary>Takes some cells of the lattice that follow one another. It is quickest if they follow the last that it took.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Take(int first, int count)
    {
        int* index = indices.Start();
        for (int axis = size - 1, rest = first; axis >= 0 && first != next; axis--)
            (rest, index[axis]) = Math.DivRem(rest, grid.Counts[axis]);

        (Count, next) = (count, first + count);
        for (int lane = 0; lane < count;)
        {
            int run = Math.Min(count - lane, grid.Counts[size - 1] - index[size - 1]);
            TakeRun(lane, lane + run, index);
            lane += run;
            index[size - 1] += run;
            for (int axis = size - 1; axis > 0 && index[axis] == grid.Counts[axis]; axis--)
                (index[axis], index[axis - 1]) = (0, index[axis - 1] + 1);
        }

        for (int lane = 0; lane < count && drifts.IsEnclosedAfresh; lane++)
        {
            grid.Box(first + lane, boxes.AsSpan(lane * size, size));
            entries[lane] = -1;
        }

        RepeatLast();
    }

    /// <summary>Takes any cells of a grid that has this lattice, and splits.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Take(Grid split, ReadOnlySpan<int> cells)
    {
        Count = cells.Length;
        for (int lane = 0; lane < cells.Length; lane++)
        {
            var box = boxes.AsSpan(lane * size, size);
            split.Box(cells[lane], box);
            entries[lane] = drifts.Entry(split.Ancestor(cells[lane]), box);
            for (int axis = 0; axis < size; axis++)
                (Middles[(axis * width) + lane], HalfWidths[(axis * width) + lane]) = (box[axis].Middle, 0.5 * box[axis].Width);
        }

        RepeatLast();
    }

    /// <summary>Fills some lanes with cells that differ only along the last axis.</summary>
    [MethodImpl(Lanes.Inline)]
    private void TakeRun(int from, int to, int* index)
    {
        int entry = 0, last = size - 1;
        double* middles = Middles, halves = HalfWidths;
        for (int axis = 0; axis < last; axis++, middles += width, halves += width)
        {
            var edges = grid.Edges(axis);
            var side = new Interval(edges[index[axis]], edges[index[axis] + 1]);
            (double middle, double half) = (side.Middle, 0.5 * side.Width);
            entry += index[axis] * drifts.EntryStrides[axis];
            for (int lane = from; lane < to; lane++)
                (middles[lane], halves[lane]) = (middle, half);
        }

        var along = grid.Edges(last);
        for (int lane = from, at = index[last], stride = drifts.EntryStrides[last]; lane < to; lane++, at++)
        {
            var side = new Interval(along[at], along[at + 1]);
            (middles[lane], halves[lane], Entries[lane]) = (side.Middle, 0.5 * side.Width, entry + (at * stride));
        }
    }

    [MethodImpl(Lanes.Inline)]
    private void RepeatLast()
    {
        for (int lane = Count; lane < width; lane++)
        {
            entries[lane] = entries[lane - 1];
            Box(lane - 1).CopyTo(boxes.AsSpan(lane * size));
            for (int at = lane; at < 2 * size * width; at += width)
                sides[at] = sides[at - 1];
        }
    }
}
