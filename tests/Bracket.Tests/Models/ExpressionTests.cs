using Bracket.Models;

namespace Bracket.Tests.Models;

public class ExpressionTests
{
    private static readonly Scope Names = new(["x", "θ"], ["u"], new Dictionary<string, double> { ["k"] = 0.5 });

    /// <summary>With x = 3, θ = -2, u = 4 and k = 0.5.</summary>
    public static TheoryData<string, double> Values => new()
    {
        { "1 + 2 * x", 7 },
        { "x - θ - u", 1 },
        { "24 / u / x", 2 },
        { "-x^2", -9 },
        { "2^x^2", 512 },
        { "2**-θ * x", 12 },
        { "θ³ + x²", 1 },
        { "−k × (x · +θ)", 3 },
        { "1.5e+1-.5E1", 10 },
        { "min(x, θ, u) * max(x, u) + abs(θ)", -6 },
        { "sqrt(u) + log(exp(x))", 5 },
        { "sin(pi/6) + cos(π) + tan(atan(x))", 2.5 },
        { "tanh(log(x))", 0.8 },
    };

    [Theory]
    [MemberData(nameof(Values))]
    public void An_expression_has_its_usual_value(string text, double value) =>
        Assert.Equal(value, ExpressionParser.Parse(text, Names).WithInputs([4]).Evaluate([3, -2]), tolerance: 1e-13);

    [Theory]
    [InlineData("", 1, "the end of the expression")]
    [InlineData("x + * 2", 5, "found '*'")]
    [InlineData("(x + 1", 7, "expected ')'")]
    [InlineData("2 (x)", 3, "product with *")]
    [InlineData("1.2.3", 1, "not a finite number")]
    [InlineData("sin x", 1, "parentheses")]
    [InlineData("x + sqr(x)", 5, "did you mean 'sqrt'?")]
    [InlineData("ln(x)", 1, "log")]
    [InlineData("gamma(x)", 1, "the functions are")]
    [InlineData("min(x)", 1, "two or more")]
    [InlineData("max(x, 0,5)", 9, "decimal comma")]
    [InlineData("x 🚗", 3, "found '🚗'")]
    public void A_malformed_expression_is_refused_at_its_column(string text, int column, string cause)
    {
        var fault = Assert.Single(Assert.Throws<InputException>(() => ExpressionParser.Parse(text, Names)).Diagnostics);
        Assert.Equal(column, fault.Column);
        Assert.Contains(cause, fault.Message);
    }

    [Fact]
    public void Inequalities_hold_where_their_arithmetic_does()
    {
        var polytope = ExpressionParser.ParseInequalities("-1 <= x + 2*θ < 2 and (x - θ) / 2 ≥ -k && 3 > x", Names).At(0).Single();
        for (double x = -4; x <= 4; x += 0.5)
        {
            for (double y = -4; y <= 4; y += 0.5)
                Assert.Equal(x + (2 * y) is >= -1 and <= 2 && x - y >= -1 && x <= 3, polytope.Contains([x, y]));
        }
    }

    [Theory]
    [InlineData("sqrt(x^2 - 2*x + 1.5)")]
    [InlineData("sqrt(x*x + θ*θ)")]
    [InlineData("sqrt(x + 1)")]
    [InlineData("log(θ^2 - θ + 0.3)")]
    [InlineData("x / u")]
    [InlineData("1 / (1 + exp(-200 * x))")]
    [InlineData("1 / (u - 1.5)")]
    [InlineData("x^3 + tan(θ)")]
    public void What_is_defined_on_the_box_is_accepted(string text) => Assert.Null(Doubt(text));

    [Theory]
    [InlineData("log(x)", "the argument of log may be 0 or negative near x = -1")]
    [InlineData("log(abs(x))", "the argument of log may be 0 or negative near x = 0")]
    [InlineData("sqrt(x^2 - 2*x + 0.75)", "the argument of sqrt may be negative near x = 0.5")]
    [InlineData("θ + 1 / (x - 0.7)", "a divisor may be 0 near x = 0.7")]
    [InlineData("1 / (u - 2)", "a divisor may be 0 near u = 2")]
    [InlineData("tan(x)", "the argument of tan may be an odd multiple of pi/2 near x = 1.5708")]
    [InlineData("x^k", "a negative number may be raised to a fractional power near x = -1")]
    [InlineData("exp(100 * x)", "the value may be too large near x = 1.3816")]
    [InlineData("1 / (k - 0.5)", "a divisor may be 0")]
    public void What_may_be_undefined_is_refused_with_where(string text, string message) => Assert.StartsWith(message, Doubt(text));

    [Fact]
    public void Doubts_about_different_variables_do_not_multiply()
    {
        string[] names = [.. Enumerable.Range(0, 30).Select(i => $"x{i}")];
        string sum = string.Join(" + ", names.Select(x => $"(x0 + x1 + x2 + x3) / ({x}^2 - 2*{x} + 1.5)"));
        var dynamics = Dynamics.Nonlinear(names.Select(_ => sum), Noise.FromStd([.. names.Select(_ => 1.0)]));
        var system = new StochasticSystem(names.Select(name => new Variable(name, -1, 2)), dynamics);
        Assert.Equal(30 * 4 / 0.5, system.Laws[0][0].Next[0].Evaluate([.. names.Select(_ => 1.0)]));
    }

    private static string? Doubt(string text)
    {
        var definedness = new Definedness([new("x", -1, 2), new("θ", -0.3, 1)], [new("u", [2, -1, 1])]);
        return Record.Exception(() => definedness.Require(ExpressionParser.Parse(text, Names)))?.Message;
    }
}
