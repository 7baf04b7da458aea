using Bracket.Control;
using Bracket.Numerics;
using Bracket.Tubes;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Tubes;

/// <summary>Cases in which one term of the proof is all that keeps a bound true. The laws are given, so no search can avoid them.</summary>
public class TubeRemainderTests
{
    private static readonly SolveOptions ByTube = new() { Method = Method.Tube, Tolerance = 1e-12 };

    public static TheoryData<double, double, double> Pairs =>
        new() { { 0, 0, 0.5 }, { -1, 2, 0.3 }, { 3, 3, 0.7 }, { 3, 3.1, 0.995 }, { 5.8, 5.8, 0.7 }, { 2, 6, 0.9 }, { 1, 1, 0 },
            { -3, -2, 0.8 } };

    [Theory]
    [MemberData(nameof(Pairs))]
    public void A_pair_of_tails_is_enclosed_closely(double a, double b, double correlation)
    {
        double spread = Math.Sqrt(1 - (correlation * correlation));
        double exact = Integral(x => Normal.PDF(0, 1, x) * Tail((b - (correlation * x)) / spread), a, 12);

        Assert.InRange(GaussianPair.AtLeast(a, b, correlation), 0.85 * exact, exact * (1 + 1e-7));
        Assert.InRange(GaussianPair.AtMost(a, b, correlation), exact * (1 - 1e-7), 1.15 * exact);
    }

    [Fact]
    public void The_remainder_covers_a_square_that_the_linearisation_misses()
    {
        // The next y is x² exactly, which is flat at the plan. It stays below 4 if |x| < 2.
        var bounds = Bounds("""
            state: { x: [-inf, inf], y: [-1, 4] }
            dynamics: { next: { x: 0, y: x^2 }, noise: { std: [1, 0] } }
            property: G<=2 domain
            initial: [0, 0]
            """);

        Encloses(bounds, 1 - (2 * Tail(2)), 0);
    }

    [Fact]
    public void Straying_counts_as_a_risk_of_its_own()
    {
        // Only |x| > 5 fails, and within a reach below that the remainder alone shows no risk at all.
        var bounds = Bounds("""
            state: { x: [-inf, inf], y: [-40, 25] }
            dynamics: { next: { x: 0, y: x^2 }, noise: { std: [1, 0] } }
            property: G<=2 domain
            initial: [0, 0]
            """);

        Encloses(bounds, 1 - (2 * Tail(5)), 0);
        Assert.True(bounds.Lower > 0.99);
    }

    [Fact]
    public void An_upper_bound_allows_for_runs_that_stray()
    {
        // Success needs |x| > 6.5, which is past the reach.
        var bounds = Bounds("""
            state: { x: [-inf, inf], y: [-inf, inf] }
            dynamics: { next: { x: 0, y: "max(abs(x) - 6.5, 0)" }, noise: { std: [1, 0] } }
            regions: { far: y >= 1e-9 }
            property: F[2,2] far
            initial: [0, 0]
            """);

        Encloses(bounds, 2 * Tail(6.5), 1e-15);
    }

    [Fact]
    public void Saturation_counts_as_a_risk()
    {
        // Without limits u = -x would cancel the first step's noise, and y would stay at 0.
        var bounds = UnderLaw("{ range: [-1, 1] }", wall: 0.5);

        Assert.InRange(1 - (2 * Tail(1.5)), bounds.Lower, bounds.Upper);
        Assert.Equal(1 - (2 * Tail(1)), bounds.Lower, 1e-6);
    }

    [Fact]
    public void Rounding_an_input_counts_as_a_disturbance()
    {
        // The next y is x less the nearest whole number, and that is within 0.25 half of the time.
        var bounds = UnderLaw("{ range: [-9, 9], points: 19 }", wall: 0.25);

        Assert.InRange(0.5, bounds.Lower - 1e-6, bounds.Upper + 1e-6);
        Assert.True(UnderLaw("{ range: [-9, 9], points: 19 }", wall: 0.501).Lower > 1 - 1e-12);
    }

    [Fact]
    public void A_plan_that_the_plant_does_not_follow_is_charged_for_it()
    {
        var bounds = UnderLaw("{ range: [-9, 9] }", wall: 0.5, plannedInput: 1);

        Assert.InRange(0, bounds.Lower, bounds.Upper);
    }

    [Fact]
    public void A_box_has_the_figures_of_its_worst_corner()
    {
        var bounds = Bounds(
            "state: { x: [-2, 2.5] }\ndynamics: { A: 1, noise: { std: 0.5 } }\nproperty: X domain\ninitial: { x: [-1, 1] }");

        Encloses(bounds, 1 - Tail(2) - Tail(7), 1e-15);
        Assert.True(bounds.Best - bounds.Lower < 1e-6);
    }

