using Bracket.Control;
using Bracket.Geometry;
using Bracket.Tests.Formats.Results;

namespace Bracket.Tests.Reports;

public sealed class PageTests(Browser browser) : IClassFixture<Browser>
{
    [Theory]
    [InlineData("imdp, rotated", 0.02)]
    [InlineData("taylor", 0.02)]
    [InlineData("curve", 0.002)]
    [InlineData("round", 0.03)]
    public async Task The_maps_are_bounds_and_close_to_the_true_ones(string name, double meanLoss)
    {
        var solution = Specimens.Named(name);
        await using var report = await browser.Open(solution);
        var random = new Random(1);
        double[][] states = [.. Enumerable.Range(0, 3000).Select(_ => Specimens.RandomState(solution, random))];
        Assert.InRange(await AssertBounds(report, solution, states, states), 0, meanLoss);

        // An action is that at the centre of its pixel, so a few differ.
        double[] shown = await report.Shown("action", states);
        var actions = states.Select(state =>
            solution.At(state).Action is { } action ? action.Inputs.FirstOrDefault(action.ModeIndex) : double.NaN);
        Assert.InRange(actions.Zip(shown).Count(pair => !pair.First.Equals(pair.Second)), 0, 100);
    }

    [Fact]
    public async Task The_map_of_a_continuous_input_shows_its_levels()
    {
        var solution = Specimens.Named("general");
        await using var report = await browser.Open(solution);
        double[][] states = [[-0.33, 0.03], [0.13, 0.33], [1.53, -0.23]];

        Assert.Equal(states.Select(state => solution.At(state).Action!.Inputs[0]), await report.Shown("action", states));
    }

    [Fact]
    public async Task The_controls_choose_the_axes_the_slice_the_step_and_the_action()
    {
        var solution = Specimens.Named("blocks");
        await using var report = await browser.Open(solution);
        var random = new Random(1);
        double[][] places = [.. Enumerable.Range(0, 1000).Select(_ => Specimens.RandomState(solution, random)[..2])];
        double[][] states = [.. places.Select(place => new[] { place[0], place[1], -0.3 })];
        Assert.InRange(await AssertBounds(report, solution, places, states), 0, 0.01);

        await report.Choose("up", 2);
        await report.Choose("across", 2);
        await report.Page.Locator("#slice input:visible").FillAsync("190");
        await report.Settle();
        Assert.Equal(["c", "a"], await report.Page.Locator("#lower .xtitle, #lower .ytitle").AllTextContentsAsync());
        states = [.. places.Select(place => new[] { place[1], 0.9, place[0] })];
        Assert.InRange(await AssertBounds(report, solution, places, states), 0, 0.01);

        // Staying safe from step 4 to step 6 is a problem of its own, whose bounds must enclose the map's.
        double[] atStart = await report.Shown("lower", places);
        await report.Choose("moment", 4);
        var rest = Solver.Solve(solution.Problem.WithProperty("G<=2 safe"), new(), TestContext.Current.CancellationToken);
        double[] later = await report.Shown("lower", places);
        Assert.All(states.Zip(later), pair => Assert.InRange(pair.Second, 0, rest.At(pair.First).Best));
        Assert.InRange(later.Average() / states.Average(state => rest.At(state).Lower), 0.6, 1);
        Assert.NotEqual(atStart, later);
        Assert.StartsWith("at step 4,", await report.Page.InputValueAsync("#moment"), StringComparison.Ordinal);

        // The quantities are the mode, u and v; v pushes c back towards the middle.
        await report.Choose("quantity", 2);
        double[] pushes = await report.Shown("action", [[-0.7, 0], [0.8, 0]]);
        Assert.Equal([0.2, -0.2], pushes);
        Assert.Equal("step", await report.Page.TextContentAsync("#runs .xtitle"));
        await report.Choose("course", 0);
        Assert.Equal("c", await report.Page.TextContentAsync("#runs .xtitle"));
    }

    [Fact]
    public async Task A_finite_variable_is_chosen_from_a_list_and_a_region_moves_with_the_step()
    {
        var solution = Specimens.Named("hybrid");
        await using var report = await browser.Open(solution);
        Assert.Equal("x", await report.Page.TextContentAsync("#lower .xtitle"));
        Assert.Equal(["0", "0.1", "0.3"], await report.Page.Locator("#slice select:visible option").AllTextContentsAsync());

        const string Bands = "document.getElementById('lower').layout.shapes.flatMap(band => [band.x0, band.x1])";
        await report.Choose("moment", 2);
        double[] band = await report.Page.EvaluateAsync<double[]>(Bands);
        Assert.Equal([0.5 - Math.Sqrt(0.1), 0.5 + Math.Sqrt(0.1)], band, (a, b) => Math.Abs(a - b) < 0.01);

        await report.Page.Locator("#slice select:visible").SelectOptionAsync("0.3");
        await report.Settle();
        Assert.Empty(await report.Page.EvaluateAsync<double[]>(Bands));
    }

