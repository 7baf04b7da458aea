using System.Globalization;

namespace Bracket.Tests.Finite;

/// <summary>Other tools' own test models, with the values that their tests assert or that an independent value iteration gave.</summary>
public class SampleTests
{
    [Theory]
    [InlineData("storm/imdp/tiny-01.drn", "target", 0.4, 0.5, 0.5, 0.4)]
    [InlineData("storm/imdp/tiny-02.drn", "target", 2.0 / 9, 2.0 / 3, 2.0 / 3, 2.0 / 9)]
    [InlineData("storm/imdp/tiny-03.drn", "target", 0.4, 0.6, 0.5, 0.3)]
    [InlineData("storm/imdp/tiny-04.drn", "target", 1, 1, 3.0 / 7, 0.42)]
    [InlineData("storm/imdp/tiny-05.drn", "target", 0.3, 0.4, 0.4, 0.3)]
    [InlineData("storm/imdp/crowds-quotient-3-5.drn", "observe0Greater1", 0.13834108, 0.13834108, 0.13834108, 0.13834108, 1e-8)]
    [InlineData("storm/idtmc/crowds-quotient-3-5.drn", "observe0Greater1", 0.13834108, 0.13834108, 0.13834108, 0.13834108, 1e-8)]
    [InlineData("storm/imdp/brp-16-2.drn", "target", 1.648e-5, 0.00192712, 0.00192712, 1.648e-5, 1e-8)]
    [InlineData("storm/idtmc/tiny-01.drn", "target", 0.3, 0.5, 0.5, 0.3)]
    [InlineData("storm/idtmc/tiny-02.drn", "target", 1, 1, 1, 1)]
    [InlineData("storm/idtmc/tiny-03.drn", "target", 1, 1, 1, 1)]
    [InlineData("storm/idtmc/tiny-04.drn", "target", 0.3, 0.7, 0.7, 0.3)]
    [InlineData("prism/robot.prism.tra", "goal1", 0.49, 0.51, 0, 0)]
    [InlineData("prism/robot.prism.tra", "goal2", 1, 1, 0.51, 0.49)]
    [InlineData("prism/robot.prism.pexp", "goal2", 1, 1, 0.51, 0.49)]
    [InlineData("prism/irobot.tra", "goal1", 0.4, 0.6, 0, 0)]
    [InlineData("prism/irobot.tra", "goal2", 1, 1, 0.6, 0.4)]
    [InlineData("intervalmdp/multiObj_robotIMDP.tra", "reach", 0.89466298258, 0.99999799995, 0, 0, 2e-10)]
    [InlineData("intervalmdp/multiObj_robotIMDP.txt", "goal", 0.89466298258, 0.99999799995, 0, 0, 2e-10)]
    public void Reachability_has_the_expected_value(
        string file, string label, double maxmin, double maxmax, double minmax, double minmin, double doubt = 1e-16)
    {
        string path = Repository.Shared($"formats/{file}");
        foreach (var (aims, expected) in new[] { ("maxmin", maxmin), ("maxmax", maxmax), ("minmax", minmax), ("minmin", minmin) })
        {
            var run = CliRun.Succeeds("check", path, "--property", $"P{aims}=? [ F \"{label}\" ]", "--json");
            PrismFiles.AssertEncloses(expected, run.Json, doubt: doubt);
        }
    }

    [Theory]
    [InlineData("dtmc_pctl.prism.props")]
    [InlineData("dtmc_pctl.prism.cosafe.props")]
    public void A_properties_file_gives_the_results_in_its_comments(string name)
    {
        string[] lines = [.. File.ReadLines(Repository.Shared($"formats/prism/{name}")).Select(line => line.Trim())];
        double[] expected = [.. lines.Zip(lines.Skip(1)).Where(pair => pair.Second.StartsWith('P')).Select(pair =>
            pair.First.Split(':')[1].Split('/').Select(part => double.Parse(part, CultureInfo.InvariantCulture))
                .Aggregate((a, b) => a / b))];
        var run = CliRun.Of("check", Repository.Shared("formats/prism/dtmc_pctl.prism.tra"), "--property", name, "--json");
        Assert.Equal(expected.Length, run.Json.GetProperty("results").GetArrayLength());
        foreach (var (value, result) in expected.Zip(run.Json.GetProperty("results").EnumerateArray()))
            PrismFiles.AssertEncloses(value, result);

        Assert.Equal(lines.Count(line => line.StartsWith('R')), run.Error.Split("rewards").Length - 1);
    }

    [Theory]
    [InlineData("prism/robot.prism.tra", "robot.prism.cosafe.props", 0.49, 1e-16)]
    [InlineData("intervalmdp/multiObj_robotIMDP.tra", "multiObj_robotIMDP.pctl", 0.89466298258, 2e-10)]
    [InlineData("prism/imdp-sync.tra", "Pmax=? [ X state=0 ]", 0.81, 1e-16)]
    [InlineData("storm/imdp/tiny-03.drn", "Pminmax=? [ F<=1 \"target\" ]", 0.5, 1e-16)]
    public void Other_queries_have_the_expected_value(string file, string query, double expected, double doubt) =>
        PrismFiles.AssertEncloses(
            expected, CliRun.Of("check", Repository.Shared($"formats/{file}"), "--property", query, "--json").Json, doubt: doubt);
}
