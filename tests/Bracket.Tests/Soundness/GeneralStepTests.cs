using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;
using MathNet.Numerics.Distributions;

namespace Bracket.Tests.Soundness;

/// <summary>One general step on steps, spikes and smooth values, against sums over the quantiles of its random variable.</summary>
public class GeneralStepTests
{
    // A sum over this many quantiles misses by at most 1 / Quantiles for each jump, and far less on a smooth value.
    private const int Quantiles = 600;

    private static readonly Dictionary<string, Func<double, double>> Laws = new()
    {
        ["uniform: [-1, 2]"] = share => (3 * share) - 1,
        ["exponential: { mean: 0.5 }"] = share => -0.5 * Math.Log(1 - share),
        ["normal: { mean: 0.2, std: 0.7 }"] = share => Normal.InvCDF(0.2, 0.7, share),
        ["triangular: [-1, -1, 1]"] = share => 1 - (2 * Math.Sqrt(1 - share)),
        ["discrete: { values: [-1, 0.3, 1], probabilities: [0.25, 0.5, 0.25] }"] = share => share < 0.25 ? -1 : share < 0.75 ? 0.3 : 1,
    };

    private static readonly Objective[] Objectives =
        [new(Side.Lower, Choice.Maximise), new(Side.Upper, Choice.Maximise), new(Side.Lower, Choice.Minimise)];

    public static TheoryData<string, int, string> Cases { get; } =
        [.. Laws.Keys.Select((law, i) => (law, i % 2 == 0 ? 7 : 12, (i % 3) switch { 0 => "clip", 1 => "wrap", _ => "fail" }))];

    /// <summary>The values are 1 on slabs, some narrower than the wind and some wider, so their expectation is known exactly.</summary>
    [Theory]
    [InlineData(30, -0.3, 0.45)]
    [InlineData(9, -0.02, 0.05)]
    [InlineData(20, 0.1, 0.1)]
    public void A_wind_is_taken_at_its_worst(int cells, double least, double greatest)
    {
        const double Deviation = 0.12;
        var problem = ModelFile.Parse(FormattableString.Invariant($$"""
            state: { x: [-1, 1], y: [-1, 1] }
            disturbances: { d: [{{-greatest / 2}}, {{-least / 2}}], e: [{{least}}, {{greatest}}] }
            dynamics: { next: { x: 0.8 * x + 0.2 * y - 2 * d, y: y + e }, noise: { std: {{Deviation}} } }
            property: G<=3 domain
            """));
        using var workers = new Workers(1, Budget.Unlimited);
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var abstraction = new QuietMethod().Build(scene, new Resolution([cells, cells]), workers);
        var (random, narrowest) = (new Random(cells), 1.0);
        double Edge(int index) => (2.0 * index / cells) - 1;
        foreach (var isOne in (Func<int, bool>[])[_ => true, i => i != cells / 2, i => i == cells / 3, i => i % 6 < 3])
        {
            double[] rough = [.. Enumerable.Range(0, 6 * cells * cells).Select(i => i % 6 == 0 && isOne(i / 6 / cells) ? 1.0 : 0)];
            double Mass(double mean, int from, int to) => Normal.CDF(mean, Deviation, Edge(to)) - Normal.CDF(mean, Deviation, Edge(from));
            double Worst(Func<double, double> chance) => Enumerable.Range(0, 201).Min(i => chance(double.Lerp(least, greatest, i / 200.0)));
            foreach (var objective in Objectives[..2])
            {
                double[] values = new double[abstraction.ValueLength];
                abstraction.Enter(0, objective);
                abstraction.Gather(objective.Side, [new Continuation(rough, 0)], []);
                abstraction.Backup(objective, [], values, new ushort[cells * cells], loyalty: 0);
                for (int probe = 0; probe < 150; probe++)
                {
                    var (cell, xi) = (random.Next(cells * cells), (double[])[random.Next(3) - 1, (2 * random.NextDouble()) - 1]);
                    double x = Edge(cell / cells) + ((1 + xi[0]) / cells), y = Edge(cell % cells) + ((1 + xi[1]) / cells);
                    double truth = Worst(shift => Mass(y + shift, 0, cells))
                        * Worst(shift => Enumerable.Range(0, cells).Where(isOne).Sum(i => Mass((0.8 * x) + (0.2 * y) + shift, i, i + 1)));
                    double bound = Quadratic.At(values.AsSpan(6 * cell, 6), xi);
                    Assert.True(objective.Sign * (truth - bound) >= -1e-4, $"{objective}: {bound} against {truth} in cell {cell}");
                    narrowest = truth is > 0.01 and < 0.99 ? Math.Min(narrowest, Math.Abs(truth - bound)) : narrowest;
                }
            }
        }

        Assert.InRange(narrowest, 0, 0.015);
    }

