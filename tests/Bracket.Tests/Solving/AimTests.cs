using Bracket.Tests.Soundness;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Solving;

/// <summary>What a solve works towards, and what it keeps on the way.</summary>
public class AimTests
{
    private const string Cart = """
        state: { p: [-2, 1], v: [-1.5, 2.5] }
        dynamics: { A: [[1, 0.5], [0, 1]], noise: { std: [0, 0.2] } }
        regions: { dock: { p: [-0.55, 1] } }
        property: X X dock
        initial: [-1, 0.5]
        """;

    // After two steps the cart is at -0.5, give or take 0.1.
    private static readonly double Docks = Quadrature.NormalMass(-0.5, 9);

    [Theory]
    [InlineData(GapMeasure.Points, 1)]
    [InlineData(GapMeasure.Points, 3)]
    [InlineData(GapMeasure.Mean, 1)]
    [InlineData(GapMeasure.Mean, 3)]
    [InlineData(GapMeasure.Domain, 1)]
    [InlineData(GapMeasure.Domain, 3)]
    public void A_relative_tolerance_bounds_the_gap_by_a_share_of_the_failure(GapMeasure over, int blocks)
    {
        var solution = Solve(Drifting(blocks), new() { Method = Method.Taylor, RelativeTolerance = 0.02, Over = over });

        Assert.Equal((true, blocks, null, 0.02), (solution.Converged, solution.Blocks, solution.Tolerance, solution.RelativeTolerance));
        Encloses(solution.Points[0], Math.Pow(StaysFrom(0.2), blocks), 1e-12);
        Assert.True(over != GapMeasure.Mean || solution.Gap.Mean <= 0.02 * (1 - solution.Lower.Mean));
        foreach (double x in over switch { GapMeasure.Points => [0.2], GapMeasure.Domain => [-1, -0.3, 0, 0.01, 0.7], _ => (double[])[] })
        {
            var bounds = solution.At([.. Enumerable.Repeat(x, blocks)]);
            Encloses(bounds, Math.Pow(StaysFrom(x), blocks), 1e-12);
            Assert.InRange(bounds.Best - bounds.Lower, 0, 0.02 * (1 - bounds.Lower));
        }
    }

    [Fact]
    public void A_percentage_is_at_the_starts_unless_told_otherwise_and_is_saved()
    {
        using var folder = new ScratchFolder();
        string model = folder.Write("model.yaml", DriftingText(1));

        var json = CliRun.Succeeds("solve", model, "--tolerance", "5%", "--json", "--out", folder["result.zip"]).Json;

        var point = json.GetProperty("points")[0];
        var (lower, best) = (point.GetProperty("lower").GetDouble(), point.GetProperty("best").GetDouble());
        Assert.Equal(0.05, json.GetProperty("relative_tolerance").GetDouble());
        Assert.Equal((best - lower) / (1 - lower), json.GetProperty("relative_gap").GetDouble(), 1e-6);
        Assert.InRange(1 - lower, 1 - StaysFrom(0.2) - 1e-12, (1 - StaysFrom(0.2)) / 0.95);
        var saved = ResultFile.Load(folder["result.zip"]);
        Assert.Equal((0.05, GapMeasure.Points), (saved.RelativeTolerance, saved.Over));
    }

    [Fact]
    public void A_percentage_that_is_missed_is_status_3_with_the_share_reached()
    {
        var run = CliRun.Of("solve", Repository.Example("rendezvous"), "--tolerance", "1%");
        Assert.Equal(3, run.ExitCode);
        Assert.Contains("% of the failure, short of 1%", run.Error);
    }

