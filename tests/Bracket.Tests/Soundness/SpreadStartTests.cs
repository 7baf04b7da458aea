using Bracket.Control;
using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Models;
using Bracket.Solving;
using MathNet.Numerics.Distributions;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>One step of x' = x / 2 + noise in each variable, whose chances are known in closed form.</summary>
public class SpreadStartTests
{
    private const double Deviation = 0.3;

    public static TheoryData<Method, int, double> Methods =>
        new() { { Method.Taylor, 60, 1e-3 }, { Method.Nested, 100, 0.04 }, { Method.Imdp, 30, 0.15 } };

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_box_has_the_figures_of_its_worst_state(Method method, int cells, double gap)
    {
        var problem = Plane("X x + y <= 1", "{ x: [0.13, 0.52], y: [-1, 0.31] }, { x: [1, 2.5], y: 0 }");
        var points = Solve(problem, On(method, cells)).Points;
        double worst = Normal.CDF(0.5 * (0.52 + 0.31), Deviation * Math.Sqrt(2), 1);
        Encloses(points[0], worst, 1e-7);
        Assert.InRange(points[0].Best - points[0].Lower, 0, gap);
        Assert.Equal(0, points[1].Best);
    }

    /// <summary>The goal holds part of the box, and the worst of the rest lies on the circle.</summary>
    [Fact]
    public void The_labels_of_a_box_count_at_step_0()
    {
        var problem = Plane("(x - 1)^2 + y^2 <= 0.25 | X x <= 0", "{ x: [0, 1], y: [-0.3, 0.3] }");
        var bounds = Solve(problem, On(Method.Taylor, 80)).Points[0];
        Encloses(bounds, Normal.CDF(0.5 * 0.6, Deviation, 0), 1e-7);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 0.01);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_gaussian_has_the_average_figures(Method method, int cells, double gap)
    {
        string[] spreads = ["std: [0.2, 0.1]", "std: [0.2, 0]", "covariance: [[0.04, 0.015], [0.015, 0.01]]", "G: [[0.2], [0.1]]"];
        double[] variancesOfSum = [0.05, 0.04, 0.08, 0.09];
        var problem = Plane("X x + y <= 1", string.Join(", ", spreads.Select(spread => $"{{ mean: [0.4, 0.3], {spread} }}")));
        foreach (var (bounds, variance) in Solve(problem, On(method, cells)).Points.Zip(variancesOfSum))
        {
            Encloses(bounds, Normal.CDF(0.35, Math.Sqrt((0.25 * variance) + (2 * Deviation * Deviation)), 1), 1e-7);
            Assert.InRange(bounds.Best - bounds.Lower, 0, gap);
        }
    }

