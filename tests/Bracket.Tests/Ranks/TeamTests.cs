using Bracket.Ranks;

namespace Bracket.Tests;

public class TeamTests
{
    [Theory]
    [InlineData(5, 1)]
    [InlineData(1000, 7)]
    [InlineData(700_001, 1)]
    public void Stretches_tile_the_vector_and_sums_do_not_depend_on_them(int units, int unit)
    {
        var random = new Random(units);
        double[] Numbers() => [.. Enumerable.Range(0, units * unit).Select(_ => Math.Exp(20 * random.NextDouble()) - 1000)];
        double[] a = Numbers(), b = Numbers();
        double exact = (double)a.Zip(b, (x, y) => 2 * (decimal)x * (decimal)y).Sum();
        double[] SumsOn(int size) => ThreadRanks.Run(size, transport =>
        {
            var division = new Division(new Team(transport), a.Length, unit);
            var own = (int)division.First..((int)division.First + division.Length);
            Assert.Equal(0, division.Length % unit);
            Assert.True(division.Length == 0 || division.RankOf(own.Start.Value) == transport.Rank);
            Assert.True(division.Length == 0 || division.RankOf(own.End.Value - 1) == transport.Rank);
            Assert.True(a.AsSpan().SequenceEqual(division.Whole(a[own])));
            double[] products = new double[2];
            division.Repeated(2).Dots([.. a[own], .. b[own]], [null, [.. b[own], .. a[own]]], products);
            return products[1];
        });

        double sum = Assert.Single(new[] { 1, 2, 3, 7 }.SelectMany(SumsOn).Distinct());

        Assert.Equal(1, sum / exact, 1e-12);
    }

    [Fact]
    public void An_excerpt_gets_its_box_and_nothing_else_is_sent()
    {
        int[] sides = [40, 50, 60];
        long[] sent = ThreadRanks.Run(3, transport =>
        {
            var team = new Team(transport);
            var division = new Division(team, 40 * 50 * 60);
            Stretch[] box = [new(3 * team.Rank, 30), new(team.Rank, 45), new(7, 50 + team.Rank)];
            var excerpt = new Excerpt(division, sides, box);
            long before = team.SentBytes;

            double[] own = [.. Enumerable.Range((int)division.First, division.Length).Select(index => (double)index)];
            double[] fetched = excerpt.Fetch(own, new double[excerpt.Room]);

            int[] expected = [.. from i in Enumerable.Range(box[0].First, box[0].Count)
                                 from j in Enumerable.Range(box[1].First, box[1].Count)
                                 from k in Enumerable.Range(box[2].First, box[2].Count)
                                 select (((i * 50) + j) * 60) + k];
            Assert.True(expected.SequenceEqual(fetched.Select(entry => (int)entry)));
            return team.SentBytes - before - (sizeof(double) * expected.Count(index => !division.Holds(index)));
        });

        Assert.Equal(0, sent.Sum());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void What_stops_one_rank_stops_all_and_they_can_go_on(int stopped)
    {
        var outcomes = ThreadRanks.Run(3, transport =>
        {
            var team = new Team(transport);
            Exception? After(Exception failure) =>
                Record.Exception(() => team.Together(() => team.Rank == stopped ? throw failure : team.Join([team.Max(1)])));
            var cancelled = After(new OperationCanceledException());
            return (Cancelled: cancelled, Failed: After(new IOException("no room")), Next: team.Max(team.Rank));
        });

        Assert.All(outcomes, outcome => Assert.IsType<OperationCanceledException>(outcome.Cancelled));
        Assert.All(outcomes, outcome => Assert.Equal((true, 2), (outcome.Failed is IOException, outcome.Next)));
        Assert.Equal(stopped == 0 ? "no room" : "rank 2: no room", outcomes[0].Failed!.Message);
    }

    [Fact]
    public void Ranks_that_are_out_of_step_fail_and_exchange_nothing()
    {
        var failures = ThreadRanks.Run(2, transport => Record.Exception(() => new Team(transport).Max(0, place: transport.Rank)));

        Assert.All(failures, failure => Assert.Contains("out of step", failure!.Message, StringComparison.Ordinal));
    }

    [Fact]
    public void A_signal_to_one_rank_reaches_all()
    {
        bool[] interrupted = ThreadRanks.Run(3, transport =>
        {
            using var interruption = new CancellationTokenSource();
            if (transport.Rank == 1)
                interruption.Cancel();

            new Team(transport, interruption).Meet();
            return interruption.IsCancellationRequested;
        });

        Assert.Equal([true, true, true], interrupted);
    }
}
