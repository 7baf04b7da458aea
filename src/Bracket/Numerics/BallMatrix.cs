using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Bracket.Numerics;

/// <summary>
/// Encloses a square matrix: each entry is within a radius of the sum of two doubles, which carries about 32 digits. Repeated squaring
/// widens an enclosure by a factor each time, and the spare digits absorb that. An entry is either exactly 0 or has a positive radius.
/// </summary>
internal sealed class BallMatrix
{
    // The least positive radius. It covers all underflow, and the product of two is still positive.
    private const double Floor = 1e-140;

    private readonly int stride;
    private readonly double[] high;
    private readonly double[] low;
    private readonly double[] radius;

    private BallMatrix(int size)
    {
        (Size, stride) = (size, (size + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count);
        (high, low, radius) = (new double[size * stride], new double[size * stride], new double[size * stride]);
    }

    public int Size { get; }

    /// <summary>The multiplications in a product with this matrix on the left, where zeros are skipped.</summary>
    public long Cost => (long)(radius.Length - radius.AsSpan().Count(0.0) + Size) * Size;

    public Interval this[int row, int column]
    {
        get
        {
            int at = (row * stride) + column;
            return high[at] + ((Interval)low[at]).Widen(radius[at]);
        }
    }

    public static BallMatrix Of(Interval[,] matrix)
    {
        var balls = new BallMatrix(matrix.Rows());
        for (int i = 0; i < balls.Size; i++)
        {
            for (int j = 0; j < balls.Size; j++)
            {
                if (!matrix[i, j].IsZero)
                    balls.Set((i * balls.stride) + j, matrix[i, j].Middle, 0, matrix[i, j].Radius);
            }
        }

        return balls;
    }

    /// <summary>The identity times <paramref name="dividend"/> / <paramref name="divisor"/>, for a whole divisor.</summary>
    public static BallMatrix Scalar(int size, double dividend, int divisor = 1)
    {
        // The remainder of a rounded division is a double, so only the second division rounds.
        double quotient = dividend / divisor, rest = Math.FusedMultiplyAdd(-quotient, divisor, dividend) / divisor;
        var balls = new BallMatrix(size);
        for (int i = 0; i < size; i++)
            balls.Set((i * balls.stride) + i, quotient, rest, Math.Abs(rest) * Rounding.Epsilon);

        return balls;
    }

    [MethodImpl(Lanes.Hot)]
    public BallMatrix Transpose()
    {
        var result = new BallMatrix(Size);
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j < Size; j++)
            {
                int from = (i * stride) + j, to = (j * stride) + i;
                (result.high[to], result.low[to], result.radius[to]) = (high[from], low[from], radius[from]);
            }
        }

        return result;
    }

    /// <summary>Encloses this × <paramref name="right"/> + <paramref name="plus"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public BallMatrix Times(BallMatrix right, BallMatrix? plus = null)
    {
        // With S the sum of the n terms' sizes and u = ε/2, the low parts add up to at most (n + 3) u S, and each is rounded at most
        // n + 3 times. So their rounding and the omitted low × low are below (n + 3)² ε² S; here n is Size + 1.
        double rounding = Math.Pow((Size + 4) * Rounding.Epsilon, 2);
        var result = new BallMatrix(Size);
        for (int at = 0; plus is not null && at < high.Length; at++)
        {
            (result.high[at], result.low[at]) = (plus.high[at], plus.low[at]);
            result.radius[at] = plus.radius[at] + (rounding * Math.Abs(plus.high[at]));
        }

        for (int i = 0; i < Size; i++)
        {
            for (int k = 0; k < Size; k++)
            {
                int at = (i * stride) + k;
                if (radius[at] != 0)
                    result.AddRow(i, high[at], low[at], radius[at], right, k, rounding);
            }
        }

        // A radius is a sum of non-negative terms in plain arithmetic, with high parts standing for whole centres.
        double upward = 1 + ((Size + 8) * Rounding.Epsilon);
        for (int at = 0; at < high.Length; at++)
        {
            if (result.radius[at] != 0)
                result.Set(at, result.high[at], result.low[at], result.radius[at] * upward);
        }

        return result;
    }

    /// <summary>Adds a ball times a row of another matrix to a row of this one, whose entries are left unnormalised.</summary>
    [MethodImpl(Lanes.Hot)]
    private void AddRow(int row, double aHigh, double aLow, double aRadius, BallMatrix other, int otherRow, double rounding)
    {
        Vector<double> a = new(aHigh), aSmall = new(aLow), size = new(Math.Abs(aHigh)), reach = new(aRadius), share = new(rounding);
        Span<Vector<double>> highs = Row(high, row), lows = Row(low, row), radii = Row(radius, row);
        Span<Vector<double>> bHighs = Row(other.high, otherRow), bLows = Row(other.low, otherRow), bRadii = Row(other.radius, otherRow);
        for (int j = 0; j < highs.Length; j++)
        {
            // The fused product and Knuth's two-sum give the two rounding errors of the high part exactly.
            Vector<double> b = bHighs[j], before = highs[j], product = a * b, sum = before + product, part = sum - before;
            var errors = Vector.FusedMultiplyAdd(a, b, -product) + ((before - (sum - part)) + (product - part));
            highs[j] = sum;
            lows[j] += errors + Vector.FusedMultiplyAdd(a, bLows[j], aSmall * b);

            // |x y - a b| ≤ |a| r + q (|b| + r) for x within q of a, and y within r of b.
            Vector<double> bSize = Vector.Abs(b), bRadius = bRadii[j];
            radii[j] += Vector.FusedMultiplyAdd(size, Vector.FusedMultiplyAdd(share, bSize, bRadius), reach * (bSize + bRadius));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Vector<double>> Row(double[] entries, int row) =>
        MemoryMarshal.Cast<double, Vector<double>>(entries.AsSpan(row * stride, stride));

    /// <summary>Stores a + b ± reach so that the low part is at most u times the high one. Parts below the floor join the radius.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Set(int at, double a, double b, double reach)
    {
        double sum = a + b, share = sum - a, error = (a - (sum - share)) + (b - share);
        high[at] = Math.Abs(sum) < Floor ? 0 : sum;
        low[at] = Math.Abs(error) < Floor ? 0 : error;
        radius[at] = Rounding.AddUp(reach, 3 * Floor);
    }
}
