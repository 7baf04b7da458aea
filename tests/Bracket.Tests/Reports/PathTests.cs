using System.Globalization;
using Bracket.Control;
using Bracket.Tests.Formats.Results;
using MathNet.Numerics.Distributions;

namespace Bracket.Tests.Reports;

/// <summary>The report of a controller with tubes. The plants drift freely, so their tubes and risks are known in closed form.</summary>
public sealed class PathTests(Browser browser) : IClassFixture<Browser>
{
    // At step k, x and y are k and 0, give or take 0.1 √k, and z is k / 2. The gate's roof sinks with the clock.
    private const string Drift = """
        clock: k
        state: { z: [-inf, inf], x: [-1, inf], y: [-2, 2] }
        dynamics: { next: { z: z + 0.5, x: x + 1, y: y }, noise: { std: [0, 0.1, 0.1] } }
        regions:
          "<b>wall</b>": { x: [1, 3], y: [-2, -1.5], z: [0.75, 1.25] }
          gate: y <= 1.2 - 0.1 * k & x <= 9
        property: G<=4 (gate & !"<b>wall</b>")
        initial:
          - [0, 0, 0]
          - { z: 0, x: [-0.5, 0.5], y: [-0.1, 0.1] }
          - { mean: [0, 0, 0], std: [0, 0, 0.3] }
        """;

    private const string Line = """
        state: { x: [-1, 1] }
        continuous: { period: 0.5 }
        dynamics: { A: -1, noise: { std: 0.3 } }
        property: G<=3 domain
        initial: [[0], [0.5]]
        """;

    private static readonly Lazy<Solution> Drifting = new(() => Specimens.Solve(Drift, new() { Method = Method.Tube }));

