using Bracket.Geometry;
using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Tests.Soundness;

namespace Bracket.Tests.Grids;

/// <summary>The remainders of the spline form of taylor, each against a plain calculation.</summary>
public class SplineRemainderTests
{
    private static readonly double[] Fractions = [0, 0.1, 0.21, 0.35, 0.5];

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.35)]
    [InlineData(0.75)]
    public void The_divergence_of_the_weights_is_bounded_closely(double step)
    {
        double worst = Fractions.Max(u => Ratios(step, u).Sum(node => node.Mass * node.Excess * node.Excess));
        Assert.InRange(SplineError.Divergence(step), worst, 2.5 * worst);
    }

    /// <summary>The value that a charge suits least fails just where the spline's density is out by more than the share.</summary>
    [Theory]
    [InlineData(0.04)]
    [InlineData(0.15)]
    [InlineData(0.5)]
    public void Every_charge_covers_the_worst_value(double step)
    {
        Charge[] charges = [.. SplineError.ByFailure([step / Math.Sqrt(1 - (step * step / 3))]), .. SplineError.BySpread([step])];
        foreach (var nodes in Fractions.Select(u => Ratios(step, u)))
        {
            foreach (var (share, rest) in charges)
            {
                Assert.InRange(nodes.Sum(node => node.Mass * Math.Max(0, node.Excess - share)), 0, rest);
                Assert.InRange(nodes.Sum(node => node.Mass * Math.Max(0, -node.Excess - share)), 0, rest);
            }
        }
    }

    [Fact]
    public void An_allowance_covers_a_true_failure_greater_than_the_spline_shows()
    {
        var allowance = new Allowance([new(0, 0.01), new(0.2, 1e-12), new(0.6, 0), new(double.NaN, 0)]);

        // A true failure of 1.25e-6, less a fifth, shows as 1e-6.
        Assert.InRange(allowance.At(1 - 1e-6), 0.25e-6, 0.2501e-6);
        Assert.InRange(allowance.At(1.5), 1e-12, 2e-12);
        Assert.All((double[])[0.5, 0, -3, double.NaN], value => Assert.Equal(0.01, allowance.At(value)));
    }

    [Theory]
    [InlineData(1, new[] { 8 })]
    [InlineData(-1, new[] { 70, 90 })]
    [InlineData(1, new[] { 8, 14, 10 })]
    [InlineData(-1, new[] { 20, 8, 8, 10 })]
    [InlineData(1, new[] { 8, 8, 8, 8, 8 })]
    public unsafe void The_bounds_on_a_block_are_those_of_a_plain_search(double sign, int[] counts)
    {
        var random = new Random(counts.Length);
        int size = counts.Length;
        int[] axes = [.. Enumerable.Range(0, size)];
        int[] strides = [.. axes.Select(axis => counts[(axis + 1)..].Aggregate(1, (product, count) => product * count))];
        double[] reach = [.. axes.Select(axis => size < 4 ? 0.3 + axis : 0.6)];
        double[] coefficients = [.. Enumerable.Range(0, strides[0] * counts[0]).Select(_ => 1 - (1e-6 * random.NextDouble()))];
        using var workers = new Workers(2, Budget.Unlimited);
        var bounds = SplineBounds.Create(counts, reach, inSingles: size > 3, workers);
        fixed (double* start = coefficients)
            bounds.Update(start, sign);

        double Difference(int at, ReadOnlySpan<int> along) =>
            along.IsEmpty ? coefficients[at] : Difference(at + strides[along[0]], along[1..]) - Difference(at, along[1..]);

        // An image from [n, n + 2] touches the coefficients from n - 1 to n + 3, and as many more as it reaches.
        double Greatest(int block, int[] along, Func<double, double> measure)
        {
            IEnumerable<int> window = [0];
            foreach (int axis in axes.Reverse())
            {
                (block, int index) = Math.DivRem(block, counts[axis] / 2);
                int steps = (int)Math.Ceiling(reach[axis]), first = Math.Max(0, (2 * index) - 1 - steps);
                int last = Math.Min(counts[axis] - 1, (2 * index) + 3 + steps) - along.Count(other => other == axis);
                window = [.. window.SelectMany(at => Enumerable.Range(first, last - first + 1).Select(i => at + (i * strides[axis])))];
            }

            return window.Max(at => measure(Difference(at, along)));
        }

        double slack = size > 3 ? 1e-10 : 1e-18;
        int[] blocks = [0, bounds.Blocks - 1, .. Enumerable.Range(0, 12 - (2 * size)).Select(_ => random.Next(bounds.Blocks))];
        foreach (int block in blocks)
        {
            Assert.InRange(bounds.Ceilings[block] - Greatest(block, [], value => sign * value), 0, slack);
            Assert.InRange(bounds.NegatedFloors[block] - Greatest(block, [], value => -sign * value), 0, slack);
            int i = block % size;
            double third = axes.Sum(j => axes.Sum(k => Greatest(block, [i, j, k], Math.Abs)));
            Assert.InRange(bounds.Thirds[(i * bounds.Blocks) + block] - third, -1e-18, slack);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public void A_cover_is_above_all_its_rivals(int dimension)
    {
        var random = new Random(dimension);
        int terms = Quadratic.Terms(dimension);
        for (int round = 0; round < 300; round++)
        {
            double curvature = Math.Pow(10, -1 - (3 * random.NextDouble()));
            double[] Draw() =>
                [.. Enumerable.Range(0, terms).Select(i => (random.NextDouble() - 0.5) * (i <= dimension ? 0.05 : curvature))];
            double[][] rivals = [.. Enumerable.Range(0, 2 + (round % 3)).Select(_ => Draw())];
            double[] cover = Cover(dimension, rivals);
            for (int probe = 0; probe < 60; probe++)
            {
                double[] xi = [.. Enumerable.Range(0, dimension).Select(_ => Math.Clamp((3 * random.NextDouble()) - 1.5, -1, 1))];
                Assert.True(Quadratic.At(cover, xi) >= rivals.Max(rival => Quadratic.At(rival, xi)) - 1e-15);
            }
        }
    }

    /// <summary>max(0, ξ/10) has the mean 0.025, and its chord 0.05.</summary>
    [Fact]
    public void A_cover_of_a_kink_loses_little() =>
        Assert.InRange(Quadratic.Mean(Cover(1, [[0, 0, 0], [0, 0.1, 0]]), 1), 0.025, 0.029);

    [Theory]
    [InlineData("sin(2*x)", 0.33)]
    [InlineData("x*y*y", 0.7)]
    [InlineData("abs(x - 0.57) * y", 1)]
    public void A_tightened_image_still_holds_the_map(string next, double share)
    {
        var dynamics = Dynamics.Nonlinear([next, "0"], Noise.FromStd(1, 1));
        var drift = Subsystem.Whole(new StochasticSystem([new("x", 0, 1), new("y", 0, 1)], dynamics)).Plant.Drifts[0];
        Func<double, double, double> map = next[0] switch
        {
            's' => (x, _) => Math.Sin(2 * x),
            'x' => (x, y) => x * y * y,
            _ => (x, y) => Math.Abs(x - 0.57) * y,
        };
        Interval[] box = [new(0.5, 0.7), new(0.2, 0.6)];
        double[] image = new double[DriftImages.Length(2)];
        DriftImages.Linearise(drift, box, image);
        double loose = image[6];

        DriftImages.Tighten(drift, box, [0, 1], 6, image);

        double[] steps = [.. Enumerable.Range(-20, 41).Select(i => i / 20.0)];
        double Distance(double u, double v) => map(0.6 + (0.1 * u), 0.4 + (0.2 * v)) - image[0] - (image[2] * u) - (image[3] * v);
        Assert.InRange(image[6], steps.Max(u => steps.Max(v => Math.Abs(Distance(u, v)))) - 1e-15, share * loose);
    }

    private static double[] Cover(int dimension, double[][] quadratics)
    {
        var scratch = new LaneScratch<Lanes128>();
        var envelope = new Envelope<Lanes128>(dimension, scratch);
        Quadratics<Lanes128> Spread(double[] terms)
        {
            var spread = new Quadratics<Lanes128>(scratch, dimension);
            for (int term = 0; term < terms.Length; term++)
                spread[term] = Lanes128.All(terms[term]);

            return spread;
        }

        var cover = Spread(quadratics[0]);
        foreach (double[] rival in quadratics[1..])
            envelope.Add(~default(Lanes128), Spread(rival), cover);

        envelope.Finish(cover);
        double[] raised = [.. quadratics[0].Select((_, term) => cover[term].Least())];
        GC.KeepAlive(scratch);
        return raised;
    }

    /// <summary>At quadrature nodes, the standard normal mass, and the share by which the spline's density exceeds the normal's.</summary>
    private static (double Mass, double Excess)[] Ratios(double step, double u)
    {
        double variance = 1 - (step * step / 3), v = 1 - u;
        double[] weights = [v * v * v / 6, ((3 * u * u * u) - (6 * u * u) + 4) / 6, ((3 * v * v * v) - (6 * v * v) + 4) / 6, u * u * u / 6];
        double Ratio(double x, int point) => Math.Exp((x * x / 2) - (Math.Pow(x - ((point - 1 - u) * step), 2) / 2 / variance));
        return [.. Quadrature.Along(-13, 13, [], 0.05, 4).Select(node => (
            node.Weight * Math.Exp(-node.At * node.At / 2) / Math.Sqrt(2 * Math.PI),
            (weights.Select((weight, point) => weight * Ratio(node.At, point)).Sum() / Math.Sqrt(variance)) - 1))];
    }
}
