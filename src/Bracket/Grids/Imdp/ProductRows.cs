using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Finite;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>
/// Rows from images that are boxes onto a plain lattice. Both extremes are products over the axes, so only the factors are kept.
/// </summary>
internal sealed unsafe class ProductRows : IRows
{
    private readonly int dimension;
    private readonly int[] counts;
    private readonly Marginal[] marginals;
    private readonly double relativeError;

    public ProductRows(CellImages images, CellLetters sourceLetters, Budget budget)
    {
        var target = images.Target;
        dimension = target.Dimension;
        counts = target.Counts;
        double narrowest = Enumerable.Range(0, dimension).Min(axis => target.Widths(axis).Min() / images.Deviations[axis]);
        relativeError = images.RelativeError(narrowest);
        marginals = new Marginal[images.Source.Count * dimension];
        Dictionary<(int, Interval), Marginal> known = [];
        Span<Interval> image = stackalloc Interval[dimension];
        for (int cell = 0; cell < images.Source.Count; cell++)
        {
            if (sourceLetters.IsBeyond(cell))
                continue;

            budget.ThrowIfSpent();
            images.Box(cell, image);
            int length = 1;
            for (int axis = 0; axis < dimension; axis++)
            {
                if (!known.TryGetValue((axis, image[axis]), out var marginal))
                    known[(axis, image[axis])] = marginal = new Marginal(target.Edges(axis), image[axis], images.Deviations[axis]);

                marginals[(cell * dimension) + axis] = marginal;
                length *= marginal.Least.Length;
            }

            LongestRow = Math.Max(LongestRow, length + 2);
        }
    }

    public int LongestRow { get; }

    [MethodImpl(Lanes.Hot)]
    public Row Load(int cell, ReadOnlySpan<double> values, RowBuffer buffer)
    {
        var factors = marginals.AsSpan(cell * dimension, dimension);
        double* lower = buffer.Lower.Start(), gap = buffer.Gap.Start();

        // The gaps hold the upper ends until the last axis is multiplied in.
        (lower[0], gap[0]) = (Math.Max(0, 1 - relativeError), 1 + relativeError);
        double leastInside = lower[0], mostInside = gap[0], listed = lower[0];
        int length = 1;
        for (int axis = dimension - 1; axis >= 0; axis--)
        {
            var factor = factors[axis];
            double sum = 0;
            for (int index = factor.Least.Length - 1; index >= 0; index--)
            {
                Spread(lower, gap, length, index, factor.Least[index], factor.Greatest[index], axis == 0 ? 1 : 0);
                sum += factor.Least[index];
            }

            length *= factor.Least.Length;
            leastInside *= factor.Inside.Low;
            mostInside *= factor.Inside.High;
            listed *= sum;
        }

        CopyValues(factors, values, buffer.Values);

        // The sink, and then the rest.
        lower[length] = Math.Max(0, 1 - mostInside);
        gap[length] = 1 - leastInside - lower[length];
        lower[length + 1] = 0;
        gap[length + 1] = dimension * Marginal.CutMass;
        return new Row(lower, gap, buffer.Values.Start(), length + 2, 1 - listed - lower[length]);
    }

    /// <summary>
    /// Writes block <paramref name="index"/> as a multiple of block 0, taking <paramref name="deduct"/> times the lower ends from the
    /// upper.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private static void Spread(double* lower, double* upper, int length, int index, double least, double greatest, double deduct)
    {
        double* lowerBlock = lower + ((nint)index * length), upperBlock = upper + ((nint)index * length);
        nint i = 0;
        for (; i <= length - Vector<double>.Count; i += Vector<double>.Count)
        {
            var low = Vector.Load(lower + i) * least;
            ((Vector.Load(upper + i) * greatest) - (low * deduct)).Store(upperBlock + i);
            low.Store(lowerBlock + i);
        }

        for (; i < length; i++)
        {
            double low = lower[i] * least;
            upperBlock[i] = (upper[i] * greatest) - (low * deduct);
            lowerBlock[i] = low;
        }
    }

    /// <summary>Copies the window's values. Trailing axes that it spans whole are one run of cells.</summary>
    [MethodImpl(Lanes.Inline)]
    private void CopyValues(ReadOnlySpan<Marginal> factors, ReadOnlySpan<double> values, Span<double> target)
    {
        int last = dimension - 1;
        int runUnit = 1;
        for (; last > 0 && factors[last].Least.Length == counts[last]; last--)
            runUnit *= counts[last];

        int copied = 0;
        CopyWindow(factors[..(last + 1)], 0, 0, runUnit, values, target, ref copied);
    }

    [MethodImpl(Lanes.Hot)]
    private void CopyWindow(
        ReadOnlySpan<Marginal> factors, int axis, int prefix, int runUnit, ReadOnlySpan<double> values, Span<double> target, ref int copied)
    {
        int first = (prefix * counts[axis]) + factors[axis].First, count = factors[axis].Least.Length;
        if (axis == factors.Length - 1)
        {
            values.Slice(first * runUnit, count * runUnit).CopyTo(target[copied..]);
            copied += count * runUnit;
            return;
        }

        for (int index = 0; index < count; index++)
            CopyWindow(factors, axis + 1, first + index, runUnit, values, target, ref copied);
    }
}
