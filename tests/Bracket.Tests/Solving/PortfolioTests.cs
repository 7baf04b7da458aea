using Bracket.Grids;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Solving;

namespace Bracket.Tests.Solving;

/// <summary>The scheduling, on methods whose gaps and times are formulas, and on a clock that only their grids move.</summary>
public class PortfolioTests
{
    private static readonly Formula Smooth = new(Order: 2, GapOfOneCell: 100, SecondsPerCell: 1e-4);
    private static readonly Formula Rough = new(Order: 1, GapOfOneCell: 20, SecondsPerCell: 1e-5);

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-4)]
    [InlineData(1e-5)]
    public void Reaching_a_tolerance_costs_little_more_than_the_one_grid_that_meets_it(double tolerance)
    {
        var race = new Race(tolerance, double.PositiveInfinity, Smooth, Rough);

        // The gap is 100 / n² on n² cells.
        Assert.InRange(race.Gap, 0, tolerance);
        Assert.InRange(race.Seconds / (1e-4 * 100 / tolerance), 1, 1.6);
        Assert.InRange(race.SecondsOf(Rough), 0, 0.06 * race.Seconds);
    }

    [Fact]
    public void A_method_of_lower_order_takes_over_where_it_is_the_one_that_pays()
    {
        var race = new Race(0.01, double.PositiveInfinity, Smooth with { GapOfOneCell = 1e7 }, Rough);

        // Alone, the first would need 1e5 seconds, and the second 40.
        Assert.InRange(race.Gap, 0, 0.01);
        Assert.InRange(race.Seconds, 40, 160);
    }

    [Fact]
    public void A_grid_that_is_far_slower_than_its_method_claims_is_dropped_in_time_for_another()
    {
        var slow = Smooth with { SecondsPerCell = 0.05, Claim = 2e-3 };

        var race = new Race(1e-3, 20, slow, Rough);

        // With all of the time, the second would reach 20 / √(20 / 1e-5) = 0.014.
        Assert.InRange(race.SecondsOf(slow), 0, 6);
        Assert.InRange(race.Gap, 0.014, 0.025);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(1)]
    [InlineData(10)]
    public void Most_of_a_time_limit_is_used_and_twice_the_limit_does_better(double claim)
    {
        double previous = 1;
        for (double limit = 4; limit < 1000; limit *= 2)
        {
            var race = new Race(1e-9, limit, Smooth with { Claim = claim }, Rough);
            Assert.InRange(race.Seconds, 0.7 * limit, limit);
            Assert.InRange(race.Gap, 0, Math.Min(previous, 100 / (0.5 * limit / 1e-4)));
            Assert.Equal(StopReason.TimeLimit, race.Ending);
            previous = race.Gap;
        }
    }

    [Fact]
    public void A_gap_that_no_grid_narrows_ends_as_a_stall()
    {
        var race = new Race(1e-3, double.PositiveInfinity, Smooth with { Floor = 0.2 }, Rough with { Floor = 0.2 });
        Assert.Equal(StopReason.Stalled, race.Ending);
        Assert.InRange(race.Gap, 0.2, 0.21);
    }

    [Theory]
    [InlineData(StopReason.TimeLimit, 0.3, true)]
    [InlineData(StopReason.TimeLimit, 0.99, false)]
    [InlineData(StopReason.Converged, 0.3, false)]
    public void A_grid_that_was_cut_short_while_it_gained_is_taken_up_again(StopReason ending, double gap, bool resumes)
    {
        var problem = ModelFile.Parse("{ state: { x: [0, 1], y: [0, 1] }, dynamics: { A: 1, noise: { std: 0.5 } }, property: F x >= 0.9 }");
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        using var workers = new Workers(1, Budget.Unlimited);
        var job = new Job(scene, Verifies: false, [], workers, double.PositiveInfinity, (_, _, _) => { });
        var (ladder, goal) = (new Ladder(job, Rough, new Resolution([40, 40]), coarsest: 1), new Goal(GapMeasure.Domain, 1e-3, []));
        var first = ladder.Next(goal)!.Plan;
        var summary = Summary.Unknown with { Gap = new(gap, gap, gap) };

        ladder.Record(goal, first, Outcome.Unknown(scene) with { Ending = ending }, new Reading(summary, [], 1), seconds: 1);

        Assert.Equal(resumes, ladder.Next(goal)!.Plan.Resolution.Cells!.SequenceEqual(first.Resolution.Cells!));
    }

    /// <summary>On n × n cells the gap is <paramref name="GapOfOneCell"/> over n to the power of the order.</summary>
    private sealed record Formula(double Order, double GapOfOneCell, double SecondsPerCell) : IMethod
    {
        /// <summary>The share of its true time that the method estimates.</summary>
        public double Claim { get; init; } = 1;

        public double Floor { get; init; }

        public Method Name => Order > 1 ? Method.Taylor : Method.Nested;

        public string? Objection(Scene scene) => null;

        public double[] FirstCells(Scene scene) => [40, 40];

        public Footprint Estimate(Scene scene, Resolution resolution)
        {
            // A job counts two bounds, of one sweep each here, in nanoseconds.
            double cells = Footprint.Entries(resolution.Cells!);
            return new Footprint(resolution.Cells!, cells, 0, 0, 0, Claim * SecondsPerCell * cells * 0.5e9, 0);
        }

        public IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) => throw new NotSupportedException();

        public double GapOn(double cells) => Math.Min(1, Floor + (GapOfOneCell / Math.Pow(cells, Order / 2)));
    }

    /// <summary>Runs a portfolio to its end.</summary>
    private sealed class Race
    {
        private const int Sweeps = 100;

        private readonly double limit;
        private readonly Budget budget;
        private readonly Ladder[] ladders;

        public Race(double tolerance, double limit, params Formula[] methods)
        {
            var problem = ModelFile.Parse("{ state: { x: [0, 1], y: [0, 1] }, dynamics: { A: 1, noise: { std: 0.5 } }, property: X true }");
            var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
            (this.limit, budget) = (limit, new Budget(limit, CancellationToken.None) { Clock = () => Seconds });
            using var workers = new Workers(1, budget);
            var job = new Job(scene, Verifies: false, [], workers, double.PositiveInfinity, (_, _, _) => { });
            ladders = [.. methods.Select(method =>
                new Ladder(job, method, new Resolution(method.FirstCells(scene)), coarsest: method == methods[^1] ? 0 : 1 / 3.0))];
            var (portfolio, goal) = (new Portfolio(job, ladders), new Goal(GapMeasure.Domain, tolerance, []));
            while (Gap > tolerance && Seconds < limit && portfolio.Next(goal) is var (ladder, step, allowed))
                Climb(scene, goal, ladder, step, new Pace(budget, allowed));

            Ending = Gap > tolerance ? portfolio.Ending(goal) : StopReason.Converged;
        }

        public double Seconds { get; private set; }

        public double Gap { get; private set; } = 1;

        public StopReason Ending { get; }

        public double SecondsOf(Formula method) => ladders.Single(ladder => ReferenceEquals(ladder.Method, method)).Spent;

        private void Climb(Scene scene, Goal goal, Ladder ladder, Step step, Pace pace)
        {
            var (method, counts) = ((Formula)ladder.Method, step.Plan.Resolution.Cells!);
            double cells = Footprint.Entries(counts), gap = method.GapOn(cells);
            try
            {
                for (int sweep = 1; sweep <= Sweeps; sweep++)
                {
                    pace.Renew();
                    double end = Seconds + (method.SecondsPerCell * cells / Sweeps), cut = Math.Min(limit, budget.TurnEnd);
                    Seconds = Math.Min(end, cut);
                    if (end > cut)
                        throw new OperationCanceledException();

                    pace.Reach((double)sweep / Sweeps);
                }
            }
            catch (OperationCanceledException)
            {
                ladder.GiveUp(step, pace.Spent, pace.Projected);
                return;
            }

            var summary = Summary.Unknown with { Gap = new(gap, gap, gap) };
            var outcome = Outcome.Unknown(scene) with { Sweeps = 1, Ending = StopReason.Converged, Advice = new(counts) };
            ladder.Record(goal, step.Plan, outcome, new Reading(summary, []), pace.Spent);
            Gap = Math.Min(Gap, gap);
        }
    }
}
