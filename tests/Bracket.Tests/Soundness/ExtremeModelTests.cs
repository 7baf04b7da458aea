using Bracket.Models;
using Bracket.Numerics;
using static System.FormattableString;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>
/// Models in one to four dimensions whose numbers are absurdly large or small: each is refused, or gets bounds that simulation confirms.
/// </summary>
public class ExtremeModelTests
{
    private static readonly string[] Properties = ["G<=2 domain", "X a", "!b U<=3 a", "F a", "G<=2 (a | !b)"];
    private static readonly string[] Terms =
        ["sin({0})", "{0}^3", "exp({0})", "abs({0})", "sqrt(abs({0}))", "tanh(1e6*{0})", "1/(1.001 + {0})"];

    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(0, 4 * SeedCount)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Bounds_are_ordered_and_agree_with_each_other_and_with_simulation(int seed)
    {
        int solved = 0;
        for (int round = 0; round < 12; round++)
        {
            var random = new Random((100 * seed) + round);
            var problem = Draw(random);
            int most = problem.System.State.Count switch { 1 => 60, 2 => 16, 3 => 6, _ => 3 };
            List<Solution> solutions = [];
            foreach (var method in (Method[])[Method.Taylor, Method.Nested, Method.Imdp, Method.Lipschitz])
            {
                try
                {
                    solutions.Add(Solve(problem, On(method, random.Next(1, most + 1)) with { MaxMemory = 150_000_000 }));
                }
                catch (InputException refusal) when (method != Method.Nested)
                {
                    Assert.Matches("cannot take|would fit", refusal.Message);
                }
            }

            solved += solutions.Count;
            foreach (var solution in solutions)
            {
                string context = $"{solution.Method} on {solution.Cells} cells of\n{ModelFile.Format(problem)}";
                var (lower, error, gap) = (solution.Lower, solution.Error, solution.Gap);
                double[] figures = [lower.Min, lower.Mean, lower.Max, error.Max, gap.Mean, gap.Max];
                Assert.True(figures.All(figure => figure is >= 0 and <= 1), context);
                foreach (var (index, point) in solution.Points.Index())
                {
                    var runs = Simulate(solution, point.X, new() { Runs = 300, MaxSteps = 100, Threads = 1 });
                    Assert.True(point.Lower >= 0 && point.Lower <= point.Upper && point.Upper <= point.Best && point.Best <= 1, context);
                    Assert.True(solutions.All(other => other.Points[index].Lower <= point.Best), context);
                    Assert.True(
                        runs.Low - 0.03 <= point.Upper && point.Lower <= runs.High + 0.03,
                        $"[{runs.Low}, {runs.High}] against {point} by {context}");
                }
            }
        }

        Assert.InRange(solved, 20, 48);
    }

    [Theory]
    [InlineData(Method.Taylor)]
    [InlineData(Method.Nested)]
    [InlineData(Method.Imdp)]
    [InlineData(Method.Lipschitz)]
    public void Rounding_that_dwarfs_the_noise_proves_nothing(Method method)
    {
        // In reals the first mean is 7e13 from the domain, and the second is 18 deviations inside it.
        foreach (var (shift, probability) in new[] { ("- 70368744177664", 0), ("- 1", 1) })
        {
            var problem = WithOffset($"((u + 1e30) - 1e30) {shift} + 1000000000.9");
            foreach (int cells in (int[])[7, 34])
                Encloses(Solve(problem, On(method, cells)).Points[0], probability, 1e-30, $"{cells} cells");
        }
    }

    [Fact]
    public void Rounding_that_dwarfs_the_noise_is_a_stall() =>
        Assert.Equal(StopReason.Stalled, Solve(WithOffset("(u + 1e30) - 1e30"), new() { Tolerance = 0.01 }).StopReason);

    [Theory]
    [InlineData("((u + 1e30) - 1e30) - 70368744177664 + 1000000000.9", true)]
    [InlineData("((x + 1e30) - 1e30)^2 / 1e9", true)]
    [InlineData("0.5*x + 500000000.4", false)]
    [InlineData("1e20*x", false)]
    public void Simulation_is_doubted_where_rounding_decides_the_next_state(string next, bool doubted) =>
        Assert.Equal(doubted, Subsystem.Whole(WithOffset(next).System).Plant.RoundingDoubt is not null);

    private static Problem WithOffset(string next) => ModelFile.Parse($$"""
        state: { x: [1e9, 1000000002], y: [1e9, 1000000002] }
        inputs: { u: { values: [1] } }
        dynamics:
          next: { x: "{{next}}", y: 1000000000.9 }
          noise: { covariance: [[0.0025, 0.00075], [0.00075, 0.0025]] }
        property: X true
        initial: [1000000001, 1000000001]
        """);

    private static Problem Draw(Random random)
    {
        double Signed() => (2 * random.NextDouble()) - 1;
        double Wild(int oneIn) => random.Next(oneIn) == 0 ? Math.Pow(10, random.Next(4) == 0 ? 25 * Signed() : 5 * Signed()) : 1;
        int size = 1 + (random.Next(7) / 2);
        int[] axes = [.. Enumerable.Range(0, size)];
        double[] units = [.. axes.Select(_ => Math.Sqrt(Wild(2)))];
        double[] middles = [.. units.Select(unit => random.Next(3) == 0 ? unit * Math.Pow(10, 7 * random.NextDouble()) : 0)];

        string Scaled(int i) => Invariant($"((x{i} - {middles[i]})/{units[i]})");
        string Term(int j) =>
            random.Next(8) == 0 ? Terms[random.Next(Terms.Length)].Replace("{0}", Scaled(j), StringComparison.Ordinal) : Scaled(j);

        string Next(int i)
        {
            double gain = 0.2 * Wild(8);
            string terms = string.Join(" + ", axes.Select(j => Invariant($"{Signed() * Wild(8) / size}*{Term(j)}")));
            return Invariant($"{middles[i]} + {units[i]}*({gain}*u + {terms})");
        }

        Dynamics Move()
        {
            bool correlated = random.Next(2) == 0;
            double[] spreads = [.. units.Select(unit => random.Next(15) == 0 ? 0 : 0.4 * unit * Wild(4))];
            var g = Matrices.Create(size, size, (i, j) => i == j || correlated ? spreads[i] * (i == j ? 1 : 0.5 * Signed()) : 0);
            return Dynamics.Nonlinear(axes.Select(Next), Noise.FromFactor(g));
        }

        Dynamics MaybeMixed() => random.Next(6) == 0 ? Dynamics.Mixture((0.5, Move()), (0.5, Move())) : Move();
        var modes = Enumerable.Range(0, random.Next(1, 3)).Select(i => new Mode($"m{i}", MaybeMixed()));
        var variables = axes.Select(i => new Variable($"x{i}", middles[i] - units[i], middles[i] + units[i]));
        var system = new StochasticSystem(variables, modes, [new Input("u", [-1, 0.5])]);
        var regions = new Dictionary<string, Region>
        {
            ["a"] = Region.Box(("x0", middles[0] - (0.1 * units[0]), middles[0] + (units[0] * (Math.Min(0.7, 0.7 * Wild(4)) - 0.1)))),
            ["b"] = Region.Where(string.Join(" + ", axes.Select(i => Invariant($"{Signed() * Wild(8)}*{Scaled(i)}"))) + " >= 0.2"),
        };
        var points = Enumerable.Range(0, 3).Select(_ => axes.Select(i => middles[i] + (units[i] * Signed())).ToArray());
        return new Problem(system, Properties[random.Next(Properties.Length)], regions, points);
    }
}
