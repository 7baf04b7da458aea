using Bracket.Models;
using Bracket.Numerics;
using Bracket.Tests.Models;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>Over many sets of samples from a law that the test knows, what holds at a confidence fails no more often than it may.</summary>
public class ConfidenceTests
{
    private const double Confidence = 0.8;

    [Theory]
    [InlineData(2, 1, 0.1)]
    [InlineData(100, 99, 0.005)]
    [InlineData(100, 1, 0.01)]
    [InlineData(1000, 500, 1e-6)]
    [InlineData(1_000_000, 999_000, 1e-3)]
    public void A_mass_is_the_quantile_of_its_beta_law(int samples, int blocks, double risk)
    {
        double mass = BinomialTail.LeastChance(samples, blocks, risk);
        Assert.InRange(SpecialFunctions.BetaRegularized(blocks, samples + 1 - blocks, mass), 0.98 * risk, risk * (1 + 1e-7));
    }

    [Theory]
    [InlineData("skewed")]
    [InlineData("ties")]
    [InlineData("joint")]
    public void All_masses_of_a_tree_hold_together(string kind)
    {
        const int Seeds = 400, Count = 120;
        double TrueMass(Interval[] box) => kind switch
        {
            "skewed" => Math.Exp(-Math.Max(0, box[0].Low)) - Math.Exp(-box[0].High),
            "ties" => Enumerable.Range(0, 40).Where(value => box[0].Contains(value)).Sum(value => Poisson.PMF(4, value)),

            // The second column is the first one's square, and the first is uniform on [0, 1].
            _ => Math.Min(Math.Min(1, box[0].High), Math.Sqrt(box[1].High)) - Math.Max(box[0].Low, Math.Sqrt(Math.Max(0, box[1].Low))),
        };

        int wrong = Enumerable.Range(0, Seeds).Count(seed =>
        {
            var random = new Random(seed);
            double[] first = [.. Enumerable.Range(0, Count).Select(_ =>
                kind == "skewed" ? Exponential.Sample(random, 1) : kind == "ties" ? Poisson.Sample(random, 4) : random.NextDouble())];
            var table = new SampleTable([("a", first), ("b", first.Select(at => at * at))]);
            var variables = table.Names.Take(kind == "joint" ? 2 : 1).Select(name => RandomVariable.Column(name, table, null, Confidence));
            var root = Source.Of([.. variables], out _)[0].Root;

            Assert.InRange(root.Children.Single().Mass, 0.93, 1);
            return BinTests.Descendants(root).Skip(1).Any(bin => bin.Mass > TrueMass(bin.Box));
        });

        // With a density, the samples' box alone is wrong in a tenth of the sets, so the risk is not thrown away either.
        Assert.InRange(wrong, kind == "ties" ? 0 : 0.05 * Seeds, ((1 - Confidence) * Seeds) + (3 * Math.Sqrt(0.16 * Seeds)));
    }

    [Fact]
    public void Tables_share_the_risk_of_the_highest_confidence()
    {
        double[] samples = [.. Enumerable.Range(0, 50).Select(i => Math.Sin(i))];
        RandomVariable Variable(string name, double confidence) => RandomVariable.Samples(name, samples, confidence);
        var together = Source.Of([Variable("a", 0.5), Variable("b", 0.9)], out double? confidence);

        Assert.Equal(0.9, confidence);
        Assert.All(together, source =>
            Assert.Equal(Source.Of([Variable("a", 0.95)], out _)[0].Root.Children[0].Mass, source.Root.Children[0].Mass, 1e-9));
    }

    [Theory]
    [InlineData(Method.Tube, 200, 100, 12, 0.7)]
    [InlineData(Method.Taylor, 30, 3000, 3, 0.6)]
    public void Bounds_hold_for_the_law_behind_the_samples(Method method, int seeds, int count, double wall, double typical)
    {
        // Two exponential steps stay below the wall with the probability of a Gamma(2) variable.
        double truth = 1 - ((1 + wall) * Math.Exp(-wall));
        PointBounds[] bounds = [.. Enumerable.Range(0, seeds).Select(seed =>
        {
            double[] samples = [.. Exponential.Samples(new Random(seed), 1).Take(count)];
            var system = new StochasticSystem(
                [new Variable("x", -1, wall)],
                Dynamics.Nonlinear(["x + w"]),
                new SystemOptions { Randoms = [RandomVariable.Samples("w", samples, Confidence)] });
            var options = method == Method.Tube ? new SolveOptions { Method = method, Tolerance = 1 } : On(method, 40);
            return Solve(new Problem(system, "G<=2 domain", initial: [[0]]), options).Points[0];
        })];

        Assert.InRange(bounds.Count(point => point.Lower > truth || point.Upper < truth), 0, (1 - Confidence) * seeds);
        Assert.InRange(bounds.Average(point => point.Lower), typical, truth);
    }
}
