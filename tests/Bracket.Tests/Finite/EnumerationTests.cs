namespace Bracket.Tests.Finite;

public class EnumerationTests
{
    private static readonly CheckOptions OneThread = new() { Threads = 1 };

    public static TheoryData<string> Directions => ["maxmin", "maxmax", "minmin", "minmax"];

    [Theory]
    [MemberData(nameof(Directions))]
    public void Reaching_and_avoiding_agree_with_exact_enumeration_and_the_strategy_achieves_them(string directions)
    {
        var (controller, nature) = (directions[..3] == "max", directions[3..] == "max");
        string opposite = (controller ? "min" : "max") + (nature ? "min" : "max");
        int strictlyBetween = 0;
        for (int seed = 0; seed < 400; seed++)
        {
            var small = new SmallModel(new Random(seed), liveStates: 2 + (seed % 3));
            var reach = Checker.Check(small.Model, $"P{directions}=? [ F goal ]", OneThread, TestContext.Current.CancellationToken);
            var avoid = Checker.Check(small.Model, $"P{opposite}=? [ G !goal ]", OneThread, TestContext.Current.CancellationToken);
            double[] exact = small.Value(controller, nature);
            double[] achieved = small.Value(Choices(reach, small), nature), avoided = small.Value(Choices(avoid, small), nature);
            for (int state = 0; state < small.Count; state++)
            {
                var (lower, upper) = (reach.LowerBounds[state], reach.UpperBounds[state]);
                Assert.True(lower <= exact[state] && exact[state] <= upper && upper - lower <= 1e-6, $"seed {seed}: [{lower}, {upper}]");
                Assert.InRange(achieved[state], lower, upper);
                Assert.InRange(1 - avoided[state], avoid.LowerBounds[state], avoid.UpperBounds[state]);
                Assert.InRange(1 - exact[state], avoid.LowerBounds[state], avoid.UpperBounds[state]);
                Assert.InRange(avoid.UpperBounds[state] - avoid.LowerBounds[state], 0, 1e-6);
            }

            strictlyBetween += exact.Any(value => value is > 0 and < 1) ? 1 : 0;
        }

        Assert.InRange(strictlyBetween, 20, 400);
    }

    [Theory]
    [MemberData(nameof(Directions))]
    public void Step_bounds_agree_with_backward_induction_over_vertices_and_the_strategy_achieves_them(string directions)
    {
        var (controller, nature) = (directions[..3] == "max", directions[3..] == "max");
        for (int seed = 0; seed < 100; seed++)
        {
            var (small, steps) = (new SmallModel(new Random(seed), liveStates: 4), seed % 7);
            var result =
                Checker.Check(small.Model, $"P{directions}=? [ F<={steps} goal ]", OneThread, TestContext.Current.CancellationToken);
            var strategy = result.Strategy!;
            int Memory(int left) =>
                Enumerable.Range(0, steps - left + 1).Aggregate(strategy.InitialMemory, (m, _) => strategy.Remember(m, 0));
            double[] best = small.Within(steps, controller, nature, (_, _, _) => true);
            double[] achieved =
                small.Within(steps, controller, nature, (left, state, choice) => strategy.Choose(Memory(left), state) == choice);
            foreach (var (state, value) in best.Index().Concat(achieved.Index()))
            {
                Assert.InRange(value, result.LowerBounds[state] - 1e-15, result.UpperBounds[state] + 1e-15);
                Assert.InRange(result.UpperBounds[state] - result.LowerBounds[state], 0, 1e-12);
            }
        }
    }

    /// <summary>
    /// After a step the goal is absorbing, so these are all "F goal" again, through automata with several states and cycles.
    /// </summary>
    [Theory]
    [InlineData("X F goal")]
    [InlineData("F (goal & X goal)")]
    [InlineData("F (goal & X X (F goal))")]
    [InlineData("(F goal) | (F (state=0 & X (state=1 & X G<=2 goal)))")]
    public void Longer_ways_to_ask_for_the_goal_give_the_same_answer(string path)
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var small = new SmallModel(new Random(seed), liveStates: 3);
            var (controller, nature) = (seed % 2 == 0, seed % 4 < 2);
            string query = $"P{(controller ? "max" : "min")}{(nature ? "max" : "min")}=? [ {path} ]";
            var result = Checker.Check(small.Model, query, OneThread, TestContext.Current.CancellationToken);
            Assert.InRange(small.Value(controller, nature)[0], result.Lower, result.Upper);
            Assert.True(result.Converged, $"seed {seed}");

            var first = Checker.Check(small.Model, query, OneThread with { EveryState = false }, TestContext.Current.CancellationToken);
            Assert.InRange(small.Value(controller, nature)[0], first.Lower, first.Upper);
            Assert.True(first.Converged, $"seed {seed}");
        }
    }

    private static int[] Choices(CheckResult result, SmallModel small)
    {
        var strategy = result.Strategy!;
        return [.. Enumerable.Range(0, small.Count - 2)
            .Select(state => strategy.Choose(strategy.Remember(strategy.InitialMemory, state), state))];
    }
}
