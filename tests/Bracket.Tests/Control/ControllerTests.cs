using MathNet.Numerics.Distributions;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Control;

public class ControllerTests
{
    private static readonly Lazy<Solution> Switched = new(() => Solve(Example("switched-2d"), On(Method.Taylor, 40)));

    [Fact]
    public void A_run_follows_the_property_and_stays_decided()
    {
        var run = Switched.Value.Controller.Start();
        Assert.Equal(Switched.Value.Points[0].Action!.Mode, run.Step(2, -0.5)!.Mode);
        Assert.Equal(PropertyStatus.Open, run.Status);
        Assert.Null(run.Step(0.5, 1));
        Assert.Null(run.Step(9, 9));
        Assert.Equal(PropertyStatus.Met, run.Status);
        Assert.Throws<ArgumentException>(() => run.Step(1));
    }

    [Theory]
    [InlineData(-0.5, -0.5)]
    [InlineData(2.1, 0)]
    [InlineData(double.NaN, 0)]
    [InlineData(0, double.PositiveInfinity)]
    public void The_bad_region_the_outside_and_NaN_fail(double x, double y)
    {
        var run = Switched.Value.Controller.Start();
        run.Step(1.5, 1.5);
        Assert.Null(run.Step(x, y));
        Assert.Equal(PropertyStatus.Failed, run.Status);
        run.Reset();
        Assert.NotNull(run.Step(1.5, 1.5));
    }

    [Fact]
    public void The_best_action_depends_on_the_steps_left()
    {
        // Walking is safe and takes two steps; leaping takes one and often overshoots.
        var run = Solve(ModelFile.Parse("""
            state: { x: [-1, 3] }
            modes:
              walk: { A: 1, c: [1], noise: { std: 0.1 } }
              leap: { A: 1, c: [3], noise: { std: 0.1 } }
            regions: { goal: { x: [1.5, 3] } }
            property: F<=2 goal
            """), new()).Controller.Start();

        Assert.Equal(("walk", "leap"), (run.Step(0)!.Mode, run.Step(0)!.Mode));
    }

    [Fact]
    public void Simulation_depends_on_the_seed_and_not_on_the_threads()
    {
        int Successes(long seed, int threads) => Simulate(Switched.Value, [0.4, -0.6], new() { Seed = seed, Threads = threads }).Successes;
        Assert.Equal(Successes(5, 1), Successes(5, 3));
        Assert.NotEqual(Successes(5, 1), Successes(6, 1));
    }

    [Fact]
    public void Runs_that_reach_the_step_limit_are_undecided_and_widen_the_interval()
    {
        var simulation = Switched.Value.Simulate([-2, 2], new() { Runs = 100, MaxSteps = 0 }, TestContext.Current.CancellationToken);
        Assert.Equal((0, 100, 0.0, 1.0), (simulation.Successes, simulation.Undecided, simulation.Low, simulation.High));
    }

    [Theory]
    [InlineData(50, 1)]
    [InlineData(50, 49)]
    [InlineData(2000, 700)]
    public void The_interval_is_the_exact_binomial_one(int runs, int successes)
    {
        var simulation = new Simulation(runs, successes, 0);
        Assert.Equal(0.0005, Enumerable.Range(successes, runs - successes + 1).Sum(k => Binomial.PMF(simulation.Low, runs, k)), 1e-10);
        Assert.Equal(0.0005, Enumerable.Range(0, successes + 1).Sum(k => Binomial.PMF(simulation.High, runs, k)), 1e-10);
        Assert.Equal(Math.Pow(0.0005, 1.0 / runs), new Simulation(runs, runs, 0).Low, 1e-12);
    }
}
