using System.Runtime.CompilerServices;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Takes the worst of a disturbance that only adds to one noisy variable, once for all actions. See "Winds" in
/// docs/theory/general-steps.md.
/// </summary>
internal sealed unsafe class Erosion<TDimension> : IFieldPass
    where TDimension : struct, IDimension
{
    private readonly Field source;
    private readonly int axis, size;
    private readonly double least, greatest;
    private readonly Workers workers;
    private readonly RangeBody erodeLines;
    private readonly (Footing<TDimension> Footing, Estimates Estimates, double[] Scratch)[] rooms;

    // For each term of a jet in which the axis comes last, its place in a record.
    private readonly int[] places;
    private double negligible;
    private bool isLower;

    /// <param name="source">A field of expectations.</param>
    /// <param name="axis">The variable.</param>
    /// <param name="wind">What is added to it.</param>
    /// <param name="edges">The grid's own edges along it.</param>
    /// <param name="workers">The threads.</param>
    public Erosion(Field source, int axis, Wind wind, ReadOnlySpan<double> edges, Workers workers)
    {
        (this.source, this.axis, this.workers, size) = (source, axis, workers, source.Axes.Length);
        (least, greatest) = (wind.Least, wind.Greatest);

        // From the two infinite cells, every shift leads into the source's.
        var own = source.Axes[axis].FiniteEdges;
        var cover = new Interval(own[0] - greatest, own[^1] - least).Widen(wind.Error + (1e-9 * (own[^1] - own[0])));
        double widest = Math.Max(Math.Max(own[1] - own[0], own[^1] - own[^2]), 0.02 * (greatest - least));

        // The worst case has ridges, where a cell loses at first order. In the plane it is cheap to halve them.
        double[] all = [.. edges], middles = size > 2 ? [] : [.. all.Zip(all[1..], (low, high) => 0.5 * (low + high))];
        double[] wide = PaddedAxis.Extended([.. all.Concat(middles).Order()], cover, 0, widest);
        Target = new Field([.. source.Axes.Select((cells, k) => k == axis ? new FieldAxis(wide) : cells)]);

        int[] order = [.. Enumerable.Range(0, size).Where(other => other != axis), axis];
        IEnumerable<int> Row(int own, int j) => [1 + own, .. order[..j].Select(other => Patch.Cross(size, other, own)), 1 + size + own];
        places = [0, .. order.SelectMany(Row)];
        rooms = workers.Each(() =>
            (new Footing<TDimension>(size, source.Axes[axis].Count), new Estimates(size, 4), Pinned.Scratch<double>(source.Length)));
        erodeLines = ErodeLines;
    }

    public Field Target { get; }

    public void Run(double flatness, Interval[] wanted, double bottom)
    {
        (negligible, isLower) = (flatness, bottom == 0);
        workers.For(Target.Valid.Lines(axis), 4, erodeLines);
    }

    [MethodImpl(Lanes.Hot)]
    private void ErodeLines(int worker, int start, int end)
    {
        var extents = stackalloc Extent[size];
        Span<int> indices = stackalloc int[size];
        var (cells, result) = (Target.Axes[axis], rooms[worker].Estimates[3]);
        for (int line = start; line < end; line++)
        {
            Target.Valid.Line(axis, line, indices);
            for (int k = 0; k < size; k++)
                extents[k] = source.Axes[k].Whole(indices[k]);

            double* from = source.At(indices), record = Target.At(indices);
            Patch.Copy(from, record, source.Length);
            for (int cell = 1; cell < cells.Count - 1; cell++)
            {
                var side = cells.Side(cell);
                Aim(extents, side.Low + least, side.High + greatest);
                var range = rooms[worker].Footing.Range(source, extents);
                result.SetFlat(range.Low);
                if (range.Width > negligible && isLower)
                    Least(worker, extents, side, result);
                else if (range.Width > negligible)
                    Greatest(worker, extents, side, from, result);

                record += Target.Strides[axis];
                for (int term = 0; term < places.Length; term++)
                    record[places[term]] = result.Jet[term];

                Field.Complete(record, TDimension.Value > 0 ? TDimension.Value : size, double.MaxNative(result.Floor, range.Low));
            }

            Patch.Copy(from + ((source.Axes[axis].Count - 1) * source.Strides[axis]), record + Target.Strides[axis], source.Length);
        }
    }

    /// <summary>
    /// The shifts of a point run from somewhere in the cell's first image to the same place in its last. On the first, a quadratic that
    /// rises along the axis is least at that very place, and so is one that falls on the last. Everywhere else the least is taken.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private void Least(int worker, Extent* extents, Interval side, Estimate result)
    {
        var other = rooms[worker].Estimates[0];
        double from = side.High + least, to = side.Low + greatest;
        if (from > to)
        {
            Read(worker, extents, side.Low + least, side.High + greatest, result);
            Narrow(result.Jet, side.Width / (side.Width + greatest - least));
            return;
        }

        Read(worker, extents, side.Low + least, from, result);
        Read(worker, extents, to, side.High + greatest, other);
        Flatten(worker, result.Jet, unless: 1);
        Flatten(worker, other.Jet, unless: -1);
        var cells = source.Axes[axis];
        for (int cell = cells.Locate(from); ; cell++)
        {
            result.Floor = double.MinNative(result.Floor, other.Floor);
            Jet.LowerUnder(result.Jet, other.Jet, size);
            if (cells.Edges[cell] >= to || from == to)
                return;

            Read(worker, extents, Math.Max(from, cells.Edges[cell]), Math.Min(to, Math.BitDecrement(cells.Edges[cell + 1])), other);
            Flatten(worker, other.Jet, unless: 0);
        }
    }

    /// <summary>For the negative of a value, any shift will do, and so will any mixture of two.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Greatest(int worker, Extent* extents, Interval side, double* line, Estimate result)
    {
        var (estimates, cells) = (rooms[worker].Estimates, source.Axes[axis]);
        Read(worker, extents, side.Low + least, side.High + least, estimates[0]);
        Read(worker, extents, side.Low + greatest, side.High + greatest, estimates[1]);
        double first = Jet.Mean(estimates[0].Jet, size), last = Jet.Mean(estimates[1].Jet, size);
        double most = Math.Max(first, last), shift = double.NaN;
        for (int cell = cells.Locate(side.Middle + least); cells.Centres[cell] < side.Middle + greatest; cell++)
        {
            double mean = Patch.Mean(line + (cell * source.Strides[axis]), size);
            if (cells.Centres[cell] > side.Middle + least && mean > most)
                (most, shift) = (mean, Math.Clamp(cells.Centres[cell] - side.Middle, least, greatest));
        }

        double change = Math.Abs(estimates[0].Jet[Jet.Terms(size - 1)] - estimates[1].Jet[Jet.Terms(size - 1)]);
        if (!double.IsNaN(shift))
            Read(worker, extents, side.Low + shift, side.High + shift, result);
        else if (Math.Abs(first - last) < change)
            Blend.Of(estimates, 2, size, result);
        else
            estimates[first > last ? 0 : 1].CopyTo(result);

        result.Floor = Math.Max(result.Floor, Math.Max(estimates[0].Floor, estimates[1].Floor));
    }

    [MethodImpl(Lanes.Inline)]
    private void Aim(Extent* extents, double low, double high)
    {
        int first = source.Axes[axis].Locate(low), last = source.Axes[axis].Advance(first, high);
        extents[axis] = new Extent(0.5 * (low + high), (0.5 * Math.Abs(high - low)) + 1e-100, 0, first, last);
    }

    /// <summary>Bounds the source between two places on the axis, in the line's cells along the others.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Read(int worker, Extent* extents, double low, double high, Estimate result)
    {
        Aim(extents, low, high);
        double* record = rooms[worker].Footing.Fit(source, extents);
        for (int term = 0; term < places.Length; term++)
            result.Jet[term] = record[places[term]];

        result.Floor = record[places.Length];
    }

    /// <summary>Takes the least along the axis, unless the slope there has this sign throughout.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Flatten(int worker, double* jet, int unless)
    {
        double* row = jet + Jet.Terms(size - 1);
        if (unless * row[0] >= Bend(row) && unless != 0)
            return;

        Jet.MinimiseLast(jet, size, rooms[worker].Scratch.Start());
        new Span<double>(row, size + 1).Clear();
    }

    /// <summary>Keeps the middle share of the axis, less the steepest slope times what is left on each side.</summary>
    private void Narrow(double* jet, double share)
    {
        double* row = jet + Jet.Terms(size - 1);
        jet[0] -= (1 - share) * (Math.Abs(row[0]) + Bend(row));
        for (int term = 0; term <= size; term++)
            row[term] *= term == size ? share * share : share;
    }

    /// <summary>The most that the slope along the axis differs from that in the middle.</summary>
    [MethodImpl(Lanes.Inline)]
    private double Bend(double* row)
    {
        double bend = Math.Abs(row[size]);
        for (int term = 1; term <= size; term++)
            bend += Math.Abs(row[term]);

        return bend;
    }
}
