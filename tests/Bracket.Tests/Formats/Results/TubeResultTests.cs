using System.Globalization;
using System.Text;
using System.Text.Json;
using Bracket.Control;

namespace Bracket.Tests.Formats.Results;

public sealed class TubeResultTests
{
    public static TheoryData<string> Names => TubeSpecimens.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void A_round_trip_keeps_every_start_bound_and_decision(string name)
    {
        var saved = Specimens.Named(name);
        var loaded = Archive.Of(saved).Load();

        static object Figures(Solution s) => (s.Method, s.AtLeast, s.HasSummary, s.IsVerification, s.Gap, s.Controller.NeedsStart);
        static object Bounds(PointBounds p) => (p.Start.Kind, $"{p.Start}", p.Lower, p.Upper, p.Best, p.ByTube, $"{p.Action}");
        Assert.Equal(Figures(saved), Figures(loaded));
        Assert.Equal(saved.Points.Select(Bounds), loaded.Points.Select(Bounds));
        Assert.Equal(saved.Controller.Dispatch.Precedence, loaded.Controller.Dispatch.Precedence);
        Assert.Equal(Archive.Of(saved).Entries, Archive.Of(loaded).Entries);
        foreach (var (expected, actual) in saved.Problem.Starts.Zip(loaded.Problem.Starts))
        {
            double[] near = [.. expected.Middle.Select(x => x + 0.01)];
            Assert.Equal(expected.Box, actual.Box);
            Assert.Equal(expected.Spread?.Covariance, actual.Spread?.Covariance);
            Assert.Equal(Bounds(saved.At(near)), Bounds(loaded.At(near)));
        }

        foreach (var (expected, actual) in saved.Controller.Dispatch.Tubes.Zip(loaded.Controller.Dispatch.Tubes))
        {
            Assert.Equal(expected.Risks, actual.Risks);
            Assert.Equal(expected.Deviations, actual.Deviations);
            Assert.Equal(expected.Shifts, actual.Shifts);
            Assert.Equal(expected.Law.End, actual.Law.End);
        }

        foreach (var (start, observations) in TubeSpecimens.Runs(saved, 300))
            Assert.Equal(Specimens.Decisions(saved, start, observations), Specimens.Decisions(loaded, start, observations));
    }

    [Fact]
    public void The_specimens_have_the_shapes_that_they_stand_for()
    {
        Assert.Equal([true, true, false], Specimens.Named("beside").Points.Select(point => point.ByTube));
        Assert.Single(Specimens.Named("beside").Controller.Parts);
        Assert.Equal(2, Specimens.Named("beside blocks").Blocks);
        Assert.True(Specimens.Named("observed").Controller.NeedsStart);
        Assert.True(Archive.Of(Specimens.Named("moving")).Load().Controller.Requirement.Moves);

        var stages = Specimens.Named("moving").Controller.Dispatch.Tubes.SelectMany(tube => tube.Law.Stages).ToArray();
        Assert.Contains(stages, stage => stage.Mode == 1);
        Assert.Contains(Specimens.Named("beside").Controller.Dispatch.Tubes[0].Law.Stages, stage => stage.Gain[0, 0] != 0);
    }

