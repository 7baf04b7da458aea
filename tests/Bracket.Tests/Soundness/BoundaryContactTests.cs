using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>States that land exactly on an end, and bounds that are wrong if an end is taken for a wall.</summary>
public class BoundaryContactTests
{
    [Theory]
    [InlineData("wrap", "x + 1", 3, "[0, 0]", "X target", 1)]
    [InlineData("wrap", "x + 1", 3, "[3.5, 4]", "X target", 0)]
    [InlineData("wrap", "x + 1", 3, "[4, 4]", "X target", 1)]
    [InlineData("wrap", "x - 1", 1, "[3.5, 4]", "X target", 0)]
    [InlineData("wrap", "x - 9", 1, "[0, 0.5]", "X target", 1)]
    [InlineData("wrap", "x - 9", 1, "[3.5, 4]", "X target", 0)]
    [InlineData("wrap", "x", 4, "[0, 0.5]", "X target", 1)]
    [InlineData("wrap", "x", 4, "[3.5, 4]", "X target", 0)]
    [InlineData("wrap", "x + 4e9", 1, "[1, 1]", "X target", 1)]
    [InlineData("wrap", "x + 1", 0, "[3, 3]", "G<=2 !target & F<=7 (target & X X X X target)", 1)]
    [InlineData("wrap", "x + 2", 0, "[3, 3]", "F target", 0)]
    [InlineData("wrap", "x + 0.75", 3, "[3.5, 4.5]", "X (target & X (target & X !target))", 1)]
    [InlineData("clip", "x + 3", 2, "[4, 4]", "X G<=3 target", 1)]
    [InlineData("clip", "x + 3", 2, "[3, 3.999]", "X target", 0)]
    [InlineData("clip", "x - 1e9", 2, "[-5, 0]", "X target", 1)]
    [InlineData("clip", "x - 1", 2.5, "[0, 0]", "G<=2 !target & F target", 1)]
    public void A_noiseless_state_is_followed_exactly(
        string boundary, string next, double start, string target, string property, int chance)
    {
        var problem = ModelFile.Parse($$"""
            state: { x: { range: [0, 4], boundary: {{boundary}} }, y: [-1, 1] }
            dynamics: { next: { x: {{next}}, y: 0 }, noise: { std: [0, 0.05] } }
            regions: { target: { x: {{target}} } }
            property: "{{property}}"
            """).WithInitial([[start, 0]]);
        var grids = Rims.Methods(problem).SelectMany(method => ((int[])[1, 4, 7, 16]).Select(cells => On(method, cells, 2)));
        foreach (var options in grids.Append(new() { Method = Method.Tube }))
        {
            var solution = Solve(problem, options);
            Encloses(solution.Points[0], chance, 1e-12, $"{options.Method} on {options.Cells?[0]}");
            Assert.Equal(chance, Simulate(solution, [start, 0], new() { Runs = 1, MaxSteps = 20 }).Successes);
        }
    }

    [Fact]
    public void A_face_is_reached_past_the_end_though_the_period_is_no_double()
    {
        // In exact arithmetic on these doubles, 0.5 wraps to no less than -0.6. The rounded period puts that face above 0.5.
        var problem = ModelFile.Parse("""
            state: { x: { range: [-0.7, 0.4], boundary: wrap }, y: [0.375, 0.5] }
            dynamics: { next: { x: y, y: 0.4 }, noise: { std: 0 } }
            regions: { target: { x: [-0.6, 0] } }
            property: X target
            """);
        foreach (var method in Rims.Methods(problem))
            Assert.Equal(1, Solve(problem, On(method, 8, 1)).At(0.1, 0.5).Best, 1e-9);
    }

