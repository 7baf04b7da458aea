using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.IntervalMdps;

/// <summary>
/// The inner problem of an interval MDP: the least expected value over the distributions with lower ≤ p ≤ lower + gap.
/// For every λ it is at least λ + Σ lower·(V - λ) - Σ gap·max(λ - V, 0), with equality where λ is the quantile of V, weighted
/// by the gaps, at which the spare mass 1 - Σ lower runs out. So the search for λ affects tightness only, and needs no sort.
/// For the greatest value, negate the values and the result.
/// </summary>
internal static unsafe class BellmanStep
{
    // Misplacing this much mass changes the value by no more than rounding does.
    private const double NegligibleMass = 1e-15;

    // Between sweeps the quantile seldom moves far; past this many neighbours, selection is quicker.
    private const int NeighbourSteps = 2;

    /// <summary>A lower bound, rounding included, on the least expected value of a row whose values lie in [-1, 1].</summary>
    /// <param name="row">The row, which has at least one entry.</param>
    /// <param name="pivot">The entry that held the quantile last time; updated.</param>
    /// <param name="scratch">Room for the row's length.</param>
    [MethodImpl(Lanes.Inline)]
    public static double Minimum(in Row row, ref int pivot, QuantileSelector scratch) => Lanes.Count switch
    {
        8 => Minimum<Lanes512>(row, ref pivot, scratch),
        4 => Minimum<Lanes256>(row, ref pivot, scratch),
        _ => Minimum<Lanes128>(row, ref pivot, scratch),
    };

    [MethodImpl(Lanes.Hot)]
    public static double Minimum<T>(in Row row, ref int pivot, QuantileSelector scratch)
        where T : struct, ILanes<T>
    {
        double first = row.Values[pivot], quantile = first;
        var pass = Pass<T>(row, quantile);
        for (int step = 0; step <= NeighbourSteps; step++)
        {
            bool rise = pass.UpTo < row.Spare - NegligibleMass;
            if (!rise && pass.Below <= row.Spare + NegligibleMass)
                break;

            double next = step < NeighbourSteps ? Neighbour<T>(row, quantile, rise ? 1 : -1) : scratch.Select(row, quantile, rise ? pass.UpTo : 0, rise);
            if (!double.IsFinite(next))
                break;

            pass = Pass<T>(row, quantile = next);
        }

        if (quantile != first)
            pivot = new ReadOnlySpan<double>(row.Values, row.Count).IndexOf(quantile);

        // Each sum has Count terms; Σ lower·|V - λ| ≤ 2, and the shortfall's terms all have one sign.
        return quantile + pass.Fixed + pass.Shortfall - ((row.Count + 4) * Rounding.Epsilon * (2 - pass.Shortfall));
    }

    [MethodImpl(Lanes.Hot)]
    private static (double Fixed, double Shortfall, double Below, double UpTo) Pass<T>(in Row row, double quantile)
        where T : struct, ILanes<T>
    {
        double* lower = row.Lower, gaps = row.Gap, values = row.Values;
        T level = T.All(quantile), justAbove = T.All(Math.BitIncrement(quantile)), zero = T.All(0);
        T fixedPart = zero, shortfall = zero, below = zero, upTo = zero;
        nint i = 0, count = row.Count;
        for (; i <= count - T.Count; i += T.Count)
        {
            T value = T.Load(values + i), gap = T.Load(gaps + i), excess = value - level;
            T gapBelow = T.Keep(T.Less(value, level), gap);
            fixedPart = T.MultiplyAdd(T.Load(lower + i), excess, fixedPart);
            shortfall = T.MultiplyAdd(gapBelow, excess, shortfall);
            below += gapBelow;
            upTo += T.Keep(T.Less(value, justAbove), gap);
        }

        var (fixedSum, shortfallSum, belowSum, upToSum) = (fixedPart.Sum(), shortfall.Sum(), below.Sum(), upTo.Sum());
        for (; i < count; i++)
        {
            double excess = values[i] - quantile;
            fixedSum += lower[i] * excess;
            shortfallSum += gaps[i] * double.MinNative(excess, 0);
            belowSum += excess < 0 ? gaps[i] : 0;
            upToSum += excess <= 0 ? gaps[i] : 0;
        }

        return (fixedSum, shortfallSum, belowSum, upToSum);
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

/// <summary>One state and action of an interval MDP, with the values of its successors side by side. The arrays are pinned.</summary>
internal readonly unsafe struct Row(double* lower, double* gap, double* values, int count, double spare)
{
    public double* Lower { get; } = lower;

    /// <summary>Each upper end less its lower end.</summary>
    public double* Gap { get; } = gap;

    public double* Values { get; } = values;

    public int Count { get; } = count;

    /// <summary>1 - Σ lower, roughly.</summary>
    public double Spare { get; } = spare;
}
