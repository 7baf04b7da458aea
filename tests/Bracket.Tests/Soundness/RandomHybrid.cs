using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace Bracket.Tests.Soundness;

/// <summary>
/// A random hybrid plant that draws on every feature at once: a level x with a gear that fails and is mended, an input, a disturbance,
/// two random variables, guards, a clock and a curved goal. The same plant is written out here in C#.
/// </summary>
internal sealed class RandomHybrid
{
    public const int Horizon = 3;

    private const int Cells = 800, Quantiles = 48;

    private static readonly (string Text, Func<double, double> Quantile)[] Laws =
    [
        ("uniform: [-1, 1]", share => (2 * share) - 1),
        ("triangular: [-1, 1, 1]", share => (2 * Math.Sqrt(share)) - 1),
        ("discrete: { values: [-1, 0, 2], probabilities: [0.5, 0.25, 0.25] }", share => share < 0.5 ? -1 : share < 0.75 ? 0 : 2),
        ("samples: [-0.8, 0.1, 0.1, 0.9]", share => share < 0.25 ? -0.8 : share < 0.75 ? 0.1 : 0.9),
        ("normal: { std: 0.5 }", share => Normal.InvCDF(0, 0.5, share)),
        ("exponential: { mean: 0.5 }", share => -0.5 * Math.Log(1 - share)),
    ];

    private readonly double slope, threshold, wind, tide, deviation, centre;
    private readonly bool clips, isContinuous;
    private readonly Func<double, double> quantile;

    public RandomHybrid(int seed)
    {
        var random = new Random(seed);
        double Between(double low, double high) => Math.Round(low + ((high - low) * random.NextDouble()), 3);
        (slope, threshold, deviation, centre) = (Between(0.7, 1.1), Between(-0.5, 0.5), Between(0.12, 0.25), Between(0.2, 0.5));
        (wind, tide) = (seed % 3 == 2 ? 0 : Between(0.03, 0.1), seed % 4 == 1 ? 0 : Between(-0.1, 0.1));
        (clips, isContinuous, quantile) = (random.Next(2) == 0, seed % 2 == 0, Laws[seed % Laws.Length].Quantile);
        Problem = ModelFile.Parse(Invariant($$"""
            state:
              x: { range: [-1, 1]{{(clips ? ", boundary: clip" : "")}} }
              gear: { values: [0, 1] }
            inputs: { u: { range: [-0.3, 0.3]{{(isContinuous ? "" : ", points: 3")}} } }
            {{(wind > 0 ? Invariant($"disturbances: {{ d: [{-wind}, {wind}] }}") : "constants: { d: 0 }")}}
            {{(tide != 0 ? "clock: k" : "define: { k: 0 }")}}
            random:
              r: { {{Laws[seed % Laws.Length].Text}} }
              draw: { uniform: [0, 1] }
            dynamics:
              next:
                x: if(x <= {{threshold}}, {{slope}} * x, 0.5 * x - 0.1) + u * gear + d * (1 + x)
                  + 0.2 * (1 + 0.5 * x) * tanh(r) + {{tide}} * k
                gear: if(draw < if(gear == 1, 0.3 * x^2 + abs(u), 0.6), 0, 1)
              noise: { std: [{{deviation}}, 0] }
            regions: { goal: "(x - {{centre}} - {{tide}} * k)^2 + 0.03 * gear <= 0.07" }
            property: F<={{Horizon}} goal
            initial: [[-0.6, 1], [{{threshold}}, 0], [0.95, 1]]
            """));
    }

    public Problem Problem { get; }

