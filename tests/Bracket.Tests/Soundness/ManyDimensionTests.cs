using Bracket.Numerics;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>Three to five dimensions, on problems whose answer is a product of one-dimensional integrals.</summary>
public class ManyDimensionTests
{
    private const double Deviation = 0.6;

    public static TheoryData<Method, int, int, double> Cases { get; } = new()
    {
        { Method.Taylor, 3, 14, 0.004 },
        { Method.Taylor, 4, 8, 0.01 },
        { Method.Taylor, 5, 4, 0.05 },
        { Method.Nested, 5, 6, 0.3 },
        { Method.Imdp, 3, 8, 0.3 },
    };

    [Theory]
    [MemberData(nameof(Cases))]
    public void One_step_of_a_dense_system_with_two_inputs(Method method, int dimension, int cells, double meanGap)
    {
        var random = new Random(dimension);
        var a = Matrices.Create(dimension, dimension, (_, _) => 1.6 / dimension * ((2 * random.NextDouble()) - 1));
        var b = Matrices.Create(dimension, 1, (_, _) => 0.4 * random.NextDouble());
        double Mean(double[] x, int i, double u) => (b[i, 0] * u) + x.Select((value, j) => a[i, j] * value).Sum();
        double Chance(double[] x, double u) => Product(x.Select((_, i) => Stays(Mean(x, i, u))));

        var solution = Solve(Staying(a, b, steps: 1), On(method, cells));

        Assert.All(Points(random, dimension), x => Encloses(solution.At(x), Math.Max(Chance(x, -1), Chance(x, 1)), 1e-12));
        Assert.InRange(solution.Gap.Mean, 0, meanGap);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Two_steps_of_a_diagonal_system_solved_whole(Method method, int dimension, int cells, double meanGap)
    {
        var a = Matrices.Create(dimension, dimension, (i, j) => i == j ? 0.9 - (0.35 * i) : 0);
        var nodes = Quadrature.Along(-1, 1, [], 1, 12).ToArray();
        double[][] then = [.. Enumerable.Range(0, dimension).Select(i => nodes.Select(node => Stays(a[i, i] * node.At)).ToArray())];
        double Density(double offset) => Math.Exp(-0.5 * Math.Pow(offset / Deviation, 2)) / (Deviation * Math.Sqrt(2 * Math.PI));
        double StaysTwice(double x, int i) => nodes.Select((node, n) => node.Weight * Density(node.At - (a[i, i] * x)) * then[i][n]).Sum();

        var solution = Solve(Staying(a, new double[dimension, 1], steps: 2), On(method, cells));

        Assert.All(Points(new Random(1), dimension), x => Encloses(solution.At(x), Product(x.Select(StaysTwice)), 1e-10));
        Assert.Equal(1, solution.Blocks);
        Assert.InRange(solution.Gap.Mean, 0, meanGap);
    }

    private static double Stays(double mean) => Quadrature.NormalMass((-1 - mean) / Deviation, (1 - mean) / Deviation);

    private static double Product(IEnumerable<double> factors) => factors.Aggregate(1.0, (product, factor) => product * factor);

    private static double[][] Points(Random random, int dimension) =>
        [.. Enumerable.Range(0, 200).Select(_ => Enumerable.Range(0, dimension).Select(_ => (2 * random.NextDouble()) - 1).ToArray())];

    private static Problem Staying(double[,] a, double[,] b, int steps)
    {
        var state = Enumerable.Range(0, a.Rows()).Select(i => new Variable($"x{i}", -1, 1));
        var dynamics = Dynamics.Linear(a, Noise.FromStd([.. Enumerable.Repeat(Deviation, a.Rows())]), b);
        return new Problem(new StochasticSystem(state, dynamics, [new Input("u", [-1, 1])]), $"G<={steps} domain");
    }
}
