using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Takes the expectation of a field under Gaussian noise along one axis. The noise may be far wider than the cells, or far narrower.
/// The source must be the same along that axis over <see cref="BlurTable.Cutoff"/> deviations before each end cell.
/// </summary>
internal sealed unsafe class Blur<TDimension, TLanes> : IFieldPass
    where TDimension : struct, IDimension
    where TLanes : struct, ILanes<TLanes>
{
    // Lines that share each table while it is in the cache.
    private const int Block = 12;

    private readonly Field source;
    private readonly int axis, dimension, pitch;
    private readonly Workers workers;
    private readonly BlurTable[] tables;
    private readonly double[][] scratch;
    private readonly RangeBody blurLines;

    // The terms by their degree along the axis: three of the quadratic, a pair for each other axis, and then the rest.
    private readonly int[] order;
    private double negligible;

    public Blur(Field source, int axis, double deviation, double[] targetEdges, Workers workers)
    {
        (this.source, this.axis, this.workers, dimension) = (source, axis, workers, source.Axes.Length);
        Target = new Field([.. source.Axes.Select((cells, k) => k == axis ? new FieldAxis(targetEdges) : cells)]);
        tables = new BlurTable[targetEdges.Length - 1];
        workers.For(tables.Length, 4, (_, start, end) =>
        {
            for (int i = start; i < end; i++)
                tables[i] = new BlurTable(source.Axes[axis], new(targetEdges[i], targetEdges[i + 1]), deviation);
        });

        var pairs = Enumerable.Range(0, dimension).Where(other => other != axis)
            .SelectMany(other => new[] { 1 + other, Patch.Cross(dimension, axis, other) });
        order = Pinned.Copy<int>(
            [.. new[] { 0, 1 + axis, 1 + dimension + axis }.Concat(pairs).Union(Enumerable.Range(0, source.Length))]);
        pitch = source.Axes[axis].Count + TLanes.Count;
        scratch = workers.Each(() => Pinned.Scratch<double>(Block * source.Length * pitch));
        blurLines = BlurLines;
    }

    public Field Target { get; }

    private int Size
    {
        [MethodImpl(Lanes.Inline)]
        get => TDimension.Value > 0 ? TDimension.Value : dimension;
    }

    public void Run(double flatness, Interval[] wanted, double bottom)
    {
        // Each end cell is a copy of the source's, and table i is for the cell after i.
        var (from, to) = (source.Valid.First[axis], source.Valid.Last[axis]);
        int first = from == 0 ? 0 : 1 + tables.Count(table => table.First < from);
        int last = to == source.Axes[axis].Count - 1 ? tables.Length + 1 : tables.Count(table => table.First + table.Count - 1 <= to);
        (negligible, Target.Valid) = (flatness, source.Valid.With(axis, first, last));
        workers.For(Target.Valid.Lines(axis), Block, blurLines);
    }

    [MethodImpl(Lanes.Inline)]
    private static TLanes At(double* row, int vector) => TLanes.Load(row + (vector * TLanes.Count));

    [MethodImpl(Lanes.Hot)]
    private void BlurLines(int worker, int start, int end)
    {
        int length = Field.RecordLength(Size), first = Target.Valid.First[axis], last = Target.Valid.Last[axis];
        double** targets = stackalloc double*[Block];
        double* levels = stackalloc double[Block];
        Span<int> indices = stackalloc int[dimension];
        for (int line = start; line < end; line++)
        {
            Target.Valid.Line(axis, line, indices);
            indices[axis] = 0;
            double* from = source.At(indices), to = targets[line - start] = Target.At(indices);
            Patch.Copy(from, to, length);
            Patch.Copy(
                from + ((source.Axes[axis].Count - 1) * source.Strides[axis]), to + ((tables.Length + 1) * Target.Strides[axis]), length);
            levels[line - start] = Spread(from, scratch[worker].Start() + ((line - start) * length * pitch));
        }

        for (int target = Math.Max(first, 1); target <= Math.Min(last, tables.Length); target++)
        {
            for (int line = 0; line < end - start; line++)
            {
                double* record = targets[line] + (target * Target.Strides[axis]);
                if (double.IsNaN(levels[line]))
                    Apply(tables[target - 1], scratch[worker].Start() + (line * length * pitch) + tables[target - 1].First, record);
                else
                    Field.SetFlat(record, Size, levels[line]);
            }
        }
    }

    /// <summary>Lays a line out as a row for each term, and returns NaN; or, if the line is flat, its least value.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Spread(double* line, double* rows)
    {
        int length = Field.RecordLength(Size), first = source.Valid.First[axis], last = source.Valid.Last[axis];
        nint stride = source.Strides[axis];
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        double* end = line + (last * stride) + length;
        for (double* range = line + (first * stride) + length - 2; range < end && !(high - low > negligible); range += stride)
            (low, high) = (double.MinNative(low, range[0]), double.MaxNative(high, range[1]));

        if (high - low <= negligible)
            return low;

        for (int row = 0; row < length; row++)
        {
            double* from = line + (first * stride) + order[row];
            for (double* to = rows + (row * pitch) + first; from < end; from += stride)
                *to++ = *from;
        }

        return double.NaN;
    }

    [MethodImpl(Lanes.Hot)]
    private void Apply(BlurTable table, double* rows, double* record)
    {
        int terms = Quadratic.Terms(Size);
        var range = RangeOf(rows + (terms * pitch), table.Count);
        if (range.Width <= negligible)
        {
            Field.SetFlat(record, Size, range.Low);
            return;
        }

        // Each group multiplies a product of the other coordinates, which is at most 1 in size.
        int* places = order.Start();
        TLanes errors = default;
        double spilt = Bent(table, rows, record + places[0], record + places[1], record + places[2], ref errors);
        int row = 3;
        for (; row < 1 + (2 * Size); row += 2)
            spilt += Straight(table, rows + (row * pitch), record + places[row], record + places[row + 1], ref errors);

        for (; row < terms; row++)
            spilt += Level(table, rows + (row * pitch), record + places[row], ref errors);

        record[0] -= errors.Sum() + spilt;
        Field.Complete(record, Size, range.Low);
    }

    /// <summary>The least of some floors, and the greatest of the ceilings in the next row.</summary>
    [MethodImpl(Lanes.Inline)]
    private Interval RangeOf(double* floors, int count)
    {
        double* ceilings = floors + pitch;
        if (count < TLanes.Count)
        {
            double floor = floors[0], ceiling = ceilings[0];
            for (int i = 1; i < count; i++)
                (floor, ceiling) = (double.MinNative(floor, floors[i]), double.MaxNative(ceiling, ceilings[i]));

            return new(floor, ceiling);
        }

        TLanes least = TLanes.Load(floors + count - TLanes.Count), greatest = TLanes.Load(ceilings + count - TLanes.Count);
        for (int i = 0; i < count / TLanes.Count; i++)
            (least, greatest) = (TLanes.Min(least, At(floors, i)), TLanes.Max(greatest, At(ceilings, i)));

        return new(least.Least(), -(default(TLanes) - greatest).Least());
    }

    /// <summary>
    /// Interpolates the response to a quadratic on each source, adds to the errors, and returns the error in the tails. Interpolation
    /// is exact for one quadratic on all the sources, so only each one's difference from that counts.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private double Bent(BlurTable table, double* rows, double* constant, double* slope, double* bend, ref TLanes errors)
    {
        TLanes a = default, b = default, c = default;
        double* weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++, weights += BlurTable.Entries * TLanes.Count)
        {
            TLanes u = At(rows, i), v = At(rows + pitch, i), w = At(rows + (2 * pitch), i);
            a += TLanes.MultiplyAdd(u, At(weights, 2), TLanes.MultiplyAdd(v, At(weights, 6), w * At(weights, 10)));
            b += TLanes.MultiplyAdd(u, At(weights, 3), TLanes.MultiplyAdd(v, At(weights, 7), w * At(weights, 11)));
            c += TLanes.MultiplyAdd(u, At(weights, 4), TLanes.MultiplyAdd(v, At(weights, 8), w * At(weights, 12)));
        }

        (*constant, *slope, *bend) = (a.Sum(), b.Sum(), c.Sum());
        double unblurred = *constant - (table.Spread * *bend);
        (a, b, c) = (TLanes.All(unblurred), TLanes.All(*slope), TLanes.All(*bend));
        weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++, weights += BlurTable.Entries * TLanes.Count)
        {
            TLanes middle = At(weights, 0), radius = At(weights, 1), tilt = TLanes.MultiplyAdd(middle, c, b);
            TLanes u = TLanes.Abs(At(rows, i) - TLanes.MultiplyAdd(middle, tilt, a));
            TLanes v = TLanes.Abs(At(rows + pitch, i) - (radius * TLanes.MultiplyAdd(middle, c, tilt)));
            TLanes w = TLanes.Abs(At(rows + (2 * pitch), i) - (radius * radius * c));
            errors += TLanes.MultiplyAdd(u, At(weights, 5), TLanes.MultiplyAdd(v, At(weights, 9), w * At(weights, 13)));
        }

        var spills = table.Spills;
        return (spills.Constant * Math.Abs(unblurred)) + (spills.Slope * Math.Abs(*slope)) + (spills.Bend * Math.Abs(*bend));
    }

    /// <summary>The same for a line on each source.</summary>
    [MethodImpl(Lanes.Inline)]
    private double Straight(BlurTable table, double* rows, double* constant, double* slope, ref TLanes errors)
    {
        TLanes a = default, b = default;
        double* weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++, weights += BlurTable.Entries * TLanes.Count)
        {
            a += TLanes.MultiplyAdd(At(rows, i), At(weights, 14), At(rows + pitch, i) * At(weights, 17));
            b += TLanes.MultiplyAdd(At(rows, i), At(weights, 15), At(rows + pitch, i) * At(weights, 18));
        }

        (a, b) = (TLanes.All(*constant = a.Sum()), TLanes.All(*slope = b.Sum()));
        weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++, weights += BlurTable.Entries * TLanes.Count)
        {
            TLanes u = TLanes.Abs(At(rows, i) - TLanes.MultiplyAdd(At(weights, 0), b, a));
            errors += TLanes.MultiplyAdd(u, At(weights, 16), TLanes.Abs(At(rows + pitch, i) - (At(weights, 1) * b)) * At(weights, 19));
        }

        return (table.Spills.Constant * Math.Abs(*constant)) + (table.Spills.Slope * Math.Abs(*slope));
    }

    /// <summary>The same for a constant on each source.</summary>
    [MethodImpl(Lanes.Inline)]
    private static double Level(BlurTable table, double* row, double* constant, ref TLanes errors)
    {
        TLanes a = default;
        double* weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++)
            a += At(row, i) * At(weights, (i * BlurTable.Entries) + 20);

        a = TLanes.All(*constant = a.Sum());
        for (int i = 0; i < table.Vectors; i++)
            errors += TLanes.Abs(At(row, i) - a) * At(weights, (i * BlurTable.Entries) + 21);

        return table.Spills.Constant * Math.Abs(*constant);
    }
}
