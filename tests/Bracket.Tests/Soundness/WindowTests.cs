using Bracket.Tests.Formats.Results;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>Grids on infinite ranges: the window that is chosen, and what is said beyond it.</summary>
public class WindowTests
{
    private const string Walk = """
        state: { x: [-inf, inf] }
        dynamics: { A: 1, c: [0.25], noise: { std: 0.5 } }
        regions: { mid: { x: [-1, 2] }, high: { x: [2, inf] }, top: { x: [5, inf] } }
        property: X X X X high
        initial: [[0], [3]]
        """;

    [Fact]
    public void The_window_holds_the_runs_and_nothing_is_claimed_beyond_it()
    {
        var solution = Solve(ModelFile.Parse(Walk), new() { Method = Method.Nested, Tolerance = 0.05 });
        Assert.Equal((true, GapMeasure.Points), (solution.Converged, solution.Over));

        // Four steps add a mean of 1 and a deviation of 1.
        var (low, high) = Assert.Single(solution.Window!);
        Assert.InRange(low, -25, 1 - 6);
        Assert.InRange(high, 4 + 6, 25);
        for (double x = low - 3; x < high + 3; x += 0.1)
            Encloses(solution.At(x), Quadrature.NormalMass(1 - x, 99), 1e-12);

        foreach (var far in new[] { solution.At(Math.BitDecrement(low)), Archive.Of(solution).Load().At(1e9) })
            Assert.Equal((0, 1, 1, true), (far.Lower, far.Upper, far.Best, far.Action is not null));
    }

    [Theory]
    [InlineData("x + 1", "y", "")]
    [InlineData("x + 1 + u", "y", "inputs: { u: { values: [0, 0.5] } }")]
    [InlineData("x + 0.1 * y", "y + 0.01", "")]
    public void The_window_follows_runs_that_nothing_holds_back(string x, string y, string inputs)
    {
        var problem = ModelFile.Parse($$"""
            state: { x: [0, inf], y: [-inf, inf] }
            {{inputs}}
            dynamics: { next: { x: {{x}}, y: {{y}} }, noise: { std: [0.1, 0] } }
            property: G<=300 domain
            initial: [5, 10]
            """);
        Assert.InRange(Solve(problem, On(Method.Nested, 2)).Window![0].High, 5 + 300 + (6 * 0.1 * Math.Sqrt(300)), 600);
    }

    [Fact]
    public void The_summary_covers_the_states_beyond_the_window()
    {
        // Every state within any window is sure to succeed, and some beyond it are not.
        var problem = ModelFile.Parse("""
            state: { x: [-inf, inf] }
            dynamics: { A: 0.001, noise: { std: 0.01 } }
            property: X abs(x) <= 1
            """);
        var solution = Solve(problem, new() { Method = Method.Nested, Tolerance = 1e-6 });
        Assert.Equal((true, GapMeasure.Mean), (solution.Converged, solution.Over));
        Assert.Equal((0, 1, 1), (solution.Lower.Min, solution.Error.Max, solution.Gap.Max));
        Assert.InRange(solution.Lower.Mean, 0.9999, 1);
        Encloses(solution.At(5000), 0, 0);
        Assert.Contains("window", Assert.Throws<InputException>(() => Solve(problem, new() { Over = GapMeasure.Domain })).Message);
    }

    [Fact]
    public void Runs_that_leave_the_window_may_still_succeed()
    {
        var problem = ModelFile.Parse("""
            state: { x: [-inf, inf] }
            dynamics: { A: 3, noise: { std: 0.5 } }
            property: X G<=40 x >= -1 | G<=0 x >= 9
            initial: [4]
            """);
        foreach (var solution in Rims.Methods(problem).Select(method => Solve(problem, On(method, 200))))
        {
            Assert.InRange(solution.Window![0].High, 9, 1e6);
            Encloses(solution.Points[0], 1, 1e-12);
        }
    }

    [Theory]
    [InlineData("G<=3 mid", -1.0, 2.0)]
    [InlineData("G<=3 (mid | high) & G<=3 !top", -1.0, 5.0)]
    [InlineData("G<=3 !high", null, 2.0)]
    [InlineData("mid U high", -1.0, null)]
    [InlineData("X G<=3 mid", null, null)]
    [InlineData("G<=1 mid & F<=3 top", null, null)]
    public void The_window_ends_where_the_property_cannot_outlive_a_face(string property, double? low, double? high)
    {
        var problem = ModelFile.Parse(Walk).WithProperty(property);
        var solution = Solve(problem, On(Method.Nested, 60));
        var window = solution.Window![0];
        Assert.True(low is null ? window.Low < -3 : window.Low == low, $"{window}");
        Assert.True(high is null ? window.High > 5 : window.High == high, $"{window}");

        // A range that no run leaves poses the same problem.
        var finite = ModelFile.Parse(Walk.Replace("[-inf, inf]", "[-12, 12]", StringComparison.Ordinal)).WithProperty(property);
        var known = Solve(finite, On(Method.Taylor, 400)).Points[0];
        Encloses(solution.Points[0], known.Lower, known.Best - known.Lower + 1e-9);
    }

    [Fact]
    public void A_property_that_confines_every_run_is_solved_as_on_a_finite_domain()
    {
        var problem = ModelFile.Parse(Walk).WithProperty("G<=3 mid");
        var solution = Solve(problem, new() { Method = Method.Taylor, Tolerance = 1e-4 });
        Assert.Equal((true, GapMeasure.Domain, 0), (solution.Converged, solution.Over, solution.At(1e9).Best));
        Assert.Null(solution.WindowNote);
        foreach (var method in (Method[])[Method.Imdp, Method.Lipschitz])
            Assert.Contains("the infinite range of x", Assert.Throws<InputException>(() => Solve(problem, On(method, 9))).Message);
    }

    [Fact]
    public void A_box_of_starts_with_an_oblique_face_gets_the_bounds_of_its_cells()
    {
        var problem = ModelFile.Parse("""
            state: { x: [-inf, inf], y: [-inf, inf] }
            dynamics: { A: 0, noise: { std: 0.5 } }
            property: G<=1 x + y <= 1
            initial: { x: [-1, 0], y: [0, 0.5] }
            """);
        var bounds = Solve(problem, On(Method.Nested, 100)).Points[0];
        Encloses(bounds, Quadrature.NormalMass(-99, Math.Sqrt(2)), 1e-12);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 0.1);
    }

    [Theory]
    [InlineData("window", "null")]
    [InlineData("window/low", "[]")]
    [InlineData("window/low/0", "0.5")]
    [InlineData("window/high/2", "-1e9")]
    public void A_result_whose_window_does_not_fit_is_refused(string path, string value)
    {
        var archive = Archive.Of(Specimens.Named("boundaries"));
        archive.Set(path, value);
        Assert.Contains("need a window", Assert.Throws<InputException>(archive.Load).Message);
    }
}
