using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>Random problems whose variables wrap, clip or have no end, against a simulation that shares no code with the library.</summary>
public class RandomBoundaryTests
{
    private const int Runs = 2000;

    private static readonly (Rim X, Rim Y)[] Pairs =
    [
        (Rim.Wrap, Rim.Fail), (Rim.Clip, Rim.Wrap), (Rim.OpenAbove, Rim.Clip), (Rim.Fail, Rim.OpenAbove), (Rim.Wrap, Rim.Wrap),
        (Rim.Clip, Rim.Fail), (Rim.Wrap, Rim.OpenAbove),
    ];

    /// <summary>With a narrowing below 1, the noise is tiny in one direction, which is often oblique.</summary>
    public static TheoryData<Kind, int, double> Problems { get; } =
    [
        .. Enum.GetValues<Kind>().SelectMany(kind => Enumerable.Range(0, SeedCount)
            .Select(seed => (kind, seed, seed % 2 == 0 || kind >= Kind.SingularNoise ? 1 : 0.01))),
    ];

    [Theory]
    [MemberData(nameof(Problems))]
    public void The_controller_earns_its_bounds_and_no_other_beats_the_best(Kind kind, int seed, double narrowing)
    {
        var random = new RandomProblem(kind, seed + 300, Pairs[((3 * (int)kind) + seed) % Pairs.Length], narrowing);
        SolveOptions[] settings =
        [
            .. Rims.Methods(random.Problem).SelectMany(method => new[] { Once(method, 3), Once(method, 13, 8), Once(method, 30) }),
            .. new[] { new SolveOptions { Method = Method.Tube, Tolerance = 1 } }.Where(_ => kind != Kind.Mixture),
        ];
        var solutions = Array.ConvertAll(settings, options => Solve(random.Problem, options));
        foreach (double[] point in random.Points)
        {
            var bounds = solutions.Where(solution => solution.HasSummary).Select(solution => solution.At(point)).ToArray();
            Assert.True(bounds.Max(each => each.Lower) <= bounds.Min(each => each.Best), $"disjoint at ({point[0]}, {point[1]})");
        }

        foreach (var solution in solutions.GroupBy(solution => solution.Method).Select(group => group.Last()))
        {
            foreach (var (start, point) in solution.Points.Index())
            {
                var rate = random.SuccessRates([.. point.X], Runs, () =>
                {
                    var run = solution.Controller.Start();
                    return state => run.Step(state) is { } action ? random.Plant.IndexOf(action) : 0;
                });
                AssertBetween(point.Lower, rate, Math.Min(point.Upper, solutions.Min(other => other.Points[start].Best)));
            }
        }

        var whim = new Random(3);
        var careless = random.SuccessRates(random.Points[2], Runs, () => _ => whim.Next(random.Plant.Actions.Length));
        foreach (var verified in Rims.Methods(random.Problem).Select(method => Verify(random.Problem, Once(method, 20)).Points[2]))
            AssertBetween(verified.Lower, careless, verified.Upper);
    }

    /// <summary>One grid, with its cycles solved only as closely as a first grid's are.</summary>
    private static SolveOptions Once(Method method, params int[] cells) => On(method, cells) with { Tolerance = 1 };

    private static void AssertBetween(double lower, (double Met, double Unfailed) rate, double upper)
    {
        static double Error(double chance) => (4.5 * Math.Sqrt(chance * (1 - chance) / Runs)) + (4.0 / Runs);
        Assert.True(lower - Error(lower) <= rate.Unfailed && rate.Met <= upper + Error(upper), $"[{lower}, {upper}] misses {rate}");
    }
}
