using Bracket.Tests.Formats.Results;

namespace Bracket.Tests.Formats.ModelFiles;

/// <summary>Variables that wrap or clip: in the file, in regions and starts, and through the commands.</summary>
public class BoundaryTests
{
    private const string Wrapped = "x: { range: [-2, 2], boundary: wrap }";

    [Theory]
    [InlineData("must be fail, wrap or clip", "x: { range: [-2, 2], boundary: ‸periodic }")]
    [InlineData("must be fail, wrap or clip", "x: { range: [-2, 2], boundary: ‸[clip, fail] }")]
    [InlineData("x can wrap only within a finite range", "x: { range: ‸[0, inf], boundary: wrap }")]
    [InlineData("x can clip only within a finite range", "x: { range: ‸[-inf, 0], boundary: clip }")]
    [InlineData("did you mean 'boundary'", "x: { range: [-2, 2], ‸boundry: wrap }")]
    [InlineData("x wraps within [-2, 2], so it never passes 2.5; give both ends", Wrapped, "green: ‸x >= 2.5")]
    [InlineData("never passes -3; give both ends", Wrapped, "‸green: { x: [-3, inf] }")]
    [InlineData("give a part on each side", Wrapped, "green: ‸1 <= x <= 3 & x + y <= 2.5")]
    [InlineData("never passes 3", Wrapped, "property: F ‸x <= 3")]
    [InlineData("give a box on each side", Wrapped, "initial: ‸{ x: [1, 3], y: 0 }")]
    [InlineData("a measurement cannot go with the wrapped variable x", Wrapped, "initial|‸measurement: { C: 1, noise: { std: 1 } }")]
    public void A_fault_is_reported_with_its_cause_and_place(string cause, params string[] changes)
    {
        string marked = Sample.With(changes);
        var faults = Sample.Faults(marked);
        Sample.AssertAtMarks(marked, faults);
        Assert.Contains(cause, faults[0].Message);
    }

    [Theory]
    [InlineData("{ x: [1.5, 2.5] }", 1.5, 2.5)]
    [InlineData("{ x: [-2.25, -1] }", -2.25, -1)]
    [InlineData("{ x: [6.5, 7] }", 6.5, 7)]
    [InlineData("{ x: [-13, -9.25] }", -13, -9.25)]
    [InlineData("{ x: [1, 5] }", 1, 5)]
    [InlineData("{ x: [2, 2] }", 2, 2)]
    [InlineData("abs(x - 2) <= 0.75", 1.25, 2.75)]
    public void A_region_that_passes_an_end_is_an_arc(string region, double from, double to)
    {
        var parts = Sample.Read(Wrapped, $"green: {region}").Shapes["green"];
        for (double x = -2; x < 2; x += 0.125)
        {
            bool onArc = Enumerable.Range(-5, 11).Any(turn => x + (4 * turn) >= from && x + (4 * turn) <= to);
            Assert.Equal((x, onArc), (x, parts.Any(part => part.Contains([x, 0]))));
        }
    }

    [Fact]
    public void A_region_that_moves_goes_round()
    {
        var problem = Sample.Read(Wrapped, "k: 0.5\nclock: t", "green: { x: [t, t + 0.5] }", "property: G<=9 green");
        bool Holds(double x, int step) => problem.Requirement.LandscapeAt(step).Regions[0].Any(part => part.Contains([x, 0]));
        Assert.Equal([true, false, true], [Holds(-1.75, 2), Holds(-1.75, 3), Holds(1.25, 9)]);
    }

    [Fact]
    public void A_model_built_in_code_is_written_with_its_boundaries()
    {
        Variable[] state = [new("a", -Math.PI, Math.PI, Boundary.Wrap), new("b", 0, 1, Boundary.Clip), new("c", 0, 1)];
        var system = new StochasticSystem(state, Dynamics.Nonlinear(["a", "b", "c"], Noise.FromFactor(new double[3, 1])));
        Assert.Equal(state, ModelFile.Parse(ModelFile.Format(new Problem(system, "X domain"))).System.State);
        Assert.Throws<InputException>(() => new Variable("a", 0, 1, (Boundary)7));
    }

    [Fact]
    public void Starts_points_and_observations_are_brought_into_range()
    {
        var solution = Specimens.Named("boundaries");
        double[] outside = [2.5 - (6 * Math.PI), 7, 0], inside = [2.5, 1, 0];
        Assert.Equal(inside, solution.Problem.WithInitial([outside]).Initial[0], (a, b) => Math.Abs(a - b) < 1e-14);
        Assert.Equal(solution.At(inside).Lower, solution.At(outside).Lower, 1e-12);
        Assert.Equal($"{solution.At(inside).Action}", $"{solution.Controller.Start().Step(outside)}");
        Assert.Null(solution.Controller.Start().Step(double.PositiveInfinity, 0.5, 0));
        var features = Archive.Of(solution).Manifest["requires"]!.AsArray();
        Assert.Equal(["tables", "boundaries", "window"], features.Select(name => (string?)name));
    }

    [Theory]
    [InlineData("wrap", "the wrapped variable x")]
    [InlineData("clip", "the clipped variable x")]
    public void The_methods_of_the_paper_refuse_by_name(string boundary, string objection)
    {
        using var folder = new ScratchFolder();
        folder.Write("m.yaml", Sample.With($"x: {{ range: [-2, 2], boundary: {boundary} }}", "property: F<=2 green"));
        string[][] commands =
            [["solve", "--method", "imdp"], ["solve", "--method", "lipschitz"], ["abstract", "--to", "drn", "--out", folder["m.drn"]]];
        foreach (var run in commands.Select(command => CliRun.Of([command[0], folder["m.yaml"], .. command[1..]])))
            Assert.True(run.ExitCode == 2 && run.Error.Contains(objection, StringComparison.Ordinal), run.Error);
    }

    [Fact]
    public void The_command_reports_the_window_and_the_start_as_they_were_used()
    {
        using var folder = new ScratchFolder();
        folder.Write("m.yaml", Sample.With(Wrapped, "y: [-1, inf]"));
        string[] command = ["solve", folder["m.yaml"], "--method", "nested", "--cells", "8", "--at", "4.5,0"];
        var json = CliRun.Succeeds([.. command, "--json"]).Json;
        Assert.Equal(0.5, json.GetProperty("points")[0].GetProperty("x")[0].GetDouble());
        Assert.Equal([-2.0, -1], json.GetProperty("window").GetProperty("low").EnumerateArray().Select(end => end.GetDouble()));
        Assert.Contains("The grid covers y in [-1, ", CliRun.Succeeds(command).Output);
    }
}
