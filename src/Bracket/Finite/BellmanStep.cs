using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Finite;

/// <summary>
/// The inner problem of an interval MDP: the least expected value over the distributions with lower ≤ p ≤ upper.
/// For every λ it is at least λ + Σ lower·max(V - λ, 0) - Σ upper·max(λ - V, 0), with equality where λ is the quantile of V,
/// weighted by the gaps, at which the spare mass 1 - Σ lower runs out. So the search for λ affects tightness only, and needs no sort.
/// For the greatest value, negate the values and the result. docs/theory/finite-certificates.md derives the allowances.
/// </summary>
internal static unsafe class BellmanStep
{
    // Between sweeps the quantile seldom moves far; past this many neighbours, selection is quicker.
    private const int NeighbourSteps = 2;

    /// <summary>Twice the most that rounding can move a sum of so many probabilities, from their text onwards.</summary>
    [MethodImpl(Lanes.Inline)]
    public static double Tolerance(int count) => (count + 8) * Rounding.Epsilon;

    /// <summary>A lower bound, rounding included, on the least expected value of a row whose values lie in [-1, 1].</summary>
    /// <param name="row">The row, which has at least one entry.</param>
    /// <param name="pivot">The entry that held the quantile last time; updated.</param>
    /// <param name="scratch">Room for the row's length.</param>
    [MethodImpl(Lanes.Inline)]
    public static double Minimum(in Row row, ref int pivot, QuantileSelector scratch) => Solve(row, ref pivot, scratch).Floor(row.Count);

    /// <summary>The least expected value of a row, in a form from which both a lower and an upper bound follow.</summary>
    /// <inheritdoc cref="Minimum"/>
    [MethodImpl(Lanes.Inline)]
    public static RowMinimum Solve(in Row row, ref int pivot, QuantileSelector scratch) => Lanes.Count switch
    {
        8 => Solve<Lanes512>(row, ref pivot, scratch),
        4 => Solve<Lanes256>(row, ref pivot, scratch),
        _ => Solve<Lanes128>(row, ref pivot, scratch),
    };

    [MethodImpl(Lanes.Hot)]
    public static RowMinimum Solve<T>(in Row row, ref int pivot, QuantileSelector scratch)
        where T : struct, ILanes<T>
    {
        // Of several quantiles this finds the lowest, so a row that can put all its mass on its least value is exact.
        double tolerance = Tolerance(row.Count), needed = row.Spare - tolerance;
        double first = row.Values[pivot], quantile = first;
        (double Offset, double Spread, double Below, double UpTo) pass;
        for (int step = 0; ; step++)
        {
            pass = Pass<T>(row, quantile);
            bool rise = pass.UpTo < needed;
            if ((!rise && (pass.Below < needed || pass.Below <= 0)) || step > NeighbourSteps)
                break;

            double next = step < NeighbourSteps
                ? Neighbour<T>(row, quantile, rise ? 1 : -1)
                : scratch.Select(row, quantile, rise ? needed - pass.UpTo : needed, rise);
            if (!double.IsFinite(next))
                break;

            quantile = next;
        }

        if (quantile != first)
            pivot = new ReadOnlySpan<double>(row.Values, row.Count).IndexOf(quantile);

        double overfilled = pass.Below > 0 ? pass.Below - (needed + (tolerance / 2)) : 0;
        double misplaced = double.MaxNative(0, double.MaxNative(needed - pass.UpTo, overfilled));
        return new RowMinimum(quantile, pass.Offset, pass.Spread, misplaced);
    }

