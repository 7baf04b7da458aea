using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>
/// Bounds the worst state of a box, by branch and bound. It does no worse than the least of any cell's bound on its overlap with the
/// box, and no better than any state that is probed. See "Boxes and Gaussians as starts" in docs/theory/proof.md.
/// </summary>
internal sealed class WorstStart(FirstStep first, Interval[] start)
{
    private const int MostCornerAxes = 8, MostSplits = 400;

    // The search ends when its bound is within this share of the gap from a probe.
    private const double CloseEnough = 0.01;

    // A probe keeps this share of its part's width inside the upper end, which belongs to the next cell.
    private const double Inset = 1e-9;

    private readonly Interval[] box = [.. start.Zip(first.Landscape.Box, (side, range) => side.Intersect(range))];
    private readonly Arrangement faces = new(first.Landscape, null, null);

    // Among parts with one bound the smallest comes first, so that a search for a failing state goes deep.
    private readonly PriorityQueue<Claim, (double Lower, int Order)> claims = new();
    private Bounds probed = new(1, 1, 1);

    /// <summary>The middle of a box, and its corners along the first few axes that have any width.</summary>
    public static IEnumerable<double[]> Landmarks(Interval[] box)
    {
        int[] wide = [.. Enumerable.Range(0, box.Length).Where(axis => box[axis].Width > 0).Take(MostCornerAxes)];
        bool IsHigh(int bits, int axis) => Array.IndexOf(wide, axis) is >= 0 and int bit && ((bits >> bit) & 1) == 1;
        double[] Corner(int bits) => [.. box.Select((side, axis) => IsHigh(bits, axis) ? side.High : side.Low)];
        return Enumerable.Range(0, 1 << wide.Length).Select(Corner).Append([.. box.Select(side => side.Middle)]);
    }

    public Bounds Bound()
    {
        End[] passed = [.. start.SelectMany(Passed)];
        if (passed.Contains(End.Fail))
            return default;

        if (Array.Exists(box, side => side.Width < 0))
            return Bounds.Unknown;

        foreach (double[] point in Landmarks(box))
            Probe(point);

        foreach (int state in first.StatesIn(faces, box))
            Enlist(state);

        double lower = Least();
        return probed with { Lower = passed.Length > 0 ? 0 : Math.Clamp(lower, 0, probed.Lower) };
    }

    private IEnumerable<End> Passed(Interval side, int axis)
    {
        if (side.Low < first.Landscape.Box[axis].Low)
            yield return first.Ends[axis].Low;

        if (side.High > first.Landscape.Box[axis].High)
            yield return first.Ends[axis].High;
    }

    /// <summary>Adds a claim for each cell that the box meets, and probes where the bound on every controller seems least.</summary>
    private void Enlist(int state)
    {
        if (!Automaton.IsOpen(state))
        {
            claims.Enqueue(new Claim(state, 0, box), (state == Automaton.Met ? 1 : 0, 0));
            return;
        }

        var (opening, least, weakest) = (first.Openings[state], double.PositiveInfinity, 0);
        var around = opening.Grid.Around(box);
        foreach (int cell in opening.Grid.Overlapping(around))
        {
            double shape = opening.RangeOn(cell, around).Low;
            claims.Enqueue(new Claim(state, cell, Part: null), (Math.Max(0, Rounding.AddDown(opening.Lower[cell], shape)), 0));
            if (opening.Best[cell] + shape < least)
                (least, weakest) = (opening.Best[cell] + shape, cell);
        }

        ProbeCorner(opening, weakest, Overlap(opening.Grid, weakest));
    }

    /// <summary>Every state of the box is in a claim for the state that its labels lead to, so the least claim bounds all.</summary>
    private double Least()
    {
        for (int splits = 0; claims.TryDequeue(out var claim, out var key);)
        {
            var opening = Automaton.IsOpen(claim.State) ? first.Openings[claim.State] : null;
            var whole = claim.Part ?? Overlap(opening!.Grid, claim.Cell);
            Interval[] part = [.. whole.Select((side, axis) => first.Landscape.Pin(axis, side))];
            if (Array.Exists(part, side => side.Width < 0) || !first.StatesIn(faces, part).Contains(claim.State))
                continue;

            Probe([.. part.Select(side => side.Middle)]);
            if (opening is not null)
                ProbeCorner(opening, claim.Cell, part);

            int axis = Enumerable.Range(0, part.Length).MaxBy(i => part[i].Width / Math.Max(box[i].Width, double.Epsilon));
            if (probed.Lower - key.Lower <= (CloseEnough * probed.Gap) + 1e-12 || part[axis].Width == 0 || ++splits > MostSplits)
                return key.Lower;

            var (low, high) = part[axis];
            double cut = first.Landscape.Crossings(axis).FirstOrDefault(at => low < at && at < high, part[axis].Middle);
            foreach (var side in (ReadOnlySpan<Interval>)[new(low, cut), new(cut, high)])
            {
                Interval[] half = [.. part.Select((own, i) => i == axis ? side : own)];
                double lower = opening is null ? 0
                    : Rounding.AddDown(opening.Lower[claim.Cell], opening.RangeOn(claim.Cell, opening.Grid.Around(half)).Low);
                claims.Enqueue(claim with { Part = half }, (Math.Max(key.Lower, lower), -splits));
            }
        }

        return 0;
    }

    /// <summary>A box of states that holds what a cell shares with the start.</summary>
    private Interval[] Overlap(Grid grid, int cell) =>
        grid.Frame is null ? [.. grid.Box(cell).Zip(box, (side, own) => side.Intersect(own))] : box;

    /// <summary>Probes the corner of a part down to which a cell's shape slopes.</summary>
    private void ProbeCorner(Opening opening, int cell, Interval[] part)
    {
        double[] shape = new double[Quadratic.Terms(part.Length)];
        opening.ShapeOn(cell, opening.Grid.Around(part), shape);
        Probe(opening.Grid.Frame is not null ? opening.Grid.Centre(cell)
            : [.. part.Select((side, axis) => shape[1 + axis] < 0 ? side.High - (Inset * side.Width) : side.Low)]);
    }

    private void Probe(double[] point)
    {
        for (int axis = 0; axis < point.Length; axis++)
        {
            point[axis] = Math.Clamp(point[axis], box[axis].Low, box[axis].High);
            if (first.Landscape.Listed[axis] is [_, ..] values)
                point[axis] = values[new ValueList(values).Nearest(point[axis])];
        }

        var here = first.At(point);
        probed = new Bounds(Math.Min(probed.Lower, here.Lower), Math.Min(probed.Upper, here.Upper), Math.Min(probed.Best, here.Best));
    }

    /// <summary>The states of a part that lie in a cell and lead to an automaton's state. Without a part, it is all of the box.</summary>
    private readonly record struct Claim(int State, int Cell, Interval[]? Part);
}
