using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Geometry;

public class CurveTests
{
    private static readonly Dictionary<string, Func<double, double, bool>> Plain = new()
    {
        ["(x - 1)^2 + y^2 <= 1.5^2"] = (x, y) => double.Hypot(x - 1, y) <= 1.5,
        ["x*x + y*y >= 1 & sqrt(x*x + y*y) <= 3"] = (x, y) => double.Hypot(x, y) is >= 1 and <= 3,
        ["x^2 - 1.6*x*y + y^2 <= 1"] = (x, y) => (0.1 * (x + y) * (x + y)) + (0.9 * (x - y) * (x - y)) <= 1,
        ["y >= x^2 - 2 & x + y <= 2"] = (x, y) => y + 2 >= x * x && x + y <= 2,
        ["x^2 + y^2 <= 4 + 3 * sin(4 * x)"] = (x, y) => (x * x) + (y * y) - (3 * Math.Sin(4 * x)) <= 4,
        ["y <= sin(2 * x)"] = (x, y) => y <= 2 * Math.Sin(x) * Math.Cos(x),
        ["if(x > 0 & !(y > 0) | y > 3, x * y, 1) <= -1"] = (x, y) => ((x > 0 && y <= 0) || y > 3) && x * y <= -1,
    };

    public static TheoryData<string> Texts => [.. Plain.Keys];

    [Theory]
    [MemberData(nameof(Texts))]
    public void Labels_cells_and_outlines_agree_with_the_inequality(string text)
    {
        var problem = Plane($"F<=3 ({text})");
        var (requirement, random) = (problem.Requirement, new Random(2));
        var letters = LettersOf(problem, 40);
        for (int trial = 0; trial < 20_000; trial++)
        {
            double[] point = [(8 * random.NextDouble()) - 4, (8 * random.NextDouble()) - 4];
            bool holds = Plain[text](point[0], point[1]);
            Assert.Equal(holds, requirement.StateAt(point) == Automaton.Met);
            Assert.Contains(requirement.LetterAt(point), letters[letters.Seams.Stored.Locate(point)]);
            Assert.True(holds || !requirement.Landscape.Inner.Regions[0].Any(part => part.Contains(point)));
            Assert.True(!holds || requirement.Landscape.Outer.Regions[0].Any(part => part.Contains(point)));
        }

        Assert.InRange(letters.SetOf.Count(set => letters.Sets[set].Length > 1), 20, 200);
    }

    [Theory]
    [InlineData("(x - 1)^2 + y^2 <= 4", "[-4, 4]")]
    [InlineData("(x - 1)^2 + y^2 >= 4", "[-4, 4]")]
    [InlineData("(x - 1)^2 + y^2 <= 4", "[-inf, inf]")]
    [InlineData("(x - 1)^2 + y^2 >= 4", "[-500, 2000]")]
    public void The_outlines_of_a_circle_keep_close_to_it(string text, string range)
    {
        var landscape = Plane($"F<=3 {text}", range).Requirement.Landscape;
        var (small, large) = text.Contains('<') ? (1.94, 2.06) : (2.06, 1.94);
        for (double angle = 0; angle < 6.3; angle += 0.01)
        {
            double[] At(double radius) => [1 + (radius * Math.Cos(angle)), radius * Math.Sin(angle)];
            Assert.Contains(landscape.Inner.Regions[0], part => part.Contains(At(small)));
            Assert.DoesNotContain(landscape.Outer.Regions[0], part => part.Contains(At(large)));
        }
    }

    /// <summary>In real arithmetic the excess is 0.25 - x, but floating point rounds x to a whole number.</summary>
    [Fact]
    public void A_box_is_decided_only_if_the_floating_point_test_agrees()
    {
        var scope = new Scope(["x"], [], new Dictionary<string, double>());
        var curve = new ExpressionCurve(ExpressionParser.Parse("0.25 - ((x + 2^52) - 2^52)", scope).Substitute(leaf => leaf), [new(0, 2)]);
        Assert.False(curve.Contains([0.375]));
        Assert.Null(curve.Decide([new(0.375, 1.625)]));
    }

