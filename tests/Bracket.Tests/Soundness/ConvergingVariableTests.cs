using System.Numerics;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>A noiseless variable that converges to a wall or a face comes nearer to it than any rounding.</summary>
public class ConvergingVariableTests
{
    // In reals, each step takes y a share of the way to its limit, so it never gets there.
    [Theory]
    [InlineData("y + 0.1*(1 - y)", "[0, 1]", "domain", 0.5)]
    [InlineData("y - (y - 0.3)/7", "[0.3, 2]", "domain", 1.5)]
    [InlineData("y + 0.3*y*(1 - y)", "[0, 1]", "domain", 0.5)]
    [InlineData("y + 0.1*(1 - y)", "[0, 2]", "below", 0.5)]
    [InlineData("y + 0.1*(1 - y)", "[0, 2]", "above", 1.5)]
    [InlineData("y + 0.1*(1 - y)", "[0, 2]", "!above", 0.5)]
    [InlineData("y + 0.1*(1 - y)", "[0, 2]", "!below", 1.5)]
    [InlineData("y + 0.1*(1 - y)", "[0, 2]", "(below & !above)", 0.5)]
    [InlineData("0.3*y + (1 - 0.3)*25", "[15, 25]", "domain", 20)]
    [InlineData("0.7*y + 0.3", "[0, 1]", "domain", 0.5)]
    [InlineData("min(1, y + 0.1)", "[0, 2]", "below", 0.5)]
    public void It_stays_on_its_side_for_ever(string next, string range, string inside, double start)
    {
        foreach (var method in (Method[])[Method.Auto, Method.Nested])
        {
            var solution = Solve(Model(next, range, $"G<=500 {inside}"), new() { Method = method, Tolerance = 1e-4 });
            Assert.True(solution.Converged);
            Assert.InRange(solution.At(start).Lower, 0.9999, 1);
        }
    }

    [Theory]
    [InlineData("y + 0.1*(1 - y)", "X !above", 1)]
    [InlineData("min(1, y + 0.1)", "X !above", 0.95)]
    [InlineData("0.9*y + 0.1", "X below", 1)]
    public void One_that_does_get_there_is_not_kept_out(string next, string property, double start) =>
        Assert.Equal(0, Solve(Model(next, "[0, 2]", property), On(Method.Nested, 40)).At(start).Lower);

    [Fact]
    public void One_that_converges_just_past_a_wall_is_safe_only_until_it_gets_there()
    {
        // The doubles 0.9 and 0.1 add up to more than 1. Both are whole multiples of 2⁻⁵⁶.
        BigInteger gain = new(Math.ScaleB(0.9, 56)), offset = new(Math.ScaleB(0.1, 56)), numerator = 1, denominator = 2;
        int exit = 0;
        for (; numerator <= denominator; exit++)
            (numerator, denominator) = ((gain * numerator) + (offset * denominator), denominator << 56);

        double LowerFor(int steps) => Solve(Model("0.9*y + 0.1", "[0, 1]", $"G<={steps} domain"), On(Method.Nested, 8000)).At(0.5).Lower;

        Assert.InRange(LowerFor(exit * 5 / 6), 0.9999, 1);
        Assert.Equal(0, LowerFor(exit));
    }

    [Fact]
    public void Beside_a_noisy_variable_it_changes_nothing()
    {
        var problem = ModelFile.Parse("""
            state: { x: [-1, 1], y: [0, 1] }
            dynamics: { next: { x: 0.5*x, y: y + 0.3*(1 - y) }, noise: { std: [0.2, 0] } }
            regions: { goal: { x: [0.6, 1] } }
            property: F goal
            """);

        // The linear equations for x alone, on the middles of cells between the wall and the goal.
        const int Cells = 160;
        static double Edge(double index) => -1 + (1.6 * index / Cells);
        static double Mass(double from, double low, double high) =>
            Quadrature.NormalMass((low - (from / 2)) / 0.2, (high - (from / 2)) / 0.2);

        static double[] Row(double from) =>
            [.. Enumerable.Range(0, Cells).Select(j => Mass(from, Edge(j), Edge(j + 1))), Mass(from, 0.6, 1)];

        double[][] rows = [.. Enumerable.Range(0, Cells).Select(i => Row(Edge(i + 0.5)))];
        var system = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(Cells, Cells, (i, j) => (i == j ? 1 : 0) - rows[i][j]);
        var values = system.Solve(MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(Cells, i => rows[i][Cells]));
        double optimum = Row(0).Zip([.. values, 1], (chance, value) => chance * value).Sum();

        var solution = Solve(problem, new() { Tolerance = 0.01 });

        Assert.True(solution.Converged);
        Encloses(solution.At(0, 0.5), optimum, 1e-5);
    }

    [Theory]
    [InlineData("0.9*y + 0.1", "G<=400 domain")]
    [InlineData("0.9*y + 0.1", "G<=100 domain")]
    [InlineData("0.5*y", "F above")]
    public void A_gap_that_no_grid_narrows_is_a_stall(string next, string property) =>
        Assert.Equal(StopReason.Stalled, Solve(Model(next, "[0, 1]", property), new() { Tolerance = 0.01 }).StopReason);

    [Fact]
    public void A_gap_of_1_on_cells_longer_than_a_step_is_no_stall()
    {
        var solution = Solve(Model("y + 0.001", "[0, 1.01]", "F above"), new() { Tolerance = 0.01 });
        Assert.True(solution.Converged);
        Assert.InRange(solution.At(0).Lower, 0.99, 1);
    }

    private static Problem Model(string next, string range, string property) => ModelFile.Parse($$"""
        state: { y: {{range}} }
        dynamics: { next: { y: "{{next}}" }, noise: { std: 0 } }
        regions: { below: { y: [0, 1] }, above: { y: [1, 2] } }
        property: "{{property}}"
        """);
}
