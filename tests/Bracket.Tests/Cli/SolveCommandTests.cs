using System.Globalization;
using Bracket.Formats;

namespace Bracket.Tests.Cli;

public class SolveCommandTests
{
    private static readonly string Switched = Repository.Example("switched-2d");

    [Fact]
    public void Json_has_the_documented_fields_and_nothing_else_is_on_standard_output()
    {
        var json = CliRun.Succeeds("solve", Repository.Example("safety-2d-table1"), "--method", "imdp", "--cells", "19", "--json").Json;

        Assert.Equal(
            ["method", "variables", "cells", "blocks", "sweeps", "seconds", "converged", "limit", "lower", "error", "gap", "points"],
            json.EnumerateObject().Select(field => field.Name));
        Assert.Equal("imdp", json.GetProperty("method").GetString());
        Assert.Equal(361, json.GetProperty("cells").GetInt32());
        Assert.Equal(2, json.GetProperty("sweeps").GetInt32());
        Assert.True(json.GetProperty("converged").GetBoolean());
        Assert.Equal(0.211037, json.GetProperty("error").GetProperty("max").GetDouble(), 1e-6);
        Assert.Equal(
            ["x", "lower", "upper", "best", "action", "mode", "inputs", "method"],
            json.GetProperty("points")[0].EnumerateObject().Select(field => field.Name));
    }

    [Fact]
    public void Flags_replace_the_property_and_the_points()
    {
        var run = CliRun.Succeeds("solve", Switched, "--property", "green", "--at", "-1,2", "--at=-1,-2", "--at", "1/2,1", "--json");
        var points = run.Json.GetProperty("points").EnumerateArray()
            .Select(point => (point.GetProperty("x")[0].GetDouble(), point.GetProperty("lower").GetDouble()));
        Assert.Equal([(-1, 0), (-1, 0), (0.5, 1)], points);
    }

    [Fact]
    public void Verification_has_best_equal_to_upper()
    {
        var point = CliRun.Succeeds("verify", Switched, "--cells", "50", "--json").Json.GetProperty("points")[0];
        Assert.Equal(point.GetProperty("best").GetDouble(), point.GetProperty("upper").GetDouble());
        Assert.InRange(point.GetProperty("lower").GetDouble(), 0, point.GetProperty("upper").GetDouble() - 0.1);
    }

    [Fact]
    public void A_missed_tolerance_is_status_3_with_its_cause_and_the_bounds()
    {
        var run = CliRun.Of("solve", Switched, "--tolerance", "1e-9", "--time-limit", "0.3", "--json");
        Assert.Equal(3, run.ExitCode);
        Assert.False(run.Json.GetProperty("converged").GetBoolean());
        Assert.Equal("time", run.Json.GetProperty("limit").GetString());
        Assert.Contains("--time-limit", run.Error);
    }

    [Fact]
    public void An_interruption_is_status_130_and_the_result_is_saved()
    {
        using var folder = new ScratchFolder();
        var interrupted = new CancellationToken(canceled: true);
        var run = CliRun.Interruptible(["solve", Switched, "--tolerance", "1e-9", "--out", folder["result.zip"]], interrupted);
        Assert.Equal((130, StopReason.Interrupted), (run.ExitCode, ResultFile.Load(folder["result.zip"]).StopReason));
    }

    [Fact]
    public void A_solve_that_proves_nothing_keeps_the_earlier_result()
    {
        using var folder = new ScratchFolder();
        string result = folder["result.zip"];
        CliRun.Succeeds("solve", Switched, "--cells", "8", "--out", result);
        byte[] earlier = File.ReadAllBytes(result);

        var run = CliRun.Of("solve", Switched, "--cells", "300", "--time-limit", "1e-6", "--out", result);

        Assert.Equal(earlier, File.ReadAllBytes(result));
        Assert.Equal(3, run.ExitCode);
        Assert.Contains("nothing was proved", run.Error);
    }

    [Fact]
    public void An_export_replaces_its_own_header_but_not_one_written_by_hand()
    {
        using var folder = new ScratchFolder();
        CliRun.Succeeds("solve", Switched, "--cells", "8", "--out", folder["result.zip"]);
        string[] export = ["export", folder["result.zip"], "--to", "c", "--out", folder["pilot.c"]];
        CliRun.Succeeds(export);
        CliRun.Succeeds(export);
        string header = folder.Write("pilot.h", "int mine;");

        Assert.Equal((2, "int mine;"), (CliRun.Of(export).ExitCode, File.ReadAllText(header)));
    }

