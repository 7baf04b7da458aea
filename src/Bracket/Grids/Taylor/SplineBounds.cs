using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Bounds on a spline and its derivatives around each block of its lattice, out to the reach of a cell's image. A derivative of a
/// B-spline is an average of the same differences of its nearby coefficients, so the greatest of those bounds it. Where the value is
/// flat, the bounds vanish.
/// </summary>
internal sealed unsafe class SplineBounds
{
    /// <summary>A block is two steps long on every axis.</summary>
    public const int BlockShift = 1;

    private readonly SplineLayout layout;
    private readonly double[] coefficients;
    private readonly Workers workers;
    private readonly int[] blockCounts;

    // The ceilings, the negated floors, the third differences, and then any slopes.
    private readonly Field[] fields;
    private readonly (double[] Full, double[] Half)[] scratch;
    private readonly RangeBody maximise, combine;

    public SplineBounds(SplineLayout layout, double[] coefficients, bool boundsSlopes, Workers workers)
    {
        this.layout = layout;
        this.coefficients = coefficients;
        this.workers = workers;
        blockCounts = [.. layout.Axes.Select(axis => axis.Count >> BlockShift)];
        int blocks = blockCounts.Aggregate(1, (product, count) => product * count);
        int size = layout.Axes.Length;

        Field Signed(double sign) => new([], sign, Pinned.Array<double>(blocks));
        Field Difference(int[] axes) => new(axes, 0, Pinned.Array<double>(blocks));
        Field[] slopes = [.. Enumerable.Range(0, boundsSlopes ? size : 0).Select(axis => Difference([axis]))];
        fields = [Signed(1), Signed(-1), .. AscendingTriples(size).Select(Difference), .. slopes];
        Slopes = [.. slopes.Select(field => field.Maxima)];
        Thirds = Pinned.Array<double>(blocks * size);

        scratch = workers.Each(() => (Array.Empty<double>(), Array.Empty<double>()));
        maximise = Maximise;
        combine = Combine;
    }

    /// <summary>For each block, the most that the spline is.</summary>
    public double[] Ceilings => fields[0].Maxima;

    /// <summary>For each block, the most that minus the spline is.</summary>
    public double[] NegatedFloors => fields[1].Maxima;

    /// <summary>For each block and then each axis, a number T such that the third derivative along v is at most Σ T |v|³.</summary>
    public double[] Thirds { get; }

    /// <summary>For each axis and then each block, the steepest slope; only for nonlinear dynamics.</summary>
    public double[][] Slopes { get; }

    public void Update()
    {
        workers.For(fields.Length, 1, maximise);
        workers.For(Ceilings.Length, 4096, combine);
    }

    private static IEnumerable<int[]> AscendingTriples(int size) =>
        from i in Enumerable.Range(0, size)
        from j in Enumerable.Range(i, size - i)
        from k in Enumerable.Range(j, size - j)
        select new[] { i, j, k };

    [MethodImpl(Lanes.Hot)]
    private static void Scale(double[] source, double[] target, double sign)
    {
        for (int i = 0; i < source.Length; i++)
            target[i] = sign * source[i];
    }

    /// <summary>The sizes of the forward differences with a stride. Entries whose difference runs off an axis are never read.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void Differences(double[] source, double[] target, int stride)
    {
        for (int i = 0; i < source.Length - stride; i++)
            target[i] = Math.Abs(source[i + stride] - source[i]);
    }

    /// <summary>The same for three strides, in one pass, since the coefficients may not fit in the cache.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void ThirdDifferences(double* source, double* target, int length, nint a, nint b, nint c)
    {
        [MethodImpl(Lanes.Inline)]
        static Vector<double> Second(double* at, nint a, nint b) =>
            Vector.Load(at + a + b) - Vector.Load(at + b) - (Vector.Load(at + a) - Vector.Load(at));

        nint i = 0, end = length - a - b - c;
        for (; i <= end - Vector<double>.Count; i += Vector<double>.Count)
            Vector.Abs(Second(source + i + c, a, b) - Second(source + i, a, b)).Store(target + i);

        for (double* at = source + i; i < end; i++, at++)
            target[i] = Math.Abs(at[a + b + c] - at[b + c] - (at[a + c] - at[c]) - (at[a + b] - at[b] - (at[a] - at[0])));
    }

