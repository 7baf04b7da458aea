using System.Globalization;
using System.Text.RegularExpressions;
using Bracket.Grids;
using Bracket.Grids.Nested;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Solving;
using Bracket.Tests.Soundness;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Solving;

public class RefinementTests
{
    [Theory]
    [InlineData(Method.Taylor, 40, 3.5)]
    [InlineData(Method.Nested, 40, 1.8)]
    [InlineData(Method.Imdp, 20, 1.8)]
    public void Halving_the_cells_narrows_the_gap_at_the_order_of_the_method(Method method, int cells, double factor)
    {
        var problem = Example("car-parking").WithProperty("!taken U<=2 spot");
        Assert.InRange(Solve(problem, On(method, cells)).Gap.Mean / Solve(problem, On(method, 2 * cells)).Gap.Mean, factor, 20);
    }

    [Theory]
    [InlineData(Method.Imdp)]
    [InlineData(Method.Nested)]
    [InlineData(Method.Taylor)]
    public void Each_method_refines_to_a_tolerance(Method method)
    {
        var solution = Solve(Example("safety-2d-table1"), new() { Method = method, Tolerance = 0.09 });
        Assert.Equal((method, true), (solution.Method, solution.Converged));
        Assert.InRange(solution.Gap.Max, 0, 0.09);
    }

    [Fact]
    public void On_a_named_grid_auto_takes_nested_in_many_dimensions_and_taylor_where_cells_resolve_the_noise()
    {
        Assert.Equal(Method.Nested, Solve(Example("ring-6d"), On(Method.Auto, 3)).Method);
        Assert.Equal(Method.Taylor, Solve(Example("switched-2d"), On(Method.Auto, 60)).Method);
    }

    [Fact]
    public void Verification_stops_once_only_the_difference_between_controllers_is_left()
    {
        // One step from anywhere: the better input centres the noise, and the worse puts it on the edge.
        var problem = ModelFile.Parse("""
            state: { x: [-1, 1] }
            inputs: { u: { values: [0, 1] } }
            dynamics: { A: 0, B: [[1]], noise: { std: 0.5 } }
            property: X true
            """);

        var solution = Verify(problem, new());

        Assert.True(solution.Converged);
        Assert.Equal(Quadrature.NormalMass(-4, 0), solution.At(0).Lower, 0.01);
        Assert.Equal(Quadrature.NormalMass(-2, 2), solution.At(0).Upper, 0.01);
        Assert.Equal(StopReason.Stalled, Verify(problem, new() { Tolerance = 0.01 }).StopReason);
    }

    [Fact]
    public void Cells_are_finer_along_a_variable_that_drives_a_quiet_one()
    {
        var solution = Solve(ModelFile.Parse("""
            state: { position: [-0.2, 0.2], speed: [-1, 1] }
            dynamics: { A: [[1, 0.1], [-1, 0.8]], noise: { std: [0.004, 0.2] } }
            property: G<=3 domain
            """), new());

        Assert.Equal((Method.Taylor, true), (solution.Method, solution.Converged));
        Assert.InRange(solution.Controller.Parts[0].Policy.Grids[0].Counts[1], 2 * 0.1 / 0.004, 2000);
    }

    [Fact]
    public void The_memory_budget_ends_refinement_with_the_bounds_so_far()
    {
        var solution = Solve(Example("car-parking"), new() { Method = Method.Taylor, Tolerance = 1e-9, MaxMemory = 130_000_000 });
        Assert.Equal(StopReason.MemoryLimit, solution.StopReason);
        Assert.InRange(solution.Gap.Max, 1e-9, 0.05);
    }

