using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Tests.Models;

/// <summary>Linear rates and additive random variables against closed forms.</summary>
public class SamplingTests
{
    [Fact]
    public void A_double_integrator_has_its_polynomials()
    {
        const double T = 0.75, W = 2;
        var law = Sampled(Dynamics.Derivative(["x1", "(u + 6) / 2"], Noise.FromVariance(0, W)), 2, T);
        Assert.Null(law.Flow);
        AssertEncloses([1, T, T * T / 4, 3 * T * T / 2], Row(law, 0), slack: 0);
        AssertEncloses([0, 1, T / 2, 3 * T], Row(law, 1), slack: 0);
        AssertEncloses([W * T * T * T / 3, W * T * T / 2, W * T * T / 2, W * T], law.Covariance.Entries(), slack: 0);
        Assert.Equal([0, 1], Row(law, 1)[..2]);
    }

    [Theory]
    [InlineData(-0.5, 0.1)]
    [InlineData(3, 2)]
    [InlineData(-1e12, 1)]
    [InlineData(-1e-4, 3e4)]
    public void One_variable_has_its_exponentials(double a, double period)
    {
        var law = Sampled(Dynamics.Linear(new[,] { { a } }, Noise.FromStd(3).WithMean(5), new double[,] { { 2 } }), 1, period);
        double grown = Math.Exp(a * period), held = (grown - 1) / a;
        AssertEncloses([grown, 2 * held, 5 * held, 9 * ((grown * grown) - 1) / (2 * a)], [.. Row(law, 0), law.Covariance[0, 0]]);
    }

    [Fact]
    public void A_rotation_of_many_turns_stays_tight()
    {
        const double Angle = 1e6;
        var law = Sampled(Dynamics.Linear(new[,] { { 0, Angle }, { -Angle, 0 } }, Noise.FromVariance(2, 2)), 2, 1);
        var (sin, cos) = Math.SinCos(Angle);
        AssertEncloses([cos, sin, -sin, cos, 2, 2], [.. Row(law, 0)[..2], .. Row(law, 1)[..2], law.Covariance[0, 0], law.Covariance[1, 1]]);
    }

    [Fact]
    public void A_stiff_plant_far_from_normal_stays_tight()
    {
        // The eigenvalues are -1 and -1e6, and the slow mode's projector is [2 2; -1 -1].
        double[,] rates = { { 999_998, 1_999_998 }, { -999_999, -1_999_999 } };
        var law = Sampled(Dynamics.Linear(rates, Noise.FromStd(0.1, 0)), 2, 1);
        double slow = Math.Exp(-1), both = 1 / 1_000_001.0, fast = 1 / 2e6;
        AssertEncloses([2 * slow, 2 * slow, -slow, -slow], [.. Row(law, 0)[..2], .. Row(law, 1)[..2]], width: 1e-11);
        AssertEncloses([0.01 * ((2 * (1 - (slow * slow))) - (4 * both) + fast)], [law.Covariance[0, 0]], width: 1e-11);
    }

    [Fact]
    public void A_hundred_coupled_variables_stay_tight()
    {
        // A = -2 I - J / 4, where J is all ones, has the eigenvalue -27 along (1, ..., 1) and -2 across it.
        const int Size = 100;
        var noise = Noise.FromStd([.. Enumerable.Repeat(0.1, Size)]);
        var law = Sampled(Dynamics.Linear(Matrices.Create(Size, Size, (i, j) => i == j ? -2.25 : -0.25), noise), Size, 0.5);
        double[] Spectral(Func<double, double> f) =>
            [.. Enumerable.Range(0, Size).Select(j => (j == 7 ? f(-2) : 0) + ((f(-27) - f(-2)) / Size))];
        AssertEncloses(Spectral(a => Math.Exp(a / 2)), Row(law, 7)[..Size]);
        AssertEncloses(Spectral(a => 0.01 * (Math.Exp(a) - 1) / (2 * a)), law.Covariance.Row(7), width: 1e-12);
    }

    [Fact]
    public void A_long_chain_holds_the_terms_that_the_series_leaves_out()
    {
        // Over so short a period nothing is squared, and T^24 / 24! comes only from the remainder.
        const int Size = 25;
        var chain = Matrices.Create(Size, Size, (i, j) => j == i + 1 ? 1.0 : 0);
        var law = Sampled(Dynamics.Linear(chain, Noise.FromStd([.. new double[Size - 1], 1])), Size, 1.0 / 16);
        double corner = Enumerable.Range(1, 24).Aggregate(1.0, (term, k) => term / 16 / k);
        Assert.True(Row(law, 0)[24].Contains(corner));
        Assert.True(law.Covariance[0, 24].Contains(corner / 16 / 25));
        Assert.All(Row(law, 24)[..24], entry => Assert.True(entry.IsZero));
    }

