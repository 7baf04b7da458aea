using System.Text.Json;

namespace Bracket.Tests.Finite;

/// <summary>Faults that users of other tools have reported. State 1 is the goal and state 2 a trap, unless a test says otherwise.</summary>
public class ReportedFaultTests
{
    private const string Ends = "1 0 1 1;2 0 2 1";

    [Theory]
    [InlineData("F<=0 \"goal\"", 0)]
    [InlineData("F<=1 \"goal\"", 0.25)]
    [InlineData("F<=2 \"goal\"", 0.4375)]
    [InlineData("F<2 \"goal\"", 0.25)]
    [InlineData("F<=0 \"init\"", 1)]
    [InlineData("G<=0 !\"goal\"", 1)]
    [InlineData("G<=1 !\"goal\"", 0.5)]
    [InlineData("G<=2 !\"goal\"", 0.25)]
    public void A_step_bound_is_not_off_by_one(string path, double expected)
    {
        using var model = new PrismFiles("2 2 3;0 0 0 [0.5,0.75];0 0 1 [0.25,0.5];1 0 1 1");
        model.AssertAnswer(expected, $"Pmaxmin=? [ {path} ]");
    }

    [Fact]
    public void The_best_action_depends_on_the_steps_left()
    {
        // Trying is free but seldom works; the gamble is better only on the last step: 0.2 + 0.8 × 0.5.
        using var model = new PrismFiles($"3 4 6;0 0 0 0.8 try;0 0 1 0.2 try;0 1 1 0.5 gamble;0 1 2 0.5 gamble;{Ends}");
        PrismFiles.AssertEncloses(0.6, model.Check("Pmax=? [ F<=2 \"goal\" ]", "--out", model.Folder["out.json"]).Json);

        var strategy = JsonElement.Parse(File.ReadAllText(model.Folder["out.json"])).GetProperty("strategy");
        int Remember(int memory) => strategy.GetProperty("next")[memory][strategy.GetProperty("letter")[0].GetInt32()].GetInt32();
        int first = Remember(strategy.GetProperty("initial_memory").GetInt32());
        Assert.Equal([0, 1], new[] { first, Remember(first) }.Select(memory => strategy.GetProperty("choices")[memory][0].GetInt32()));
        Assert.Contains("needs memory", model.Check("Pmax=? [ F<=2 \"goal\" ]", "--out", model.Folder["out.csv"]).Error);
    }

    [Theory]
    [InlineData("0 0 0 1 wait;0 1 1 0.7 go;0 1 2 0.3 go", "1,go")]
    [InlineData("0 0 1 0.7 go;0 0 2 0.3 go;0 1 0 1 wait", "0,go")]
    public void A_self_loop_that_ties_with_progress_is_not_chosen(string choices, string expected)
    {
        using var model = new PrismFiles($"3 4 5;{choices};{Ends}");
        PrismFiles.AssertEncloses(0.7, model.Check("Pmax=? [ F \"goal\" ]", "--out", model.Folder["out.csv"]).Json);
        Assert.EndsWith(expected, File.ReadAllLines(model.Folder["out.csv"])[1]);
    }

    [Theory]
    [InlineData("maxmin", 0)]
    [InlineData("minmin", 0)]
    [InlineData("maxmax", 1)]
    [InlineData("minmax", 1)]
    public void An_interval_from_zero_beside_a_self_loop_is_up_to_nature(string directions, double expected)
    {
        using var model = new PrismFiles("2 2 3;0 0 0 [0.5,1];0 0 1 [0,0.5];1 0 1 1");
        model.AssertAnswer(expected, $"P{directions}=? [ F \"goal\" ]");
    }

    [Theory]
    [InlineData("[0.1,0.1]", "[0.2,0.2]", "[0.7,0.7]", "Pmax", 0)]
    [InlineData("[1/3,1]", "[1/3,1]", "[1/3,1]", "Pmax", 0)]
    [InlineData("[0,0.7]", "[0,0.2]", "[0,0.1]", "Pmin", 0)]
    [InlineData("[0,0.7]", "[0,0.2]", "[0,0.099999]", "Pmin", 1)]
    public void Ends_that_sum_to_one_in_the_file_do_so_in_the_model(string a, string b, string c, string aim, double expected)
    {
        using var model = new PrismFiles($"4 7;0 0 {a};0 2 {b};0 3 {c};0 1 [0,0.5];1 1 1;2 0 1;3 0 1");
        model.AssertAnswer(expected, $"{aim}=? [ F \"goal\" ]");
    }

