namespace Bracket.Tests.Finite;

public sealed class ExportTests : IDisposable
{
    private const string Aligned = """
        state: { x: [0, 4], y: [0, 4] }
        modes:
          east: { A: 0.9, c: [0.8, 0.1], noise: { std: 0.3 } }
          north: { A: [[0.9, 0.1], [0, 0.9]], c: [0, 0.8], noise: { std: [0.2, 0.4] } }
        regions:
          goal: { x: [3, 4], y: [2, 4] }
          "très chaud": { x: [1, 2], y: [2, 3] }
        property: F goal
        initial: [[1.2, 1.3]]
        """;

    private static readonly string[] Formats = ["prism", "drn", "bmdp"];

    private readonly ScratchFolder folder = new();

    [Theory]
    [InlineData("!\"très chaud\" U goal")]
    [InlineData("G<=3 true")]
    [InlineData("G<=4 !\"très chaud\"")]
    [InlineData("F<=5 goal | X X \"très chaud\"")]
    [InlineData("F (\"très chaud\" & F goal)")]
    [InlineData("!(!goal U[1,3] \"très chaud\")")]
    public void On_a_grid_that_respects_the_regions_every_export_gives_the_bounds_of_solve(string property)
    {
        string[] problem = [folder.Write("model.yaml", Aligned), "--cells", "8", "--property", property];
        var (lower, best) = Solve(problem);
        Assert.True(best > 0.05);
        foreach (string format in Formats)
        {
            var exported = ExportAndCheck(problem, format);
            Assert.Equal(lower, exported.Lower, 1e-6);
            Assert.Equal(best, exported.Best, 1e-6);
        }
    }

    [Theory]
    [InlineData("!\"très chaud\" U goal")]
    [InlineData("F<=6 goal")]
    [InlineData("G[2,3] !\"très chaud\"")]
    [InlineData("X X X true")]
    public void Where_cells_are_cut_labels_lose_but_stay_sound_and_the_product_loses_nothing(string property)
    {
        string text = Aligned.Replace("{ std: 0.3 }", "{ covariance: [[0.09, 0.03], [0.03, 0.05]] }", StringComparison.Ordinal);
        string[] problem = [folder.Write("model.yaml", text + "\ndomain: x - y <= 1.3"), "--cells", "9", "--property", property];
        var (lower, best) = Solve(problem);
        var (labelled, product) = (ExportAndCheck(problem, "drn"), ExportAndCheck(problem, "bmdp"));
        Assert.InRange(labelled.Lower, 0, lower + 1e-6);
        Assert.InRange(labelled.Best, best - 1e-6, 1);
        Assert.Equal(lower, product.Lower, 1e-6);
        Assert.Equal(best, product.Best, 1e-6);
    }

    [Fact]
    public void The_files_for_PRISM_have_no_lower_end_of_zero_and_only_identifiers_as_names()
    {
        string model = folder.Write("model.yaml", Aligned);
        CliRun.Succeeds("abstract", model, "--to", "prism", "--out", folder["out"], "--cells", "4", "--property", "F \"très chaud\"");
        string[] lines = File.ReadAllLines(folder["out.tra"]);
        Assert.Contains(lines, line => line.StartsWith("# PRISM refuses a lower end of 0", StringComparison.Ordinal));
        Assert.All(lines.Skip(2).Where(line => line[0] != '#'), line => Assert.Matches(@"^\d+ \d+ \d+ \[(?!0,)\S+,\S+\] a\d$", line));
        Assert.DoesNotContain(lines.Skip(1), line => line.Contains('"') || line.StartsWith("# States", StringComparison.Ordinal));
        Assert.Contains("\"tr_s_chaud\"", File.ReadAllText(folder["out.lab"]));
        Assert.Equal(2, CliRun.Succeeds("check", folder["out.tra"], "--json").Json.GetProperty("results").GetArrayLength());
    }

    [Theory]
    [InlineData("--cells", "2000000000", " cells would fit")]
    [InlineData("--cell-size", "1e-300", " cells would fit")]
    [InlineData("--max-memory", "1MB", "but the budget is 1 MB")]
    public void What_would_not_fit_is_refused_and_nothing_is_written(string flag, string value, string message)
    {
        var run = CliRun.Of("abstract", folder.Write("model.yaml", Aligned), "--to", "drn", "--out", folder["out.drn"], flag, value);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
        Assert.Matches(@"a grid of \d+ × \d+ cells would fit", run.Error);
        Assert.Single(Directory.GetFiles(folder.Path));
    }

