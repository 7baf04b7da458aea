using Bracket.Solving;
using Bracket.Tests.Soundness;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Solving;

public class DecompositionTests
{
    private const string Independent = "dynamics: { A: 0.5, noise: { std: 0.3 } }";
    private const string TwoModes =
        "modes: { a: { A: 1, noise: { std: [1, 1, 1] } }, b: { A: 1, c: [1, 0, 0], noise: { std: [1, 2, 1] } } }";
    private const string Mixture =
        "dynamics: { mixture: [{ probability: 0.5, A: 1, noise: { std: 1 } }, { probability: 0.5, A: 0.5, noise: { std: 1 } }] }";

    [Theory]
    [InlineData(Independent, "G<=3 domain", "x|y|z")]
    [InlineData(Independent, "G<=3 (box & slab)", "x y z")]
    [InlineData(Independent, "G<=3 box", "x y z")]
    [InlineData(Independent, "G<=3 !box", "xyz")]
    [InlineData(Independent, "G<=3 (box | slab)", "xyz")]
    [InlineData(Independent, "F<=3 box", "xyz")]
    [InlineData(Independent, "G<=3 wedge", "xyz")]
    [InlineData(Independent + ", domain: x + z <= 1", "G<=3 domain", "xz y")]
    [InlineData("dynamics: { A: [[1, 0, 0], [0, 1, 0.1], [0, 0, 1]], noise: { std: 0.3 } }", "G<=3 domain", "x yz")]
    [InlineData("dynamics: { A: 1, noise: { G: [[1, 0, 0], [0.1, 1, 0], [0, 0, 1]] } }", "G<=3 domain", "xy z")]
    [InlineData("inputs: { u: { values: [0, 1] } }, dynamics: { A: 1, B: [[1], [0], [1]], noise: { std: 0.3 } }", "G<=3 domain", "xz y")]
    [InlineData(TwoModes, "G<=3 domain", "xy z")]
    [InlineData(Mixture, "G<=3 domain", "xyz")]
    public void Blocks_share_nothing_and_equal_ones_are_solved_once(string dynamics, string property, string blocks)
    {
        static string Names(int[] variables) => string.Concat(variables.Select(variable => "xyz"[variable]));
        static string Copies(Block block) => string.Join('|', block.Copies.Select(copy => Names(copy.Variables)));
        Assert.Equal(blocks, string.Join(' ', Decomposition.Of(Model(dynamics, property)).Select(Copies)));
    }

    [Fact]
    public void The_product_agrees_with_solving_the_whole_and_with_simulation()
    {
        var problem = ModelFile.Parse("""
            state: { x: [-1, 1], y: [-1, 1] }
            inputs: { idle: { values: [3, 4] }, v: { values: [-0.3, 0.2] } }
            modes:
              left: { A: 0.9, B: [[0, 1], [0, 0]], c: [0, -0.2], noise: { std: 0.3 } }
              right: { A: 0.9, B: [[0, 1], [0, 0]], c: [0, 0.3], noise: { std: 0.3 } }
            regions: { box: { x: [-0.8, 0.7] } }
            property: G<=6 box
            initial: [[0.6, -0.7]]
            """);
        foreach (var solve in new Func<Problem, SolveOptions, Solution>[] { Solve, Verify })
        {
            Solution split = solve(problem, On(Method.Auto, 150)), whole = solve(problem, On(Method.Auto, 150) with { Decompose = false });
            Assert.Equal((2, 1), (split.Blocks, whole.Blocks));
            Assert.Equal(whole.Points[0].Lower, split.Points[0].Lower, 5e-4);
            Assert.Equal(whole.Points[0].Best, split.Points[0].Best, 5e-4);
            Assert.Equal(whole.Lower.Mean, split.Lower.Mean, 5e-4);
        }

        var solution = Solve(problem, new());
        var simulation = solution.Simulate([0.6, -0.7], cancellation: TestContext.Current.CancellationToken);
        Assert.Equal("right, idle=3, v=-0.3", solution.Points[0].Action!.ToString());
        Assert.True(simulation.Low <= solution.Points[0].Upper && solution.Points[0].Lower <= simulation.High);
    }

    [Fact]
    public void A_hundred_dimensions_each_with_its_own_input_are_a_hundred_blocks()
    {
        // The input 0 is best, since the next state does not depend on the present one.
        int[] axes = [.. Enumerable.Range(0, 100)];
        var system = new StochasticSystem(
            axes.Select(i => new Variable($"x{i}", -1, 1)),
            Dynamics.Nonlinear(axes.Select(i => $"u{i}"), Noise.FromStd([.. axes.Select(i => i % 2 == 0 ? 0.3 : 0.25)])),
            axes.Select(i => Input.Range($"u{i}", -0.5, 0.5, 3)));

        var solution = Solve(new Problem(system, "G<=5 domain"), new() { Tolerance = 1e-4 });

        Assert.Equal((100, true), (solution.Blocks, solution.Converged));
        double exact = Math.Pow(Quadrature.NormalMass(-1 / 0.3, 1 / 0.3) * Quadrature.NormalMass(-4, 4), 250);
        Encloses(solution.At(new double[100]), exact, 1e-12);
        Assert.Equal(new double[100], solution.At(new double[100]).Action!.Inputs);
    }

    private static Problem Model(string dynamics, string property) => ModelFile.Parse($$"""
        { state: { x: [-1, 1], y: [-1, 1], z: [-1, 1] }, {{dynamics}}, property: "{{property}}",
          regions: { box: { x: [0, 1], y: [0, 0.5] }, slab: { z: [-0.5, 0.5] }, wedge: "x + y <= 1" } }
        """);
}