    /// <summary>The value of the game at each start, or the least over all controllers, by dynamic programming.</summary>
    public double[] Values(bool greatest)
    {
        double[] draws = [.. Enumerable.Range(0, Quantiles).Select(i => quantile((i + 0.5) / Quantiles))];
        double[] inputs = Even(0.3, isContinuous ? 13 : 3), winds = Even(wind, wind > 0 ? 3 : 1);
        double[] nodes = Even(1, 101), means = Even(3, 601);
        Func<double, int, double> value = (_, _) => 0;
        for (int step = Horizon - 1; step >= 0; step--)
        {
            var (later, clock) = (value, step);
            double[] Smoothed(int gear)
            {
                double[] below = [.. nodes.Select(x => later(Math.Min(x, threshold), gear))];
                double[] above = [.. nodes.Select(x => later(Math.Max(x, threshold + 1e-9), gear))];
                double Arrival(double x) => InGoal(x, gear, clock + 1) ? 1 : Interpolate(x <= threshold ? below : above, 1, x);
                double[] arrivals = [.. Enumerable.Range(0, Cells).Select(cell => Arrival((((2 * cell) + 1.0) / Cells) - 1))];
                double Below(double edge, double mean) => Normal.CDF(mean, deviation, edge);
                double Inside(int cell, double mean) => Math.Exp(-0.5 * Math.Pow(((((2 * cell) + 1.0) / Cells) - 1 - mean) / deviation, 2));
                double weight = 2.0 / Cells / deviation / Math.Sqrt(2 * Math.PI);
                return [.. means.Select(mean => (weight * arrivals.Select((arrival, cell) => arrival * Inside(cell, mean)).Sum())
                    + (clips ? (Below(-1, mean) * Arrival(-1)) + ((1 - Below(1, mean)) * Arrival(1)) : 0))];
            }

            double[][] smoothed = [Smoothed(0), Smoothed(1)];
            double Against(double x, int gear, double u) => winds.Min(d => draws.Average(r =>
                double.Lerp(
                    Interpolate(smoothed[1], 3, Mean(x, gear, u, d, r, clock)), Interpolate(smoothed[0], 3, Mean(x, gear, u, d, r, clock)),
                    Slip(x, gear, u))));
            value = (x, gear) => greatest ? inputs.Max(u => Against(x, gear, u)) : inputs.Min(u => Against(x, gear, u));
        }

        return [.. Problem.Initial.Select(start => InGoal(start[0], (int)start[1], 0) ? 1 : value(start[0], (int)start[1]))];
    }

    /// <summary>The share of runs that a controller wins against a wind that always blows away from the goal.</summary>
    public double SuccessRate(Controller controller, IReadOnlyList<double> start, int runs)
    {
        var random = new Random(5);
        return Enumerable.Range(0, runs).Average(_ =>
        {
            var (run, x, gear) = (controller.Start(), start[0], (int)start[1]);
            for (int step = 0; Math.Abs(x) <= 1; step++)
            {
                if (InGoal(x, gear, step) || step == Horizon)
                    return InGoal(x, gear, step) ? 1.0 : 0;

                double u = run.Step(x, gear)!.Inputs[0], calm = Mean(x, gear, u, 0, 0, step);
                double mean = Mean(x, gear, u, calm < centre + (tide * (step + 1)) ? -wind : wind, quantile(random.NextDouble()), step);
                (gear, x) = (random.NextDouble() < Slip(x, gear, u) ? 0 : 1, Normal.Sample(random, mean, deviation));
                x = clips ? Math.Clamp(x, -1, 1) : x;
            }

            return 0;
        });
    }

    private static double[] Even(double reach, int count) =>
        [.. Enumerable.Range(0, count).Select(i => count == 1 ? 0 : reach * ((2.0 * i / (count - 1)) - 1))];

    private static double Interpolate(double[] values, double reach, double x)
    {
        double place = Math.Clamp((x + reach) / (2 * reach) * (values.Length - 1), 0, values.Length - 1.000001);
        return double.Lerp(values[(int)place], values[(int)place + 1], place % 1);
    }

    private static double Slip(double x, int gear, double u) => gear == 1 ? (0.3 * x * x) + Math.Abs(u) : 0.6;

    private bool InGoal(double x, int gear, int step) => Math.Pow(x - centre - (tide * step), 2) + (0.03 * gear) <= 0.07;

    private double Mean(double x, int gear, double u, double d, double r, int step) => (x <= threshold ? slope * x : (0.5 * x) - 0.1)
        + (u * gear) + (d * (1 + x)) + (0.2 * (1 + (0.5 * x)) * Math.Tanh(r)) + (tide * step);
}
