using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Builds the first step's table and bounds. Where the best action changes within a cell, one action for the whole cell loses at first
/// order. Later steps average that loss away, but an initial state can sit right on it, so such cells are halved until it is small.
/// Each rank bounds its own cells and their parts, and all learn of every split.
/// </summary>
internal sealed class OpeningBuilder(
    Scene scene,
    TaylorAbstraction abstraction,
    Solved solved,
    OpeningRequest request,
    CellUpdate[] lowers,
    CellUpdate[] uppers,
    Workers workers)
{
    // No cell is split for a gap within this factor of what splitting cannot remove.
    // Where that would just miss the tolerance, the second factor holds.
    private const double Excess = 1.1, NearExcess = 1.03;

    // If the mean gap is what was asked for, a cell's gap may be this multiple of the tolerance, and so many times fewer are split.
    private const double AboveMean = 2, FewerForMean = 40;

    // If splitting cannot get the gap below this, the grid is too coarse to be worth it.
    private const double HopelessGap = 0.25;

    // A gap that spans the controllers is resolved no finer than this.
    private const double SpanResolution = 0.01;
    private const int MostHalvingsPerAxis = 14;

    // The weight of a side's length in choosing where to split; small, so that it decides only where the gap is flat.
    private const double LengthWeight = 0.05;

    // A side shorter than this share of its coordinates is too near rounding to halve.
    private const double ShortestSide = 1e-10;

    // Covers the rounding of a difference of quadratics, of its range, and of evaluating the shape.
    private const double RangeRounding = 1e-13;

    private readonly Grid lattice = abstraction.Letters.Seams.Stored;
    private readonly int terms = Quadratic.Terms(scene.Dimension);
    private readonly List<Split> splits = [];

    // The cells that have been bounded afresh, and for each cell its place among them or -1.
    private readonly List<Entry> entries = [];
    private readonly List<double> shapes = [];
    private readonly List<int> places = [];

    /// <summary>The most cells that splitting may add to a lattice.</summary>
    public static double MostSplits(double cells) => Math.Min(200_000, 2000 + (10 * cells)) + (cells / 2);

    private bool Verifies => request.Choice == Choice.Minimise;

    /// <summary>A gap that spans the controllers varies across a cell in its own right, so its excess over the centre counts.</summary>
    private bool SpansControllers => Verifies && scene.Plant.Actions.Length > 1;

    public Opening Build()
    {
        // The other cells keep the bounds of the last sweep.
        var grid = lattice;
        double enough = 0.99 * request.Tolerance * (request.IsForMean ? AboveMean : 1);
        int[] fresh = abstraction.IsFocused ? [] : InitialCells(wider: SpansControllers ? 0 : enough);

        // Lists that grew by doubling would leave more garbage than they hold.
        entries.Capacity = fresh.Length + (int)MostSplits(fresh.Length);
        shapes.Capacity = entries.Capacity * (terms - 1);
        Evaluate(grid, fresh);
        Evaluate(grid, [.. CellsOfPoints(grid).Where(cell => places[cell] < 0)]);
        double inherent = 0;
        foreach (int cell in fresh)
            inherent = Math.Max(inherent, EntryOf(cell).Inherent);

        inherent = workers.Team.Max(inherent);
        double reachable = inherent * (NearExcess * inherent < enough ? NearExcess : Excess);
        double allowed = inherent > HopelessGap || abstraction.IsFocused ? 1 : Math.Max(reachable, enough);
        for (int halvings = 0; halvings < MostHalvingsPerAxis * lattice.Dimension; halvings++)
        {
            Split[] wide = CellsToSplit(grid, fresh, allowed);
            if (wide.Length == 0)
                break;

            int[] halves = [.. wide.Select(split => split.Cell), .. Enumerable.Range(grid.Count, wide.Length)];
            splits.AddRange(wide);
            grid = lattice.With([.. splits]);
            halves = Array.FindAll(halves, cell => IsOwn(grid, cell));
            Evaluate(grid, halves);
            fresh = abstraction.IsFocused ? [] : halves;
        }

        int[] parts = [.. Enumerable.Range(lattice.Count, splits.Count).Where(cell => IsOwn(grid, cell))];
        int count = abstraction.CellCount + parts.Length;
        var opening = new Opening(
            grid, new ushort[count], new double[count], new double[count], new double[count], new double[count * (terms - 1)]);
        workers.For(count, 4096, (_, start, end) => Fill(opening, parts, start, end));
        return opening;
    }

    private Entry EntryOf(int cell) => entries[places[cell]];

    private bool IsOwn(Grid grid, int cell) => abstraction.CellDivision.Holds(grid.Ancestor(cell));

    private IEnumerable<int> CellsOfPoints(Grid grid) => request.Points.Where(point => scene.Requirement.StateAt(point) == solved.State)
        .Select(point => grid.Locate(point)).Where(cell => IsOwn(grid, cell)).Distinct();

    /// <summary>Fills rows for this rank's lattice cells, and then for the parts that were split from them.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Fill(Opening opening, int[] parts, int start, int end)
    {
        Span<double> lead = stackalloc double[terms];
        var (lower, best) = (solved.Lower.Values, solved.Best.Values);
        for (int row = start, rows = abstraction.CellCount; row < end; row++)
        {
            int cell = row < rows ? abstraction.Offset + row : parts[row - rows];
            var shape = opening.Shape.AsSpan(row * (terms - 1), terms - 1);
            Entry entry;
            if (places[cell] >= 0)
            {
                entry = EntryOf(cell);
                CollectionsMarshal.AsSpan(shapes).Slice(places[cell] * shape.Length, shape.Length).CopyTo(shape);
            }
            else
            {
                lead[0] = best[row] - lower[row];
                for (int term = 1, at = row + rows; term < terms; term++, at += rows)
                    (shape[term - 1], lead[term]) = (lower[at], best[at] - lower[at]);

                double gap = Quadratic.Range(lead, lattice.Dimension).High + (2 * RangeRounding);
                entry = new Entry(solved.Actions[row], lower[row] - RangeRounding, gap, gap, gap, Axis: -1, 0);
            }

            (opening.Actions[row], opening.Lower[row]) = (entry.Action, entry.Lower);
            (opening.Upper[row], opening.Best[row]) = (entry.Lower + entry.Error, entry.Lower + entry.Gap);
        }
    }

    /// <summary>
    /// The lattice cells that hold an initial state whose labels lead to this automaton state, and on which the last sweep may have left a
    /// gap of at least some width.
    /// </summary>
    private int[] InitialCells(double wider)
    {
        var automaton = scene.Requirement.Automaton;
        bool Leads(int letter) => automaton.Next(automaton.Initial, letter) == solved.State;
        var letters = abstraction.Letters.WithContact;
        bool[] opens = [.. letters.Sets.Select(set => set.Any(Leads))];
        float[] gaps = abstraction.Picture(solved).Gap;
        List<int> cells = [];
        for (int row = 0, cell = abstraction.Offset; row < gaps.Length; row++, cell++)
        {
            if (opens[letters.SetOf[cell]] && gaps[row] + (4 * RangeRounding) >= wider)
                cells.Add(cell);
        }

        return [.. cells];
    }

    /// <summary>The splits of all ranks, in the order of their cells.</summary>
    private Split[] CellsToSplit(Grid grid, int[] fresh, double allowed)
    {
        int room = (int)MostSplits(lattice.Count / (request.IsForMean ? FewerForMean : 1)) - splits.Count;
        Split[] OfAll(IEnumerable<int> own) =>
            workers.Team.Join([.. own.Select(cell => new Split(cell, EntryOf(cell).Axis, EntryOf(cell).Middle))]);
        var wide = OfAll(Array.FindAll(fresh, cell => IsWide(EntryOf(cell), allowed)).Take(room)).OrderBy(split => split.Cell).Take(room);

        // A reported point is worth splitting for even where the gap is already small.
        var wideForPoints = OfAll(CellsOfPoints(grid).Where(cell => IsWideForPoint(EntryOf(cell))));
        return [.. wide.UnionBy(wideForPoints, split => split.Cell).Where(split => split.Axis >= 0).OrderBy(split => split.Cell)];
    }

    private bool IsWide(Entry entry, double allowed) =>
        SpansControllers ? entry.Gap - entry.Inherent > Math.Max(SpanResolution, request.Tolerance) : entry.Gap > allowed;

    private bool IsWideForPoint(Entry entry) =>
        entry.Gap > (SpansControllers ? entry.Inherent + abstraction.Allowance.Most : Excess * entry.Inherent);

    private void Evaluate(Grid grid, int[] cells)
    {
        int known = places.Count, count = entries.Count;
        CollectionsMarshal.SetCount(places, grid.Count);
        CollectionsMarshal.AsSpan(places)[known..].Fill(-1);
        foreach (int cell in cells)
            places[cell] = places[cell] < 0 ? count++ : places[cell];

        CollectionsMarshal.SetCount(entries, count);
        CollectionsMarshal.SetCount(shapes, count * (terms - 1));
        workers.For(cells.Length, 8 * (2 + (128 / scene.Plant.Actions.Length)), (worker, start, end) =>
        {
            for (int first = start; first < end; first += Lanes.Count)
                Bound(worker, grid, cells.AsSpan(first..Math.Min(end, first + Lanes.Count)));
        });
    }

    /// <summary>Bounds a batch of cells. The lower quadratic lends its shape to the other bounds.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Bound(int worker, Grid grid, ReadOnlySpan<int> cells)
    {
        var (batch, below, above, count) = (abstraction.Batches[worker], lowers[worker], uppers[worker], cells.Length);
        Span<ushort> actions = stackalloc ushort[count], rivals = stackalloc ushort[count];
        Span<double> lower = stackalloc double[terms * count], best = stackalloc double[terms * count];
        Span<double> upper = stackalloc double[terms * count], estimates = stackalloc double[2 * count];
        for (int lane = 0; lane < count; lane++)
            actions[lane] = solved.Actions[grid.Ancestor(cells[lane]) - abstraction.Offset];

        batch.Take(grid, cells);
        below.Load(batch);
        above.Load(batch);
        below.Search(actions, loyalty: 0);
        actions.CopyTo(rivals);
        above.Search(rivals, loyalty: 0);
        above.Cover(rivals, best, count);
        if (Verifies)
            below.Cover(actions, lower, count);
        else
            below.Bound(actions, Side.Lower, lower, count);

        if (Verifies || scene.Plant.Actions.Length == 1)
            upper = best;
        else
            above.Bound(actions, Side.Upper, upper, count);

        below.Estimate(actions, estimates);
        above.Estimate(rivals, estimates[count..]);
        Span<double> bestLead = stackalloc double[terms], upperLead = stackalloc double[terms];
        for (int lane = 0; lane < count; lane++)
        {
            var box = batch.Box(lane);
            var shape = CollectionsMarshal.AsSpan(shapes).Slice(places[cells[lane]] * (terms - 1), terms - 1);
            for (int term = 0, at = lane; term < terms; term++, at += count)
            {
                (bestLead[term], upperLead[term]) = (best[at] - lower[at], upper[at] - lower[at]);
                if (term > 0)
                    shape[term - 1] = lower[at];
            }

            double gap = Quadratic.Range(bestLead, box.Length).High + (2 * RangeRounding);
            double error = Math.Min(gap, Quadratic.Range(upperLead, box.Length).High + (2 * RangeRounding));
            double inherent = estimates[count + lane] - estimates[lane] + (4 * abstraction.Allowance.At(estimates[lane]));
            int axis = AxisToSplit(box, bestLead, Math.Abs(gap - inherent));
            CollectionsMarshal.AsSpan(entries)[places[cells[lane]]] =
                new Entry(actions[lane], lower[lane] - RangeRounding, error, gap, inherent, axis, axis < 0 ? 0 : box[axis].Middle);
        }
    }

    /// <summary>The axis along which the gap varies most or, if it is flat, that has been split least; -1 if none will do.</summary>
    [MethodImpl(Lanes.Inline)]
    private int AxisToSplit(ReadOnlySpan<Interval> box, ReadOnlySpan<double> gap, double removable)
    {
        var (axis, strongest) = (-1, 0.0);
        for (int j = 0; j < box.Length; j++)
        {
            double length = box[j].Width * lattice.Counts[j] / lattice.Extent(j).Width;
            double strength = Math.Abs(gap[1 + j]) + Math.Abs(gap[1 + box.Length + j]) + (LengthWeight * removable * length);
            if (strength > strongest && box[j].Width > ShortestSide * box[j].Magnitude)
                (axis, strongest) = (j, strength);
        }

        return axis;
    }

    /// <param name="Action">The first action.</param>
    /// <param name="Lower">The lower bound at the centre.</param>
    /// <param name="Error">The most that the upper bound exceeds the lower on the cell.</param>
    /// <param name="Gap">The most that the bound on the optimum does.</param>
    /// <param name="Inherent">Roughly the gap that a point-sized cell would have.</param>
    /// <param name="Axis">The axis to split along, or -1.</param>
    /// <param name="Middle">Where to split.</param>
    private readonly record struct Entry(ushort Action, double Lower, double Error, double Gap, double Inherent, int Axis, double Middle);
}