    /// <summary>The point's own labels decide these, except the last two: one step from x is N(x/2, 0.01), far from the edge.</summary>
    [Theory]
    [InlineData("G<=3 !bad", "-1", 0)]
    [InlineData("F<=3 left", "0", 1)]
    [InlineData("!goal", "1", 0)]
    [InlineData("goal", "0.25", 1)]
    [InlineData("slant", "0.6", 1)]
    [InlineData("G<=1 true", "3", 0)]
    [InlineData("bad & X true", "-1", 1)]
    [InlineData("X true", "1.5", 1)]
    public void The_initial_point_is_read_with_its_own_labels(string property, string point, double expected)
    {
        string model = folder.Write("model.yaml", """
            state: { x: [-2, 2] }
            dynamics: { A: 0.5, noise: { variance: 0.01 } }
            domain: x <= 1.5
            regions: { goal: { x: [0.25, 1] }, bad: { x: [-2, -1] }, left: { x: [-2, 0] }, slant: { x: [0.55, 0.7] } }
            property: F goal
            """);
        foreach (string format in Formats)
        {
            var (lower, best) = ExportAndCheck([model, "--cells", "16", "--property", property, $"--at={point}"], format);
            Assert.Equal(expected, lower, 1e-6);
            Assert.Equal(expected, best, 1e-6);
        }
    }

    [Fact]
    public void A_point_on_a_face_of_the_domain_moves_on_though_its_cell_is_outside()
    {
        string model = folder.Write("model.yaml", """
            state: { x: [-2, 2], y: [-2, 2] }
            dynamics: { A: 0.1, c: [-0.7, -0.7], noise: { std: 0.05 } }
            domain: x + y <= 0
            property: X true
            """);
        Assert.All(Formats, format => Assert.Equal(1, ExportAndCheck([model, "--cells", "8", "--at=0,0"], format).Best, 1e-6));
    }

    [Fact]
    public void Only_a_file_of_queries_that_Bracket_wrote_is_overwritten()
    {
        string[] command = ["abstract", folder.Write("model.yaml", Aligned), "--to", "drn", "--out", folder["out.drn"], "--cells", "4"];
        string queries = folder.Write("out.props", "// mine");
        var run = CliRun.Of(command);
        Assert.Equal((2, "// mine", false), (run.ExitCode, File.ReadAllText(queries), File.Exists(folder["out.drn"])));
        Assert.Contains("Bracket did not write it", run.Error);

        File.Delete(queries);
        CliRun.Succeeds(command);
        CliRun.Succeeds(command);
    }

    /// <summary>No cell lies wholly in the goal, so nothing is sure, and DRN has no other way to declare a label than by a state.</summary>
    [Fact]
    public void A_label_that_no_cell_has_still_exists()
    {
        string model = folder.Write("model.yaml", """
            state: { x: [0, 4] }
            dynamics: { A: 0.5, c: [1], noise: { std: 0.5 } }
            regions: { goal: { x: [2.2, 2.6] }, wall: { x: [3.5, 3.6] } }
            property: "!wall U<=5 goal"
            initial: [0.5]
            """);
        CliRun.Succeeds("abstract", model, "--to", "drn", "--out", folder["out.drn"], "--cells", "4");
        var results = CliRun.Succeeds("check", folder["out.drn"], "--json").Json.GetProperty("results");
        PrismFiles.AssertEncloses(0, results[0]);
        Assert.InRange(results[1].GetProperty("upper").GetDouble(), Solve([model, "--cells", "4"]).Best - 1e-6, 1);
    }

    /// <summary>A null path stands for the product, which is written where the tool cannot check the property on intervals.</summary>
    [Theory]
    [InlineData("F<=4 goal", "F<=4 \"goal\"", "F<=4 \"goal\"")]
    [InlineData("X goal", "X \"goal\"", "X \"goal\"")]
    [InlineData("G<=2 true", "G<=2 \"domain\"", null)]
    [InlineData("F X goal", "F (X \"goal\")", null)]
    [InlineData("F G<=2 goal", null, null)]
    [InlineData("F[2,4] goal", null, null)]
    [InlineData("X F<=3 goal", null, null)]
    [InlineData("F<=5 goal & G<=2 true", null, null)]
    public void Each_tool_gets_queries_that_it_can_check(string property, string? prism, string? storm)
    {
        string[] problem = [folder.Write("model.yaml", Aligned), "--cells", "8", "--property", property, "--at", "2.7,2.7"];
        var (lower, best) = Solve(problem);
        const string Product = "F \"goal\"";
        (string, string, string)[] expected =
        [
            ("prism", "out.tra", $"Pmaxmin=? [ {prism ?? Product} ];"),
            ("drn", "out.drn", $"\"lower\": Pmax=? [ {storm ?? Product} ]; // --uncertainty-resolution robust"),
        ];
        foreach (var (format, file, query) in expected)
        {
            CliRun.Succeeds(["abstract", .. problem, "--to", format, "--out", folder[file]]);
            Assert.Contains(query, File.ReadAllLines(folder["out.props"]));
            var results = CliRun.Succeeds("check", folder[file], "--json").Json.GetProperty("results");
            Assert.Equal(lower, results[0].GetProperty("lower").GetDouble(), 2e-6);
            Assert.Equal(best, results[1].GetProperty("upper").GetDouble(), 2e-6);
        }
    }

