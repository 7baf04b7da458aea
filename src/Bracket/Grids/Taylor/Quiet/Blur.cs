using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;
using Lane = System.Numerics.Vector<double>;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Takes the expectation of a field under Gaussian noise along one axis. The noise may be far wider than the cells, or far narrower.
/// The source must be the same along that axis over <see cref="BlurTable.Cutoff"/> deviations before each end cell.
/// </summary>
internal sealed unsafe class Blur : IFieldPass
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
        order = [.. new[] { 0, 1 + axis, 1 + dimension + axis }.Concat(pairs).Union(Enumerable.Range(0, source.Length))];
        pitch = source.Axes[axis].Count + Lane.Count;
        scratch = workers.Each(() => Pinned.Scratch<double>(Block * source.Length * pitch));
        blurLines = BlurLines;
    }

    public Field Target { get; }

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
    private static Lane At(double* row, int vector) => Vector.Load(row + (vector * Lane.Count));

    [MethodImpl(Lanes.Hot)]
    private void BlurLines(int worker, int start, int end)
    {
        int length = source.Length, first = Target.Valid.First[axis], last = Target.Valid.Last[axis];
        double** targets = stackalloc double*[Block];
        double* levels = stackalloc double[Block];
        Span<int> indices = stackalloc int[dimension];
        for (int line = start; line < end; line++)
        {
            Target.Valid.Line(axis, line, indices);
            indices[axis] = 0;
            double* from = source.At(indices), to = targets[line - start] = Target.At(indices);
            Patch.Copy(from, to, length);
            Patch.Copy(from + ((source.Axes[axis].Count - 1) * source.Strides[axis]), to + ((tables.Length + 1) * Target.Strides[axis]), length);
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
                    Field.SetFlat(record, dimension, levels[line]);
            }
        }
    }

    /// <summary>Lays a line out as a row for each term, and returns NaN; or, if the line is flat, its least value.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Spread(double* line, double* rows)
    {
        int length = source.Length, first = source.Valid.First[axis], last = source.Valid.Last[axis];
        nint stride = source.Strides[axis];
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        for (double* range = line + (first * stride) + length - 2; range < line + (last * stride) + length && !(high - low > negligible); range += stride)
            (low, high) = (double.MinNative(low, range[0]), double.MaxNative(high, range[1]));

        if (high - low <= negligible)
            return low;

        fixed (int* terms = order)
        {
            for (int cell = first; cell <= last; cell++)
            {
                for (int row = 0; row < length; row++)
                    rows[(row * pitch) + cell] = line[(cell * stride) + terms[row]];
            }
        }

        return double.NaN;
    }

    [MethodImpl(Lanes.Hot)]
    private void Apply(BlurTable table, double* rows, double* record)
    {
        int terms = Quadratic.Terms(dimension);
        double* floors = rows + (terms * pitch), ceilings = floors + pitch;
        Lane least = new(floors[0]), greatest = new(ceilings[0]);
        int whole = table.Count / Lane.Count;
        for (int i = 0; i < whole; i++)
            (least, greatest) = (Vector.MinNative(least, At(floors, i)), Vector.MaxNative(greatest, At(ceilings, i)));

        double floor = floors[0], ceiling = ceilings[0];
        for (int lane = 0; lane < Lane.Count && whole > 0; lane++)
            (floor, ceiling) = (double.MinNative(floor, least[lane]), double.MaxNative(ceiling, greatest[lane]));

        for (int i = whole * Lane.Count; i < table.Count; i++)
            (floor, ceiling) = (double.MinNative(floor, floors[i]), double.MaxNative(ceiling, ceilings[i]));

        if (ceiling - floor <= negligible)
        {
            Field.SetFlat(record, dimension, floor);
            return;
        }

        // Each group multiplies a product of the other coordinates, which is at most 1 in size.
        double error = Bent(table, rows, record + order[0], record + order[1], record + order[2]);
        int row = 3;
        for (; row < 1 + (2 * dimension); row += 2)
            error += Straight(table, rows + (row * pitch), record + order[row], record + order[row + 1]);

        for (; row < terms; row++)
            error += Level(table, rows + (row * pitch), record + order[row]);

        record[0] -= error;
        Field.Complete(record, dimension, floor);
    }

    /// <summary>
    /// Interpolates the response to a quadratic on each source, and returns a bound on the error. Interpolation is exact for one
    /// quadratic on them all, so only each source's difference from that counts.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private double Bent(BlurTable table, double* rows, double* constant, double* slope, double* bend)
    {
        Lane a = default, b = default, c = default, error = default;
        double* weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++, weights += BlurTable.Entries * Lane.Count)
        {
            Lane u = At(rows, i), v = At(rows + pitch, i), w = At(rows + (2 * pitch), i);
            a += (u * At(weights, 2)) + (v * At(weights, 6)) + (w * At(weights, 10));
            b += (u * At(weights, 3)) + (v * At(weights, 7)) + (w * At(weights, 11));
            c += (u * At(weights, 4)) + (v * At(weights, 8)) + (w * At(weights, 12));
        }

        (*constant, *slope, *bend) = (Vector.Sum(a), Vector.Sum(b), Vector.Sum(c));
        double unblurred = *constant - (table.Spread * *bend);
        (a, b, c) = (new(unblurred), new(*slope), new(*bend));
        weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++, weights += BlurTable.Entries * Lane.Count)
        {
            Lane middle = At(weights, 0), radius = At(weights, 1), tilt = b + (middle * c);
            error += (Vector.Abs(At(rows, i) - a - (middle * tilt)) * At(weights, 5))
                + (Vector.Abs(At(rows + pitch, i) - (radius * (tilt + (middle * c)))) * At(weights, 9))
                + (Vector.Abs(At(rows + (2 * pitch), i) - (radius * radius * c)) * At(weights, 13));
        }

        var spills = table.Spills;
        return Vector.Sum(error) + (spills.Constant * Math.Abs(unblurred)) + (spills.Slope * Math.Abs(*slope))
            + (spills.Bend * Math.Abs(*bend));
    }

    /// <summary>The same for a line on each source.</summary>
    [MethodImpl(Lanes.Inline)]
    private double Straight(BlurTable table, double* rows, double* constant, double* slope)
    {
        Lane a = default, b = default, error = default;
        double* weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++, weights += BlurTable.Entries * Lane.Count)
        {
            a += (At(rows, i) * At(weights, 14)) + (At(rows + pitch, i) * At(weights, 17));
            b += (At(rows, i) * At(weights, 15)) + (At(rows + pitch, i) * At(weights, 18));
        }

        (a, b) = (new(*constant = Vector.Sum(a)), new(*slope = Vector.Sum(b)));
        weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++, weights += BlurTable.Entries * Lane.Count)
        {
            error += (Vector.Abs(At(rows, i) - a - (At(weights, 0) * b)) * At(weights, 16))
                + (Vector.Abs(At(rows + pitch, i) - (At(weights, 1) * b)) * At(weights, 19));
        }

        return Vector.Sum(error) + (table.Spills.Constant * Math.Abs(*constant)) + (table.Spills.Slope * Math.Abs(*slope));
    }

    /// <summary>The same for a constant on each source.</summary>
    [MethodImpl(Lanes.Inline)]
    private static double Level(BlurTable table, double* row, double* constant)
    {
        Lane a = default, error = default;
        double* weights = table.Weights.Start();
        for (int i = 0; i < table.Vectors; i++)
            a += At(row, i) * At(weights, (i * BlurTable.Entries) + 20);

        a = new(*constant = Vector.Sum(a));
        for (int i = 0; i < table.Vectors; i++)
            error += Vector.Abs(At(row, i) - a) * At(weights, (i * BlurTable.Entries) + 21);

        return Vector.Sum(error) + (table.Spills.Constant * Math.Abs(*constant));
    }
}
