namespace Bracket.Tests.Finite;

/// <summary>A queue that drifts away from its goal takes some 1.2¹⁰⁰ to 1.9¹⁰⁰ steps to arrive, but it has nowhere else to go.</summary>
public class AlmostSureTests
{
    private const int Goal = 100;

    [Theory]
    [InlineData("Pmaxmin=? [ F goal ]", 1)]
    [InlineData("Pmaxmax=? [ F goal ]", 1)]
    [InlineData("Pminmin=? [ F goal ]", 1)]
    [InlineData("Pminmax=? [ F goal ]", 1)]
    [InlineData("Pmaxmax=? [ G !goal ]", 0)]
    [InlineData("Pminmin=? [ F (state=90 & (F goal)) ]", 1)]
    [InlineData("Pminmin=? [ F (state=99 & (X goal)) ]", 1)]
    public void A_goal_that_cannot_be_escaped_is_reached_for_certain(string query, double expected)
    {
        var result = Check(query, [.. Queue(choice: 0), .. Queue(choice: 1)]);
        Assert.Equal((expected, expected), (result.Lower, result.Upper));
    }

    [Fact]
    public void The_strategy_neither_waits_nor_gambles()
    {
        var others = Enumerable.Range(0, Goal).SelectMany(IEnumerable<IntervalTransition> (x) =>
            [new(x, 0, x, 1, 1), new(x, 1, Goal, 0.9, 1), new(x, 1, Goal + 1, 0, 1e-30)]);
        var result = Check("Pmaxmin=? [ F goal ]", [.. others, .. Queue(choice: 2)]);
        var strategy = result.Strategy!;
        Assert.Equal(1, result.Lower);
        Assert.All(Enumerable.Range(0, Goal), x => Assert.Equal(2, strategy.Choose(strategy.Remember(strategy.InitialMemory, x), x)));
    }

    [Theory]
    [InlineData("max", 1)]
    [InlineData("min", 0)]
    public void A_step_that_nature_may_withhold_counts_only_if_nature_helps(string nature, double expected)
    {
        var queue = Queue(choice: 0).Select(step => step.State == 50 ? step with { Lower = 0, Upper = 1 } : step);
        var result = Check($"P{nature}=? [ F goal ]", queue);
        Assert.Equal((expected, expected), (result.Lower, result.Upper));
    }

    [Theory]
    [InlineData(true, 0.5)]
    [InlineData(false, 1)]
    public void A_state_out_of_reach_is_solved_only_on_request(bool everyState, double upper)
    {
        IntervalTransition[] moves =
        [
            new(0, 0, Goal, 0.25, 0.25), new(0, 0, 2, 0.75, 0.75), new(1, 0, 3, 1, 1), new(3, 0, Goal, 0.5, 0.5), new(3, 0, 2, 0.5, 0.5),
        ];
        var result = Check("P=? [ F goal ]", moves, new() { EveryState = everyState });
        Assert.True(result.Converged && result.Lower <= 0.25 && result.Upper >= 0.25);
        Assert.InRange(0.5, result.LowerBounds[1], result.UpperBounds[1]);
        Assert.Equal(upper, result.UpperBounds[1], 1e-6);
    }

    private static IEnumerable<IntervalTransition> Queue(int choice) =>
        Enumerable.Range(0, Goal).SelectMany(IEnumerable<IntervalTransition> (x) =>
            [new(x, choice, Math.Max(0, x - 1), 0.55, 0.65), new(x, choice, x + 1, 0.35, 0.45)]);

    private static CheckResult Check(string query, IEnumerable<IntervalTransition> moves, CheckOptions? options = null) => Checker.Check(
        IntervalMdp.Create(Goal + 2, moves, new Dictionary<string, IReadOnlyList<int>> { ["goal"] = [Goal] }),
        query,
        options,
        TestContext.Current.CancellationToken);
}
