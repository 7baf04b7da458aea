using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Methods.Taylor;

/// <summary>
/// Builds the first step's table and bounds. Where the best action changes within a cell, one action for the whole cell loses at first
/// order. Later steps average that loss away, but an initial state can sit right on it, so such cells are halved until it is small.
/// </summary>
internal sealed class OpeningBuilder(
    Scene scene, TaylorAbstraction abstraction, Solved solved, OpeningRequest request, CellUpdate[] lowers, CellUpdate[] uppers, Workers workers)
{
    // No cell is split for a gap within this factor of what splitting cannot remove.
    private const double Excess = 1.1;
    private const double SpanResolution = 0.01;
    private const int MostHalvingsPerAxis = 14;

    // Covers the rounding of a difference of quadratics, of its range, and of evaluating the shape.
    private const double RangeRounding = 1e-13;

    private readonly Grid lattice = abstraction.Grids[0];
    private readonly int terms = Quadratic.Terms(scene.Dimension);
    private readonly List<Split> splits = [];
    private readonly List<Entry> entries = [];
    private readonly List<double> shapes = [];

    /// <summary>The most cells that splitting may add to a lattice.</summary>
    public static double MostSplits(double cells) => 200_000 + (cells / 2);

    public Opening Build()
    {
        var automaton = scene.Requirement.Automaton;
        bool Leads(int letter) => automaton.Next(automaton.Initial, letter) == solved.State;
        var letters = abstraction.Letters.OfInitialStates(Leads);
        bool[] opens = [.. letters.Sets.Select(set => set.Any(Leads))];
        var grid = lattice;
        int[] fresh = [.. Enumerable.Range(0, lattice.Count)];
        Evaluate(grid, fresh);
        fresh = Array.FindAll(fresh, cell => opens[letters.SetOf[cell]]);
        double inherent = fresh.Select(cell => entries[cell].Inherent).DefaultIfEmpty().Max();
        double allowed = inherent > 0.25 ? 1 : Math.Max(Excess * inherent, 0.99 * request.Tolerance);

        // A gap that spans the controllers varies across a cell in its own right, so there it is the excess over the centre that counts.
        bool spans = request.Choice == Choice.Minimise && scene.Plant.Actions.Length > 1;
        bool IsWide(int cell) => spans ? entries[cell].Gap - entries[cell].Inherent > Math.Max(SpanResolution, request.Tolerance) : entries[cell].Gap > allowed;
        bool IsWideForPoint(int cell) => entries[cell].Gap > (spans ? entries[cell].Inherent + abstraction.Allowance : Excess * entries[cell].Inherent);
        for (int halvings = 0; halvings < MostHalvingsPerAxis * lattice.Dimension; halvings++)
        {
            // A reported point is worth splitting for even where the gap is already small.
            var pointCells = request.Points.Where(point => scene.Requirement.StateAt(point) == solved.State).Select(point => grid.Locate(point));
            int[] wide =
            [
                .. fresh.Where(IsWide).Take((int)MostSplits(lattice.Count) - splits.Count)
                    .Union(pointCells.Where(IsWideForPoint))
                    .Where(cell => entries[cell].Axis >= 0),
            ];
            if (wide.Length == 0)
                break;

            fresh = [.. wide, .. Enumerable.Range(grid.Count, wide.Length)];
            splits.AddRange(wide.Select(cell => new Split(cell, entries[cell].Axis, entries[cell].Middle)));
            grid = lattice.With([.. splits]);
            Evaluate(grid, fresh);
        }

        return new Opening(
            grid,
            [.. entries.Select(entry => entry.Action)],
            [.. entries.Select(entry => entry.Lower)],
            [.. entries.Select(entry => entry.Lower + entry.Error)],
            [.. entries.Select(entry => entry.Lower + entry.Gap)],
            [.. shapes]);
    }

    private void Evaluate(Grid grid, int[] cells)
    {
        CollectionsMarshal.SetCount(entries, grid.Count);
        CollectionsMarshal.SetCount(shapes, grid.Count * (terms - 1));
        workers.For(cells.Length, 16 + (512 / scene.Plant.Actions.Length), [MethodImpl(Lanes.Hot)] (worker, start, end) =>
        {
            Span<Interval> box = stackalloc Interval[grid.Dimension];
            Span<double> room = stackalloc double[3 * terms];
            foreach (int cell in cells.AsSpan(start..end))
            {
                grid.Box(cell, box);
                lowers[worker].Load(grid == lattice ? cell : -1, box);
                uppers[worker].Load(grid == lattice ? cell : -1, box);
                CollectionsMarshal.AsSpan(entries)[cell] = Bound(lowers[worker], uppers[worker], solved.Actions[grid.Ancestor(cell)], box, room);
                room[1..terms].CopyTo(CollectionsMarshal.AsSpan(shapes)[(cell * (terms - 1))..]);
            }
        });
    }

    /// <summary>Bounds the loaded box. The lower quadratic is left at the start of <paramref name="room"/>, and lends its shape to the other bounds.</summary>
    [MethodImpl(Lanes.Hot)]
    private Entry Bound(CellUpdate below, CellUpdate above, int hint, ReadOnlySpan<Interval> box, Span<double> room)
    {
        Span<double> lower = room[..terms], best = room.Slice(terms, terms), upper = room[(2 * terms)..];
        bool verifies = request.Choice == Choice.Minimise;
        int action = below.Search(hint, loyalty: 0), rival = above.Search(action, loyalty: 0);
        above.Cover(rival, best);
        if (verifies)
            below.Cover(action, lower);
        else
            below.Bound(action, Side.Lower, lower);

        if (verifies || scene.Plant.Actions.Length == 1)
            best.CopyTo(upper);
        else
            above.Bound(action, Side.Upper, upper);

        for (int term = 0; term < terms; term++)
            (best[term], upper[term]) = (best[term] - lower[term], upper[term] - lower[term]);

        double gap = Quadratic.Range(best, box.Length).High + (2 * RangeRounding), error = Math.Min(gap, Quadratic.Range(upper, box.Length).High + (2 * RangeRounding));
        double inherent = above.Estimate(rival) - below.Estimate(action) + (4 * abstraction.Allowance);

        // Split where the gap varies most or, if it is flat, along the side that has been split least.
        var (axis, strongest) = (-1, 0.0);
        for (int j = 0; j < box.Length; j++)
        {
            double length = box[j].Width * lattice.Counts[j] / lattice.Extent(j).Width;
            double strength = Math.Abs(best[1 + j]) + Math.Abs(best[1 + box.Length + j]) + (0.05 * Math.Abs(gap - inherent) * length);
            (axis, strongest) = strength > strongest && box[j].Width > 1e-10 * box[j].Magnitude ? (j, strength) : (axis, strongest);
        }

        return new Entry((ushort)action, lower[0] - RangeRounding, error, gap, inherent, axis, axis < 0 ? 0 : box[axis].Middle);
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