    [Theory]
    [InlineData("0%", "above 0% and below 100%, not 0%")]
    [InlineData("150%", "above 0% and below 100%, not 150%")]
    [InlineData("ten%", "--tolerance takes a number")]
    [InlineData("%", "--tolerance takes a number")]
    public void A_bad_percentage_is_refused(string tolerance, string message)
    {
        var run = CliRun.Of("solve", Repository.Example("safety-2d"), "--tolerance", tolerance);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public void Two_kinds_of_tolerance_are_refused() => Assert.Contains(
        "not both", Assert.Throws<InputException>(() => Solve(Drifting(1), new() { Tolerance = 0.1, RelativeTolerance = 0.1 })).Message);

    [Fact]
    public void A_grid_spent_on_the_starts_leaves_the_rest_open_and_out_of_the_text()
    {
        using var folder = new ScratchFolder();
        string[] words = ["solve", folder.Write("cart.yaml", Cart), "--method", "taylor", "--over", "points", "--tolerance", "0.002"];

        string text = CliRun.Succeeds([.. words, "--out", folder["result.zip"]]).Output;

        var solution = ResultFile.Load(folder["result.zip"]);
        Encloses(solution.Points[0], Docks, 1e-10);
        Assert.InRange(solution.Points[0].Best - solution.Points[0].Lower, 0, 0.002);
        Assert.Equal((0, 1, 1), (solution.At(0.5, -0.2).Lower, solution.At(0.5, -0.2).Best, solution.Gap.Max));
        Assert.DoesNotContain("gap (best - lower)", text);
    }

    [Fact]
    public void A_plain_solve_settles_the_starts_first_and_keeps_them_while_it_works_on_the_domain()
    {
        var clock = new CellClock(secondsPerCell: 4e-5);

        var solution = Solve(ModelFile.Parse(Cart), new() { Method = Method.Taylor, Progress = clock, Clock = () => clock.Seconds });

        // The gap that is reported is that of the aim in hand: it falls at the start, and rises on turning to the domain.
        Assert.Contains(clock.Gaps.Zip(clock.Gaps.Skip(1)), gaps => gaps.First < 0.9 && gaps.Second > 0.9);
        Encloses(solution.Points[0], Docks, 1e-10);
        Assert.InRange(solution.Points[0].Best - solution.Points[0].Lower, 0, 0.01);
        Assert.Equal(GapMeasure.Domain, solution.Over);
        Assert.InRange(solution.Gap.Mean, 0, 0.05);
    }

    [Fact]
    public void A_plain_solve_that_gets_nowhere_on_the_domain_answers_for_the_starts()
    {
        var clock = new CellClock(secondsPerCell: 1e-3);

        var solution = Solve(Example("uav-6d"), new() { Progress = clock, Clock = () => clock.Seconds });

        Assert.Equal((true, GapMeasure.Points, 1), (solution.Converged, solution.Over, solution.Gap.Max));
        Assert.InRange(clock.Seconds, 0, 30);
    }

    [Fact]
    public void The_bound_on_every_controller_is_the_least_of_any_grid_in_each_block()
    {
        var problem = ModelFile.Parse(DriftingText(2).Replace("initial: [0.2, 0.2]", "initial: [[0.2, 0.9], { x0: [0.2, 0.9], x1: 0 }]"));

        var solution = Solve(problem, new() { Method = Method.Nested, Tolerance = 1e-3, Over = GapMeasure.Points });

        Encloses(solution.Points[0], StaysFrom(0.2) * StaysFrom(0.9), 1e-12);
        Encloses(solution.Points[1], StaysFrom(0.9) * StaysFrom(0), 1e-12);
        Assert.InRange(solution.Points[0].Best, 0, solution.At(0.2, 0.9).Best);
    }

    [Theory]
    [InlineData(Method.Auto)]
    [InlineData(Method.Taylor)]
    public void A_named_grid_too_coarse_for_the_spline_gets_the_quiet_form_and_the_same_figures_each_time(Method method)
    {
        var problem = ModelFile.Parse("""
            state: { p: [-1, 1], v: [-1, 1] }
            dynamics: { A: [[1, 0.1], [-0.3, 0.8]], noise: { std: [0.002, 0.2] } }
            property: G<=15 domain
            """);
        var options = On(method, 40) with { Threads = 1 };

        var (first, second) = (Solve(problem, options), Solve(problem, options with { Threads = 2, TimeLimit = TimeSpan.FromHours(1) }));

        Assert.Equal((Method.Taylor, first.Lower, first.Gap), (second.Method, second.Lower, second.Gap));
        Assert.InRange(first.Gap.Mean, 0, 0.8 * Solve(problem, On(Method.Nested, 40)).Gap.Mean);
    }

    private static double StaysFrom(double x) => Quadrature.NormalMass((-1 - (0.4 * x)) / 0.25, (1 - (0.4 * x)) / 0.25);

    private static Problem Drifting(int blocks) => ModelFile.Parse(DriftingText(blocks));

    /// <summary>Independent variables that must each stay in range for one step.</summary>
    private static string DriftingText(int blocks) => $$"""
        state: { {{string.Join(", ", Enumerable.Range(0, blocks).Select(i => $"x{i}: [-1, 1]"))}} }
        dynamics: { A: 0.4, noise: { std: 0.25 } }
        property: X domain
        initial: [{{string.Join(", ", Enumerable.Repeat("0.2", blocks))}}]
        """;

    /// <summary>A clock that only a grid's sweeps move.</summary>
    private sealed class CellClock(double secondsPerCell) : IProgress<SolveProgress>
    {
        private double done;

        public double Seconds { get; private set; }

        public List<double> Gaps { get; } = [];

        public void Report(SolveProgress value)
        {
            Seconds += secondsPerCell * value.Cells * Math.Max(0, value.Fraction - done);
            done = value.Fraction;
            Gaps.Add(value.Gap);
        }
    }
}
