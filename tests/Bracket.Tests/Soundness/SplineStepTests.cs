using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;
using static System.FormattableString;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>The spline form of taylor with noise that is independent along the axes, where the chance of a box is a product.</summary>
public class SplineStepTests
{
    private static readonly Objective[] Objectives =
        [new(Side.Lower, Choice.Maximise), new(Side.Upper, Choice.Maximise), new(Side.Lower, Choice.Minimise)];

    private static readonly double[] Inputs = [-0.15, 0, 0.2];

    /// <summary>A small gain makes the images tiny, so that the spline's own error is all there is. Small noise makes slabs.</summary>
    [Theory]
    [InlineData(3, 14, 0.25, 0.6, 0.02)]
    [InlineData(3, 6, 0.2, 0.002, 0.005)]
    [InlineData(3, 90, 0.024, 0.8, 0.05)]
    [InlineData(4, 8, 0.4, 0.5, 0.03)]
    [InlineData(5, 5, 0.6, 0.4, 0.03)]
    [InlineData(6, 3, 1.0, 0.3, 0.03)]
    public void A_step_encloses_the_chance_of_steps_and_spikes(int size, int cells, double noise, double gain, double closeness)
    {
        var random = new Random(size);
        double[] Mean(double[] x, double u) =>
            [.. x.Select((own, i) => gain * (own + (0.3 * (i == 0 ? Math.Sin(2 * x[1]) : x[i - 1]))) + (i % 2 == 0 ? u : -u))];
        string Next(int i) =>
            Invariant($"x{i}: {gain} * (x{i} + 0.3 * {(i == 0 ? "sin(2 * x1)" : $"x{i - 1}")}) {(i % 2 == 0 ? '+' : '-')} u");
        var problem = Model(size, Next, noise, "inputs: { u: { values: [-0.15, 0, 0.2] } }\nproperty: G<=3 domain");
        using var workers = new Workers(2, Budget.Unlimited);
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var abstraction = new TaylorMethod().Build(scene, new Resolution([.. Enumerable.Repeat((double)cells, size)]), workers);
        var grid = abstraction.Grids[0];

        // A spike, a corner and a hole, in turn for each objective.
        var spike = grid.Box(grid.Locate(Mean(new double[size], 0)));
        Interval[] whole = [.. spike.Select(_ => new Interval(-1, 1))], corner = [.. spike.Select(side => new Interval(side.Low, 1))];
        (Interval[] Box, bool IsHole)[] patterns = [(spike, false), (corner, false), (corner, true)];
        var runs = cells < 50
            ? patterns.SelectMany(pattern => Objectives.Select(objective => (pattern, objective)))
            : patterns.Zip(Objectives);
        double[] values = new double[abstraction.ValueLength], arrivals = new double[abstraction.ArrivalLength];
        ushort[] actions = new ushort[grid.Count];
        foreach (var ((box, isHole), objective) in runs)
        {
            Array.Clear(values);
            for (int cell = 0; cell < grid.Count; cell++)
                values[cell] = Holds(box, grid.Box(cell)) == isHole ? 0 : 1;

            abstraction.Gather(objective.Side, [new Continuation(values, 0)], arrivals);
            abstraction.Backup(objective, arrivals, values, actions, loyalty: 0);
            double loss = 0;
            for (int probe = 0; probe < 300; probe++)
            {
                int cell = random.Next(grid.Count);
                double[] xi = [.. spike.Select(_ => Math.Clamp((3 * random.NextDouble()) - 1.5, -1, 1))];
                double[] x = [.. grid.Box(cell).Select((side, i) => side.Middle + (0.5 * side.Width * xi[i]))];
                double[] byAction = [.. Inputs.Select(u => Mean(x, u))
                    .Select(mean => isHole ? Chance(whole, mean, noise) - Chance(box, mean, noise) : Chance(box, mean, noise))];
                double truth = !objective.CoversAllActions ? byAction[actions[cell]]
                    : objective.Side == Side.Upper ? byAction.Max()
                    : byAction.Min();
                double[] terms = [.. Enumerable.Range(0, Quadratic.Terms(size)).Select(term => values[(term * grid.Count) + cell])];
                double bound = Quadratic.At(terms, xi);
                Assert.True(objective.Sign * (truth - bound) >= -1e-13, $"{objective}: {bound} against {truth} in cell {cell}");
                loss += Math.Abs(truth - bound) / 300;
            }

            Assert.InRange(loss, 0, closeness);
        }
    }

    /// <summary>The walls are up to 6.7 deviations away, where the chance of failure is 1e-10.</summary>
    [Theory]
    [InlineData(1, 40, 0.15, 0.05)]
    [InlineData(2, 30, 0.15, 0.1)]
    [InlineData(3, 30, 0.16, 0.1)]
    [InlineData(4, 18, 0.17, 0.6)]
    public void A_rare_failure_in_one_step_is_bounded_in_proportion(int size, int cells, double noise, double share)
    {
        var random = new Random(size);
        var problem = Model(size, i => $"x{i}: 0.1 * x{(i + 1) % size}", noise, "property: X domain");
        var solution = Solve(problem, On(Method.Taylor, cells));
        for (int probe = 0; probe < 100; probe++)
        {
            double[] x = [.. Enumerable.Range(0, size).Select(_ => (2 * random.NextDouble()) - 1)];
            double failure = x.Select(own => Exit(0.1 * own, noise)).Aggregate((sum, axis) => sum + axis - (sum * axis));
            var bounds = solution.At(x);
            Assert.InRange(1 - bounds.Lower, failure - 1e-15, (1 + share) * failure);
            Assert.InRange(1 - bounds.Best, (1 - share) * failure, failure + 1e-15);
        }
    }