    [Theory]
    [InlineData("p <= 0.03", 0)]
    [InlineData("p >= 0.03", 1)]
    public void A_variable_that_never_changes_keeps_each_cell_of_a_block_apart(string goal, double probability)
    {
        var problem = ModelFile.Parse($$"""
            state: { x: [-1, 1], p: [0, 1] }
            disturbances: { d: [0.4, 0.5] }
            dynamics: { next: { x: d * x + 0.001 * p, p: p }, noise: { std: [0.01, 0] } }
            property: X X ({{goal}})
            initial: [[0, 0.06], [0, 0.1]]
            """);

        foreach (var bounds in Shortcuts.Solve(problem, Shortcuts.On(Method.Taylor, 32)).Points)
        {
            Shortcuts.Encloses(bounds, probability, 1e-12);
            Assert.InRange(bounds.Best - bounds.Lower, 0, 1e-6);
        }
    }

    [Fact]
    public void A_wind_far_from_0_is_taken_like_any_other()
    {
        var problem = ModelFile.Parse("""
            state: { x: [-1, 1] }
            disturbances: { d: [1000000, 1000000.5] }
            dynamics: { next: { x: 0.5 * x + d - 1000000 }, noise: { std: 0.25 } }
            property: G<=1 domain
            initial: [[0]]
            """);

        var bounds = Shortcuts.Solve(problem, Shortcuts.On(Method.Taylor, 32)).Points[0];

        Shortcuts.Encloses(bounds, Normal.CDF(0.5, 0.25, 1) - Normal.CDF(0.5, 0.25, -1), 1e-12);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 0.01);
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(-0.3)]
    [InlineData(0.9)]
    public void Noise_that_grows_with_the_state_keeps_its_law(double start)
    {
        var problem = ModelFile.Parse(FormattableString.Invariant($$"""
            state: { x: [-1, 1] }
            random: { w: { normal: { mean: 0.5, std: 2 } } }
            dynamics: { next: { x: 0.2 - x * (w + 1) / 4 } }
            property: X (x >= 0.2)
            initial: [[{{start}}]]
            """));

        var bounds = Shortcuts.Solve(problem, Shortcuts.On(Method.Taylor, 400)).Points[0];

        double mean = 0.2 - (0.375 * start), deviation = Math.Abs(start) / 2;
        Shortcuts.Encloses(bounds, Normal.CDF(mean, deviation, 1) - Normal.CDF(mean, deviation, 0.2), 1e-12);
        Assert.InRange(bounds.Best - bounds.Lower, 0, 1e-3);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_step_encloses_the_game_on_rough_values(string law, int cells, string boundary)
    {
        var problem = ModelFile.Parse($$"""
            state: { x: { range: [-1, 1], boundary: clip }, y: { range: [-1, 1]{{(boundary == "fail" ? "" : $", boundary: {boundary}")}} } }
            inputs: { u: { range: [-0.2, 0.3] } }
            disturbances: { d: [0.5, 1.2] }
            random: { r: { {{law}} } }
            dynamics:
              next:
                x: 0.9 * x + 0.2 * y * d + 0.1 * x * r
                y: if(x + y < 0.3 * r, 0.6 * y + u / d, 0.2 * sin(3 * x) - u) + 0.3 * tanh(r)
            property: G<=3 domain
            """);
        using var workers = new Workers(1, Budget.Unlimited);
        var whole = Subsystem.Whole(problem.System);
        var resolution = new Resolution([cells, cells]) { Tolerance = 0.02 };
        var abstraction = new QuietMethod().Build(new Scene(whole.Plant, problem.Requirement), resolution, workers);
        double[] draws = [.. Enumerable.Range(0, Quantiles).Select(i => Laws[law]((i + 0.5) / Quantiles))];
        var random = new Random(cells);
        double Within(double low, double high) => double.Lerp(low, high, Math.Clamp((2 * random.NextDouble()) - 0.5, 0.001, 0.999));
        double narrowest = 1, radius = 1.0 / cells;
        Func<double, double, double[]>[] patterns =
        [
            (_, y) => [y > 0 ? 1 : 0, 0, 0, 0, 0, 0],
            (x, y) => [Math.Abs(x - 0.3) < radius || Math.Abs(y) <= radius ? 0 : 1, 0, 0, 0, 0, 0],
            (x, y) => [0.5 + (0.5 * x * y), 0.5 * y * radius, 0.5 * x * radius, 0, 0, 0.5 * radius * radius],
            (_, y) => [y * y, 0, 2 * y * radius, 0, radius * radius, 0],
        ];
        foreach (var pattern in patterns)
        {
            double Centre(int index) => (((2 * index) + 1) * radius) - 1;
            double[] rough =
                [.. Enumerable.Range(0, cells * cells).SelectMany(cell => pattern(Centre(cell / cells), Centre(cell % cells)))];
            double At(double x, double y)
            {
                (x, y) = (Math.Clamp(x, -1, 1), boundary == "clip" ? Math.Clamp(y, -1, 1) : y);
                y -= boundary == "wrap" ? 2 * Math.Floor((y + 1) / 2) : 0;
                int i = Math.Min(cells - 1, (int)((x + 1) * cells / 2)), j = Math.Min(cells - 1, (int)((y + 1) * cells / 2));
                return Math.Abs(y) > 1 ? 0
                    : Quadratic.At(rough.AsSpan(6 * ((i * cells) + j), 6), [(x - Centre(i)) * cells, (y - Centre(j)) * cells]);
            }

            double Expectation(double x, double y, double u, double d) => draws.Average(r => At(
                (0.9 * x) + (0.2 * y * d) + (0.1 * x * r),
                (x + y < 0.3 * r ? (0.6 * y) + (u / d) : (0.2 * Math.Sin(3 * x)) - u) + (0.3 * Math.Tanh(r))));
            foreach (var objective in Objectives)
            {
                double[] values = new double[abstraction.ValueLength];
                ushort[] actions = new ushort[cells * cells];
                abstraction.Enter(0, objective);
                abstraction.Gather(objective.Side, [new Continuation(rough, 0)], []);
                abstraction.Backup(objective, [], values, actions, loyalty: 0);
                for (int probe = 0; probe < (objective.Side == Side.Lower ? 200 : 40); probe++)
                {
                    var (cell, xi) = (random.Next(cells * cells), (double[])[Within(-1, 1), Within(-1, 1)]);
                    double x = Centre(cell / cells) + (radius * xi[0]), y = Centre(cell % cells) + (radius * xi[1]);
                    double u = objective.CoversAllActions ? Within(-0.2, 0.3) : whole.Actions.Inputs(actions[cell])[0];
                    double truth = objective.Side == Side.Lower
                        ? Expectation(x, y, u, Within(0.5, 1.2))
                        : Enumerable.Range(0, 33).Min(i => Expectation(x, y, u, 0.5 + (0.7 * i / 32)));
                    double bound = Quadratic.At(values.AsSpan(6 * cell, 6), xi);
                    Assert.True(objective.Sign * (truth - bound) >= -2.0 / Quantiles, $"{objective}: {bound} against {truth} in {cell}");
                    narrowest = truth is > 0.01 and < 0.99 ? Math.Min(narrowest, Math.Abs(truth - bound)) : narrowest;
                }
            }
        }

        // The bounds come near the truth somewhere, so the test is not passed by [0, 1].
        Assert.InRange(narrowest, 0, 0.005);
    }
}
