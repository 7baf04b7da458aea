namespace Bracket.Tests.Finite;

/// <summary>Models too large to solve in one small piece, whose answers are known in closed form.</summary>
public class LargeModelTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData("maxmin", 0.4999)]
    [InlineData("maxmax", 0.5001)]
    public void A_long_gamble_where_one_may_also_wait_follows_the_ruin_formula(string directions, double win)
    {
        const int Target = 8000;
        var steps = Enumerable.Range(1, Target - 1).SelectMany(IEnumerable<IntervalTransition> (x) =>
            [new(x, 0, x, 1, 1), new(x, 1, x - 1, 0.4999, 0.5001), new(x, 1, x + 1, 0.4999, 0.5001)]);
        var result = Checker.Check(Model(Target + 1, steps, [Target]), $"P{directions}=? [ F goal ]", null, Cancellation);
        double odds = (1 - win) / win;
        AssertEncloses(result, x => (1 - Math.Pow(odds, x)) / (1 - Math.Pow(odds, Target)), doubt: 1e-11);
    }

    /// <summary>In a fair walk the first coordinate is a martingale, so the chance of leaving on the right is linear in it.</summary>
    [Theory]
    [InlineData("max", false)]
    [InlineData("max", true)]
    [InlineData("min", false)]
    public void A_fair_walk_in_three_dimensions_leaves_on_the_right_in_proportion(string aim, bool mayWait)
    {
        const int Side = 16, Layer = Side * Side;
        IEnumerable<IntervalTransition> Moves(int state)
        {
            int x = state / Layer, y = state / Side % Side, z = state % Side;
            int At(int dy, int dz) => (x * Layer) + ((y + dy + Side) % Side * Side) + ((z + dz + Side) % Side);
            int[] neighbours = [state - Layer, state + Layer, At(-1, 0), At(1, 0), At(0, -1), At(0, 1)];
            return neighbours.Select(target => new IntervalTransition(state, 0, target, 1.0 / 6, 1.0 / 6))
                .Concat(mayWait ? [new(state, 1, At(0, 1), 1, 1)] : []);
        }

        var model = Model(
            Side * Layer, Enumerable.Range(Layer, (Side - 2) * Layer).SelectMany(Moves), [.. Enumerable.Range((Side - 1) * Layer, Layer)]);
        var result = Checker.Check(model, $"P{aim}=? [ F goal ]", null, Cancellation);
        AssertEncloses(result, state => state / Layer / (Side - 1.0), doubt: 1e-15);
    }

    [Fact]
    public void A_walk_that_can_drift_away_for_ages_still_gets_a_tight_upper_bound()
    {
        // The only way to the goal is the gamble in state 2. Walking back to it is safe; drifting lasts some 9¹⁰⁰ steps, and is not.
        const int Far = 102;
        var moves = Enumerable.Range(3, Far - 2).SelectMany(IEnumerable<IntervalTransition> (x) =>
        [
            new(x, 0, x == 3 ? 1 : x - 1, 0.1, 0.1), new(x, 0, Math.Min(Far, x + 1), 0.9, 0.9),
            new(x, 1, x - 1, 0.99, 0.99), new(x, 1, 2, 0.01, 0.01),
        ]).Where(move => (move.State, move.Choice) != (3, 1));
        var model = Model(Far + 1, [new(2, 0, 0, 0.7, 0.7), new(2, 0, 1, 0.3, 0.3), new(3, 1, 2, 1, 1), .. moves], [0]);
        var result = Checker.Check(model, "Pmax=? [ F goal ]", null, Cancellation);
        AssertEncloses(result, state => state switch { 0 => 1, 1 => 0, _ => 0.7 }, doubt: 1e-16);
    }

    [Fact]
    public void A_goal_that_takes_ages_to_reach_is_not_mistaken_for_one_out_of_reach()
    {
        // The walk drifts away from the goal but cannot escape, so it arrives for certain. Iteration would settle near 1/9.
        var moves = Enumerable.Range(1, 40).SelectMany(IEnumerable<IntervalTransition> (x) =>
            [new(x, 0, x - 1, 0.1, 0.1), new(x, 0, Math.Min(40, x + 1), 0.9, 0.9)]);
        var result = Checker.Check(Model(41, moves, [0]), "P=? [ F goal ]", null, Cancellation);
        Assert.Equal(1, result.UpperBounds[1]);
        Assert.Equal(1, result.LowerBounds[1]);
    }

    /// <summary>A hub leads to every state of a line, each of which ends in a fair gamble. This is slow if the hub is reread.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_state_with_very_many_successors_is_solved(bool byChoice)
    {
        const int Last = 60_000;
        var moves = Enumerable.Range(1, Last).SelectMany(IEnumerable<IntervalTransition> (x) =>
            [byChoice ? new(0, x - 1, Last + 1 - x, 1, 1) : new(0, 0, x, 0, 1), new(x, 0, x + 1, x < Last ? 1 : 0.5, x < Last ? 1 : 0.5)]);
        var model = Model(Last + 3, moves.Append(new(Last, 0, Last + 2, 0.5, 0.5)), [Last + 1]);
        var result = Checker.Check(model, "Pmin=? [ F goal ]", null, Cancellation);
        AssertEncloses(result, state => state <= Last ? 0.5 : state == Last + 1 ? 1 : 0, doubt: 0);
    }

    [Fact]
    public void Threads_do_not_change_the_bounds()
    {
        var model = Ring(20_000);
        var (one, three) = (Check(1), Check(3));
        Assert.Equal(one.LowerBounds, three.LowerBounds);
        Assert.Equal(one.UpperBounds, three.UpperBounds);
        CheckResult Check(int threads) => Checker.Check(model, "Pmin=? [ F<=20 goal ]", new() { Threads = threads }, Cancellation);
    }

    [Theory]
    [InlineData("F goal")]
    [InlineData("F<=50 goal")]
    public void An_interrupted_check_returns_bounds_that_hold(string path)
    {
        var model = Ring(500);
        var (cut, full) = (Check(new CancellationToken(canceled: true)), Check(Cancellation));
        Assert.All(Enumerable.Range(0, 500), state =>
            Assert.True(cut.LowerBounds[state] <= full.UpperBounds[state] && full.LowerBounds[state] <= cut.UpperBounds[state]));
        Assert.Equal(cut.Converged ? StopReason.Converged : StopReason.Interrupted, cut.StopReason);
        CheckResult Check(CancellationToken token) => Checker.Check(model, $"Pmin=? [ {path} ]", null, token);
    }

    [Fact]
    public void A_query_that_would_not_fit_is_refused() => Assert.Contains(
        "but the budget is 1 MB",
        Assert.Throws<InputException>(() => Checker.Check(Ring(20_000), "Pmin=? [ F goal ]", new() { MaxMemory = 1_000_000 }, Cancellation))
            .Message);

    private static IntervalMdp Ring(int count) => Model(
        count,
        Enumerable.Range(0, count)
            .SelectMany(x => Enumerable.Range(1, 5).Select(k => new IntervalTransition(x, 0, (x + (k * k)) % count, 0.1, 0.3))),
        [.. Enumerable.Range(1, count - 1).Where(x => x % 37 == 0)]);

    private static IntervalMdp Model(int states, IEnumerable<IntervalTransition> transitions, int[] goal) =>
        IntervalMdp.Create(states, transitions, new Dictionary<string, IReadOnlyList<int>> { ["goal"] = goal });

    private static void AssertEncloses(CheckResult result, Func<int, double> exact, double doubt)
    {
        foreach (var (state, (lower, upper)) in result.LowerBounds.Zip(result.UpperBounds).Index())
        {
            Assert.InRange(exact(state), lower - doubt, upper + doubt);
            Assert.InRange(upper - lower, 0, 1e-6);
        }
    }
}
