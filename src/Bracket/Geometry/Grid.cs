using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// Cuts a cell in two. The part below keeps the cell's number, and the part from <paramref name="At"/> up gets the next free one.
/// </summary>
internal readonly record struct Split(int Cell, int Axis, double At);

/// <summary>
/// A partition of a box into cells: a lattice numbered with the last axis fastest, then any number of splits.
/// A cell holds its lower edges, and its upper ones only at the end of the box.
/// </summary>
internal sealed class Grid
{
    private readonly double[][] edges;
    private readonly Split[] splits;

    // The splits of each cell in order, as a linked list; -1 ends it.
    private readonly int[] firstSplit = [];
    private readonly int[] nextSplit = [];

    public Grid(double[][] edges, Frame? frame = null, Split[]? splits = null)
    {
        this.edges = edges;
        this.splits = splits ?? [];
        Frame = frame;
        Counts = [.. edges.Select(axis => axis.Length - 1)];
        LatticeCount = Counts.Aggregate(1, (product, count) => checked(product * count));
        if (this.splits.Length == 0)
            return;

        firstSplit = new int[Count];
        nextSplit = new int[this.splits.Length];
        Array.Fill(firstSplit, -1);
        for (int split = this.splits.Length - 1; split >= 0; split--)
        {
            ref int first = ref firstSplit[this.splits[split].Cell];
            (nextSplit[split], first) = (first, split);
        }
    }

    /// <summary>The coordinates of the edges, or null if they are the state's own.</summary>
    public Frame? Frame { get; }

    public int Dimension => edges.Length;

    /// <summary>The lattice's cells along each axis.</summary>
    public int[] Counts { get; }

    public int LatticeCount { get; }

    public int Count => LatticeCount + splits.Length;

    public ReadOnlySpan<Split> Splits => splits;

    /// <summary>The index of the last edge at or below a coordinate, kept within the axis.</summary>
    public static int IndexOn(ReadOnlySpan<double> edges, double coordinate)
    {
        int low = 0, high = edges.Length - 2;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = edges[middle] <= coordinate ? (middle, high) : (low, middle - 1);
        }

        return low;
    }

    public ReadOnlySpan<double> Edges(int axis) => edges[axis];

    public Interval Extent(int axis) => new(edges[axis][0], edges[axis][^1]);

    /// <summary>The widths of the lattice's cells along an axis.</summary>
    public IEnumerable<double> Widths(int axis) => edges[axis].Zip(edges[axis].Skip(1), (low, high) => high - low);

    public Grid With(Split[] latticeSplits) => new(edges, Frame, latticeSplits);

    public void ToGrid(ReadOnlySpan<double> state, Span<double> coordinates)
    {
        if (Frame is null)
            state.CopyTo(coordinates);
        else
            Frame.ToGrid.Apply(state, coordinates);
    }

    public void ToState(ReadOnlySpan<double> coordinates, Span<double> state)
    {
        if (Frame is null)
            coordinates.CopyTo(state);
        else
            Frame.ToState.Apply(coordinates, state);
    }

    /// <summary>The cell that holds a state; the nearest one along each axis if none does.</summary>
    public int Locate(ReadOnlySpan<double> state)
    {
        Span<double> coordinates = stackalloc double[Dimension];
        ToGrid(state, coordinates);
        int cell = 0;
        for (int axis = 0; axis < edges.Length; axis++)
            cell = (cell * Counts[axis]) + IndexOn(edges[axis], coordinates[axis]);

        for (int split = splits.Length == 0 ? -1 : firstSplit[cell]; split >= 0;)
        {
            bool above = coordinates[splits[split].Axis] >= splits[split].At;
            cell = above ? LatticeCount + split : cell;
            split = above ? firstSplit[cell] : nextSplit[split];
        }

        return cell;
    }

    /// <summary>A box in grid coordinates that holds those of every state in a box. The widening covers their rounding.</summary>
    public Interval[] Around(Interval[] states) =>
        Frame?.Around(states).Select((side, axis) => side.Widen(1e-9 * Extent(axis).Magnitude)).ToArray() ?? states;

    /// <summary>The cells in which the points of a closed box, in grid coordinates, are located.</summary>
    public IEnumerable<int> Overlapping(Interval[] box)
    {
        int[] first = [.. box.Select((side, axis) => IndexOn(edges[axis], side.Low))], at = [.. first];
        int[] last = [.. box.Select((side, axis) => IndexOn(edges[axis], side.High))];
        var pending = new Stack<int>();
        for (int carried = 0; carried >= 0;)
        {
            int lattice = 0;
            for (int axis = 0; axis < at.Length; axis++)
                lattice = (lattice * Counts[axis]) + at[axis];

            for (pending.Push(lattice); pending.TryPop(out int cell);)
            {
                bool isMet = true;
                for (int split = splits.Length == 0 ? -1 : firstSplit[cell]; split >= 0 && isMet; split = nextSplit[split])
                {
                    if (box[splits[split].Axis].High >= splits[split].At)
                        pending.Push(LatticeCount + split);

                    isMet = box[splits[split].Axis].Low < splits[split].At;
                }

                if (isMet)
                    yield return cell;
            }

            for (carried = at.Length - 1; carried >= 0 && ++at[carried] > last[carried]; carried--)
                at[carried] = first[carried];
        }
    }

    /// <summary>The lattice cell that a cell is, or was split from.</summary>
    public int Ancestor(int cell)
    {
        while (cell >= LatticeCount)
            cell = splits[cell - LatticeCount].Cell;

        return cell;
    }

    /// <summary>A cell's sides, in grid coordinates.</summary>
    public void Box(int cell, Span<Interval> box) => BoxBefore(cell, splits.Length, box);

    public Interval[] Box(int cell)
    {
        var box = new Interval[Dimension];
        Box(cell, box);
        return box;
    }

    /// <summary>The least box that holds the lattice's cells from one to another.</summary>
    public Interval[] Hull(int first, int last)
    {
        Interval[] from = Box(first), to = Box(last);
        int parting = from.Zip(to).TakeWhile(sides => sides.First == sides.Second).Count();
        return [.. from.Select((side, axis) => axis <= parting ? side.Hull(to[axis]) : Extent(axis))];
    }

    /// <summary>A cell's centre, as a state.</summary>
    public double[] Centre(int cell)
    {
        double[] state = new double[Dimension];
        ToState([.. Box(cell).Select(side => side.Middle)], state);
        return state;
    }

    [MethodImpl(Lanes.Hot)]
    private void BoxBefore(int cell, int splitCount, Span<Interval> box)
    {
        if (cell >= LatticeCount)
        {
            var origin = splits[cell - LatticeCount];
            BoxBefore(origin.Cell, cell - LatticeCount, box);
            box[origin.Axis] = box[origin.Axis] with { Low = origin.At };
        }
        else
        {
            for (int axis = edges.Length - 1, rest = cell; axis >= 0; axis--)
            {
                (rest, int index) = Math.DivRem(rest, Counts[axis]);
                box[axis] = new(edges[axis][index], edges[axis][index + 1]);
            }
        }

        for (int split = splits.Length == 0 ? -1 : firstSplit[cell]; split >= 0 && split < splitCount; split = nextSplit[split])
            box[splits[split].Axis] = box[splits[split].Axis] with { High = splits[split].At };
    }
}
