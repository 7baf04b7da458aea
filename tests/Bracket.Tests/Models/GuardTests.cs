using Bracket.Models;
using Bracket.Numerics;
using MathNet.Numerics.Distributions;

namespace Bracket.Tests.Models;

public class GuardTests
{
    private static readonly Scope Names = new(["x", "y"], [], new Dictionary<string, double> { ["sign"] = 3, ["not"] = 2 });

    private static readonly Dictionary<string, Func<double, double, double>> Plain = new()
    {
        ["if(x < y, x * y, x - y)"] = (x, y) => x < y ? x * y : x - y,
        ["if(-1 < x <= 1 & !(y >= 0) | x == y, x, 2)"] = (x, y) => (x is > -1 and <= 1 && y < 0) || x == y ? x : 2,
        ["if(|x| > 1 | |y| > 1,5,y)"] = (x, y) => x is > 1 or < -1 || y is > 1 or < -1 ? 5 : y,
        ["if(x != 0 and y > not, 1, 0) + (x >= y) * sign"] = (x, y) => (x != 0 && y > 2 ? 1 : 0) + (x >= y ? 3 : 0),
        ["if(x > 0 & log(x) < y, sqrt(x), y)"] = (x, y) => x > 0 && x < Math.Exp(y) ? Math.Sqrt(x) : y,
        ["sign(x) * y"] = (x, y) => Math.Sign(x) * y,
        ["floor(x) + y"] = (x, y) => (double)decimal.Floor((decimal)x) + y,
        ["mod(x, 1.5) + mod(y, -2)"] = (x, y) => x - (1.5 * Math.Floor(x / 1.5)) + y + (2 * Math.Floor(y / -2)),
        ["mod(x, y + 9)"] = (x, y) => x < 0 ? x + y + 9 : x,
        ["atan2(y, x)"] = (x, y) => y == 0 ? x < 0 ? Math.PI : 0 : 2 * Math.Atan((Math.Sqrt((x * x) + (y * y)) - x) / y),
        ["asin(x / 4) - acos(y / 4)"] = (x, y) =>
            Math.Atan(x / Math.Sqrt(16 - (x * x))) + Math.Atan(y / Math.Sqrt(16 - (y * y))) - (Math.PI / 2),
    };

    public static TheoryData<string> Texts => [.. Plain.Keys];

    /// <summary>The boxes' corners lie on a lattice that meets every jump.</summary>
    [Theory]
    [MemberData(nameof(Texts))]
    public void Every_evaluator_encloses_the_values_and_the_slopes(string text)
    {
        var (expression, plain, random) = (ExpressionParser.Parse(text, Names), Plain[text], new Random(1));
        var tape = new Tape(new Law(1, [expression, expression], new Interval[2, 2]), 0, 0);
        var branch = new Branch(1, 0, [], 0) { Next = [expression], Inputs = [] };
        int smooth = 0;
        for (int trial = 0; trial < 600; trial++)
        {
            Interval Side() => (0.25 * random.Next(-12, 10)) + new Interval(0, 0.25 * random.Next(4));
            Interval[] box = [Side(), Side()], gradient = new Interval[2], image = new Interval[2], jacobian = new Interval[4];
            string? doubt = null;
            var range = Calculus.Enclose(expression, box, gradient, ref doubt);
            bool hasSlopes = tape.Enclose(box, 0, image, jacobian);
            smooth += hasSlopes ? 1 : 0;
            double[] Point() => [.. box.Select(side => side.Low + (side.Width * random.Next(5) / 4))];
            double[] from = Point(), to = Point(), next = new double[2];
            double value = plain(to[0], to[1]), rise = value - plain(from[0], from[1]);
            tape.Evaluate(to, 0, next);
            Assert.Equal(value, next[0], 1e-12);
            Assert.Equal(value, expression.Evaluate(to), 1e-12);
            Assert.Equal(value, expression.Substitute(leaf => Expression.Number(to[leaf.Index])).Evaluate([]), 1e-12);

            void Holds(Interval bounds, double number) => Assert.True(bounds.Widen(1e-12).Contains(number), $"on {box[0]} × {box[1]}");
            Interval Rise(Interval[] slopes) => (slopes[0] * (to[0] - from[0])) + (slopes[1] * (to[1] - from[1]));
            Holds(range, value);
            Holds(branch.Mean(0, box).Rounded, value);
            Holds(doubt is null ? Rise(gradient) : rise, rise);
            Holds(hasSlopes ? image[0] : value, value);
            Holds(hasSlopes ? Rise(jacobian) : rise, rise);
        }

        Assert.InRange(smooth, 200, 600);
    }

    [Theory]
    [InlineData("if(x, 1, 0)", 4, "expected a condition")]
    [InlineData("if(x > 0 & y, 1, 0)", 12, "expected a condition")]
    [InlineData("if(x = 0, 1, 0)", 6, "write ==")]
    [InlineData("1 + if(x > 0,5, 1, 0)", 5, "three arguments")]
    [InlineData("mod(x)", 1, "two arguments")]
    [InlineData("x < 1", 3, "write if(")]
    [InlineData("arcsin(x)", 1, "write asin")]
    public void A_malformed_guard_is_refused_at_its_column(string text, int column, string cause)
    {
        var fault = Assert.Single(Assert.Throws<InputException>(() => ExpressionParser.Parse(text, Names)).Diagnostics);
        Assert.Equal(column, fault.Column);
        Assert.Contains(cause, fault.Message);
    }