    [Theory]
    [InlineData("beside", "requires", """["tables", "tiles", "adversary"]""", "needs 'tiles', 'adversary'")]
    [InlineData("beside", "requires", """["tables"]""", "list of required features")]
    [InlineData("beside", "precedence", "[0, 0, 1]", "each start once")]
    [InlineData("beside", "tubes/1/start", "0", "one that another serves")]
    [InlineData("beside", "tubes/1/start", "3", "serves no start")]
    [InlineData("beside", "tubes/0", "null", "holds null")]
    [InlineData("beside", "tubes/0/steps", "0", "count of a tube's steps")]
    [InlineData("beside", "tubes/0/steps", "1000000", "type and shape")]
    [InlineData("beside", "tubes/0/gains", "2000000000", "gains that it lacks")]
    [InlineData("beside", "points/0/lower", "1.5", "bounds of start 0")]
    [InlineData("beside", "points/1/box/high", "[0]", "start 1 is refused: a box of starts has the range")]
    [InlineData("beside", "points/1/x", "[1.1]", "as its middle")]
    [InlineData("beside", "points/0/gaussian", """{ "form": "std", "numbers": [[1]] }""", "more than its list of required features")]
    [InlineData("boxes", "tubes", "[]", "no controller")]
    [InlineData("boxes", "summary/at_least", "2", "out of range")]
    [InlineData("observed", "parts", """[{ "variables": [0, 1], "inputs": [0], "chooses_mode": true, "policy": 0 }]""", "a measurement")]
    [InlineData("moving", "summary/verification", "true", "several modes")]
    [InlineData("gaussians", "points/1/gaussian/numbers", "[[1, 2], [2, 1]]", "semidefinite")]
    [InlineData("gaussians", "points/1/gaussian/numbers", "[[1, 0], null]", "not a matrix")]
    [InlineData("gaussians", "points/0/gaussian/form", "\"width\"", "no known form")]
    public void A_wrong_manifest_is_refused_with_the_cause(string name, string path, string value, string cause)
    {
        var archive = Archive.Of(Specimens.Named(name));
        archive.Set(path, value);
        Assert.Contains(cause, Assert.Throws<InputException>(archive.Load).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_tube_that_does_not_fit_its_model_is_refused_with_the_cause()
    {
        static void Refused(string name, Action<Archive> change, string cause)
        {
            var archive = Archive.Of(Specimens.Named(name));
            change(archive);
            Assert.Contains(cause, Assert.Throws<InputException>(archive.Load).Message, StringComparison.Ordinal);
        }

        static Action<Archive> Text(string entry, string old, string text) => archive => archive.Entries[entry] =
            Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(archive.Entries[entry]).Replace(old, text, StringComparison.Ordinal));

        Refused("observed", archive => archive.Data<int>("tube0/modes")[1] = 1, "a mode that the model lacks");
        Refused("observed", archive => archive.Data<int>("tube1/update_of")[0] = -1, "updates that it lacks");
        Refused("observed", archive => archive.Data<double>("tube0/gains")[0] = double.NaN, "tube0/gains is out of range");
        Refused("observed", archive => archive.Data<double>("tube0/deviations")[0] = -1, "tube0/deviations is out of range");
        Refused("observed", archive => archive.Entries.Remove("tube0/readings.npy"), "tube0/readings.npy is missing");
        Refused("observed", Text("tube0/risks.json", "\"step\": ", "\"step\": 9"), "a risk of tube0");
        Refused("observed", Text("tube0/risks.json", "\"kind\": \"", "\"kind\": \"un"), "unknown word");
        Refused("observed", Text("tube0/risks.json", "]", ""), "risks.json cannot be read");
        Refused("observed", Text("model.yaml", "[[1, 0.1]]", "[[1, 0], [0, 1]]"), "type and shape");

        const string Law = "A: 1, B: 1, noise: { std: 0.08 }", Half = $"{{ probability: 0.5, {Law} }}";
        Refused("beside", Text("model.yaml", Law, $"mixture: [{Half}, {Half}]"), "cannot take a mixture");
    }

    [Theory]
    [InlineData("observed")]
    [InlineData("beside")]
    [InlineData("box")]
    public void A_version_2_result_opens_whole_with_the_figures_and_plans_of_its_solve(string name)
    {
        // Never regenerate these files: they stand for the results that people have kept.
        string stem = Path.Combine(Repository.Root, "tests", "Bracket.Tests", "Formats", "Results", "Version2", name);
        var printed = JsonElement.Parse(File.ReadAllText(stem + ".json")).GetProperty("points");
        var (solution, cancellation) = (ResultFile.Load(stem + ".zip"), TestContext.Current.CancellationToken);
        Assert.Equal(printed.GetArrayLength(), solution.Points.Count);
        foreach (var (index, point) in solution.Points.Index())
        {
            double Printed(string key) => printed[index].GetProperty(key).GetDouble();
            string? kind = printed[index].TryGetProperty("start", out var start) ? start.GetProperty("kind").GetString() : "point";
            Assert.Equal(kind, point.Start.Kind.ToString(), ignoreCase: true);
            Assert.Equal((Printed("lower"), Printed("upper"), Printed("best")), (point.Lower, point.Upper, point.Best));
            Assert.Equal(printed[index].GetProperty("action").GetString(), point.Action?.ToString());
            Assert.InRange(solution.SimulateFrom(index, new() { Runs = 2000 }, cancellation).High, point.Lower, 1);
        }

        using var plan = new StringWriter { NewLine = "\n" };
        CsvExport.Write(solution, plan, CsvRows.Plan, cancellation);
        Assert.Equal(File.ReadAllText(stem + ".csv"), plan.ToString());

        var (stored, again) = (new Archive(File.ReadAllBytes(stem + ".zip")), Archive.Of(solution));
        Assert.All(stored.Entries, entry => Assert.Equal(entry.Value, again.Entries[entry.Key]));
        Assert.Equal(stored.Manifest["precedence"]!.ToJsonString(), again.Manifest["precedence"]!.ToJsonString());
    }

    [Fact]
    public void The_manuals_NumPy_reads_a_plan()
    {
        string python = Programs.Python("numpy");
        using var folder = new ScratchFolder();
        var solution = Specimens.Named("observed");
        ResultFile.Save(solution, folder["result.zip"]);
        folder.Write("plan.py", Programs.Snippet("results.md", "python", index: 1) + "print(float(gains[2, 0, 1]))");

        var law = solution.Controller.Dispatch.Tubes[0].Law;
        string[] lines = Programs.Run(python, folder.Path, "plan.py").Trim().Split('\n');
        Assert.Equal(law.Steps + 1, lines.Length);
        Assert.Equal(law.Stages[2].Gain[0, 1], double.Parse(lines[^1], CultureInfo.InvariantCulture));
    }

    [Fact]
    public void Entries_and_keys_that_are_not_required_are_ignored()
    {
        var archive = Archive.Of(Specimens.Named("boxes"));
        archive.Set("later", "{}");
        archive.Set("tubes/0/later", "1");
        archive.Entries["later/notes.txt"] = [1];
        Assert.Equal<Bounds>(Specimens.Named("boxes").AtStarts, archive.Load().AtStarts);
    }
}
