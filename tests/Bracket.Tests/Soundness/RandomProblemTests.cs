using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>Every method on random problems with rotated noise and regions that no grid respects. BRACKET_SEEDS sets how many.</summary>
public class RandomProblemTests
{
    public static TheoryData<Kind, int> Problems { get; } =
        [.. Enum.GetValues<Kind>().SelectMany(kind => Enumerable.Range(0, SeedCount).Select(seed => (kind, seed)))];

    public static TheoryData<Kind, int> ProblemsWithDensity { get; } =
        [.. Problems.Select(row => row.Data).Where(row => row.Item1 < Kind.SingularNoise)];

    [Theory]
    [MemberData(nameof(ProblemsWithDensity))]
    public void Bounds_enclose_an_independent_quadrature(Kind kind, int seed)
    {
        var random = new RandomProblem(kind, seed);
        Func<bool, double[]> onFine = random.Optimum(panel: 0.25), onCoarse = random.Optimum(panel: 0.45);
        foreach (bool verifies in random.Plant.Actions.Length > 1 ? (bool[])[false, true] : [false])
        {
            // Kinks limit the quadrature, so its error is taken from a second, coarser one.
            double[] fine = onFine(!verifies), coarse = onCoarse(!verifies);
            double within = 5e-6 + (2 * fine.Zip(coarse).Max(pair => Math.Abs(pair.First - pair.Second)));
            Assert.InRange(within, 0, 3e-3);
            foreach (var options in Settings(kind, random.Problem))
            {
                var solution = verifies ? Verify(random.Problem, options) : Solve(random.Problem, options);
                foreach (var (point, optimum) in random.Points.Zip(fine))
                    Encloses(solution.At(point), optimum, within, $"{options.Method} on {options.Cells![0]}");

                // Under verification the interval also spans the difference between controllers.
                if (options is { Method: Method.Taylor, Cells: [> 50] } && !verifies)
                    Assert.InRange(solution.Gap.Mean, 0, kind == Kind.Kinked ? 0.02 : 0.01);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Problems))]
    public void Any_two_methods_intersect_and_the_summary_covers_every_point(Kind kind, int seed)
    {
        var random = new RandomProblem(kind, seed + 100);
        var solutions = Settings(kind, random.Problem).Select(options => Solve(random.Problem, options)).ToArray();
        foreach (double[] point in random.Points)
        {
            var bounds = solutions.Select(solution => solution.At(point)).ToArray();
            Assert.True(bounds.Max(each => each.Lower) <= bounds.Min(each => each.Best), $"disjoint at ({point[0]}, {point[1]})");
            foreach (var (solution, at) in solutions.Zip(bounds).Where(pair => pair.Second.Action is not null && point != random.Points[0]))
            {
                Assert.InRange(at.Lower, solution.Lower.Min - 1e-12, solution.Lower.Max + 1e-12);
                Assert.True(at.Upper - at.Lower <= solution.Error.Max + 1e-12 && at.Best - at.Lower <= solution.Gap.Max + 1e-12);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Problems))]
    public void The_controller_earns_its_bounds_on_the_true_system(Kind kind, int seed)
    {
        // Hoeffding: a rate misses its mean by this much with probability 1e-5.
        const int Runs = 6000;
        double margin = Math.Sqrt(Math.Log(1e5) / (2 * Runs));
        var random = new RandomProblem(kind, seed + 200);
        foreach (var options in Settings(kind, random.Problem).GroupBy(options => options.Method).Select(group => group.Last()))
        {
            Solution solution = Solve(random.Problem, options), verified = Verify(random.Problem, options);
            foreach (var point in solution.Points.Take(3))
            {
                double rate = random.SuccessRate([.. point.X], Runs, () =>
                {
                    // Once the controller knows that the property has failed, any action will do.
                    var run = solution.Controller.Start();
                    return state => run.Step(state) is { } action ? random.Plant.IndexOf(action) : 0;
                });
                Assert.InRange(rate, point.Lower - margin, point.Upper + margin);
            }

            var whim = new Random(3);
            double careless = random.SuccessRate(random.Points[2], Runs, () => _ => whim.Next(random.Plant.Actions.Length));
            double ceiling = Math.Min(verified.Points[2].Upper, solution.Points[2].Best);
            Assert.InRange(careless, verified.Points[2].Lower - margin, ceiling + margin);
        }
    }

    private static IEnumerable<SolveOptions> Settings(Kind kind, Problem problem)
    {
        yield return On(Method.Nested, 3);
        yield return On(Method.Nested, 13, 8);
        bool singular = kind >= Kind.SingularNoise;
        yield return On(Method.Nested, singular ? 120 : 36);
        yield return On(Method.Taylor, 2);
        yield return On(Method.Taylor, 11);
        yield return On(Method.Taylor, 23, 26);
        yield return On(Method.Taylor, singular ? 30 : 56);
        if (kind == Kind.Mixture || singular)
            yield break;

        yield return On(Method.Imdp, 5) with { EdgeSize = 0.2 };
        yield return On(Method.Imdp, 14);
        bool unbounded = problem.Property[0] == 'F' || problem.Property.Contains("U ", StringComparison.Ordinal);
        if (kind is not (Kind.Nonlinear or Kind.Kinked) && !unbounded)
            yield return On(Method.Lipschitz, 24);
    }
}
