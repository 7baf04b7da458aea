using Bracket.Tests.Formats.ModelFiles;

namespace Bracket.Tests.Models;

public class FiniteVariableTests
{
    [Theory]
    [InlineData("[0, 1, 2]", "min(2, n + if(x <= 0, 1, 0))")]
    [InlineData("[0, 1, 2]", "mod(n + u, 3)")]
    [InlineData("[0, 1, 2]", "if(n < 2 & w > x, n + 1, 0)")]
    [InlineData("[0, 1, 2]", "min(2, floor(exp(w)))")]
    [InlineData("[0, 1]", "(w < 0.3) + (w >= 0.3 & w < x)")]
    [InlineData("[0, 1]", "(w < 0.3) + (w > 0.7)")]
    [InlineData("[0, 0.1, 0.2, 0.3]", "min(0.3, n + 0.1 * u)")]
    [InlineData("[-2, 0, 2]", "2 * sign(x)")]
    [InlineData("[-2, 0, 2]", "2 * floor(x)")]
    [InlineData("[0, 1, 2, 3]", "k")]
    public void A_variable_that_keeps_to_its_values_is_accepted_and_written_back(string values, string next)
    {
        var problem = ModelFile.Parse(Model(values, next));
        Assert.True(problem.System.State[1].IsListed);
        Assert.Equal(problem.System.State, ModelFile.Parse(ModelFile.Format(problem)).System.State);
    }

    [Theory]
    [InlineData("[0, 1, 2]", "‸n + 1", "can be 3, which is not one of its values (0, 1, 2), at n = 2")]
    [InlineData("[0, 1, 2]", "‸if(x > 0.9, n - u, n)", "can be -1, which is not one of its values (0, 1, 2), at x = 1, n = 0, u = 1")]
    [InlineData("[0, 1]", "‸abs(x)", "can be 0.5")]
    [InlineData("[0, 1]", "‸n + 1e-6 * w", "which is not one of its values")]
    [InlineData("[0, 2]", "‸(w < 0.3) + (w < 0.31)", "can be 1")]
    [InlineData("[0, 1, 2]", "‸k", "can be 3, which is not one of its values (0, 1, 2), at k = 3")]
    [InlineData("[0, 1]", "‸if(x * x == 0.3, 2, 0)", "cannot be shown to be one of its values (0, 1), near x = -0.5477")]
    [InlineData("‸[0, 1, 1]", "n", "listed twice")]
    [InlineData("‸[0]", "n", "from 2 to 10,000 values")]
    public void A_variable_that_can_leave_its_values_is_refused_with_a_witness(string values, string next, string cause)
    {
        var faults = Sample.Faults(Model(values, next));
        Sample.AssertAtMarks(Model(values, next), faults);
        Assert.Contains(cause, faults[0].Message);
    }

    [Theory]
    [InlineData("std: [0.1, 0]", "std: 0.1", "noise reaches the finite variable n")]
    [InlineData("[[0, 0]]", "[[0, 0.5]]", "n cannot be 0.5; its values are 0, 1")]
    [InlineData("[[0, 0]]", "{ x: 0, n: [0, 3] }", "n cannot be 3")]
    [InlineData("[[0, 0]]", "{ mean: [0, 0], std: 0.1 }", "cannot spread the finite variable n")]
    [InlineData("G<=4 domain", "G<=4 x == 0", "for finite variables and the clock")]
    public void What_a_finite_variable_cannot_be_is_refused(string old, string replacement, string cause)
    {
        var fault = Assert.Single(Sample.Faults(Model("[0, 1]", "n").Replace(old, replacement)));
        Assert.Contains(cause, fault.Message);
        Assert.True(fault.Line > 0);
    }

    [Fact]
    public void The_typed_interface_is_held_to_the_same_proof()
    {
        Variable[] state = [new("x", -1, 1), Variable.Listed("n", 1, 0)];
        var noise = Noise.FromStd([0.1, 0]);
        var toggle = Dynamics.Linear(new double[,] { { 1, 1 }, { 0, -1 } }, noise, c: [0, 1]);
        Assert.Equal([0, 1], new StochasticSystem(state, toggle).State[1].Values);
        Assert.Throws<InputException>(() => new StochasticSystem(state, Dynamics.Linear(new double[,] { { 1, 1 }, { 1, 0 } }, noise)));
        var sampled = new SystemOptions { Sampling = new(0.5) };
        Assert.Throws<InputException>(() => new StochasticSystem(state, Dynamics.Derivative(["n - x", "1"], noise), sampled));
        Assert.True(new StochasticSystem(state, Dynamics.Derivative(["n - x", "0"], noise), sampled).Laws[0][0].Covariance[1, 1].IsZero);
    }

    [Theory]
    [InlineData("n == 1", "-+--")]
    [InlineData("n != 1", "+-++")]
    [InlineData("n < 2", "++--")]
    [InlineData("0 < n <= 2", "-++-")]
    [InlineData("mod(n, 2) == 1 & x <= 0", "-+-+")]
    [InlineData("0.1 * n == 0.3", "---+")]
    [InlineData("n > k", "-+++")]
    public void A_comparison_of_finite_variables_is_exact(string comparison, string holds)
    {
        var problem = ModelFile.Parse(Model("[0, 1, 2, 3]", "n").Replace("G<=4 domain", $"F<=0 ({comparison})"));
        Assert.Equal(holds, string.Concat(Enumerable.Range(0, 4).Select(n => problem.Requirement.StateAt([0, n]) == 1 ? '+' : '-')));
        Assert.False(problem.Requirement.Landscape.Contains([0, 0.5]));
    }

    private static string Model(string values, string next) => $$"""
        state:
          x: [-1, 1]
          n: { values: {{values}} }
        inputs:
          u: { values: [0, 1] }
        random:
          w: { normal: { std: 1 } }
        clock: k
        dynamics:
          next:
            x: 0.5 * x + u * w
            n: {{next}}
          noise: { std: [0.1, 0] }
        property: G<=4 domain
        initial: [[0, 0]]
        """;
}
