using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bracket.Numerics;

namespace Bracket.Finite;

/// <summary>Finds a row's weighted quantile by quickselect, and by sorting what is left if the pivots keep being bad.</summary>
internal sealed unsafe class QuantileSelector(int longestRow)
{
    // For each mask of four doubles, the shuffle of their 32-bit halves that moves the marked ones to the front.
    private static readonly int[] Packings = FindPackings();

    private readonly double[] values = Pinned.Scratch<double>(longestRow);
    private readonly double[] weights = Pinned.Scratch<double>(longestRow);

    /// <summary>The quantile, given that it lies above or below <paramref name="tried"/>; infinite if no value does.</summary>
    /// <param name="row">The row.</param>
    /// <param name="tried">A level that is not the quantile.</param>
    /// <param name="needed">The weight that the candidates up to the quantile must reach.</param>
    /// <param name="rise">Whether the quantile is above that level.</param>
    [MethodImpl(Lanes.Hot)]
    public double Select(in Row row, double tried, double needed, bool rise)
    {
        fixed (double* value = values, weight = weights)
        {
            int count = Keep(row.Values, row.Gap, row.Count, tried, rise ? 1 : -1, value, weight);
            double level = double.PositiveInfinity;
            for (int rounds = 4 + (2 * BitOperations.Log2((uint)count + 1)); count > 0; rounds--)
            {
                if (rounds == 0)
                    return BySorting(count, needed);

                // Values often rise and fall along a row, so its ends and middle would be poor samples.
                double a = value[(int)(count * 0.137)], b = value[(int)(count * 0.414)], c = value[(int)(count * 0.732)];
                level = Math.Max(Math.Min(a, b), Math.Min(Math.Max(a, b), c));
                var (below, upTo) = Weigh(value, weight, count, level);
                if (below < needed && needed <= upTo)
                    break;

                count = Keep(value, weight, count, level, upTo < needed ? 1 : -1, value, weight);
                needed -= upTo < needed ? upTo : 0;
            }

            return level;
        }
    }

    /// <summary>Packs the entries beyond a level in a direction (±1), without a branch that depends on them.</summary>
    [MethodImpl(Lanes.Hot)]
    private static int Keep(double* value, double* weight, int count, double level, double direction, double* keptValue, double* keptWeight)
    {
        nint kept = 0, i = 0;
        level *= direction;
        ref int packings = ref Packings[0];
        for (; Vector256.IsHardwareAccelerated && i <= count - 4; i += 4)
        {
            // This writes no further than it has read, so it may pack in place.
            Vector256<double> entries = Vector256.Load(value + i), itsWeights = Vector256.Load(weight + i);
            uint beyond = Vector256.GreaterThan(entries * direction, Vector256.Create(level)).ExtractMostSignificantBits();
            var packing = Vector256.LoadUnsafe(ref packings, 8 * beyond);
            Vector256.ShuffleNative(entries.AsInt32(), packing).AsDouble().Store(keptValue + kept);
            Vector256.ShuffleNative(itsWeights.AsInt32(), packing).AsDouble().Store(keptWeight + kept);
            kept += BitOperations.PopCount(beyond);
        }

        for (; i < count; i++)
        {
            double entry = value[i];
            keptValue[kept] = entry;
            keptWeight[kept] = weight[i];
            kept += Unsafe.BitCast<bool, byte>(entry * direction > level);
        }

        return (int)kept;
    }

    private static int[] FindPackings()
    {
        int[] packings = new int[16 * 8];
        for (int mask = 0; mask < 16; mask++)
        {
            for (int half = 0, at = 8 * mask; half < 8; half++)
            {
                if (((mask >> (half / 2)) & 1) == 1)
                    packings[at++] = half;
            }
        }

        return packings;
    }

    [MethodImpl(Lanes.Hot)]
    private static (double Below, double UpTo) Weigh(double* value, double* weight, int count, double level)
    {
        Vector<double> levels = new(level), below = default, upTo = default;
        int i = 0;
        for (; i <= count - Vector<double>.Count; i += Vector<double>.Count)
        {
            below += Vector.LessThan<double>(Vector.Load(value + i), levels) & Vector.Load(weight + i);
            upTo += Vector.LessThanOrEqual<double>(Vector.Load(value + i), levels) & Vector.Load(weight + i);
        }

        var sums = (Below: Vector.Sum(below), UpTo: Vector.Sum(upTo));
        for (; i < count; i++)
            sums = (sums.Below + (value[i] < level ? weight[i] : 0), sums.UpTo + (value[i] <= level ? weight[i] : 0));

        return sums;
    }

    private double BySorting(int count, double needed)
    {
        Array.Sort(values, weights, 0, count);
        int last = 0;
        while (last < count - 1 && (needed -= weights[last]) > 0)
            last++;

        return values[last];
    }
}
