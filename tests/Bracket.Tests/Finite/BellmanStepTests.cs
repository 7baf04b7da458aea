using System.Numerics;
using Bracket.Finite;
using Bracket.Numerics;

namespace Bracket.Tests.Finite;

/// <summary>Probabilities and values are whole numbers of 2⁻⁴⁰, so that the reference is exact while products in doubles are not.</summary>
public unsafe class BellmanStepTests
{
    private const long One = 1L << 40;

    public static TheoryData<int, string> Cases => new(
        from lanes in new[] { 2, 4, 8 }
        from order in new[] { "random", "ties", "rising", "falling", "organ pipe", "equal", "geometric" }
        select (lanes, order));

    [Theory]
    [MemberData(nameof(Cases))]
    public void Encloses_what_sorting_gives_at_every_length(int lanes, string order)
    {
        var random = new Random(lanes);
        foreach (int count in Enumerable.Range(1, 70).Concat([255, 1000, 4099]))
        {
            for (int round = 0; round < 6; round++)
            {
                var (lower, gap) = RandomRow(random, count, spareShare: round switch { 0 => 0, 1 => 1, _ => random.NextDouble() });
                long[] values = [.. Enumerable.Range(0, count).Select(i => Value(order, i, count, random))];
                int pivot = random.Next(count);
                var minimum = Solve(lanes, lower, gap, values, ref pivot);
                var (exact, bounds) = (BySorting(lower, gap, values), minimum.Enclosure(count));
                Assert.True(Scaled(bounds.Low, Math.Ceiling) <= exact && exact <= Scaled(bounds.High, Math.Floor), $"{count} entries");
                Assert.True(Scaled(minimum.Floor(count), Math.Ceiling) <= exact);
                Assert.InRange(bounds.High - minimum.Floor(count), 0, 5e-15 * (count + 8));
                Assert.Equal(minimum.Level, (double)values[pivot] / One);
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void A_row_that_can_stay_on_its_least_value_is_exact_from_any_pivot(int pivot)
    {
        long third = One / 3;
        var bounds = Solve(4, [One / 4, 0, One / 8], [One / 2, One / 2, One / 8], [third, One, third], ref pivot).Enclosure(3);
        Assert.Equal(new Interval((double)third / One, (double)third / One), bounds);
    }

    [Fact]
    public void Selection_survives_an_order_that_defeats_its_samples()
    {
        // Each round's three samples are made the least values left, so a round discards two entries and sorting must take over.
        const int Count = 2000;
        long[] values = new long[Count];
        var left = Enumerable.Range(0, Count).ToList();
        for (long rank = 1; left.Count > 100;)
        {
            int[] sampled = [.. new[] { 0.137, 0.414, 0.732 }.Select(share => left[(int)(left.Count * share)])];
            Array.ForEach(sampled, entry => values[entry] = values[entry] > 0 ? values[entry] : rank++);
            left.RemoveAll(sampled.OrderBy(entry => values[entry]).Take(2).Contains);
        }

        double[] levels = Pinned.Copy<double>([.. values.Select((value, i) => value > 0 ? value : Count + i + 1.0)]);
        double[] weights = Pinned.Copy<double>([.. levels.Select(_ => 1.0)]);
        var row = new Row(weights.Start(), weights.Start(), levels.Start(), Count, 0);
        Assert.Equal(levels.Order().ElementAt(1500), new QuantileSelector(Count).Select(row, tried: 0, needed: 1500.5, rise: true));
        GC.KeepAlive(weights);
    }

    private static BigInteger Scaled(double value, Func<double, double> round) => new(round(Math.ScaleB(value, 80)));

    private static long Value(string order, int i, int count, Random random) => order switch
    {
        "random" => random.NextInt64(-One, One + 1),
        "ties" => random.Next(-1, 3) * (One / 3),
        "rising" => One / count * i,
        "falling" => -One / count * i,
        "organ pipe" => One / count * Math.Min(i, count - i),
        "equal" => One / 7,
        _ => One >> (i % 41),
    };

    /// <summary>A random distribution, with lower ends below it and upper ends above it; a third of the gaps are 0.</summary>
    private static (long[] Lower, long[] Gap) RandomRow(Random random, int count, double spareShare)
    {
        long[] cuts = [0, .. Enumerable.Range(1, count - 1).Select(_ => random.NextInt64(One)).Order(), One];
        long[] lower = new long[count], gap = new long[count];
        for (int i = 0; i < count; i++)
        {
            long probability = cuts[i + 1] - cuts[i];
            bool point = random.Next(3) == 0;
            lower[i] = point ? probability : (long)(probability * (1 - spareShare));
            gap[i] = probability - lower[i] + (point || random.Next(2) == 0 ? 0 : random.NextInt64(One - probability + 1) / count);
        }

        return (lower, gap);
    }

    private static BigInteger BySorting(long[] lower, long[] gap, long[] values)
    {
        BigInteger sum = 0;
        long spare = One - lower.Sum();
        foreach (int i in Enumerable.Range(0, values.Length).OrderBy(i => values[i]))
        {
            long extra = Math.Min(spare, gap[i]);
            (sum, spare) = (sum + ((BigInteger)(lower[i] + extra) * values[i]), spare - extra);
        }

        return sum;
    }

    private static RowMinimum Solve(int lanes, long[] lower, long[] gap, long[] values, ref int pivot)
    {
        static double[] Doubles(long[] units) => Array.ConvertAll(units, unit => (double)unit / One);
        fixed (double* lowers = Doubles(lower), gaps = Doubles(gap), levels = Doubles(values))
        {
            var row = new Row(lowers, gaps, levels, values.Length, (double)(One - lower.Sum()) / One);
            var selector = new QuantileSelector(values.Length);
            return lanes switch
            {
                2 => BellmanStep.Solve<Lanes128>(row, ref pivot, selector),
                4 => BellmanStep.Solve<Lanes256>(row, ref pivot, selector),
                _ => BellmanStep.Solve<Lanes512>(row, ref pivot, selector),
            };
        }
    }
}
