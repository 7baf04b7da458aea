namespace Bracket.Tests.Formats.Results;

public sealed class ResultCommandTests : IDisposable
{
    // The next state is 0.5 + noise whatever the present one, so it lies in the domain with probability Φ(1) - Φ(-1).
    private const double OneDeviation = 0.6826894921370859;
    private const string Model = """
        state: { x: [0, 1] }
        dynamics: { A: 0, c: [0.5], noise: { std: 0.5 } }
        property: G<=3 domain
        initial: [[0.9]]
        """;

    private readonly ScratchFolder folder = new();

    public ResultCommandTests() => folder.Write("model.yaml", Model);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Simulate_uses_the_property_and_points_of_the_solve_and_needs_no_model()
    {
        var solved = Solve("--property", "G<=2 domain", "--at", "0.25", "--json").Json.GetProperty("points")[0];
        File.Delete(folder["model.yaml"]);
        var run = CliRun.Succeeds("simulate", folder["r.zip"], "--runs", "50000", "--json");
        var point = Assert.Single(run.Json.GetProperty("points").EnumerateArray());

        Assert.Equal(0.25, point.GetProperty("x")[0].GetDouble());
        Assert.Equal((50_000, 0), (point.GetProperty("runs").GetInt32(), point.GetProperty("undecided").GetInt32()));
        Assert.InRange(OneDeviation * OneDeviation, point.GetProperty("low").GetDouble(), point.GetProperty("high").GetDouble());
        Assert.Equal(OneDeviation * OneDeviation, point.GetProperty("successes").GetInt32() / 50_000.0, 0.01);
        Assert.Equal(solved.GetProperty("lower").GetDouble(), point.GetProperty("lower").GetDouble());
        Assert.Equal(solved.GetProperty("upper").GetDouble(), point.GetProperty("upper").GetDouble());
    }

    [Fact]
    public void The_seed_decides_a_simulation_and_the_threads_do_not()
    {
        Solve();
        string Output(string seed, string threads) =>
            CliRun.Succeeds("simulate", folder["r.zip"], "--seed", seed, "--threads", threads).Output;
        Assert.Equal(Output("5", "1"), Output("5", "3"));
        Assert.NotEqual(Output("5", "1"), Output("6", "1"));
    }

    [Fact]
    public void Runs_open_at_the_step_limit_are_shown_as_undecided()
    {
        Solve();
        var run = CliRun.Succeeds("simulate", folder["r.zip"], "--max-steps", "0", "--runs", "1200", "--at", "0.5", "--at", "7");
        Assert.Matches(@"\(0\.5\) +0 +0\.000 +\[0\.000, 1\.000\] .* 1,200\r?\n", run.Output);
        Assert.Matches(@"\(7\) +0 .* \[0\.000, 0\.000\] +0\r?\n", run.Output);
        Assert.Contains("--max-steps", run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("simulate @missing.zip", "missing.zip: there is no such file")]
    [InlineData("simulate @model.yaml", "model.yaml: this is not a result file")]
    [InlineData("simulate @", "this is a folder")]
    [InlineData("simulate @r.zip --at 1,2", "2 coordinates")]
    [InlineData("simulate @r.zip --runs 0", "at least one run")]
    [InlineData("solve @model.yaml --out @model.yaml", "would overwrite")]
    [InlineData("solve @model.yaml --report @model.yaml", "would overwrite")]
    [InlineData("solve @model.yaml --out @same --report @same", "would overwrite")]
    [InlineData("solve @model.yaml --out @absent/r.zip", "folder does not exist")]
    [InlineData("report @r.zip --out @r.zip", "would overwrite")]
    [InlineData("report @r.zip --out @page.html --runs 0", "at least one run")]
    [InlineData("report @r.zip", "--out")]
    [InlineData("export @r.zip --to csv --out @r.zip", "would overwrite")]
    [InlineData("export @r.h --to c --out @r.c", "would overwrite")]
    [InlineData("export @r.zip --to c --out @", "name the source file")]
    [InlineData("export @r.zip --to c --out @a'b.c", "name of a C file")]
    [InlineData("export @r.zip --to c --out @a.c --rows states", "only with --to csv")]
    [InlineData("export @r.zip --to cvs --out @a.csv", "did you mean 'csv'")]
    [InlineData("example switched-3d", "did you mean 'switched-2d'")]
    public void A_refusal_names_its_cause_and_touches_no_file(string command, string cause)
    {
        Solve();
        File.Copy(folder["r.zip"], folder["r.h"]);
        string[] Files() =>
            [.. Directory.GetFiles(folder.Path).Order().Select(file => file + Convert.ToHexString(File.ReadAllBytes(file)))];
        string[] before = Files(), arguments = [.. command.Split(' ').Select(word => word.StartsWith('@') ? folder[word[1..]] : word)];

        var run = CliRun.Of(arguments);
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(cause, run.Error, StringComparison.Ordinal);
        Assert.Equal(before, Files());
    }

    [Fact]
    public void An_interrupted_solve_still_saves_its_result_and_report()
    {
        string[] arguments = ["solve", Repository.Example("switched-2d"), "--out", folder["r.zip"], "--report", folder["page.html"]];
        var run = CliRun.Interruptible(arguments, new CancellationToken(canceled: true));
        Assert.True(run.ExitCode == 130, run.Error);
        Assert.Equal(StopReason.Interrupted, ResultFile.Load(folder["r.zip"]).StopReason);
        Assert.Contains("It was interrupted", File.ReadAllText(folder["page.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_report_chooses_a_point_if_there_is_none_and_shows_a_tiny_gap()
    {
        folder.Write("model.yaml", Model.Replace("initial: [[0.9]]", "", StringComparison.Ordinal));
        Solve("--property", "G<=1 domain", "--method", "nested");
        var refused = CliRun.Of("simulate", folder["r.zip"]);
        Assert.Contains("give one with --at", refused.Error, StringComparison.Ordinal);
        CliRun.Succeeds("report", folder["r.zip"], "--out", folder["page.html"]);
        Assert.Contains("<td>0.5</td><td>0.682689", File.ReadAllText(folder["page.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void Export_warns_that_a_verification_holds_the_worst_controller()
    {
        ResultFile.Save(Specimens.Named("verified"), folder["r.zip"]);
        var run = CliRun.Succeeds("export", folder["r.zip"], "--to", "c", "--out", folder["pilot"]);
        Assert.Contains("seemed worst", run.Error, StringComparison.Ordinal);
        Assert.Contains("WORST", File.ReadAllText(folder["pilot.h"]), StringComparison.Ordinal);
        Assert.Contains("#include \"pilot.h\"", File.ReadAllText(folder["pilot.c"]), StringComparison.Ordinal);
    }

    [Fact]
    public void Example_lists_and_prints_every_bundled_model()
    {
        string[] files = Directory.GetFiles(Path.Combine(Repository.Root, "examples"), "*.yaml");
        var listed = CliRun.Succeeds("example").Output.Trim().Split('\n').Skip(1).Select(line => line.Trim().Split(' ')[0]);
        Assert.Equal(files.Select(Path.GetFileNameWithoutExtension).Order(), listed.Order());
        Assert.All(files, file => Assert.Equal(File.ReadAllText(file), CliRun.Succeeds("example", Path.GetFileName(file)).Output));
    }

    private CliRun Solve(params string[] more) =>
        CliRun.Succeeds(["solve", folder["model.yaml"], "--cells", "8", "--out", folder["r.zip"], .. more]);
}