    [Theory]
    [InlineData("x >= 1", 0.5, 99)]
    [InlineData("x <= -1", -99, -1.5)]
    [InlineData("x + y >= 2", 0.5, 99)]
    public void Clipping_puts_mass_on_the_end_itself(string region, double from, double to)
    {
        // The state jumps to 0.5 plus noise, and y is held on its own high end.
        var problem = ModelFile.Parse($$"""
            state: { x: { range: [-1, 1], boundary: clip }, y: { range: [0, 1], boundary: clip } }
            dynamics: { next: { x: 0.5, y: 50 }, noise: { std: 1 } }
            property: X {{region}}
            initial: [0, 0]
            """);
        foreach (var method in Rims.Methods(problem).Append(Method.Tube))
        {
            var bounds = Solve(problem, method == Method.Tube ? new() { Method = method } : On(method, 9)).Points[0];
            Encloses(bounds, Quadrature.NormalMass(from, to), 1e-12, $"{method}");
            Assert.InRange(bounds.Best - bounds.Lower, 0, method == Method.Nested && !region.Contains('y') ? 0.01 : 1);
        }
    }

    [Theory]
    [InlineData("wrap", "X domain", 0, 99)]
    [InlineData("clip", "G<=3 domain", 0, 99)]
    [InlineData("clip", "X x >= 0.5", 0, -0.4)]
    [InlineData("wrap", "X x <= 0.5", 1, -0.4)]
    public void A_tube_neither_fails_at_an_end_nor_passes_it(string boundary, string property, int sign, double edge)
    {
        var problem = ModelFile.Parse($$"""
            state: { x: { range: [-1, 1], boundary: {{boundary}} } }
            dynamics: { next: { x: 0.9 }, noise: { std: 1 } }
            property: {{property}}
            initial: [0]
            """);
        double chance = edge > 9 ? 1
            : sign == 0 ? Quadrature.NormalMass(edge, 99)
            : Enumerable.Range(-9, 19).Sum(turn => Quadrature.NormalMass(-1.9 + (2 * turn), edge + (2 * turn)));
        Encloses(Solve(problem, new() { Method = Method.Tube }).Points[0], chance, 1e-12);
    }

    [Fact]
    public void A_tube_counts_a_wrap_as_a_risk()
    {
        // From 0.9, the state passes 1 with a chance of Φ(-2.5), and so leaves the region by the other end.
        var problem = ModelFile.Parse("""
            state: { x: { range: [-1, 1], boundary: wrap } }
            dynamics: { A: 1, noise: { std: 0.04 } }
            property: X x >= 0
            initial: [0.9]
            """);
        var solution = Solve(problem, new() { Method = Method.Tube });
        Assert.Equal(Quadrature.NormalMass(-99, 2.5), solution.Points[0].Lower, 1e-9);
        Assert.Equal("x wraps at 1", solution.Controller.Dispatch.Tubes[0].Risks[0].Cause);
    }

    [Fact]
    public void Blocks_that_differ_only_at_their_ends_are_solved_apart()
    {
        var problem = ModelFile.Parse("""
            state: { a: { range: [-1, 1], boundary: wrap }, b: { range: [-1, 1], boundary: clip }, c: [-1, 1], d: [-1, inf] }
            dynamics: { A: 0, c: [0.8, 0.8, 0.8, 0.8], noise: { std: 0.25 } }
            regions: { safe: { a: [0, 1], b: [0, 1], c: [0, 1], d: [0, inf] } }
            property: G<=2 safe
            initial: [0.5, 0.5, 0.5, 0.5]
            """);
        double inside = Quadrature.NormalMass(-3.2, 0.8), above = Quadrature.NormalMass(-3.2, 99);
        double wrapped = inside + Quadrature.NormalMass(4.8, 8.8) + Quadrature.NormalMass(-11.2, -7.2);
        var solution = Solve(problem, new() { Method = Method.Nested, Tolerance = 0.01 });
        Assert.Equal((4, true), (solution.Blocks, solution.Converged));
        Encloses(solution.Points[0], Math.Pow(wrapped * above * inside * above, 2), 1e-12);
    }
}
