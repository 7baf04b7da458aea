using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Grids.Nested;
using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;
using Bracket.Tests.Soundness;
using static System.FormattableString;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Solving;

public class SolverTests
{
    public static TheoryData<Method> Methods { get; } = [Method.Imdp, Method.Nested, Method.Taylor];

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_result_does_not_depend_on_the_threads(Method method)
    {
        var options = On(method, method == Method.Imdp ? 14 : 40);
        var one = Solve(Example("switched-2d"), options with { Threads = 1 });
        var many = Solve(Example("switched-2d"), options with { Threads = 5 });
        Assert.Equal((one.Lower, one.Error, one.Gap, one.Sweeps), (many.Lower, many.Error, many.Gap, many.Sweeps));
        Assert.Equal(one.Controller.Parts[0].Policy.Tables, many.Controller.Parts[0].Policy.Tables);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_sweep_allocates_nothing(Method method)
    {
        var problem = new RandomProblem(Kind.Switched, 0).Problem;
        using var workers = new Workers(1, Budget.Unlimited);
        IMethod builder = method switch
        {
            Method.Taylor => new TaylorMethod(),
            Method.Nested => new NestedMethod(),
            _ => new ImdpMethod(Extrema.Convex),
        };
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var abstraction = builder.Build(scene, new Resolution([20, 20]), workers);
        var chain = new Chain(abstraction, problem.Requirement.Automaton, new(Side.Upper, Choice.Maximise));
        int[] states = [.. new Schedule(problem.Requirement.Automaton).Components.SelectMany(component => component.States)];
        Array.ForEach(states, chain.Acquire);
        long allocated = 0;
        for (int sweep = 0; sweep < 3; sweep++)
        {
            allocated = GC.GetAllocatedBytesForCurrentThread();
            chain.Gather(states[0], chain[states[0]].Arrivals);
            chain.Backup(states[0]);
            allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
        }

        Assert.Equal(0, allocated);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_thousand_steps_cost_a_thousand_sweeps(Method method)
    {
        // With A = 0 the steps are independent.
        var problem = ModelFile.Parse("{ state: { x: [-1, 1] }, dynamics: { A: 0, noise: { std: 0.3 } }, property: G<=1000 domain }");
        var solution = Solve(problem, On(method, 200));
        var bounds = solution.At(0.5);

        Assert.Equal(1000, solution.Sweeps);
        Assert.Equal(2, new Schedule(problem.Requirement.Automaton).MostLive);
        Encloses(bounds, Math.Pow(Quadrature.NormalMass(-1 / 0.3, 1 / 0.3), 1000), 1e-12);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 1e-4);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_slow_loop_is_not_stopped_on_a_small_residual(Method method)
    {
        // Each step reaches the goal with probability p, about 1e-4, and leaves the domain with q.
        var problem = ModelFile.Parse("""
            state: { x: [-4, 4] }
            dynamics: { A: 0, noise: { std: 1 } }
            regions: { goal: { x: [3.6, 4] } }
            property: F goal
            """);
        double p = Quadrature.NormalMass(3.6, 4), q = 2 * Quadrature.NormalMass(4, 40);

        var bounds = Solve(problem, On(method, 400)).At(0);

        Encloses(bounds, p / (p + q), 1e-12);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 2e-3);
    }

    [Fact]
    public void Mixing_does_not_throw_away_an_upper_bound_that_drifts() =>
        Assert.InRange(Solve(Example("switched-2d"), On(Method.Imdp, 24)).Sweeps, 1, 400);

    [Fact]
    public void A_tie_with_waiting_does_not_make_the_controller_wait_for_ever()
    {
        var problem = ModelFile.Parse("""
            state: { x: [0, 1] }
            modes:
              wait: { A: 1, noise: { std: 0 } }
              jump: { A: 0, c: [0.9], noise: { std: 0.05 } }
            regions: { goal: { x: [0.5, 1] } }
            property: F goal
            """);

        var bounds = Solve(problem, On(Method.Nested, 10)).At(0.2);

        Assert.Equal("jump", bounds.Action!.Mode);
        Assert.Equal(Quadrature.NormalMass(-8, 2), bounds.Lower, 1e-6);
        Assert.Equal(0, Verify(problem, On(Method.Nested, 10)).At(0.2).Lower);
    }

    [Fact]
    public void A_cycle_through_a_countdown_is_solved()
    {
        // Four successes in a row before one exit, where a step succeeds with chance s and exits with chance q.
        var problem = ModelFile.Parse("""
            state: { x: [-2, 2] }
            dynamics: { A: 0, noise: { std: 1 } }
            regions: { a: { x: [-1, 1] } }
            property: F G<=3 a
            """);
        double s = Quadrature.NormalMass(-1, 1), restart = Quadrature.NormalMass(-2, 2) - s;

        var bounds = Solve(problem, new() { Tolerance = 1e-5 }).At(1.5);

        Encloses(bounds, Math.Pow(s, 4) / (1 - (restart * (1 + s + (s * s) + (s * s * s)))), 1e-12);
        Assert.InRange(new Schedule(problem.Requirement.Automaton).Components.Single().Feedback.Length, 1, 2);
    }

    [Theory]
    [InlineData(false, 0.5, 0.5, false)]
    [InlineData(false, 0.5, 0.500001, true)]
    [InlineData(false, 0, 0, true)]
    [InlineData(false, double.NaN, 1, false)]
    [InlineData(true, 0.5, 0.5, true)]
    [InlineData(true, 0.5, 0.500001, false)]
    [InlineData(true, 0.5, double.NaN, false)]
    public void A_lower_certificate_is_strict_and_an_upper_one_is_not(bool upper, double candidate, double image, bool passes) =>
        Assert.Equal(passes, Cycle.Certifies(upper ? Side.Upper : Side.Lower, [candidate], [image]));

    [Theory]
    [MemberData(nameof(Methods))]
    public void Units_do_not_change_the_answer(Method method)
    {
        static Problem In(double pascal, double radian, double datum) => ModelFile.Parse(Invariant($$"""
            state: { p: [{{datum - pascal}}, {{datum + pascal}}], a: [{{-radian}}, {{radian}}] }
            inputs: { u: { values: [-1, 1] } }
            dynamics:
              A: [[0.75, {{0.25 * pascal / radian}}], [{{-0.125 * radian / pascal}}, 0.5]]
              B: [[{{0.2 * pascal}}], [{{0.1 * radian}}]]
              c: [{{0.25 * datum}}, {{0.125 * radian / pascal * datum}}]
              noise:
                covariance:
                  - [{{0.09 * pascal * pascal}}, {{0.02 * pascal * radian}}]
                  - [{{0.02 * pascal * radian}}, {{0.04 * radian * radian}}]
            regions: { goal: "(p - {{datum}})/{{pascal}} + a/{{radian}} >= 0.77" }
            property: F<=4 goal
            initial: [[{{datum + (0.31 * pascal)}}, {{-0.23 * radian}}]]
            """));

        Solution plain = Solve(In(1, 1, 0), On(method, 24)), scaled = Solve(In(1e5, 1e-6, 1e6), On(method, 24));

        Assert.Equal(plain.Points[0].Lower, scaled.Points[0].Lower, 1e-5);
        Assert.Equal(plain.Points[0].Best, scaled.Points[0].Best, 1e-5);
        Assert.Equal(plain.Gap.Mean, scaled.Gap.Mean, 1e-5);
    }

    [Fact]
    public void A_point_is_read_with_its_own_labels()
    {
        var solution = Solve(Example("switched-2d"), On(Method.Imdp, 5));
        Assert.Equal((1, 1, null), Unpack(solution.At(0.25, 0.5)));
        Assert.Equal((0, 0, null), Unpack(solution.At(0, -0.25)));
        Assert.Equal((0, 0, null), Unpack(solution.At(2.000001, 0)));
        Assert.NotNull(solution.At(0.249999, 0.5).Action);

        static (double, double, ControlAction?) Unpack(PointBounds bounds) => (bounds.Lower, bounds.Best, bounds.Action);
    }

    [Theory]
    [InlineData("true", 1, 1)]
    [InlineData("false", 0, 0)]
    [InlineData("green", 0, 1)]
    [InlineData("F (green & red)", 0, 0)]
    public void A_property_that_the_first_letter_decides_has_no_gap(string property, double least, double greatest)
    {
        var solution = Solve(Example("switched-2d").WithProperty(property), new());
        Assert.Equal((true, 0, 0), (solution.Converged, solution.Sweeps, solution.Gap.Max));
        Assert.Equal((least, greatest), (solution.Lower.Min, solution.Lower.Max));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Initial_states_without_volume_are_summarised_and_refined(Method method)
    {
        var problem = ModelFile.Parse("""
            state: { x: [-1, 1] }
            dynamics: { A: 1, noise: { std: 0.5 } }
            regions: { start: { x: [0.5, 0.5] } }
            property: start & X true
            """);
        double exact = Quadrature.NormalMass(-3, 1);

        var solution = Solve(problem, new() { Method = method, Tolerance = 0.002 });

        Encloses(solution.At(0.5), exact, 1e-12);
        Assert.InRange(solution.At(0.5).Best - solution.At(0.5).Lower, 0, solution.Gap.Max + 1e-15);
        Assert.InRange(solution.Gap.Max, 1e-12, 0.002);
        Assert.Equal(exact, solution.Lower.Mean, 0.05);
    }

    [Fact]
    public void The_greatest_gap_covers_a_state_on_the_upper_face_of_a_region()
    {
        // The cells beyond the face are wider, and the value is steepest there.
        var problem = ModelFile.Parse(
            "{ state: { x: [0, 2] }, dynamics: { A: 2, noise: { std: 0.4 } }, regions: { a: { x: [0.6, 0.7] } }, property: a & X true }");

        var solution = Solve(problem, On(Method.Taylor, 7));

        Assert.InRange(solution.At(0.7).Best - solution.At(0.7).Lower, 1e-9, solution.Gap.Max + 1e-15);
    }

    [Fact]
    public void A_domain_far_from_the_origin_is_no_harder()
    {
        static Solution Around(double middle) => Solve(
            ModelFile.Parse(Invariant($$"""
                state: { x: [{{middle - 1}}, {{middle + 1}}], y: [{{middle - 1}}, {{middle + 1}}] }
                dynamics: { A: 1, noise: { covariance: [[0.09, 0.05], [0.05, 0.09]] } }
                property: G<=2 domain
                """)),
            On(Method.Taylor, 120));

        Assert.Equal(Around(0).At(0.5, 0.5).Lower, Around(1e8).At(1e8 + 0.5, 1e8 + 0.5).Lower, 1e-3);
    }

    [Fact]
    public void Means_are_by_volume_over_the_open_part()
    {
        // From x the chance of landing in [0, 1] is Φ(2 - 2x) - Φ(-2x), and the property is open on [0.3, 1].
        var problem = ModelFile.Parse("""
            state: { x: [0, 1] }
            dynamics: { A: 1, noise: { std: 0.5 } }
            regions: { a: { x: [0.3, 1] } }
            property: a & X true
            """);
        static double Chance(double x) => Quadrature.NormalMass(-2 * x, 2 - (2 * x));
        double mean = Quadrature.Along(0.3, 1, [], 1, 12).Sum(node => node.Weight * Chance(node.At)) / 0.7;

        var solution = Solve(problem, new() { Tolerance = 1e-6 });

        Assert.Equal(mean, solution.Lower.Mean, 2e-6);
        Assert.Equal(Quadrature.NormalMass(-2, 0), solution.Lower.Min, 1e-4);
    }

    [Theory]
    [InlineData(Method.Imdp, "random-switching", "the method imdp cannot take a mixture; use taylor or nested")]
    [InlineData(Method.Lipschitz, "switched-2d", "cannot take an unbounded property; use taylor or nested or imdp")]
    [InlineData(Method.Lipschitz, "van-der-pol", "cannot take nonlinear dynamics")]
    [InlineData(Method.Imdp, "", "the method imdp cannot take singular noise; use taylor or nested")]
    public void A_method_that_cannot_take_a_model_says_which_can(Method method, string example, string message)
    {
        var problem = example == "" ? new RandomProblem(Kind.SingularNoise, 0).Problem : Example(example);
        Assert.Contains(message, Assert.Throws<InputException>(() => Solve(problem, On(method, 4))).Message);
        Assert.NotEqual(method, Solve(problem, On(Method.Auto, 4)).Method);
    }
}