    [Theory]
    [InlineData(Method.Nested, 2000)]
    [InlineData(Method.Imdp, 2000)]
    [InlineData(Method.Taylor, 20_000)]
    public void The_estimate_of_memory_covers_what_a_grid_allocates(Method method, int cells)
    {
        // In one dimension no cell shares its kernel with another.
        var problem = ModelFile.Parse("{ state: { x: [-1, 1] }, dynamics: { A: 0.9, noise: { std: 0.05 } }, property: G<=2 domain }");
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        using var workers = new Workers(1, Budget.Unlimited);
        var job = new Job(scene, Verifies: false, [], workers, double.PositiveInfinity, (_, _, _) => { });
        var (chosen, grid, _) = MethodChoice.For(job, new() { Method = method }, new Resolution([cells]))[0];
        double estimate = job.Bytes(chosen.Estimate(scene, grid)) - job.Bytes(chosen.Estimate(scene, new Resolution([1])));

        long before = GC.GetAllocatedBytesForCurrentThread();
        GridSolver.Solve(job, new Plan(chosen, grid, Tolerance: 0, Precision: 1e-3), Outcome.Unknown(scene));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, estimate / 4, estimate * 1.1);
    }

    [Fact]
    public void A_ring_is_eliminated_along_itself_whatever_its_cells()
    {
        // Each variable drives the one before, so following the ring leaves one extra variable in every level.
        var plant = Subsystem.Whole(Example("ring-6d").System).Plant;
        double[] counts = [12, 13, 11, 12, 13, 11];

        var levels = EliminationOrder.Plan(plant, plant.Actions[0], plant.Innovations[0], counts);

        Assert.All(levels, level => Assert.InRange(level.Nodes * level.Lines, 0, 13 * Math.Pow(12 * 13 * 11, 2)));
    }

    [Fact]
    public void Auto_keeps_to_taylor_on_a_coarser_grid_when_memory_is_short()
    {
        var solution = Solve(Example("switched-2d"), new() { MaxMemory = 75_000_000 });
        Assert.Equal(Method.Taylor, solution.Method);
        Assert.InRange(solution.Gap.Max, 0, 0.1);
    }

    [Fact]
    public void A_named_grid_that_may_outlast_the_time_limit_has_a_coarse_one_to_fall_back_on()
    {
        using var interruption = new CancellationTokenSource();
        var progress = new Watcher(report => report.Cells == 1_000_000, interruption);
        var options = On(Method.Taylor, 1000) with { TimeLimit = TimeSpan.FromSeconds(100), Progress = progress };

        var solution = Solver.Solve(Example("car-parking").WithProperty("!taken U<=60 spot"), options, interruption.Token);

        Assert.Equal(StopReason.Interrupted, solution.StopReason);
        Assert.InRange(solution.Gap.Max, 0, 0.1);
    }

    [Fact]
    public void An_interruption_keeps_the_last_finished_grid()
    {
        using var interruption = new CancellationTokenSource();
        double seen = 1;
        var progress = new Watcher(report => (seen = report.Gap) < 1, interruption);
        var options = new SolveOptions { Tolerance = 1e-9, Progress = progress, Clock = () => 0 };

        var solution = Solver.Solve(Example("switched-2d"), options, interruption.Token);

        Assert.Equal((StopReason.Interrupted, seen), (solution.StopReason, solution.Gap.Max));
        Assert.InRange(seen, 1e-4, 0.5);
    }

    [Fact]
    public void An_iteration_that_is_cut_short_returns_only_what_it_has_proved()
    {
        var whole = Solve(Example("switched-2d"), On(Method.Taylor, 50));
        foreach (int sweeps in (int[])[1, 5, 12, 25, 60])
        {
            using var interruption = new CancellationTokenSource();
            int reports = 0;
            var options = On(Method.Taylor, 50) with { Progress = new Watcher(_ => ++reports > sweeps, interruption) };
            var cut = Solver.Solve(Example("switched-2d"), options, interruption.Token);
            Assert.Equal(StopReason.Interrupted, cut.StopReason);
            foreach (var (early, final) in cut.Points.Zip(whole.Points))
                Assert.True(early.Lower <= final.Lower + 2e-3 && early.Best >= final.Best - 2e-3);
        }
    }

    [Theory]
    [InlineData(Method.Imdp, "switched-2d", 100_000)]
    [InlineData(Method.Taylor, "switched-2d", int.MaxValue)]
    [InlineData(Method.Nested, "scaling-11d", 1000)]
    public void A_grid_that_cannot_fit_is_refused_with_one_that_does(Method method, string example, int cells)
    {
        var options = On(method, cells) with { MaxMemory = 110_000_000 };
        var problem = Example(example).WithProperty("X domain");
        string message = Assert.Throws<InputException>(() => Solve(problem, options)).Message;
        string count = Regex.Match(message, @"(\d+) cells? along each axis would fit").Groups[1].Value;
        int fitting = int.Parse(count, CultureInfo.InvariantCulture);

        Assert.True(Solve(problem, options with { Cells = [fitting] }).Converged);
    }

    private sealed class Watcher(Func<SolveProgress, bool> stops, CancellationTokenSource interruption) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value)
        {
            if (stops(value))
                interruption.Cancel();
        }
    }
}
