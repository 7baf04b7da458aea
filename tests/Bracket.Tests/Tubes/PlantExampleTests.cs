using MathNet.Numerics.Distributions;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Tubes;

/// <summary>The plants that no grid can solve, at the gaps that the benchmarks hold them to.</summary>
public class PlantExampleTests
{
    [Theory]
    [InlineData("rendezvous", 1e-3)]
    [InlineData("building-7d", 1e-9)]
    [InlineData("two-tanks", 1e-9)]
    [InlineData("chain-10d", 0.005)]
    [InlineData("building-observed", 1e-4)]
    [InlineData("shrinking-tube", 1e-6)]
    [InlineData("uav-4d", 0.03)]
    [InlineData("uav-6d", 1e-5)]
    [InlineData("cart-pole", 1e-4)]
    public void The_gap_is_reached_and_agrees_with_the_reference_and_with_simulation(string example, double gap)
    {
        var solution = Solve(Example(example), new() { Tolerance = gap, Over = GapMeasure.Points });

        Reference.Check(example, solution);
        foreach (var (start, point) in solution.Points.Index())
        {
            var simulation = solution.SimulateFrom(start, new() { Runs = 3000, Seed = 1 }, TestContext.Current.CancellationToken);
            Assert.InRange(point.Best - point.Lower, 0, gap);
            Assert.InRange(point.Lower, 0, simulation.High);
        }
    }

    [Fact]
    public void A_rare_failure_in_fifty_variables_is_known_to_a_twentieth()
    {
        const int Size = 50;
        string Row(int i) => string.Join(' ', Enumerable.Range(0, Size).Select(j => j == i ? "0.7" : j == (i + 1) % Size ? "-0.1" : "0"));
        var problem = ModelFile.Parse($$"""
            state: { {{string.Join(", ", Enumerable.Range(0, Size).Select(i => $"x{i}: [-1, 1]"))}} }
            dynamics: { A: "[{{string.Join("; ", Enumerable.Range(0, Size).Select(Row))}}]", noise: { std: 0.12 } }
            property: G<=100 domain
            initial: [[{{string.Join(", ", Enumerable.Repeat("0.5", Size))}}]]
            """);

        var bounds = Solve(problem, new() { Tolerance = 1.8e-6, Over = GapMeasure.Points }).Points[0];
        var (failure, error) = RingFailure(Size, steps: 100, deviation: 0.12, start: 0.5);

        Assert.InRange(failure, 1 - bounds.Best - (4 * error), 1 - bounds.Lower + (4 * error));
        Assert.InRange(bounds.Best - bounds.Lower, 0, 0.05 * failure);
    }

    /// <summary>
    /// Importance sampling: draw one exit by its chance, and a run that makes it. The union's chance is the sum of all the exits' chances
    /// times the mean of 1 / (the exits that the run makes). Every variable has the same law, so the first stands for all.
    /// </summary>
    private static (double Failure, double Error) RingFailure(int size, int steps, double deviation, double start)
    {
        const int Runs = 1500;
        double[] Step(double[] x, int toward) => [.. x.Select((value, i) => (0.7 * value) - (0.1 * x[(i + size + toward) % size]))];

        // Row k: how the first variable depends on the noise of k steps before.
        double[][] responses = [[1, .. new double[size - 1]]];
        while (responses.Length < steps)
            responses = [.. responses, Step(responses[^1], toward: -1)];

        var exits = (from step in Enumerable.Range(1, steps)
                     from sign in Enumerable.Range(0, 2).Select(side => (2 * side) - 1)
                     let spread = deviation * Math.Sqrt(responses[..step].Sum(row => row.Sum(entry => entry * entry)))
                     let chance = Normal.CDF(0, 1, ((sign * start * Math.Pow(0.6, step)) - 1) / spread)
                     select (Step: step, Sign: sign, Spread: spread, Chance: chance)).ToArray();
        var random = new Random(1);
        double[] shares = new double[Runs], chances = [.. exits.Select(exit => exit.Chance)];
        for (int run = 0; run < Runs; run++)
        {
            var (step, sign, spread, chance) = exits[Categorical.Sample(random, chances)];
            double[][] noise = [.. Enumerable.Range(0, steps).Select(_ => Normal.Samples(random, 0, deviation).Take(size).ToArray())];
            double drawn = Enumerable.Range(0, step).Sum(k => noise[step - 1 - k].Zip(responses[k], (w, r) => w * r).Sum());
            double shift = ((-sign * spread * Normal.InvCDF(0, 1, chance * random.NextDouble())) - drawn) * Math.Pow(deviation / spread, 2);
            double[] x = [.. Enumerable.Repeat(start, size)];
            for (int k = 0; k < steps; k++)
            {
                x = [.. Step(x, toward: 1).Select((value, i) => value + noise[k][i] + (k < step ? shift * responses[step - 1 - k][i] : 0))];
                shares[run] += x.Count(value => Math.Abs(value) > 1);
            }

            shares[run] = size * chances.Sum() / shares[run];
        }

        double mean = shares.Average();
        return (mean, Math.Sqrt(shares.Average(share => (share - mean) * (share - mean)) / Runs));
    }
}