    [Fact]
    public void Discs_that_are_far_apart_add_no_letters()
    {
        string property = string.Join(" | ", Enumerable.Range(-3, 7).Select(at => $"F<=2 (x - {at})^2 + y^2 <= 0.1"));
        Assert.Equal(8, Plane(property).Requirement.Automaton.Alphabet.Count);
    }

    [Theory]
    [InlineData("F<=3 log(x) <= y", "the argument of log may be 0 or negative near x = -4")]
    [InlineData("F<=3 sqrt(x + 4 - k) <= y", "at step 1: the argument of sqrt may be negative")]
    public void A_curve_must_be_defined_on_the_domain(string property, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Plane(property)).Message);

    /// <summary>From the origin, x² + y² after one step has the exponential law of mean 2σ².</summary>
    [Theory]
    [InlineData(Method.Taylor, 0.12)]
    [InlineData(Method.Nested, 0.25)]
    [InlineData(Method.Imdp, 0.4)]
    [InlineData(Method.Tube, 1)]
    public void Each_method_encloses_the_mass_of_a_disc(Method method, double gap)
    {
        foreach (var (sign, mass) in new[] { ("<=", 1 - Math.Exp(-2)), (">=", Math.Exp(-2)) })
        {
            var options = method == Method.Tube ? new SolveOptions { Method = method } : On(method, method == Method.Imdp ? 41 : 91);
            var bounds = Solve(Plane($"X x^2 + y^2 {sign} 1"), options).Points[0];
            Encloses(bounds, mass, 1e-12, sign);
            Assert.InRange(bounds.Best - bounds.Lower, 0, gap);
        }
    }

    [Fact]
    public void A_tube_steers_round_a_disc_and_into_an_ellipse()
    {
        var problem = ModelFile.Parse("""
            state: { x: [-10, 10], y: [-10, 10] }
            inputs: { u: { range: [-1, 1] }, v: { range: [-1, 1] } }
            dynamics: { A: 1, B: 1, noise: { std: 0.1 } }
            regions: { rock: x^2 + y^2 <= 9, goal: (x - 7)^2 + 2 * y^2 + (x - 7) * y <= 1 }
            property: "!rock U<=25 goal"
            initial: [[-7, 0]]
            """);
        Assert.InRange(Solve(problem, new() { Method = Method.Tube }).Points[0].Lower, 0.9999, 1);
    }

    [Fact]
    public void With_a_clock_each_state_knows_its_step_and_each_step_has_its_letters()
    {
        var problem = Plane("F<=3 ((x - k)^2 + y^2 <= 1 & F<=2 y >= 1)");
        var (requirement, random, letters) = (problem.Requirement, new Random(3), LettersOf(problem, 20));
        CellLetters[] byStep = [.. Enumerable.Range(0, 6).Select(letters.At)];
        for (int run = 0; run < 2000; run++)
        {
            var (state, minimal) = (requirement.Automaton.Initial, requirement.Untimed.Automaton.Initial);
            for (int step = 0; Automaton.IsOpen(state); step++)
            {
                double[] point = [(5 * random.NextDouble()) - 1, (3 * random.NextDouble()) - 1.5];
                int letter = requirement.LetterAt(point, step);
                Assert.Equal(step - 1, requirement.StepOf(state));
                Assert.Contains(letter, byStep[step][letters.Seams.Stored.Locate(point)]);
                (state, minimal) = (requirement.Automaton.Next(state, letter), requirement.Untimed.Automaton.Next(minimal, letter));
            }

            Assert.Equal(minimal, state);
        }
    }

    private static CellLetters LettersOf(Problem problem, int cells)
    {
        double[] edges = [.. Enumerable.Range(0, cells + 1).Select(i => (8.0 * i / cells) - 4)];
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        return new CellLetters(scene, new Grid([edges, edges]), Budget.Unlimited);
    }

    private static Problem Plane(string property, string range = "[-4, 4]") => ModelFile.Parse($$"""
        state: { x: {{range}}, y: {{range}} }
        {{(property.Contains('k') ? "clock: k" : "")}}
        dynamics: { A: 0.5, noise: { std: 0.5 } }
        property: "{{property}}"
        initial: [[0, 0]]
        """);
}