    [Theory]
    [InlineData("3 3 5;0 0 0 0.999999;0 0 1 0.0000005;0 0 2 0.0000005", "Pmaxmin", 0.5)]
    [InlineData("3 3 5;0 0 0 [0.999999,0.999999];0 0 1 [4e-7,6e-7];0 0 2 [4e-7,6e-7]", "Pmaxmin", 0.4)]
    [InlineData("4 4 6;0 0 3 1;3 0 0 [0.999999,0.999999];3 0 1 [4e-7,6e-7];3 0 2 [4e-7,6e-7]", "Pminmax", 0.6)]
    [InlineData("3 3 4;0 0 0 0.999999;0 0 1 0.000001", "P", 1)]
    public void A_loop_that_is_seldom_left_is_followed_to_its_end(string loop, string aim, double expected)
    {
        using var model = new PrismFiles($"{loop};{Ends}");
        model.AssertAnswer(expected, $"{aim}=? [ F \"goal\" ]");
    }

    [Fact]
    public void A_precision_out_of_reach_gives_true_bounds_and_exit_status_3()
    {
        using var model = new PrismFiles($"3 3 5;0 0 0 0.9999999999999;0 0 1 5e-14;0 0 2 5e-14;{Ends}");
        var run = model.Check("P=? [ F \"goal\" ]");
        Assert.Equal(3, run.ExitCode);
        Assert.Contains("They still hold", run.Error);
        PrismFiles.AssertEncloses(0.5, run.Json, precision: 0.1);
    }

    [Theory]
    [InlineData("[0.1,0.3]", "[0.2,0.6]", "upper ends of state 0, choice 0 sum to 0.9")]
    [InlineData("[0.5,0.6]", "[0.6,0.7]", "lower ends of state 0, choice 0 sum to 1.1")]
    [InlineData("0.5", "0.499", "probabilities of state 0, choice 0 sum to 0.999")]
    public void A_row_with_no_distribution_is_refused_with_its_line(string goal, string trap, string cause)
    {
        using var model = new PrismFiles($"3 3 4;{Ends};0 0 1 {goal};0 0 2 {trap}");
        var run = model.Check("Pmaxmin=? [ F \"goal\" ]");
        Assert.Equal(2, run.ExitCode);
        Assert.Contains($"model.tra:4: the {cause}", run.Error);
    }

    [Theory]
    [InlineData("[0.2,0.333333]", "[0.2,0.666666]")]
    [InlineData("[0.333334,0.5]", "[0.666668,0.7]")]
    public void A_row_that_misses_one_by_printed_rounding_is_scaled(string goal, string trap)
    {
        using var model = new PrismFiles($"3 3 4;0 0 1 {goal};0 0 2 {trap};{Ends}");
        var run = model.Check("Pmaxmin=? [ F \"goal\" ]");
        PrismFiles.AssertEncloses(1.0 / 3, run.Json);
        Assert.Contains("model.tra:2: the probabilities here miss 1", run.Error);
    }

    [Fact]
    public void Unreachable_states_keep_their_numbers_and_the_initial_state_need_not_be_0()
    {
        using var model = new PrismFiles($"4 4 6;0 0 1 0.9;0 0 2 0.1;{Ends};3 0 1 0.3;3 0 2 0.7", labels: "3: 0;1: 1");
        var result = model.Check("P=? [ F \"goal\" ]", "--out", model.Folder["out.json"]).Json;
        PrismFiles.AssertEncloses(0.3, result);
        Assert.Equal(4, result.GetProperty("states").GetInt32());
        var saved = JsonElement.Parse(File.ReadAllText(model.Folder["out.json"])).GetProperty("lower");
        Assert.Equal([0.9, 1, 0, 0.3], saved.EnumerateArray().Select(value => Math.Round(value.GetDouble(), 6)));
    }

    [Fact]
    public void A_missing_label_file_is_named()
    {
        using var model = new PrismFiles($"3 3 4;0 0 1 0.9;0 0 2 0.1;{Ends}", labels: null);
        var run = model.Check("P=? [ F \"goal\" ]");
        Assert.Equal(2, run.ExitCode);
        Assert.Contains("model.lab is missing", run.Error);
        model.AssertAnswer(0.9, "P=? [ F state=1 ]");
    }

    [Fact]
    public void A_state_with_no_action_stays_where_it_is()
    {
        using var model = new PrismFiles("4 2 3;0 0 1 0.25;0 0 2 0.75;3 0 0 1");
        model.AssertAnswer(0.25, "P=? [ X X X \"goal\" ]");
        model.AssertAnswer(1, "P=? [ F \"deadlock\" ]");
        Assert.Contains("stay where they are: 1, 2", model.Check("P=? [ F \"goal\" ]").Error);
    }

    [Fact]
    public void Output_never_overwrites_an_input()
    {
        using var model = new PrismFiles($"3 3 3;0 0 1 1;{Ends}");
        Assert.Contains("would overwrite", model.Check("P=? [ F \"goal\" ]", "--out", model.Folder["model.lab"]).Error);
    }
}