    [Theory]
    [InlineData("[-2, 2]")]
    [InlineData("{ range: [-2, 2], boundary: clip }")]
    [InlineData("{ range: [-2, 2], boundary: wrap }")]
    [InlineData("[-2, inf]")]
    public void A_gaussian_meets_the_ends_and_the_labels_at_step_0(string range)
    {
        var problem = Plane("!(1 <= x <= 1.2) & X -0.5 <= x <= 0.9", "{ mean: [1.5, 0], std: [0.5, 0.1] }", range);
        var bounds = Solve(problem, new() { Method = Method.Taylor, Over = GapMeasure.Points, Tolerance = 2e-3 }).Points[0];
        double average = 0;
        for (double x = -1.9995; x < 5; x += 0.001)
        {
            double start = x < 2 || range.Contains("inf") ? x : range.Contains("clip") ? 2 : range.Contains("wrap") ? x - 4 : 1;
            double chance = Normal.CDF(start / 2, Deviation, 0.9) - Normal.CDF(start / 2, Deviation, -0.5);
            average += start is >= 1 and <= 1.2 ? 0 : 0.001 * Normal.PDF(1.5, 0.5, x) * chance;
        }

        Encloses(bounds, average, 1e-6, range);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 2e-3);
    }

    [Theory]
    [InlineData("{ x: [0, 0.5], y: [0, 0.2] }", 2)]
    [InlineData("{ mean: [0.2, 0], std: 0.3 }", 2)]
    [InlineData("{ mean: [0.2, 0], G: [[0.3], [0.2]] }", 1)]
    public void Independent_blocks_multiply_unless_the_start_ties_them(string start, int blocks)
    {
        var problem = Plane("G<=1 (x <= 0.6 & y <= 0.6)", start);
        var solution = Solve(problem, new() { Method = Method.Taylor, Over = GapMeasure.Points, Tolerance = 2e-3 });
        static double Stays(double x) => x is > 0.6 or < -2 ? 0 : Normal.CDF(x / 2, Deviation, 0.6);
        static double Mean(Func<double, double> of) =>
            Enumerable.Range(-60_000, 120_000).Select(i => (i + 0.5) * 1e-4).Sum(z => 1e-4 * Normal.PDF(0, 1, z) * of(z));
        double truth = !start.Contains("mean") ? Stays(0.5) * Stays(0.2)
            : blocks == 2 ? Mean(z => Stays(0.2 + (0.3 * z))) * Mean(z => Stays(0.3 * z))
            : Mean(z => Stays(0.2 + (0.3 * z)) * Stays(0.2 * z));
        Assert.Equal(blocks, solution.Blocks);
        Encloses(solution.Points[0], truth, 2e-5, start);
        Assert.InRange(solution.Points[0].Best - solution.Points[0].Lower, 0, 2e-3);
    }

    /// <summary>Without noise on y the quiet form runs, and works only where runs from the starts go.</summary>
    [Theory]
    [InlineData("{ x: [-1, 1], y: [-1, 1] }", 0.0, 1.0)]
    [InlineData("{ mean: [0, 0], std: 0.3 }", 0.045, 0.0)]
    public void A_focus_covers_all_of_a_start(string start, double variance, double mean)
    {
        var problem = Plane("X x + y <= 0.7", start, noise: "[0.3, 0]");
        var bounds = Solve(problem, new() { Method = Method.Taylor, Over = GapMeasure.Points, Tolerance = 0.02 }).Points[0];
        Encloses(bounds, Normal.CDF(mean, Math.Sqrt(variance + (Deviation * Deviation)), 0.7), 1e-6);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 0.02);
    }

    [Fact]
    public void The_figures_of_a_hybrid_system_hold_in_simulation()
    {
        var solution = Formats.Results.Specimens.Named("hybrid");
        foreach (var (start, bounds) in solution.Points.Index())
        {
            var runs = solution.SimulateFrom(start, new() { Runs = 20_000 }, TestContext.Current.CancellationToken);
            Assert.InRange(runs.High, bounds.Lower, 1);
            Assert.InRange(runs.Low, 0, solution.Problem.Starts[start].Kind == StartKind.Box ? 1 : bounds.Upper);
            Assert.InRange(bounds.Best - bounds.Lower, 0, 0.05);
        }
    }

    [Fact]
    public void A_gaussian_gives_up_what_the_tube_of_a_box_may_lose()
    {
        var problem = Plane("X x + y <= 1", "{ mean: [0, 0], std: 0.2 }, { x: [0, 1.9], y: [-1, 1] }");
        var (byGrid, byTube) = (Solve(problem, On(Method.Taylor, 40)), Solve(problem, new() { Method = Method.Tube }));
        var tables = new Tables([.. byGrid.Controller.Parts], Summary.Unknown, Method.Taylor, 1, 1, IsBlank: false)
        {
            Ceilings = [1, 1],
            RelativeGap = 1,
        };
        var evidence = new Evidence(tables, [(byTube.Controller.Dispatch.TubeOf(1)!, new Bounds(0.8, 1, 1))]);
        Assert.Equal(byGrid.Points[0].Lower - (0.5 * 0.2), Verdict.Of(problem, evidence, verifies: false).AtStarts[0].Lower, 1e-9);
    }

    /// <summary>Tables of two cells with no gap, which disagree where they meet, show each remainder by itself.</summary>
    [Theory]
    [InlineData("std: 0.2", 0.0)]
    [InlineData("covariance: [[0.04, 0.02], [0.02, 0.04]]", 0.02)]
    public void The_average_of_known_quadratics_is_enclosed(string spread, double covariance)
    {
        // Left of x = 0 the bound is 0.3 + 0.1 ξ η, and right of it 0.6 + 0.2 η², with η = y / 2 and ξ = x + 1 on the left.
        var problem = Plane("X domain", $"{{ mean: [0.07, 0], {spread} }}, {{ x: [-1.5, -0.5], y: [-1, 2] }}");
        double[] centres = [0.3, 0.6];
        var opening = new Opening(new Grid([[-2, 0, 2], [-2, 2]]), [0, 0], centres, centres, centres, [0, 0, 0, 0, 0.1, 0, 0, 0, 0.2, 0]);
        var openings = problem.Requirement.Automaton.OpeningStates.ToDictionary(state => state, _ => opening);
        var first = new FirstStep(problem.Requirement, Subsystem.Whole(problem.System).Boundaries, openings);
        double average = Enumerable.Range(-200_000, 400_000).Select(i => (i + 0.5) * 1e-5).Sum(x =>
        {
            double mean = covariance / 0.04 * (x - 0.07), square = (mean * mean) + 0.04 - (covariance * covariance / 0.04);
            return 1e-5 * Normal.PDF(0.07, 0.2, x) * (x < 0 ? 0.3 + (0.05 * (x + 1) * mean) : 0.6 + (0.05 * square));
        });
        foreach (var (start, truth) in problem.Starts.Zip([average, 0.25]))
        {
            var bounds = first.From(start);
            Assert.InRange(truth, bounds.Lower - 1e-10, bounds.Upper + 1e-10);
            Assert.InRange(bounds.Gap, 0, covariance == 0 ? 1e-8 : 1e-3);
        }
    }

    private static Problem Plane(string property, string starts, string range = "[-2, 2]", string noise = "0.3") => ModelFile.Parse($$"""
        state: { x: {{range}}, y: [-2, 2] }
        dynamics: { A: 0.5, noise: { std: {{noise}} } }
        property: "{{property}}"
        initial: [{{starts}}]
        """);
}
