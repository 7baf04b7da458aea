using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Bounds on a spline and its derivatives around each block of its lattice, out to the reach of a cell's image. A derivative of a
/// B-spline is an average of the same differences of its nearby coefficients, so the greatest of those bounds it. Where the value is
/// flat, the bounds vanish.
/// </summary>
internal abstract unsafe class SplineBounds
{
    /// <summary>A block is two steps long on every axis.</summary>
    public const int BlockShift = 1;

    protected SplineBounds(int[] counts)
    {
        Blocks = counts.Aggregate(1, (product, count) => product * (count >> BlockShift));
        (Ceilings, NegatedFloors) = (Pinned.Array<double>(Blocks), Pinned.Array<double>(Blocks));
        Thirds = Pinned.Array<double>(Blocks * counts.Length);
    }

    public int Blocks { get; }

    /// <summary>For each block, the most that the spline is.</summary>
    public double[] Ceilings { get; }

    /// <summary>For each block, the most that minus the spline is.</summary>
    public double[] NegatedFloors { get; }

    /// <summary>For each axis and then each block, a number T such that the third derivative along v is at most Σ T |v|³.</summary>
    public double[] Thirds { get; }

    /// <param name="counts">The coefficients along each axis, an even number and at least 8.</param>
    /// <param name="reach">The steps that an image may reach along each axis.</param>
    /// <param name="inSingles">Whether to work in single precision.</param>
    /// <param name="workers">The threads.</param>
    public static SplineBounds Create(int[] counts, double[] reach, bool inSingles, Workers workers) =>
        inSingles ? new SplineBounds<float>(counts, reach, workers) : new SplineBounds<double>(counts, reach, workers);

    /// <summary>Bounds the spline of <paramref name="sign"/>, which is 1 or -1, times some coefficients.</summary>
    public abstract void Update(double* coefficients, double sign);
}

