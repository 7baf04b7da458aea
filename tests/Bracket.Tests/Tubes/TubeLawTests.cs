using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Tubes;

/// <summary>Disturbances and laws that are not Gaussian, in cases whose value is known in closed form.</summary>
public class TubeLawTests
{
    [Fact]
    public void Both_bounds_meet_at_the_worst_push()
    {
        // The worst adversary pushes to the nearer wall, with a sign that alternates as the plant's does.
        var solution = Solved("""
            state: { x: [-inf, inf] }
            disturbances: { d: [-0.5, 1] }
            dynamics: { A: -0.5, E: 1, noise: { std: 1 } }
            regions: { low: x <= 4 }
            property: F[2,2] low
            initial: 0
            """);
        double worst = Normal.CDF(0, Math.Sqrt(1.25), 4 - 1 - 0.25);

        Encloses(solution.Points[0], worst, 1e-12);
        Assert.InRange(solution.Points[0].Best - solution.Points[0].Lower, 0, 1e-9);
        Assert.Equal([[-0.5], [1]], solution.Controller.Dispatch.Tubes[0].Adversary);
    }

    [Fact]
    public void The_remainder_covers_a_parameter_that_enters_nonlinearly()
    {
        // The slope in d is 0 in the middle of its range.
        var bounds = Solved("""
            state: { x: [-inf, 3] }
            disturbances: { d: [-1, 1] }
            dynamics: { next: { x: d^2 }, noise: { std: 1 } }
            property: G<=1 domain
            initial: 0
            """).Points[0];

        Encloses(bounds, Normal.CDF(0, 1, 2), 0);
        Assert.InRange(bounds.Lower, 0.96, 1);
    }

    [Fact]
    public void No_controller_beats_one_adversary()
    {
        var bounds = Solved("""
            state: { x: [-inf, 1] }
            inputs: { u: { range: [-1, 1] } }
            disturbances: { d: [0, 1] }
            dynamics: { A: 1, B: 1, E: 1, noise: { std: 1 } }
            property: G<=1 domain
            initial: 0
            """).Points[0];

        Encloses(bounds, Normal.CDF(0, 1, 1), 1e-12);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 0.01);
    }

    [Theory]
    [InlineData("exponential: { mean: 1 }", 30, 40)]
    [InlineData("exponential: { mean: 1 }", 12, 20)]
    [InlineData("discrete: { values: [0, 1], probabilities: [0.99, 0.01] }", 2.9, 8)]
    [InlineData("samples: [0, 0, 0, 1]", 4.9, 3)]
    [InlineData("uniform: [0, 1]", 4.2, 30)]
    public void A_sum_of_five_draws_has_its_tail_bounded_within_a_small_factor(string law, double wall, double factor)
    {
        var bounds = Solved(Sum(law, wall, noise: 0)).Points[0];
        double failure = law[0] switch
        {
            'e' => Poisson.CDF(wall, 4),
            'd' => 1 - Binomial.CDF(0.01, 5, 2),
            's' => Math.Pow(0.25, 5),
            _ => Math.Pow(5 - wall, 5) / 120,
        };

        Encloses(bounds, 1 - failure, 0);
        Assert.InRange(1 - bounds.Lower, failure, factor * failure);
    }

    [Fact]
    public void A_bounded_law_cannot_pass_the_sum_of_its_ends()
    {
        Assert.InRange(Solved(Sum("triangular: [0, 1, 1]", 5.001, noise: 0)).Points[0].Lower, 1 - 1e-15, 1);
        Assert.InRange(Solved(Sum("triangular: [0, 1, 1]", -0.001, noise: 0)).Points[0].Best, 0, 1e-15);
    }

    [Theory]
    [InlineData(18)]
    [InlineData(-3)]
    public void Gaussian_noise_adds_to_the_draws(double wall)
    {
        var bounds = Solved(Sum("exponential: { mean: 1 }", wall, noise: 1)).Points[0];
        double success = SimpsonRule.IntegrateComposite(sum => Gamma.PDF(5, 1, sum) * Normal.CDF(sum, Math.Sqrt(5), wall), 0, 60, 6000);

        Encloses(bounds, success, 1e-9);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 0.05);
    }

    [Fact]
    public void Columns_that_cancel_row_by_row_do_little_harm()
    {
        var bounds = Solved("""
            state: { x: [-0.1, 0.1] }
            random: { a: { samples: [-1, 0, 2] }, b: { with: a, samples: [-1, 0, 2] } }
            dynamics: { next: { x: x + 0.001 * (a + 20 * (a - b)) } }
            property: G<=20 domain
            initial: 0
            """).Points[0];

        Assert.InRange(bounds.Lower, 0.97, 1);
    }

    [Fact]
    public void A_draw_beyond_the_samples_is_a_risk()
    {
        // A law that puts 2% far away gives these 100 samples with probability 0.13, so at 95% it cannot be ruled out.
        var solution = Solved(Sum($"confidence: 0.95, samples: [{string.Join(", ", Enumerable.Range(0, 100))}]", 600, noise: 0));

        Assert.InRange(solution.Points[0].Lower, 0.7, Math.Pow(0.98, 5));
        Assert.Equal("w falls outside its samples", solution.Controller.Dispatch.Tubes[0].Risks[0].Cause);
    }

    [Fact]
    public void An_unknown_law_may_have_another_mean_than_its_samples()
    {
        // 220 ones in 400 are likely enough if a one has probability 0.58.
        double[] samples = [.. Enumerable.Range(0, 400).Select(i => i < 220 ? 1.0 : 0)];
        var system = new StochasticSystem(
            [new Variable("x", -1, 1000)],
            Dynamics.Nonlinear(["x + w"]),
            new SystemOptions { Randoms = [RandomVariable.Samples("w", samples, 0.95)] });
        var problem = new Problem(system, "G<=10 domain", initial: [[0]]);
        var tube = Solve(problem, new() { Method = Method.Tube, Tolerance = 1 }).Controller.Dispatch.Tubes[0];

        Assert.InRange(tube.Shifts[10][0], 10 * (0.58 - 0.55), 3);
    }

    private static string Sum(string law, double wall, double noise) => FormattableString.Invariant($$"""
        state: { x: [-inf, inf] }
        random: { w: { {{law}} } }
        dynamics: { next: { x: x + w }, noise: { std: {{noise}} } }
        regions: { low: x <= {{wall}} }
        property: F[5,5] low
        initial: 0
        """);

    private static Solution Solved(string model) => Solve(ModelFile.Parse(model), new() { Method = Method.Tube, Tolerance = 1e-12 });
}