    [Theory]
    [InlineData("C: [1], noise", "", "", 2, "C goes under measurement")]
    [InlineData("noise", "inputs: { u: { values: [0, 1] } }", "", 0, "u cannot affect the state")]
    [InlineData("noise", "regions: { a: [x >= 0.5, x <= 0.7] }", "", 0, "a list is a union")]
    [InlineData("noise", "", "5", 0, "(5) is outside the domain")]
    public void Likely_mistakes_are_pointed_out(string keys, string section, string at, int exitCode, string message)
    {
        using var folder = new ScratchFolder();
        string text = $"state: {{ x: [0, 1] }}\ndynamics: {{ A: 1, {keys}: {{ std: 1 }} }}\nproperty: X true\n{section}";

        var run = CliRun.Of("solve", folder.Write("model.yaml", text), "--at", at == "" ? "0" : at);

        Assert.Equal(exitCode, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [Theory]
    [InlineData("--tolerence 0.1", "unknown flag '--tolerence'; did you mean '--tolerance'?")]
    [InlineData("--method tailor", "did you mean 'taylor'?")]
    [InlineData("--cells 0", "at least one cell")]
    [InlineData("--cells 3,4,5", "given for 3 axes, but the state has 2")]
    [InlineData("--cells 2.5", "--cells takes a whole number")]
    [InlineData("--cells 99999999999", "--cells takes a whole number of at most")]
    [InlineData("--cells 4 --cell-size 1", "not both")]
    [InlineData("--cell-size 1e-300", "would fit")]
    [InlineData("--method imdp --cells 4 --edge-size 1e-300", "would fit")]
    [InlineData("--edge-size 0.1", "needs a cell size")]
    [InlineData("--tolerance 0,01", "write a decimal point")]
    [InlineData("--tolerance -1", "must be a positive number")]
    [InlineData("--tolerance NaN", "takes a number")]
    [InlineData("--time-limit 0", "must be a positive number")]
    [InlineData("--max-memory lots", "such as 500MB")]
    [InlineData("--max-memory 1kB", "no grid would fit")]
    [InlineData("--max-memory 500", "such as 500MB")]
    [InlineData("--out --json", "--out needs a value")]
    [InlineData("--out other.yaml", "--out saves a zip archive")]
    [InlineData("--out ", "is empty")]
    [InlineData("--property Pmax=?[F(green)]", "square brackets")]
    [InlineData("--property F(x9>0)", "x9")]
    [InlineData("--threads 0", "between 1 and")]
    [InlineData("--at 1,2,3", "3 coordinates")]
    [InlineData("--property G(green)", "give a bound")]
    [InlineData("--property F(gren)", "did you mean 'green'?")]
    [InlineData("--cells", "--cells")]
    [InlineData("stray", "unexpected argument 'stray'")]
    public void Bad_flags_are_status_2_with_the_cause(string flags, string message)
    {
        var run = CliRun.Of(["solve", Switched, .. flags.Split(' ')]);
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, run.Error);
    }

    [Theory]
    [InlineData("slove", "did you mean 'solve'?")]
    [InlineData("solve", "bracket solve --help")]
    [InlineData("solve --jsn", "did you mean '--json'?")]
    [InlineData("solve absent.yaml", "absent.yaml")]
    public void Bad_commands_are_status_2_with_the_cause(string words, string message)
    {
        var run = CliRun.Of(words.Split(' '));
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [Theory]
    [InlineData("--help", "verify")]
    [InlineData("solve --help", "--tolerance")]
    [InlineData("--version", "1.")]
    public void Help_and_version_succeed(string words, string text) => Assert.Contains(text, CliRun.Succeeds(words.Split(' ')).Output);

    [Fact]
    public void Printed_bounds_round_outward()
    {
        Assert.Equal(("0.299", "0.300"), (Outward.Down(0.3, 3), Outward.Up(0.3, 3)));
        Assert.Equal(("0.500", "0.500"), (Outward.Down(0.5, 3), Outward.Up(0.5, 3)));
        Assert.Equal(("0.000", "0.001"), (Outward.Down(1e-30, 3), Outward.Up(1e-30, 3)));

        static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        var random = new Random(1);
        foreach (double bound in Enumerable.Range(0, 1000).Select(_ => random.NextDouble()))
            Assert.InRange(bound, Parse(Outward.Down(bound, 5)), Parse(Outward.Up(bound, 5)));
    }
}