    [Fact]
    public void A_property_whose_spelling_is_too_deep_for_a_query_is_written_as_a_product()
    {
        string[] problem = [folder.Write("model.yaml", Aligned), "--cells", "4", "--property", new string('X', 120) + " true"];
        Assert.Equal(Solve(problem).Best, ExportAndCheck(problem, "prism").Best, 1e-6);
    }

    [Theory]
    [InlineData("prism", "out", "out.tra", "# Transitions (IMDP)\n1 1 1\n0 0 0 [1,1]\n")]
    [InlineData("prism", "out", "out.lab", "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"goal\"\n0: 0\n")]
    [InlineData("prism", "out", "out.sta", "# States\n(x)\n0:(0)\n")]
    [InlineData("prism", "out.pexp", "out.pexp", "# Transitions (IMDP)\n1 1 1\n0 0 0 [1,1]\n")]
    [InlineData("drn", "out.drn", "out.drn", "// My model\n@type: MDP\n")]
    [InlineData("bmdp", "out.txt", "out.txt", "3\n1\n1\n1\n0 0 1 1 1\n1 0 1 1 1\n2 0 2 1 1\n")]
    public void Only_a_model_that_Bracket_wrote_is_overwritten(string format, string name, string victim, string work)
    {
        string[] command = ["abstract", folder.Write("model.yaml", Aligned), "--to", format, "--out", folder[name], "--cells", "4"];
        folder.Write(victim, work);
        var run = CliRun.Of(command);
        Assert.Equal((2, work, 2), (run.ExitCode, File.ReadAllText(folder[victim]), Directory.GetFiles(folder.Path).Length));
        Assert.Contains($"{victim}: would be lost", run.Error);

        File.Delete(folder[victim]);
        CliRun.Succeeds(command);
        CliRun.Succeeds([.. command, "--property", "F G<=2 goal"]);
        CliRun.Succeeds(command);
    }

    [Theory]
    [InlineData("[0, 4]", "inputs: { u: { range: [-1, 1] } }", "the continuous input u")]
    [InlineData("[0, .inf]", "", "the infinite range of x")]
    [InlineData("[0, 4]", "initial: [{ x: [1, 2] }]", "a box of starts")]
    [InlineData("[0, 4]", "initial: [{ mean: [1], std: 0.1 }]", "a Gaussian start")]
    public void What_a_grid_cannot_take_is_refused_by_name(string range, string section, string cause)
    {
        string model = folder.Write("model.yaml", $$"""
            state: { x: {{range}} }
            dynamics: { A: 0.5, {{(section.Contains('u', StringComparison.Ordinal) ? "B: 1, " : "")}}noise: { std: 0.5 } }
            property: G<=2 true
            {{section}}
            """);
        string[] command = ["abstract", model, "--to", "drn", "--out", folder["out.drn"], "--cells", "4"];
        var run = CliRun.Of(command);
        Assert.Equal((2, 1), (run.ExitCode, Directory.GetFiles(folder.Path).Length));
        Assert.Contains($"cannot take {cause}", run.Error);
        Assert.Equal(section.StartsWith("initial", StringComparison.Ordinal) ? 0 : 2, CliRun.Of([.. command, "--at", "1"]).ExitCode);
    }

    public void Dispose() => folder.Dispose();

    private static (double Lower, double Best) Solve(string[] problem)
    {
        var point = CliRun.Succeeds(["solve", .. problem, "--method", "imdp", "--json"]).Json.GetProperty("points")[0];
        return (point.GetProperty("lower").GetDouble(), point.GetProperty("best").GetDouble());
    }

    private (double Lower, double Best) ExportAndCheck(string[] problem, string format)
    {
        var export = CliRun.Succeeds(["abstract", .. problem, "--to", format, "--out", folder[$"out.{format}"], "--json"]).Json;
        double Check(string query, string end) => CliRun
            .Succeeds("check", export.GetProperty("files")[0].GetString()!, "--property", export.GetProperty(query).GetString()!, "--json")
            .Json.GetProperty(end).GetDouble();
        return (Check("lower_query", "lower"), Check("best_query", "upper"));
    }
}