    [Theory]
    [InlineData(0.04, 1)]
    [InlineData(0.5, 2)]
    [InlineData(0.95, 2.5)]
    [InlineData(-0.9, 2)]
    public void Two_correlated_steps_are_enclosed(double a, double wall)
    {
        var bounds = Bounds(FormattableString.Invariant(
            $"state: {{ x: [-inf, {wall}] }}\ndynamics: {{ A: {a}, noise: {{ std: 1 }} }}\nproperty: G<=2 domain\ninitial: [0]"));
        double exact = Integral(x => Normal.PDF(0, 1, x) * (1 - Tail(wall - (a * x))), -12, wall);

        Encloses(bounds, exact, 1e-12);
        Assert.True(bounds.Best - bounds.Lower < 0.05 * (1 - exact));
    }

    [Fact]
    public void Many_independent_steps_are_enclosed()
    {
        var bounds = Bounds("state: { x: [-3, 3] }\ndynamics: { A: 0, noise: { std: 1 } }\nproperty: G<=40 domain\ninitial: [0]");
        var recursion = Prove("state: { x: [-3, 3] }\ndynamics: { A: 0, noise: { std: 1 } }\nproperty: G<=40 domain\ninitial: [0]");
        double exact = Math.Pow(1 - (2 * Tail(3)), 40);

        Encloses(bounds, exact, 1e-12);
        Assert.InRange(TubeBounds.Upper(new Crossings(recursion), Unlimited), exact, exact + 0.01);
    }

    [Fact]
    public void An_early_arrival_escapes_a_later_wall()
    {
        // The plant drifts out of the domain by step 3, but half of the runs are in the goal at step 1.
        var bounds = Bounds("""
            state: { x: [-1, 2.5] }
            dynamics: { A: 1, c: 1, noise: { std: 0.01 } }
            regions: { goal: { x: [1, 1.5] } }
            property: F<=5 goal
            initial: [0]
            """);

        Encloses(bounds, 0.5, 1e-12);
        Assert.True(bounds.Best < 0.51);
    }

    [Fact]
    public void No_controller_beats_the_hardest_push_or_the_last_noise()
    {
        const string Plant = "inputs: { u: { range: [-1, 1] } }\ndynamics: { A: 1, B: 1, noise: { std: 1 } }\ninitial: [0]\n";
        var reach = Bounds(Plant + "state: { x: [-inf, inf] }\nregions: { far: x >= 2 }\nproperty: F[4,4] far");
        var stay = Bounds(Plant.Replace("[-1, 1]", "[-99, 99]", StringComparison.Ordinal) + "state: { x: [-3, 3] }\nproperty: G<=5 domain");

        // Four pushes give a mean of 4 and a deviation of 2. To return to 0 at each step is the best way to stay.
        Encloses(reach, 1 - Tail(1), 1e-12);
        Encloses(stay, Math.Pow(1 - (2 * Tail(3)), 5), 1e-12);
        Assert.True(reach.Best - reach.Lower < 2e-3 && stay.Best - stay.Lower < 2e-4);
    }

    [Fact]
    public void A_path_on_the_edge_of_a_closed_obstacle_is_in_it()
    {
        const string Plant =
            "state: { x: [0, 2] }\ndynamics: { A: 1, c: 0.5, noise: { std: 0 } }\nregions: { rock: x >= 1 }\ninitial: [0]\n";

        Assert.Equal(0, Bounds(Plant + "property: G<=2 !rock").Lower);
        Assert.Equal(1, Bounds(Plant + "property: G<=1 !rock").Lower);
        Assert.Equal(1, Bounds(Plant + "property: F<=2 rock").Lower);
    }

    private static Effort Unlimited => new(Budget.Unlimited);

    private static double Tail(double level) => 0.5 * SpecialFunctions.Erfc(level / Math.Sqrt(2));

    private static double Integral(Func<double, double> function, double low, double high) =>
        MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(function, low, high, 40_000);

    private static PointBounds Bounds(string model) => Solve(ModelFile.Parse(model), ByTube).Points[0];

    private static Envelope Prove(string model)
    {
        var problem = ModelFile.Parse(model);
        var scene = new TubeScene(problem.System, problem.Requirement);
        var law = Flight.Coasting(scene, [.. problem.Initial[0]], problem.Requirement.Horizon!.Value, settles: true, Unlimited);
        return new Envelope(scene, law, problem.Starts[0], reach: 6, anyInputs: false, Unlimited);
    }

    /// <summary>The bounds for u = planned - x, where x is fresh noise and the next y is x + u.</summary>
    private static Bounds UnderLaw(string input, double wall, double plannedInput = 0)
    {
        var problem = ModelFile.Parse(FormattableString.Invariant($$"""
            state: { x: [-inf, inf], y: [-{{wall}}, {{wall}}] }
            inputs: { u: {{input}} }
            dynamics: { next: { x: 0, y: x + u }, noise: { std: [1, 0] } }
            property: G<=2 domain
            initial: [0, 0]
            """));
        var stage = new Stage(0, [0, 0], [0, 0], [plannedInput], new Dense(1, 2, [-1, 0]), new Dense(0, 2));
        var law = new TubeLaw([stage, stage], [0, 0]);
        var proof = new TubeProof(new TubeScene(problem.System, problem.Requirement), verifies: false, Unlimited);
        return proof.Complete(law, proof.Certify(law, problem.Starts[0], null), null, divides: false);
    }
}
