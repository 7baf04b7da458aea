using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>Without noise a state can land exactly on an edge, so contact of measure zero decides the answer.</summary>
public class NoiselessAxisTests
{
    [Theory]
    [InlineData("0.5", "{ x: [0.5, 1] }", "X target", 1)]
    [InlineData("0.5", "{ x: [0, 0.5] }", "X target", 1)]
    [InlineData("0.5", "{ x: [0, 0.5] }", "X !target", 0)]
    [InlineData("0.5", "{ x: [0.5, 0.5] }", "X target", 1)]
    [InlineData("0.5", "{ x: [0.5, 0.5] }", "X !target", 0)]
    [InlineData("0.5", "'x + z >= 1 & x - z >= 0'", "X target", 1)]
    [InlineData("0.5", "'x + z >= 1 & x - z >= 0'", "X !target", 0)]
    [InlineData("1", "{ x: [1, 2] }", "X target", 1)]
    [InlineData("0", "{ x: [0.5, 1] }", "G<=5 domain", 1)]
    [InlineData("1 + 1e-15", "{ x: [0.5, 1] }", "X domain", 0)]
    [InlineData("x", "{ x: [0.25, 0.5] }", "G<=50 target", 1)]
    [InlineData("x + 0.25", "{ x: [0.75, 0.75] }", "F target", 1)]
    [InlineData("x + 0.25", "{ x: [0.75, 0.75] }", "G<=2 !target", 0)]
    [InlineData("x + 0.25", "{ x: [0.75, 0.75] }", "G<=3 domain", 1)]
    public void A_state_exactly_on_an_edge_is_enclosed(string next, string target, string property, double probability)
    {
        var problem = Model(next, target, property);
        foreach (int cells in (int[])[1, 4, 7, 16])
            Encloses(Solve(problem, On(Method.Nested, cells)).At(0.25, 0.5, 0), probability, 1e-12, $"{cells} cells");
    }

    [Theory]
    [InlineData("x", "G<=500 target")]
    [InlineData("0.5*x + 0.125", "G<=500 target")]
    [InlineData("0", "G<=500 domain")]
    [InlineData("1", "G<=500 domain")]
    public void Exact_arithmetic_does_not_leak_over_an_edge(string next, string property) =>
        Assert.InRange(Solve(Model(next, "{ x: [0.125, 0.5] }", property), On(Method.Nested, 8, 2, 4)).At(0.25, 0.5, 0).Lower, 0.9999, 1);

    [Theory]
    [InlineData("1e-7")]
    [InlineData("1e-12")]
    [InlineData("1e-40")]
    public void Tiny_noise_is_as_good_as_none(string deviation)
    {
        var problem = ModelFile.Parse($$"""
            state: { x: [-1, 1], y: [-1, 1] }
            dynamics: { A: 0.5, noise: { std: [{{deviation}}, 0.05] } }
            property: G<=20 domain
            """);
        Assert.InRange(Solve(problem, On(Method.Nested, 100)).At(0, 0).Lower, 0.9999, 1);
    }

    [Fact]
    public void A_real_just_above_a_closed_face_is_followed_through_a_steep_term()
    {
        // x becomes 0.5 + 9e-21, which is not in a, and then y becomes 9.5e-11, which is in g.
        var problem = ModelFile.Parse("""
            state: { x: [0, 1], y: [-1, 1] }
            dynamics: { next: { x: 0.5 + 1e-20 * y, y: "sqrt(max(x - 0.5, 0))" }, noise: { std: [0, 0] } }
            regions: { a: { x: [0, 0.5] }, g: { y: [-1, 5e-9] } }
            property: X (!a & X g)
            """);
        foreach (var method in (Method[])[Method.Taylor, Method.Nested])
            Encloses(Solve(problem, On(method, 24)).At(0.75, 0.9), 1, 1e-12, $"{method}");
    }

    [Fact]
    public void A_constant_in_a_closed_box_does_not_hold_the_gap_open()
    {
        var problem = ModelFile.Parse("""
            state: { x: [0, 1] }
            dynamics: { A: 1, noise: { std: 0 } }
            regions: { a: { x: [0.25, 0.5] } }
            property: G<=9 a
            """);
        Assert.InRange(Solve(problem, new() { Decompose = false }).Gap.Max, 0, 1e-6);
    }

    [Fact]
    public void Noise_along_a_line_stays_on_it()
    {
        // Both variables get the same noise, so x - y stays 0.2, and the box allows x in [-0.3, 0.5].
        var dynamics = Dynamics.Linear(new double[,] { { 1, 0 }, { 0, 1 } }, Noise.FromFactor(new[,] { { 0.3 }, { 0.3 } }));
        var system = new StochasticSystem([new("x", -1, 1), new("y", -1, 1)], dynamics);
        var regions = new Dictionary<string, Region> { ["box"] = Region.Box(("x", -0.5, 0.5), ("y", -0.5, 0.5)) };
        var problem = new Problem(system, "X box", regions);

        var bounds = Solve(problem, On(Method.Auto, 200)).At(0.1, -0.1);

        Encloses(bounds, Quadrature.NormalMass(-0.4 / 0.3, 0.4 / 0.3), 1e-12);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 0.05);
    }

    // z jumps to 0.5 without noise, and y is noise that never leaves its range.
    private static Problem Model(string next, string target, string property) => ModelFile.Parse($$"""
        state: { x: [0, 1], z: [0, 1], y: [-1, 1] }
        dynamics:
          next: { x: "{{next}}", z: "0.5", y: "0" }
          noise: { std: [0, 0, 0.05] }
        regions: { target: {{target}} }
        property: "{{property}}"
        """);
}