    [Fact]
    public void The_headline_gives_rare_failures_as_such_and_no_summary()
    {
        var (solution, cancellation) = (Drifting.Value, TestContext.Current.CancellationToken);
        string page = Report.Format(solution, new() { Runs = 3000 }, cancellation);
        string header = page[..page.IndexOf("</header>", StringComparison.Ordinal)];
        Assert.Contains("<th>From (z, x, y)</th><th>Fails with at most</th>", header, StringComparison.Ordinal);
        Assert.Contains("A box has the figures of its worst start.", header, StringComparison.Ordinal);
        Assert.DoesNotContain("Over the", header, StringComparison.Ordinal);
        Assert.DoesNotContain("<b>", header, StringComparison.Ordinal);

        // Nearly all the risk is that of the last step, whose roof is 4 deviations away.
        double shown = Number(header.Split("<td>(0, 0, 0)</td><td>")[1].Split('<')[0]);
        Assert.InRange(shown / Normal.CDF(0, 1, -4), 1, 1.02);

        // The runs of a Gaussian start are spread, and fail often enough to count.
        int successes = solution.SimulateFrom(2, new() { Runs = 3000 }, cancellation).Successes;
        Assert.InRange(successes, 2900, 2990);
        Assert.Contains(FormattableString.Invariant($"<td>{successes:N0} of 3,000</td>"), header, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_tube_the_regions_and_the_risks_are_where_they_should_be()
    {
        await using var report = await browser.Open(Drifting.Value);
        var page = report.Page;
        Assert.False(await page.IsVisibleAsync("#lower"));
        Assert.Equal(["x", "y"], await page.Locator("#path .xtitle, #path .ytitle").AllTextContentsAsync());
        AssertNear([0.0, 1, 2, 3, 4], await Trace(report, "path", "plan", "x"));
        double[] widths = [.. Enumerable.Range(0, 5).Select(step => 0.3 * Math.Sqrt(step))];
        AssertNear(widths.Select(width => -width).Concat(widths.Reverse()), (await Trace(report, "panel-2", "tube", "y"))[..10]);

        string[] greatest = [.. await page.Locator("#risk-table tr:nth-child(2) td").AllTextContentsAsync()];
        Assert.Equal("misses gate along y", greatest[0]);
        Assert.EndsWith("most at 4", greatest[3], StringComparison.Ordinal);
        double risk = Enumerable.Range(1, 4).Sum(step => Normal.CDF(0, 1, -(1.2 - (0.1 * step)) / (0.1 * Math.Sqrt(step))));
        Assert.InRange(Number(greatest[1]) / risk, 1, 1.01);

        // The slice meets the wall only at step 2.
        AssertNear([0.8], await Tops(report, "region"));
        AssertNear([-1.5], await Tops(report, "shadow"));
        await page.FillAsync("#step", "2");
        await report.Settle();
        AssertNear([1, -1.5], await Tops(report, "region"));
        Assert.Contains("<b>wall</b>", await page.Locator("#path .annotation-text").AllTextContentsAsync());

        await report.Choose("path-up", 0);
        AssertNear([0, 0.5, 1, 1.5, 2], await Trace(report, "path", "plan", "y"));
        await report.Choose("start", 1);
        AssertNear(widths.Select(width => -0.1 - width), (await Trace(report, "panel-2", "tube", "y"))[..5]);
    }

    [Fact]
    public async Task A_tube_that_proved_nothing_stands_beside_the_tables_in_one_variable()
    {
        var tables = Specimens.Solve(Line, new() { Method = Method.Nested, Cells = [20] });
        var (problem, dispatch) = (tables.Problem, Specimens.Solve(Line, new() { Method = Method.Tube }).Controller.Dispatch);
        Tube[] tubes = [dispatch.Tubes[1] with { Deviations = [], Shifts = [], Risks = [] }];
        dispatch = new Dispatch(dispatch.Starts, dispatch.Precedence, tubes);
        var controller = new Controller(problem.System, problem.Requirement, tables.Controller.Parts, dispatch);
        await using var report = await browser.Open(new Solution(problem, controller) { Sweeps = 3 });
        var page = report.Page;
        AssertNear(Enumerable.Range(0, 4).Select(step => 0.5 * Math.Exp(-0.5 * step)), await Trace(report, "panel-0", "plan", "y"));
        Assert.True(await page.IsVisibleAsync("#lower"));
        Assert.False(await page.IsVisibleAsync("#path") || await page.IsVisibleAsync("#risks"));
        Assert.StartsWith("Nothing was proved along this plan", await page.TextContentAsync("#path-note"), StringComparison.Ordinal);
        Assert.Contains("read at the sampling instants, 0.5 apart", await page.TextContentAsync("#summary"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_hundred_variables_are_shown_a_page_at_a_time()
    {
        var indices = Enumerable.Range(1, 100);
        string model = $$"""
            state: { {{string.Join(", ", indices.Select(i => $"x{i}: [-inf, inf]"))}} }
            dynamics: { A: 0.5, noise: { std: 0.1 } }
            regions: { safe: { x40: [-50, 50], x99: [-100, 100] } }
            property: G<=2 safe
            initial: [[{{string.Join(", ", indices)}}]]
            """;
        await using var report = await browser.Open(Specimens.Solve(model, new() { Method = Method.Tube }));
        Assert.Equal(["x40", "x99"], await report.Page.Locator("#path .xtitle, #path .ytitle").AllTextContentsAsync());
        await report.Choose("page", 8);
        Assert.Equal(["x97", "x98", "x99", "x100"], await report.Page.Locator("#panels .ytitle").AllTextContentsAsync());
        AssertNear([100.0, 50, 25], await Trace(report, "panel-3", "plan", "y"));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static void AssertNear(IEnumerable<double> expected, double[] shown) =>
        Assert.Equal(expected, shown, (a, b) => Math.Abs(a - b) < 1e-6);

    private static Task<double[]> Trace(OpenReport report, string plot, string name, string axis) => report.Page.EvaluateAsync<double[]>(
        "([plot, name, axis]) => document.getElementById(plot).data.find(trace => trace.name === name)[axis].filter(at => at !== null)",
        (string[])[plot, name, axis]);

    /// <summary>The highest place of each outline of one kind in the plane.</summary>
    private static Task<double[]> Tops(OpenReport report, string kind) => report.Page.EvaluateAsync<double[]>(
        """
        kind => document.getElementById('path').layout.shapes.filter(shape => shape.name === kind)
          .map(({ path }) => Math.max(...path.slice(1, -1).split('L').map(corner => Number(corner.split(',')[1]))))
        """,
        kind);
}
