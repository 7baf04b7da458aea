using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Methods.Taylor;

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

    // Each maximum is over the coefficients times a sign or, with a sign of 0, over the size of their differences along these axes.
    private readonly (int[] Axes, double Sign, double[] Maxima)[] fields;
    private readonly (double[] Full, double[] Half)[] scratch;
    private readonly RangeBody maximise, combine;

    public SplineBounds(SplineLayout layout, double[] coefficients, bool boundsSlopes, Workers workers)
    {
        (this.layout, this.coefficients, this.workers) = (layout, coefficients, workers);
        int[] axes = [.. Enumerable.Range(0, layout.Axes.Length)];
        blockCounts = [.. layout.Axes.Select(axis => axis.Count >> BlockShift)];
        int blocks = blockCounts.Aggregate(1, (product, count) => product * count);
        (int[], double, double[]) Field(double sign, params int[] differences) => (differences, sign, Pinned.Array<double>(blocks));
        fields =
        [
            Field(1), Field(-1),
            .. axes.SelectMany(i => axes[i..].SelectMany(j => axes[j..].Select(k => Field(0, i, j, k)))),
            .. axes.Where(_ => boundsSlopes).Select(i => Field(0, i)),
        ];
        Slopes = [.. fields.Where(field => field.Axes.Length == 1).Select(field => field.Maxima)];
        Thirds = Pinned.Array<double>(blocks * axes.Length);
        scratch = [.. Enumerable.Range(0, workers.Count).Select(_ => (Array.Empty<double>(), Array.Empty<double>()))];
        (maximise, combine) = (Maximise, Combine);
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

    /// <summary>target = sign × source, or source's forward difference with <paramref name="stride"/>; then its size, if asked.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void Transform(double* source, double* target, int length, int stride, double sign, bool size)
    {
        var floor = new Vector<double>(size ? -1 : 1);
        double self = stride == 0 ? sign - 1 : -1;
        int i = 0;
        for (; i <= length - stride - Vector<double>.Count; i += Vector<double>.Count)
        {
            var value = Vector.Load(source + i + stride) + (self * Vector.Load(source + i));
            Vector.MaxNative(value, value * floor).Store(target + i);
        }

        for (; i < length - stride; i++)
            target[i] = size ? Math.Abs(source[i + stride] + (self * source[i])) : source[i + stride] + (self * source[i]);
    }

    /// <summary>For each block along one axis, the maximum over entries from <paramref name="before"/> to <paramref name="after"/> its start.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void Reduce(double* source, double* target, int outer, int count, int inner, int before, int after, int last)
    {
        for (int slab = 0; slab < outer; slab++, source += (nint)count * inner)
        {
            for (int start = 0; start < count; start += 1 << BlockShift, target += inner)
            {
                double* first = source + ((nint)Math.Clamp(start - before, 0, last) * inner), end = source + ((nint)Math.Min(last, start + after) * inner);
                int i = 0;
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
        double* source = scratch[worker].Full.Start(), target = scratch[worker].Half.Start();
        for (int i = 0; i < Math.Max(1, differences.Length); i++)
            Transform(i == 0 ? coefficients.Start() : source, source, coefficients.Length, sign == 0 ? Stride(differences[i]) : 0, sign, i == differences.Length - 1);

        for (int axis = 0, outer = 1; axis < blockCounts.Length; outer *= blockCounts[axis++])
        {
            // Between points n and n + 1 the spline depends on coefficients n - 1 to n + 2, and each difference takes one off the end.
            int order = differences.AsSpan().Count(axis), count = layout.Axes[axis].Count, reach = (int)Math.Ceiling(layout.Reach[axis] + 1e-9);
            double* result = axis == blockCounts.Length - 1 ? maxima.Start() : target;
            Reduce(source, result, outer, count, Stride(axis), reach + 1, (1 << BlockShift) + reach + 1 - order, count - 1 - order);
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

            double share = (i == k ? 1 : i == j || j == k ? 3 : 6) / 3.0;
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
}
