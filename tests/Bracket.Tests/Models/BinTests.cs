using Bracket.Models;
using Bracket.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace Bracket.Tests.Models;

/// <summary>The bins of known laws, against quadrature of Math.NET's densities and against counting.</summary>
public class BinTests
{
    private static readonly Dictionary<string, (RandomVariable Variable, IContinuousDistribution Law, double Kink)> Laws = new()
    {
        ["normal"] = (RandomVariable.Normal("w", 3, 0.7), new Normal(3, 0.7), 3),
        ["variance"] = (RandomVariable.NormalWithVariance("w", 0, 1e-7), new Normal(0, Math.Sqrt(1e-7)), 0),
        ["uniform"] = (RandomVariable.Uniform("w", -0.1, 0.7), new ContinuousUniform(-0.1, 0.7), 0),
        ["triangular"] = (RandomVariable.Triangular("w", -1, 0.3, 2), new Triangular(-1, 2, 0.3), 0.3),
        ["ramp"] = (RandomVariable.Triangular("w", 0, 0, 1), new Triangular(0, 1, 0), 0),
        ["exponential"] = (RandomVariable.Exponential("w", 0.3), new Exponential(1 / 0.3), 0),
    };

    public static TheoryData<string> Names => [.. Laws.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Masses_and_moments_are_close_in_wide_bins_narrow_ones_and_far_tails(string name)
    {
        var (variable, law, kink) = Laws[name];
        var random = new Random(1);
        for (int path = 0; path < 30; path++)
        {
            // The first paths go far out along an infinite end before they turn into a finite bin.
            var bin = SourceOf(variable).Root;
            for (int depth = 0; depth < 36 && bin.Children.Length > 0; depth++)
            {
                Assert.InRange(bin.Slack, 0, 1e-10 * bin.Mass);
                Assert.InRange(bin.Children.Aggregate((Interval)bin.Slack, (sum, child) => sum + child.Mass).Low, 0, bin.Mass);
                Assert.Equal(bin.Box[0], new Interval(bin.Children[0].Box[0].Low, bin.Children[^1].Box[0].High));
                var ends = Array.FindAll(bin.Children, child => !child.Box[0].IsFinite);
                var choice = depth < 12 - path && ends.Length > 0 ? ends : bin.Children;
                bin = choice[random.Next(choice.Length)];
                if (bin.Box[0].IsFinite)
                    Check(bin, law, kink);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Draws_follow_the_law(string name)
    {
        const int Draws = 20_000;
        var (variable, law, _) = Laws[name];
        var (source, stream) = (SourceOf(variable), new RandomStream(1, 0));
        double[] draws = new double[Draws];
        for (int i = 0; i < Draws; i++)
            source.Draw(ref stream, draws.AsSpan(i, 1));

        double distance = draws.Order().Select((at, rank) => Math.Abs(law.CumulativeDistribution(at) - ((rank + 0.5) / Draws))).Max();
        Assert.InRange(distance, 0, 2 / Math.Sqrt(Draws));
        Assert.Equal(law.Mean, variable.Mean, 1e-12);
    }

    [Fact]
    public void A_discrete_law_comes_down_to_its_atoms()
    {
        var source = SourceOf(RandomVariable.Discrete("w", [2, -1, 7, 2, 9], [0.1, 0.3, 0.4, 0.2, 0]));
        var atoms = Descendants(source.Root).Where(bin => bin.Children.Length == 0).ToArray();
        var stream = new RandomStream(1, 0);
        double[] draws = new double[10_000];
        for (int i = 0; i < draws.Length; i++)
            source.Draw(ref stream, draws.AsSpan(i, 1));

        Assert.Equal([-1, 2, 7], atoms.Select(atom => atom.Box[0]));
        Assert.All(atoms.Zip([0.3, 0.3, 0.4]), atom =>
        {
            Assert.Equal(atom.Second, atom.First.Mass, 1e-15);
            Assert.Equal(atom.Second, draws.Count(atom.First.Box[0].Contains) / 1e4, 0.02);
        });
        Assert.Equal((3.1 - 3) / 4, source.Root.Moments![0].Middle, 1e-15);
    }

    [Fact]
    public void Columns_of_one_table_are_binned_and_drawn_by_row()
    {
        var random = new Random(2);
        (double A, double B)[] rows =
            [.. Enumerable.Range(0, 200).Select(_ => random.Next(30)).Select(a => (a / 7.0, (double)a + random.Next(5)))];
        var table = new SampleTable([("a", rows.Select(row => row.A)), ("b", rows.Select(row => row.B))]);
        var sources = Source.Of(
            [RandomVariable.Column("a", table), RandomVariable.Uniform("u", 0, 1), RandomVariable.Column("b", table)], out _);

        Assert.Equal([[0, 2], [1]], sources.Select(source => source.Variables));
        Assert.All(Descendants(sources[0].Root), bin =>
        {
            double Zeta(double at, Interval side) => side.Width == 0 ? 0 : (at - side.Middle) / (side.Width / 2);
            (double A, double B)[] inside = [.. rows.Where(row => bin.Box[0].Contains(row.A) && bin.Box[1].Contains(row.B))
                .Select(row => (Zeta(row.A, bin.Box[0]), Zeta(row.B, bin.Box[1])))];
            Func<(double A, double B), double>[] moments = [z => z.A, z => z.B, z => z.A * z.A, z => z.A * z.B, z => z.B * z.B];
            Assert.Equal(inside.Length / 200.0, bin.Mass, 1e-14);
            Assert.All(moments.Zip(bin.Moments!), moment => Assert.Equal(inside.Average(moment.First), moment.Second.Middle, 1e-12));
        });

        var stream = new RandomStream(1, 0);
        double[] drawn = new double[3];
        for (int i = 0; i < 50; i++)
        {
            sources[0].Draw(ref stream, drawn);
            Assert.Contains((drawn[0], drawn[2]), rows);
        }
    }

    [Fact]
    public void A_normal_law_without_spread_is_an_atom()
    {
        var root = SourceOf(RandomVariable.Normal("w", 2, 0)).Root;
        Assert.Equal((new Interval(2, 2), 1, 0), (root.Box[0], root.Mass, root.Children.Length));
    }

    internal static IEnumerable<Bin> Descendants(Bin bin) => bin.Children.SelectMany(Descendants).Prepend(bin);

    private static Source SourceOf(RandomVariable variable) => Source.Of([variable], out _)[0];

    /// <summary>The quadrature is in ζ, and as good as the density is at a rounded point.</summary>
    private static void Check(Bin bin, IContinuousDistribution law, double kink)
    {
        var side = bin.Box[0];
        double unit = side.Width / 2, from = (side.Low - side.Middle) / unit, to = (side.High - side.Middle) / unit;
        double cut = Math.Clamp((kink - side.Middle) / unit, from, to);
        double Between(double low, double high, int power) => low == high ? 0
            : GaussLegendreRule.Integrate(zeta => Math.Pow(zeta, power) * law.Density(side.Middle + (unit * zeta)), low, high, 32);
        double Integral(int power) => unit * (Between(from, cut, power) + Between(cut, to, power));

        double mass = Integral(0), slope = Math.Abs(Math.Log(law.Density(side.Middle + (unit / 2)) / law.Density(side.Middle))) / unit;
        double error = 1e-12 + (1e-14 * slope * side.Magnitude);
        Assert.InRange(bin.Mass, mass * (1 - 1e-10 - error), mass * (1 + error));
        foreach (var (index, moment) in bin.Moments!.Index())
        {
            Assert.InRange(Integral(index + 1) / mass, moment.Low - error, moment.High + error);
            Assert.InRange(moment.Width, 0, 1e-10);
        }
    }
}