    [Fact]
    public async Task A_million_rough_cells_make_a_small_page_whose_maps_are_still_bounds()
    {
        // Noise does not compress, and any cell that thinning overlooked would show.
        const int Side = 1000;
        var (small, random) = (Specimens.Named("nested"), new Random(1));
        double[] edges = [.. Enumerable.Range(0, Side + 1).Select(i => -2 + (4.0 * i / Side))];
        var grid = new Grid([edges, edges]);
        double[] lower = [.. Enumerable.Range(0, grid.Count).Select(_ => 0.4 + (0.2 * random.NextDouble()))];
        double[] best = Array.ConvertAll(lower, bound => bound + (0.3 * random.NextDouble()));
        ushort[] actions = Array.ConvertAll(lower, _ => (ushort)random.Next(2));
        var layer = new Layer(grid.Count);
        for (int cell = 0; cell < grid.Count; cell++)
            layer.Set(cell, lower[cell], best[cell], 1);

        var openings = new Dictionary<int, Opening> { [2] = new(grid, actions, lower, best, best, null) };
        var policy = new Policy([grid], [0, 0], [null, null, actions], openings, new Dictionary<int, Layer> { [2] = layer });
        Part[] parts = [small.Controller.Parts[0] with { Policy = policy }];
        var solution = new Solution(small.Problem, new Controller(small.Problem.System, small.Controller.Requirement, parts));

        await using var report = await browser.Open(solution);
        Assert.InRange(report.Bytes, 0, 10_000_000);
        double[][] states = [.. Enumerable.Range(0, 3000).Select(_ => Specimens.RandomState(solution, random))];
        Assert.InRange(await AssertBounds(report, solution, states, states), 0, 0.1);
        await report.Choose("moment", 1);
        Assert.InRange(await AssertBounds(report, solution, states, states), 0, 0.1);
    }

    [Fact]
    public async Task Names_stay_text_and_figures_can_be_saved()
    {
        await using var report = await browser.Open(OddNames.Solution);
        var page = report.Page;
        Assert.Equal(OddNames.Title, await page.TextContentAsync("h1"));
        Assert.Equal(OddNames.Across, await page.TextContentAsync("#lower .xtitle"));
        Assert.Equal(OddNames.Region, await page.TextContentAsync("#lower .annotation-text"));
        Assert.Contains(OddNames.Region, await page.Locator("#automaton title").AllTextContentsAsync());
        Assert.Equal(0, await page.Locator("svg.main-svg a").CountAsync());
        Assert.False(await page.EvaluateAsync<bool>("'broken' in window"));

        await page.HoverAsync("#lower .nsewdrag", new() { Force = true, Position = new() { X = 20, Y = 20 } });
        Assert.Matches(@"^<b>θ</b> %\{z\} &amp; = .*at least 0\.\d+$", await page.TextContentAsync("#lower .hovertext"));

        foreach (string figure in (string[])["lower", "automaton"])
        {
            foreach (string format in (string[])["PNG", "SVG"])
            {
                var download = await page.RunAndWaitForDownloadAsync(() =>
                    page.ClickAsync($"figure:has(#{figure}) button:text('{format}')"));
                byte[] image = await File.ReadAllBytesAsync(await download.PathAsync(), TestContext.Current.CancellationToken);
                Assert.Equal(format, System.Text.Encoding.ASCII.GetString(image, 1, 3), ignoreCase: true);
            }
        }
    }

    [Theory]
    [InlineData("decided")]
    [InlineData("interrupted")]
    public async Task A_result_with_little_in_it_still_draws(string name)
    {
        await using var report = await browser.Open(Specimens.Named(name));
        double[] inGreenAndOut = await report.Shown("lower", [[0.5, 1], [-1.5, 1]]);
        Assert.Equal([1.0, 0], inGreenAndOut);
    }

    [Fact]
    public async Task A_run_that_wraps_leaves_by_one_end_and_the_maps_keep_to_the_window()
    {
        var solution = Specimens.Named("boundaries");
        await using var report = await browser.Open(solution);
        double[] angles = await report.Page.EvaluateAsync<double[]>(
            "() => document.getElementById('runs').data.filter(line => line.mode === 'lines').flatMap(line => line.x.map(x => x ?? NaN))");
        Assert.DoesNotContain(angles.Zip(angles.Skip(1)), pair => Math.Abs(pair.First - pair.Second) > Math.PI);
        Assert.Contains(angles.Zip(angles.Skip(2)), pair => Math.Abs(Math.Abs(pair.First - pair.Second) - (2 * Math.PI)) < 1e-9);

        await report.Choose("up", 2);
        var (random, (low, high)) = (new Random(1), solution.Window![2]);
        double[][] places =
            [.. Enumerable.Range(0, 300).Select(_ => new[] { (6 * random.NextDouble()) - 3, double.Lerp(low, high, random.NextDouble()) })];
        double[][] states = [.. places.Select(place => new[] { place[0], 0.5, place[1] })];
        Assert.InRange(await AssertBounds(report, solution, places, states), 0, 0.01);
    }

    /// <summary>Requires that the maps hold at each state, and returns by how much the lower bound is understated on average.</summary>
    private static async Task<double> AssertBounds(OpenReport report, Solution solution, double[][] places, double[][] states)
    {
        double[] lower = await report.Shown("lower", places), gap = await report.Shown("gap", places);
        int[] drawn = [.. Enumerable.Range(0, states.Length).Where(i => !double.IsNaN(lower[i]))];
        int[] inside = [.. Enumerable.Range(0, states.Length).Where(i => solution.Controller.Requirement.Landscape.Contains(states[i]))];

        // Only a pixel that the domain's edge cuts can be on the wrong side of it.
        Assert.InRange(inside.Except(drawn).Count() + drawn.Except(inside).Count(), 0, 10);
        return inside.Intersect(drawn).Average(i =>
        {
            var point = solution.At(states[i]);
            Assert.InRange(lower[i], 0, point.Lower);
            Assert.InRange(gap[i], point.Best - point.Lower - 1e-15, 1);
            return point.Lower - lower[i];
        });
    }
}
