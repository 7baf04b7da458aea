using System.Text.Json;

namespace Bracket.Tests.Finite;

/// <summary>Declarations, thresholds, and nature's aim as Storm gives it.</summary>
public sealed class StatementTests : IDisposable
{
    // From 0: a half to 3, and a half to the goal state 2 and then to 3. From 3: 0.4 to the goal state 1, or else to a trap.
    private readonly PrismFiles chain = new("5 7;0 3 0.5;0 2 0.5;2 3 1;3 1 0.4;3 4 0.6;1 1 1;4 4 1", labels: "0: 0;1: 1;2: 1");

    // One choice reaches the goal with 0.2 to 0.4, and the other with 0.3 to 0.6.
    private readonly PrismFiles game = new("3 4 6;0 0 1 [0.2,0.4];0 0 2 [0,1];0 1 1 [0.3,0.6];0 1 2 [0,1];1 0 1 1;2 0 2 1");

    [Fact]
    public void Declarations_may_come_in_any_order_and_span_lines()
    {
        var run = CheckFile(
            """
            "first": P=? [ F<=k "done" ];
            const int k = N - 2;
            const N = 3
            const double unused;
            formula late = state >= N;
            label "done" = "goal" // either one
                | false;
            label "lost" = late &
                state != 3;
            label "goal" = state = 1 | state = 2;
            P=? [ F "lost" ]; P=? [ F>=T "goal" ]
            """,
            "--const", "T=2");
        Assert.Equal((0, ""), (run.ExitCode, run.Error));
        Assert.Equal([0.5, 0.6, 0.4], Answers(run));
    }

    [Theory]
    [InlineData("const int k;", "the constant 'k' has no value; give --const k=VALUE")]
    [InlineData("const int k = 3/2;", "in the constant 'k': its value is not a whole number")]
    [InlineData("const k = j; const j = k;", "in the constant 'j': the constant 'k' is defined by itself")]
    [InlineData("const k = state;", "in the constant 'k': its value depends on the state")]
    [InlineData("const k = 1 +;", "in the constant 'k': expected a number")]
    [InlineData("const k = 1; label \"goal\" = state=1;", "the label 'goal' is also the model's")]
    public void A_faulty_declaration_stops_only_the_queries_that_need_it(string declarations, string message)
    {
        var run = CheckFile($"{declarations}\nP=? [ F<=k \"goal\" ]\nP=? [ F state=4 ]");
        Assert.Equal(2, run.ExitCode);
        Assert.Contains($"model.props:2: {message}", run.Error);
        Assert.Equal([0.6], Answers(run));
    }

    [Theory]
    [InlineData("label done = true;", "model.props:1: 'label done = true' is not a declaration")]
    [InlineData("const k = 1; const k = 2;", "model.props:1: the constant 'k' is declared twice")]
    [InlineData("const T = 1;", "the constant 'T' already has a value")]
    public void A_malformed_or_repeated_declaration_is_refused(string declarations, string message) =>
        Assert.Contains(message, CheckFile($"{declarations}\nP=? [ F goal ]", "--const", "T=2").Error);

    [Fact]
    public void Long_chains_of_declarations_and_operators_are_answered_or_refused_without_blowing_up()
    {
        string Doubling(int count) => "formula f0 = state;"
            + string.Concat(Enumerable.Range(1, count).Select(i => $"formula f{i} = max(f{i - 1}, f{i - 1});")) + $"P=? [ F f{count}=4 ]";
        Assert.Equal([0.6], Answers(CheckFile(Doubling(100))));
        Assert.Contains("too deeply", CheckFile(Doubling(5000)).Error);
        Assert.Contains("chain at most", chain.Check($"P=? [ F state={string.Join('+', Enumerable.Repeat(0, 5000))} ]").Error);
        Assert.Contains("nested at most", chain.Check($"P=? [ {new string('(', 5000)} ]").Error);
        Assert.Contains("doubles", chain.Check($"P=? [ {string.Join(" W ", Enumerable.Repeat("goal", 60))} ]").Error);
    }

    [Theory]
    [InlineData("P>=0.6 [ F goal ]", true)]
    [InlineData("P>=0.8 [ F goal ]", false)]
    [InlineData("P<0.7000000001 [ F goal ]", true)]
    [InlineData("P<=0.6999999999 [ F goal ]", false)]
    [InlineData("const double p = 0.4; P>1-p [ F goal ]", true)]
    [InlineData("P>=1 [ F state=3 ]", true)]
    [InlineData("P<1 [ F<=1 state=2 | state=3 ]", false)]
    [InlineData("P>0 [ F>=3 state=2 ]", false)]
    [InlineData("P<=0 [ F<=1 state=1 ]", true)]
    public void A_threshold_is_decided_by_proved_bounds(string query, bool holds)
    {
        var run = chain.Check(query);
        Assert.Equal((0, holds), (run.ExitCode, run.Json.GetProperty("holds").GetBoolean()));
        Assert.Equal(holds, Checker.Check(IntervalMdpFile.Load(chain.Path), query, null, TestContext.Current.CancellationToken).Holds);
    }

    [Fact]
    public void A_threshold_near_a_loop_value_is_decided_by_narrower_bounds()
    {
        using var loop = new PrismFiles("3 5;0 0 0.99;0 1 0.005;0 2 0.005;1 1 1;2 2 1");
        Assert.True(loop.Check("P>0.49999999999 [ F goal ]", "--precision", "0.01").Json.GetProperty("holds").GetBoolean());
    }

    [Fact]
    public void A_threshold_that_equals_the_value_is_left_open()
    {
        var run = chain.Check("P>=0.7 [ F goal ]");
        Assert.Equal((3, JsonValueKind.Null), (run.ExitCode, run.Json.GetProperty("holds").ValueKind));
        Assert.Contains("do not decide the threshold 0.7", run.Error);
        Assert.Contains("undecided", CliRun.Of("check", chain.Path, "--property", "P>=0.7 [ F goal ]").Output);
    }

    [Theory]
    [InlineData("P>=0.25 [ F goal ]", null, 0.2)]
    [InlineData("P<0.5 [ F goal ]", null, 0.6)]
    [InlineData("Pmaxmin>=0.25 [ F goal ]", null, 0.3)]
    [InlineData("Pmax=? [ F goal ]", "robust", 0.3)]
    [InlineData("Pmin=? [ F goal ]", "robust", 0.4)]
    [InlineData("Pmin=? [ F goal ]", "cooperative", 0.2)]
    [InlineData("Pmax=? [ F goal ]", "maximize", 0.6)]
    [InlineData("Pmaxmin=? [ F goal ]", "max", 0.3)]
    [InlineData("Pmax=? [ F goal ]; // --uncertainty-resolution robust", null, 0.3)]
    [InlineData("Pmax=? [ F goal ] // --uncertainty-resolution cooperative", "robust", 0.6)]
    public void Aims_come_from_the_query_then_its_comment_then_the_flag(string query, string? flag, double expected) =>
        PrismFiles.AssertEncloses(expected, game.Check(query, flag is null ? [] : ["--uncertainty-resolution", flag]).Json);

    public void Dispose()
    {
        chain.Dispose();
        game.Dispose();
    }

    private static IEnumerable<double> Answers(CliRun run) =>
        run.Json.GetProperty("results").EnumerateArray().Select(result => Math.Round(result.GetProperty("lower").GetDouble(), 5));

    private CliRun CheckFile(string text, params string[] flags) => chain.Check(chain.Folder.Write("model.props", text), flags);
}