/// <inheritdoc/>
internal sealed unsafe class SplineBounds<T> : SplineBounds
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Fewer coefficients than this are not worth another thread.
    private const int LeastShare = 4096;

    // A single's rounding is at most this share of its size, or else it underflows by the second figure.
    private const double SingleRounding = 6e-8, SingleUnderflow = 1e-37;

    // The roundings in a third difference, in units of its largest entry: 8 entries, and 4, 2 and 1 differences of twice the size each.
    private const double RoundingsOfDifference = 33;

    private readonly Workers workers;
    private readonly BlockMaxima<T>[] maxima;
    private readonly int[][] triples;
    private readonly int size, rows, grain;
    private readonly RangeBody narrow, update;

    // In single precision, the coefficients less 1, so that rounding is in proportion to the chance of failure.
    private readonly float[] singles;
    private double* source;
    private double factor;

    public SplineBounds(int[] counts, double[] reach, Workers workers)
        : base(counts)
    {
        (this.workers, size) = (workers, counts.Length);
        triples = [.. AscendingTriples(size)];
        int points = Blocks << (BlockShift * size);
        singles = Pinned.Array<float>(IsNarrow ? points : 0);

        // A range of rows works out its neighbours' differences again, so there are no more ranges than threads.
        rows = size > 1 ? counts[0] >> BlockShift : 1;
        int shares = Math.Clamp(points / LeastShare, 1, workers.Count);
        grain = Math.Max(2, (rows + shares - 1) / shares);
        maxima = [.. Enumerable.Range(0, (rows + grain - 1) / grain).Select(_ => new BlockMaxima<T>(counts, reach))];
        (narrow, update) = (Narrow, UpdateRows);
    }

    private static bool IsNarrow => typeof(T) == typeof(float);

    private T* Entries => IsNarrow ? (T*)singles.Start() : (T*)source;

    private int RowLength => Blocks / rows;

    public override void Update(double* coefficients, double sign)
    {
        source = coefficients;
        factor = sign;
        workers.For(singles.Length, 1 << 18, narrow);
        workers.For(rows, grain, update);
    }

    private static IEnumerable<int[]> AscendingTriples(int size) =>
        from i in Enumerable.Range(0, size)
        from j in Enumerable.Range(i, size - i)
        from k in Enumerable.Range(j, size - j)
        select new[] { i, j, k };

    [MethodImpl(Lanes.Hot)]
    private void Narrow(int worker, int start, int end)
    {
        int i = start;
        for (var one = Vector<double>.One; i + Vector<float>.Count <= end; i += Vector<float>.Count)
            Vector.Narrow(Vector.Load(source + i) - one, Vector.Load(source + i + Vector<double>.Count) - one).Store(singles.Start() + i);

        for (; i < end; i++)
            singles[i] = (float)(source[i] - 1);
    }

    [MethodImpl(Lanes.Hot)]
    private void UpdateRows(int worker, int start, int end)
    {
        var finder = maxima[start / grain];
        Extremes(finder, factor, Ceilings, start, end);
        Extremes(finder, -factor, NegatedFloors, start, end);

        // Each T sums size² differences, and starts with their rounding.
        for (int at = start * RowLength; at < Thirds.Length && !IsNarrow; at += Blocks)
            Array.Clear(Thirds, at, (end - start) * RowLength);

        for (int block = start * RowLength, stop = end * RowLength; block < stop && IsNarrow; block++)
        {
            double largest = double.MaxNative(Math.Abs(Ceilings[block] - factor), Math.Abs(NegatedFloors[block] + factor));
            double rounding = size * size * RoundingsOfDifference * ((SingleRounding * largest) + SingleUnderflow);
            for (int at = block; at < Thirds.Length; at += Blocks)
                Thirds[at] = rounding;
        }

        foreach (int[] axes in triples)
        {
            workers.Budget.ThrowIfSpent();
            finder.Begin(Entries, axes, T.Zero);
            for (int row = start; row < end; row++)
                Spread(finder.Row(row), axes, Thirds.Start() + (row * RowLength));
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Extremes(BlockMaxima<T> finder, double sign, double[] target, int start, int end)
    {
        finder.Begin(Entries, [], T.CreateTruncating(sign));
        for (int row = start, block = start * RowLength; row < end; row++)
        {
            if (!IsNarrow)
            {
                MemoryMarshal.Cast<T, double>(finder.Row(row)).CopyTo(target.AsSpan(row * RowLength));
                continue;
            }

            foreach (float greatest in MemoryMarshal.Cast<T, float>(finder.Row(row)))
                target[block++] = greatest + (SingleRounding * Math.Abs(greatest)) + sign;
        }
    }

    /// <summary>The mean of cubes bounds a product: |vᵢ vⱼ vₖ| ≤ (|vᵢ|³ + |vⱼ|³ + |vₖ|³) / 3.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Spread(ReadOnlySpan<T> greatest, int[] axes, double* thirds)
    {
        int orderings = axes[0] == axes[2] ? 1 : axes[0] == axes[1] || axes[1] == axes[2] ? 3 : 6;
        double* first = thirds + (axes[0] * Blocks), second = thirds + (axes[1] * Blocks), third = thirds + (axes[2] * Blocks);
        double share = orderings / 3.0;
        int block = 0;
        for (; block + Vector<T>.Count <= greatest.Length; block += Vector<T>.Count)
        {
            var entries = new Vector<T>(greatest[block..]);
            for (int at = block; at < block + Vector<T>.Count; at += Vector<double>.Count)
            {
                var part = share * (!IsNarrow ? entries.As<T, double>()
                    : at == block ? Vector.WidenLower(entries.As<T, float>())
                    : Vector.WidenUpper(entries.As<T, float>()));
                (Vector.Load(first + at) + part).Store(first + at);
                (Vector.Load(second + at) + part).Store(second + at);
                (Vector.Load(third + at) + part).Store(third + at);
            }
        }

        for (; block < greatest.Length; block++)
        {
            double part = share * double.CreateTruncating(greatest[block]);
            first[block] += part;
            second[block] += part;
            third[block] += part;
        }
    }
}
