using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.IntervalMdps;

/// <summary>Finds a row's weighted quantile by quickselect, and by sorting what is left if the pivots keep being bad.</summary>
internal sealed unsafe class QuantileSelector(int longestRow)
{
    private readonly double[] values = new double[longestRow + 1];
    private readonly double[] weights = new double[longestRow + 1];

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
        nint kept = 0;
        level *= direction;
        for (nint i = 0; i < count; i++)
        {
            double entry = value[i];
            keptValue[kept] = entry;
            keptWeight[kept] = weight[i];
            kept += Unsafe.BitCast<bool, byte>(entry * direction > level);
        }

        return (int)kept;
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
