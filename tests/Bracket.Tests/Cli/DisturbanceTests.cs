using MathNet.Numerics.Distributions;

namespace Bracket.Tests.Cli;

public class DisturbanceTests
{
    private const string Model = """
        state: { x: [-9, 2] }
        inputs: { u: { range: [-0.5, 0.5] } }
        disturbances: { d: [-1, 2] }
        dynamics: { A: 1, B: 1, E: 1, noise: { std: 1 } }
        property: G<=1 domain
        initial: 0
        """;

    [Theory]
    [InlineData("tube")]
    [InlineData("taylor")]
    public void A_saved_result_is_simulated_against_each_adversary(string method)
    {
        using var folder = new ScratchFolder();
        string[] solve = ["solve", folder.Write("m.yaml", Model), "--method", method, "--over", "points", "--tolerance", "0.02"];
        var solved = CliRun.Succeeds([.. solve, "--out", folder["r.zip"], "--json"]).Json;
        double input = solved.GetProperty("points")[0].GetProperty("inputs")[0].GetDouble();
        double Rate(params string[] flags) => CliRun.Succeeds(["simulate", folder["r.zip"], "--json", .. flags]).Json
            .GetProperty("points")[0].GetProperty("successes").GetInt32() / 1e4;
        double Under(double disturbance) => Normal.CDF(input + disturbance, 1, 2);

        Assert.True(solved.GetProperty("worst_case").GetBoolean());
        Assert.Equal(-0.5, input, 0.05);
        Assert.Equal(Under(2), Rate(), 0.02);
        Assert.Equal(Under(0.5), Rate("--disturbance", "middle"), 0.01);
        Assert.Equal(Enumerable.Range(0, 300).Average(i => Under(-0.995 + (i / 100.0))), Rate("--disturbance", "random"), 0.012);

        var gentle = CliRun.Succeeds("simulate", folder["r.zip"], "--disturbance", "middle");
        Assert.Equal("", gentle.Error);
        Assert.Contains("in the middle of their ranges", gentle.Output);
        Assert.Equal(2, CliRun.Of("simulate", folder["r.zip"], "--disturbance", "kind").ExitCode);

        CliRun.Succeeds("export", folder["r.zip"], "--to", "c", "--out", folder["c.c"]);
        CliRun.Succeeds("report", folder["r.zip"], "--out", folder["r.html"], "--runs", "10");
        Assert.All(
            [gentle.Output, File.ReadAllText(folder["c.h"]), File.ReadAllText(folder["r.html"])],
            text => Assert.Contains("against the worst adversary", text));
    }
}