    [Fact]
    public void Rates_are_linear_however_they_are_written()
    {
        const string Rate = "-(4 * x0^1 - sin(u) * 2) / 2 + 0 * x0 * abs(x0)";
        var law = Sampled(Dynamics.Derivative([Rate], Noise.FromStd(3).WithMean(1).PerStep()), 1, 0.5);
        double grown = Math.Exp(-1);
        Assert.Null(law.Flow);
        Assert.Equal(9, law.Covariance[0, 0]);
        Assert.Equal((2 * grown) + ((1 - grown) / 2 * Math.Sin(0.5)) + 1, law.Next[0].WithInputs([0.5]).Evaluate([2]), tolerance: 1e-15);
    }

    [Fact]
    public void A_held_random_variable_goes_through_the_hold()
    {
        var law = Sampled(Dynamics.Derivative(["x1", "w"]), 2, 0.5);
        AssertEncloses([0.125 * 0.125 * 4, 0.125 * 0.5 * 4, 0.125 * 0.5 * 4, 0.5 * 0.5 * 4], law.Covariance.Entries(), slack: 0);
        AssertEncloses([0.125 * 3, 0.5 * 3], [Row(law, 0)[^1], Row(law, 1)[^1]], slack: 0);
    }

    [Fact]
    public void Only_a_random_variable_that_is_additive_throughout_is_folded()
    {
        var law = Sampled(Dynamics.Nonlinear(["sin(x0) + w / 2 + z", "(x1 - w) * 3 + x0 * z"], Noise.FromStd(1, 0)), 2, period: null);
        Assert.Equal(new double[,] { { 2, -6 }, { -6, 36 } }, law.Covariance.Middle());
        Assert.All(law.Next, next => Assert.Equal([1], next.Uses(Operation.Random)));
        Assert.Equal([1.5, -9], law.Next.Select(next => next.Substitute(_ => Expression.Number(0)).Value.Middle));
    }

    [Fact]
    public void A_grid_solves_linear_rates()
    {
        // From 1, after one period the state is normal with mean 1/e and variance (1 - e⁻²) / 8.
        var problem = ModelFile.Parse("""
            continuous: { period: 1 }
            state: { x: [-4, 4] }
            dynamics: { derivative: { x: -x }, noise: { std: 0.5 } }
            property: X x >= 0
            initial: [1]
            """);
        double exact = MathNet.Numerics.Distributions.Normal.CDF(0, Math.Sqrt((1 - Math.Exp(-2)) / 8), Math.Exp(-1));
        var bounds = Shortcuts.Solve(problem, new() { Tolerance = 1e-3 }).At([1]);
        Assert.InRange(exact, bounds.Lower, Math.Min(bounds.Upper, bounds.Lower + 1e-3));
    }

    private static Law Sampled(Dynamics dynamics, int size, double? period) =>
        new StochasticSystem(Enumerable.Range(0, size).Select(i => new Variable($"x{i}", -1, 1)), dynamics, new SystemOptions
        {
            Inputs = [Input.Continuous("u", -1, 1)],
            Randoms = [RandomVariable.Normal("w", 3, 2), RandomVariable.Normal("z", 0, 1)],
            Sampling = period is double time ? new Sampling(time) : null,
        }).Laws[0][0];

    /// <summary>The coefficients of the variables, that of the input, and the constant.</summary>
    private static Interval[] Row(Law law, int row)
    {
        int size = law.Next.Length;
        var form = new Interval[size + 2];
        var lifted = law.Next[row].Substitute(leaf => leaf.Operation == Operation.Input ? Expression.State(size) : leaf);
        Assert.Null(lifted.CollectAffine(1, form));
        return form;
    }

    /// <summary>The slack is for the rounding of the closed form itself. It and the width are relative.</summary>
    private static void AssertEncloses(double[] exact, Interval[] enclosures, double slack = 1e-14, double width = 4e-15)
    {
        Assert.Equal(exact.Length, enclosures.Length);
        foreach (var (value, enclosure) in exact.Zip(enclosures))
        {
            Assert.InRange(value, enclosure.Low - (slack * Math.Abs(value)), enclosure.High + (slack * Math.Abs(value)));
            Assert.InRange(enclosure.Width, 0, (width * Math.Abs(value)) + 1e-100);
        }
    }
}