    [Fact]
    public void Nested_signs_cannot_double_an_expression_without_end()
    {
        string text = string.Concat(Enumerable.Repeat("sign(", 60)) + "x" + new string(')', 60);
        Assert.Contains("at most 100,000", Assert.Throws<InputException>(() => ExpressionParser.Parse(text, Names)).Message);
    }

    [Fact]
    public void A_long_chain_of_guards_is_proved_defined()
    {
        var levels = Enumerable.Range(1, 40).Select(i => FormattableString.Invariant($"y < x + {i} / 100"));
        string text = string.Concat(levels.Select(level => $"if({level}, 0, ")) + $"if({string.Join(" | ", levels)} | x <= 0, 0, log(x))";
        var expression = ExpressionParser.Parse(text + new string(')', 40), Names);
        Assert.Same(expression, new Definedness([new("x", -1, 2), new("y", -0.3, 1)], []).Require(expression));
    }

    /// <summary>A step from the far side of the guard is 0.6 higher, so the chances are those of a normal law on each side.</summary>
    [Theory]
    [InlineData("if(x > 0, 0.6, 0)", 0.999)]
    [InlineData("0.6 * floor(x + 1)", 0.999)]
    [InlineData("if(x > -0.52, 0.6, 0)", 0)]
    [InlineData("0.6 * floor(x + 1.52)", 0)]
    [InlineData("if(k == 1, 0.6, 0)", 0)]
    public void A_tube_follows_a_branch_only_where_it_is_sure_of_it(string jump, double least)
    {
        var problem = ModelFile.Parse($$"""
            state: { x: [-1, 0.4] }
            clock: k
            dynamics: { next: { x: "-0.55 + {{jump}}" }, noise: { std: 0.05 } }
            property: X X x <= -0.25
            initial: [[-0.9]]
            """);
        var bounds = Shortcuts.Solve(problem, new() { Method = Method.Tube }).Points[0];
        Shortcuts.Encloses(bounds, least > 0 ? 1 : jump.Contains('k') ? 0 : Normal.CDF(-0.55, 0.05, -0.52), 1e-8);
        Assert.InRange(bounds.Lower, least, 1);
    }

    [Theory]
    [InlineData("if(x > 0, log(x), 0)", null)]
    [InlineData("if(x >= 0, sqrt(x), 0)", null)]
    [InlineData("if(x <= 0.3, 0, log(0.7 * (x - 0.3)))", null)]
    [InlineData("if(x != 0, sin(x) / x, 1)", null)]
    [InlineData("if(x > y, sqrt(19.62 * (x - y)), -sqrt(y - x))", null)]
    [InlineData("if(x^2 + y^2 <= 1, sqrt(1 - x^2 - y^2), 0)", null)]
    [InlineData("if(x^2 + y^2 > 0, x / sqrt(x^2 + y^2), 0)", null)]
    [InlineData("if(abs(x) <= 1, asin(x), 0)", null)]
    [InlineData("if(abs(x) > 0.1, 1 / x, 0)", null)]
    [InlineData("if(x > 0 & log(x) < 1, 1, 0) + if(x <= 0 | 1 / x > 2, 1, 0)", null)]
    [InlineData("if(x > 5, log(-1), 0) + sqrt(if(x > 0, x, -x))", null)]
    [InlineData("if(x >= 0, log(x), 0)", "the argument of log may be 0 or negative near x = 0")]
    [InlineData("if(x > 0, 0, log(-x))", "the argument of log may be 0 or negative near x = 0")]
    [InlineData("if(x > 0, sqrt(x - 0.1), 0)", "the argument of sqrt may be negative near x = 0")]
    [InlineData("if(x > 0 | y > 0, log(x), 0)", "the argument of log may be 0 or negative near x = -")]
    [InlineData("if(x != 1, 1 / (x - 0.5), 0)", "a divisor may be 0 near x = 0.5")]
    [InlineData("if(x > y, sqrt(y - x), 0)", "the argument of sqrt may be negative")]
    [InlineData("if(log(x) > 0, 1, 0)", "the argument of log may be 0 or negative")]
    [InlineData("1 / if(x > 0, x, 0)", "a divisor may be 0")]
    [InlineData("acos(x)", "the argument of acos may be outside [-1, 1] near x = 1")]
    [InlineData("mod(1, x)", "a divisor may be 0 near x = 0")]
    public void A_branch_must_be_defined_only_where_its_condition_holds(string text, string? message)
    {
        var definedness = new Definedness([new("x", -1, 2), new("y", -0.3, 1)], []);
        string? refusal = Record.Exception(() => definedness.Require(ExpressionParser.Parse(text, Names)))?.Message;
        Assert.Equal(message, refusal?[..Math.Min(refusal.Length, message?.Length ?? 200)]);
    }
}
