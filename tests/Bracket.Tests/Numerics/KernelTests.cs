using Bracket.Numerics;
using Bracket.Tests.Soundness;

namespace Bracket.Tests.Numerics;

public class KernelTests
{
    [Fact]
    public void Tails_are_within_their_stated_relative_error()
    {
        // Q(x) = φ(x) ∫ exp(-x t - t²/2) dt over t > 0, which has no cancellation.
        var nodes = Quadrature.Along(0, 9, [], 0.05, 12).ToArray();
        for (double x = 0; x < 37; x += 1.0 / 32)
        {
            double millsRatio = nodes.Sum(node => node.Weight * Math.Exp(-node.At * (x + (0.5 * node.At))));
            double exact = Math.Exp(-0.5 * x * x) / Math.Sqrt(2 * Math.PI) * millsRatio;
            Assert.InRange(Gaussian.Tail(x) / exact, 1 - (Gaussian.TailError / 2), 1 + (Gaussian.TailError / 2));
            Assert.Equal(1 - exact, Gaussian.Tail(-x), 1e-14);
        }
    }

    [Theory]
    [InlineData(-0.3, 0.4)]
    [InlineData(5, 5.01)]
    [InlineData(19.9, 20.5)]
    [InlineData(20.1, 20.2)]
    [InlineData(-300, -299)]
    public void The_log_mass_and_its_derivatives_are_those_of_the_truncated_normal(double low, double high)
    {
        double nearest = Math.Clamp(0, low, high);
        double RelativeDensity(double x) => Math.Exp(-0.5 * (x - nearest) * (x + nearest));
        var nodes = Quadrature.Along(low, high, [], 0.004, 12)
            .Select(node => (node.At, Mass: node.Weight * RelativeDensity(node.At)))
            .ToArray();
        double total = nodes.Sum(node => node.Mass), mean = nodes.Sum(node => node.Mass * node.At) / total;

        var (value, slope, curvature) = Gaussian.LogMass(low, high);

        Assert.Equal(Math.Log(total / Math.Sqrt(2 * Math.PI)) - (0.5 * nearest * nearest), value, 1e-10);
        Assert.Equal(mean, slope, 1e-10);
        Assert.Equal((nodes.Sum(node => node.Mass * Math.Pow(node.At - mean, 2)) / total) - 1, curvature, 1e-8);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(8)]
    public unsafe void A_band_agrees_with_a_plain_matrix_product_in_every_width(int lanes)
    {
        const int Inputs = 11, Outputs = 24;
        var random = new Random(lanes);
        foreach (int lines in Enumerable.Range(1, 18))
        {
            int start = random.Next(-12, 6), ratio = random.Next(1, 4);
            double[] taps = [.. Enumerable.Range(0, 9).Select(_ => random.NextDouble())];
            double[] source = [.. Enumerable.Range(0, Inputs * lines).Select(_ => random.NextDouble())];
            double Weight(int output, int input) => taps.ElementAtOrDefault(output - (ratio * input) - start);
            var periodic = Band.Periodic(lanes, Inputs, Outputs, ratio, taps.Length);
            var sparse = Band.Sparse(lanes, Inputs, [.. Enumerable.Repeat((0, Inputs), Outputs)]);
            taps.CopyTo(periodic.Slide(start));
            for (int entry = 0; entry < Inputs * Outputs; entry++)
                sparse.Set(entry % Outputs, entry / Outputs, Weight(entry % Outputs, entry / Outputs));

            double[] twice = new double[lines * Outputs];
            fixed (double* from = source, to = twice)
            {
                periodic.Apply(from, lines, 0, lines, to, add: false);
                sparse.Apply(from, lines, 0, lines, to, add: true);
            }

            foreach (var (entry, value) in twice.Index())
            {
                var (line, output) = Math.DivRem(entry, Outputs);
                double once = Enumerable.Range(0, Inputs).Sum(input => Weight(output, input) * source[(input * lines) + line]);
                Assert.Equal(2 * once, value, 1e-13);
            }
        }
    }

    [Fact]
    public void The_parallel_loop_does_each_item_once_and_passes_on_a_failure()
    {
        using var workers = new Workers(4, Budget.Unlimited);
        int[] visits = new int[1000];
        for (int count = 0; count <= visits.Length; count += 10)
            workers.For(count, 7, (_, start, end) => Array.ForEach([.. Enumerable.Range(start, end - start)], item => visits[item]++));

        Assert.Equal(Enumerable.Range(0, 1000).Select(item => 100 - (item / 10)), visits);
        Assert.Throws<DivideByZeroException>(() => workers.For(100, 1, (_, start, _) => visits[start] = 1 / (start - 50)));
    }
}