    [Fact]
    public void A_rare_failure_over_many_steps_agrees_with_quadrature()
    {
        const double Noise = 0.1;
        var nodes = Quadrature.Along(-1, 1, [], 0.1, 8).ToArray();
        double[] Row(double x) =>
            [.. nodes.Select(to => to.Weight * Math.Exp(-0.5 * Math.Pow((to.At - (0.8 * x)) / Noise, 2)) / Noise / Math.Sqrt(2 * Math.PI))];
        var steps = nodes.Select(node => node.At).Append(0).Select(x => (Exit: Exit(0.8 * x, Noise), Row: Row(x))).ToArray();
        double[] failure = new double[steps.Length];
        for (int step = 0; step < 500; step++)
            failure = Array.ConvertAll(steps, from => from.Exit + from.Row.Select((chance, to) => chance * failure[to]).Sum());

        var bounds = Solve(Model(1, _ => "x0: 0.8 * x0", Noise, "property: G<=500 domain"), On(Method.Taylor, 300)).At(0);

        Assert.InRange(failure[^1], 1e-7, 1e-6);
        Assert.InRange(1 - bounds.Lower, failure[^1], 1.02 * failure[^1]);
        Assert.InRange(1 - bounds.Best, 0.98 * failure[^1], failure[^1]);
    }

    /// <summary>The sums round either way, by far less than is given up.</summary>
    [Fact]
    public void Gather_gives_up_its_rounding_in_proportion_to_the_failure()
    {
        var problem = Model(1, _ => "x0: x0", 0.05, "property: G<=3 domain");
        using var workers = new Workers(1, Budget.Unlimited);
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var abstraction = new TaylorMethod().Build(scene, new Resolution([400]), workers);
        double Middle(Side side, double value)
        {
            double[] arrivals = new double[abstraction.ArrivalLength];
            abstraction.Gather(side, [new Continuation(null, value)], arrivals);
            return arrivals[arrivals.Length / 2];
        }

        Assert.InRange(0.5 - Middle(Side.Lower, 0.5), 1e-13, 1e-12);
        Assert.InRange(Middle(Side.Upper, 0.5) - 0.5, 1e-13, 1e-12);
        Assert.Equal(1 - 1e-9, Middle(Side.Lower, 1 - 1e-9), 2e-15);
    }

    /// <summary>Past the lattice's end the spline is taken to be 0, so the allowance must cover the chance of coming back.</summary>
    [Fact]
    public void A_mean_beyond_the_lattice_may_still_reach_the_domain()
    {
        var problem = Model(3, i => $"x{i}: x{i}", 0.3, "property: G<=3 domain");
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var layout = new DirectLayout(scene, cutoff: 8, [0.1, 0.1, 0.1], (_, _) => [0.05, 0.05, 0.05]);
        double end = layout.Axes[0].Origin + (layout.Near[0].High * layout.Axes[0].Step);

        Assert.All(layout.Charges, charge => Assert.True(charge.At(1) >= Tail((end - 1) / 0.3)));
        double weights = 1.01 * 3 * SplineError.Anywhere(layout.Axes[0].Step / layout.Deviations[0]);
        Assert.InRange(layout.Charges[0].Rest - weights, Tail((end - 1) / 0.3), 1e-5);
    }

    private static Problem Model(int size, Func<int, string> next, double noise, string rest)
    {
        string Each(Func<int, string> entry) => string.Join(", ", Enumerable.Range(0, size).Select(entry));
        return ModelFile.Parse(Invariant(
            $"state: {{ {Each(i => $"x{i}: [-1, 1]")} }}\ndynamics:\n  next: {{ {Each(next)} }}\n  noise: {{ std: {noise} }}\n{rest}"));
    }

    private static bool Holds(Interval[] box, Interval[] cell)
    {
        for (int axis = 0; axis < box.Length; axis++)
        {
            if (!box[axis].Contains(cell[axis].Middle))
                return false;
        }

        return true;
    }

    private static double Chance(Interval[] box, double[] mean, double noise) =>
        box.Select((side, i) => Tail((side.Low - mean[i]) / noise) - Tail((side.High - mean[i]) / noise)).Aggregate((a, b) => a * b);

    private static double Tail(double z) => 0.5 * MathNet.Numerics.SpecialFunctions.Erfc(z / Math.Sqrt(2));

    private static double Exit(double mean, double noise) =>
        Quadrature.NormalMass((1 - mean) / noise, 15) + Quadrature.NormalMass((1 + mean) / noise, 15);
}