    [MethodImpl(Lanes.Inline)]
    private static (double Offset, double Spread, double Below, double UpTo) Pass<T>(in Row row, double quantile)
        where T : struct, ILanes<T>
    {
        double* lowers = row.Lower, gaps = row.Gap, values = row.Values;
        double offsetSum = 0, spreadSum = 0, belowSum = 0, upToSum = 0;
        nint i = 0, count = row.Count;

        // On a short row, adding up the lanes would cost more than they save.
        if (count >= 2 * T.Count)
        {
            T level = T.All(quantile), zero = T.All(0), offset = zero, spread = zero, below = zero, upTo = zero;
            for (; i <= count - T.Count; i += T.Count)
            {
                T value = T.Load(values + i), gap = T.Load(gaps + i), excess = value - level;
                T filled = T.Keep(T.Less(value, level), gap), weight = T.Load(lowers + i) + filled;
                offset = T.MultiplyAdd(weight, excess, offset);
                spread = T.MultiplyAdd(weight, T.Abs(excess), spread);
                below += filled;
                upTo += T.Select(T.Less(level, value), zero, gap);
            }

            (offsetSum, spreadSum, belowSum, upToSum) = (offset.Sum(), spread.Sum(), below.Sum(), upTo.Sum());
        }

        for (; i < count; i++)
        {
            double excess = values[i] - quantile, filled = gaps[i] * Unsafe.BitCast<bool, byte>(excess < 0);
            offsetSum += (lowers[i] + filled) * excess;
            spreadSum += (lowers[i] + filled) * Math.Abs(excess);
            belowSum += filled;
            upToSum += gaps[i] * Unsafe.BitCast<bool, byte>(excess <= 0);
        }

        return (offsetSum, spreadSum, belowSum, upToSum);
    }

    /// <summary>The nearest value beyond the quantile in a direction (±1); infinite if there is none.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double Neighbour<T>(in Row row, double quantile, double direction)
        where T : struct, ILanes<T>
    {
        double* values = row.Values;
        T sign = T.All(direction), level = T.All(direction * quantile), none = T.All(double.PositiveInfinity), nearest = none;
        nint i = 0, count = row.Count;
        for (; i <= count - T.Count; i += T.Count)
        {
            T value = T.Load(values + i) * sign;
            nearest = T.Min(nearest, T.Select(T.Less(level, value), value, none));
        }

        double least = nearest.Least();
        for (; i < count; i++)
            least = values[i] * direction > quantile * direction ? double.MinNative(least, values[i] * direction) : least;

        return least * direction;
    }
}

/// <summary>A row's least expected value, as Level + Offset before rounding is allowed for.</summary>
/// <param name="Level">The quantile λ.</param>
/// <param name="Offset">Σ w·(V - λ), where w is the upper end below λ and the lower end elsewhere.</param>
/// <param name="Spread">Σ w·|V - λ|.</param>
/// <param name="Misplaced">The mass by which λ misses being a quantile; nearly always 0.</param>
internal readonly record struct RowMinimum(double Level, double Offset, double Spread, double Misplaced)
{
    /// <summary>A lower bound whose allowance also covers underflow, and an absolute error of a few roundings in the row's ends.</summary>
    [MethodImpl(Lanes.Inline)]
    public double Floor(int count) => Level + Offset - ((count + 4) * Rounding.Epsilon * (2 + Spread));

    /// <summary>The error of a sum is relative to the sum of its terms' sizes, so this is 0 where the row's values are equal.</summary>
    [MethodImpl(Lanes.Inline)]
    public double Error(int count) => 4 * BellmanStep.Tolerance(count) * Spread;

    /// <summary>
    /// Both bounds, if no product underflows. The lower holds for every λ. The upper is the value of one distribution: upper ends
    /// below λ and lower ends above it, after the misplaced mass has been moved across the range of the values.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public Interval Enclosure(int count) =>
        new(AddDown(Level, Offset - Error(count)), -AddDown(-Level, -Offset - Error(count) - (4 * Misplaced)));

    /// <summary><see cref="Rounding.AddDown"/> for finite numbers, without its branch, which is mispredicted every other time.</summary>
    [MethodImpl(Lanes.Inline)]
    private static double AddDown(double a, double b)
    {
        double sum = a + b, share = sum - a;
        long bits = BitConverter.DoubleToInt64Bits(sum), roundedUp = Unsafe.BitCast<bool, byte>((a - (sum - share)) + (b - share) < 0);
        return BitConverter.Int64BitsToDouble(bits - (roundedUp * ((bits >> 63) | 1)));
    }
}

/// <summary>One state and action of an interval MDP, with the values of its successors side by side. The arrays are pinned.</summary>
internal readonly unsafe struct Row(double* lower, double* gap, double* values, int count, double spare)
{
    public double* Lower { get; } = lower;

    /// <summary>Each upper end less its lower end.</summary>
    public double* Gap { get; } = gap;

    public double* Values { get; } = values;

    public int Count { get; } = count;

    /// <summary>1 - Σ lower: roughly for a lower bound, and as summed in doubles for an upper one.</summary>
    public double Spare { get; } = spare;
}