    /// <summary>
    /// For each block along one axis, the maximum over entries from <paramref name="before"/> to <paramref name="after"/> its start.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static void Reduce(double* source, double* target, int outer, int count, int inner, int before, int after, int last)
    {
        for (int slab = 0; slab < outer; slab++, source += (nint)count * inner)
        {
            for (int start = 0; start < count; start += 1 << BlockShift, target += inner)
            {
                double* first = source + ((nint)Math.Clamp(start - before, 0, last) * inner);
                double* end = source + ((nint)Math.Min(last, start + after) * inner);
                int i = 0;
                for (; i <= inner - (4 * Vector<double>.Count); i += 4 * Vector<double>.Count)
                    ReduceFourVectors(first + i, end + i, inner, target + i);

                for (; i <= inner - Vector<double>.Count; i += Vector<double>.Count)
                {
                    var greatest = Vector.Load(first + i);
                    for (double* entry = first + inner; entry <= end; entry += inner)
                        greatest = Vector.MaxNative(greatest, Vector.Load(entry + i));

                    greatest.Store(target + i);
                }

                for (; i < inner; i++)
                {
                    double greatest = first[i];
                    for (double* entry = first + inner; entry <= end; entry += inner)
                        greatest = double.MaxNative(greatest, entry[i]);

                    target[i] = greatest;
                }
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void ReduceFourVectors(double* entry, double* last, nint stride, double* target)
    {
        int width = Vector<double>.Count;
        Vector<double> a = new(double.NegativeInfinity), b = a, c = a, d = a;
        for (; entry <= last; entry += stride)
        {
            a = Vector.MaxNative(a, Vector.Load(entry));
            b = Vector.MaxNative(b, Vector.Load(entry + width));
            c = Vector.MaxNative(c, Vector.Load(entry + (2 * width)));
            d = Vector.MaxNative(d, Vector.Load(entry + (3 * width)));
        }

        a.Store(target);
        b.Store(target + width);
        c.Store(target + (2 * width));
        d.Store(target + (3 * width));
    }

    private int Stride(int axis)
    {
        int stride = 1;
        for (int later = axis + 1; later < blockCounts.Length; later++)
            stride *= layout.Axes[later].Count;

        return stride;
    }

    private void Maximise(int worker, int field, int end)
    {
        if (scratch[worker].Full.Length == 0)
            scratch[worker] = (Pinned.Array<double>(coefficients.Length), Pinned.Array<double>(coefficients.Length >> BlockShift));

        var (differences, sign, maxima) = fields[field];
        double* source = scratch[worker].Full.Start();
        double* target = scratch[worker].Half.Start();
        if (differences is [int i, int j, int k])
            ThirdDifferences(coefficients.Start(), source, coefficients.Length, Stride(i), Stride(j), Stride(k));
        else if (differences is [int only])
            Differences(coefficients, scratch[worker].Full, Stride(only));
        else
            Scale(coefficients, scratch[worker].Full, sign);

        for (int axis = 0, outer = 1; axis < blockCounts.Length; outer *= blockCounts[axis++])
        {
            // Between points n and n + 1 the spline depends on coefficients n - 1 to n + 2, and each difference takes one off the end.
            int order = differences.AsSpan().Count(axis);
            int count = layout.Axes[axis].Count;
            int reach = (int)Math.Ceiling(layout.Reach[axis] + 1e-9);
            int after = (1 << BlockShift) + reach + 1 - order;
            double* result = axis == blockCounts.Length - 1 ? maxima.Start() : target;
            Reduce(source, result, outer, count, Stride(axis), before: reach + 1, after, last: count - 1 - order);
            target = source;
            source = result;
        }
    }

    /// <summary>The mean of cubes bounds a product: |vᵢ vⱼ vₖ| ≤ (|vᵢ|³ + |vⱼ|³ + |vₖ|³) / 3.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Combine(int worker, int start, int end)
    {
        int size = blockCounts.Length;
        Thirds.AsSpan(start * size, (end - start) * size).Clear();
        foreach (var (axes, _, maxima) in fields)
        {
            if (axes is not [int i, int j, int k])
                continue;

            int orderings = i == k ? 1 : i == j || j == k ? 3 : 6;
            double share = orderings / 3.0;
            double* thirds = Thirds.Start() + ((nint)start * size);
            for (int block = start; block < end; block++, thirds += size)
            {
                double part = share * maxima[block];
                thirds[i] += part;
                thirds[j] += part;
                thirds[k] += part;
            }
        }
    }

    /// <summary>
    /// Each block's maximum of the coefficients times a sign or, with a sign of 0, of the size of their differences along some axes.
    /// </summary>
    private readonly record struct Field(int[] Axes, double Sign, double[] Maxima);
}
