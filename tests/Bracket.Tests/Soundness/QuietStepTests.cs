using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;
using static System.FormattableString;

namespace Bracket.Tests.Soundness;

/// <summary>One step of taylor's quiet form on steps, spikes and rough quadratics, against quadrature along the noise.</summary>
public class QuietStepTests
{
    private static readonly Objective[] Objectives =
        [new(Side.Lower, Choice.Maximise), new(Side.Upper, Choice.Maximise), new(Side.Lower, Choice.Minimise)];

    private static readonly double[] Pushes = [-0.31, 0.2];

    /// <summary>The cells along each axis; the noise's sources; and for each axis whether it fails, wraps or clips.</summary>
    public static TheoryData<int, string, string> Cases => new()
    {
        { 14, "0 0.25", "ff" }, { 40, "0 0.3", "ff" }, { 9, "0 0.02", "ff" }, { 12, "0 0", "ff" }, { 12, "1e-9 0.2", "ff" },
        { 14, "0.1 0.25", "ff" }, { 14, "0.2 -0.2", "ff" }, { 8, "0.2 0.2; 0 0.01", "ff" }, { 8, "0.02 0; 0 0.3", "ff" },
        { 12, "0 0.25", "wf" }, { 12, "0 0.25", "fw" }, { 10, "0 1.5", "ww" }, { 12, "0.1 0.25", "wf" }, { 12, "0.1 0.25", "cw" },
        { 12, "0 0.25", "cf" }, { 12, "0 0.25", "fc" }, { 12, "0.2 0.1", "cc" }, { 12, "0 0", "wc" },
        { 30, "0.1", "f" }, { 30, "0.004", "w" }, { 7, "0 0 0.3", "ffw" }, { 6, "0.05 0 0.3", "fcf" }, { 4, "0 0.3 0 0", "ffff" },
        { 3, "0 0 0.1 0 0.3", "fffcf" },
    };

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_step_encloses_the_expectation_of_rough_values(int cells, string noise, string ends)
    {
        var random = new Random(cells + noise.Length + ends[0]);
        var plant = new Lattice(cells, [.. noise.Split(';').Select(source => source.Trim().Split(' ').Select(Parse).ToArray())], ends);
        using var workers = new Workers(1, Budget.Unlimited);
        var problem = plant.Problem();
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var abstraction = new QuietMethod().Build(scene, new Resolution([.. ends.Select(_ => (double)cells)]), workers);
        int terms = Quadratic.Terms(ends.Length);
        double narrowest = 1, slack = plant.Sources.Length > 1 ? 2e-4 : 1e-8;
        foreach (double[] rough in Patterns(plant, random))
        {
            double Coordinate() => random.Next(2) == 0 ? (1.998 * random.Next(2)) - 0.999 : (2 * random.NextDouble()) - 1;
            var probes = Enumerable.Range(0, plant.Sources.Length > 1 ? 12 : 250)
                .Select(_ => (Cell: random.Next(plant.Count), Xi: ends.Select(_ => Coordinate()).ToArray()))
                .Select(probe => (probe.Cell, probe.Xi, Truths: plant.Expectations(rough, probe.Cell, probe.Xi))).ToArray();
            foreach (var objective in Objectives)
            {
                double[] values = new double[abstraction.ValueLength], arrivals = new double[abstraction.ArrivalLength];
                ushort[] actions = new ushort[plant.Count];
                abstraction.Enter(0, objective);
                abstraction.Gather(objective.Side, [new Continuation(rough, 0)], arrivals);
                abstraction.Backup(objective, arrivals, values, actions, loyalty: 0);
                foreach (var (cell, xi, truths) in probes)
                {
                    double bound = Quadratic.At(values.AsSpan(cell * terms, terms), xi);
                    double truth = !objective.CoversAllActions ? truths[actions[cell]]
                        : objective.Side == Side.Upper ? truths.Max()
                        : truths.Min();
                    Assert.True(objective.Sign * (truth - bound) >= -slack, $"{objective}: {bound} against {truth} in cell {cell}");
                    narrowest = truth is > 0.01 and < 0.99 ? Math.Min(narrowest, Math.Abs(truth - bound)) : narrowest;
                }
            }
        }

        // The bounds come near the truth somewhere, so the test is not passed by [0, 1].
        Assert.InRange(narrowest, 0, ends.Length > 3 ? 0.05 : 0.015);
    }

    private static double Parse(string number) => double.Parse(number, System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>A quadratic for each cell, with values in [0, 1].</summary>
    private static IEnumerable<double[]> Patterns(Lattice plant, Random random)
    {
        int size = plant.Ends.Length, terms = Quadratic.Terms(size), half = plant.Cells / 2;
        double[] Each(Func<int[], IEnumerable<double>> quadratic) =>
            [.. Enumerable.Range(0, plant.Count).SelectMany(cell => quadratic(plant.Indices(cell)))];
        double[] Flat(Func<int[], bool> isOne) => Each(at => [isOne(at) ? 1 : 0, .. new double[terms - 1]]);
        yield return Flat(at => at[0] >= half);
        yield return Flat(at => at[^1] >= half);
        yield return Flat(at => at[0] == half);
        yield return Flat(at => at[0] != half || at[^1] != half);
        yield return Flat(at => at.Sum() % 2 == 0);
        yield return Each(_ => [0.5, .. Enumerable.Range(1, terms - 1).Select(_ => (random.NextDouble() - 0.5) / (terms - 1))]);

        // One polynomial over the whole domain, (1 + x y) / 2, on which little is lost that could hide a missing remainder.
        yield return Each(at =>
        {
            double radius = 1.0 / plant.Cells, x = (((2 * at[0]) + 1) * radius) - 1, y = (((2 * at[^1]) + 1) * radius) - 1;
            double[] quadratic = new double[terms];
            (quadratic[0], quadratic[1], quadratic[(3 * size) - 1]) = (0.5 + (0.5 * x * y), 0.5 * y * radius, 0.5 * radius * radius);
            quadratic[size] += 0.5 * x * radius;
            return quadratic;
        });
    }

    /// <summary>A nonlinear plant on an even grid of [-1, 1] in each variable.</summary>
    private sealed record Lattice(int Cells, double[][] Sources, string Ends)
    {
        public int Count => (int)Math.Pow(Cells, Ends.Length);

        public int[] Indices(int cell) => [.. Ends.Select((_, axis) => cell / (int)Math.Pow(Cells, Ends.Length - 1 - axis) % Cells)];

        public Problem Problem()
        {
            int size = Ends.Length;
            double[,] factor = new double[size, Sources.Length];
            for (int entry = 0; entry < factor.Length; entry++)
                factor[entry % size, entry / size] = Sources[entry / size][entry % size];

            var state = Ends.Select((end, i) =>
                new Variable($"x{i}", -1, 1, end == 'w' ? Boundary.Wrap : end == 'c' ? Boundary.Clip : Boundary.Fail));
            var next = Ends.Select((_, i) => i < size - 1
                ? Invariant($"0.95 * x{i} + 0.3 * x{i + 1} + {(i == 0 && Ends[0] == 'w' ? 6.5 : 0)}")
                : $"1.1 * x{i} + 0.3 * sin(3 * x0) + u");
            var system = new StochasticSystem(state, Dynamics.Nonlinear(next, Noise.FromFactor(factor)), [new Input("u", Pushes)]);

            // Only a property with a cycle stores its arrivals.
            return new Problem(system, Cells % 4 == 0 ? "F !domain" : "G<=3 domain");
        }

        public double[] Expectations(double[] values, int cell, double[] xi)
        {
            double[] x = [.. Indices(cell).Select((index, axis) => (((2 * index) + 1 + xi[axis]) / Cells) - 1)];
            double[] Mean(double push) => [.. x.Select((_, i) => i < x.Length - 1
                ? (0.95 * x[i]) + (0.3 * x[i + 1]) + (i == 0 && Ends[0] == 'w' ? 6.5 : 0)
                : (1.1 * x[i]) + (0.3 * Math.Sin(3 * x[0])) + push)];
            return [.. Pushes.Select(push => Along(0, Mean(push), values))];
        }

        /// <summary>Integrates over one source and the later ones, in panels that end wherever its line crosses an edge.</summary>
        private double Along(int source, double[] from, double[] values)
        {
            if (source == Sources.Length)
                return At(from, values);

            const double Reach = 6.5;
            double[] line = Sources[source];
            var crossings = line.Index().Where(axis => axis.Item != 0).SelectMany(axis =>
            {
                int first = (int)Math.Floor((from[axis.Index] + 1 - (Reach * Math.Abs(axis.Item))) * Cells / 2);
                return Enumerable.Range(first, (int)(Reach * Math.Abs(axis.Item) * Cells) + 3)
                    .Select(edge => ((2.0 * edge / Cells) - 1 - from[axis.Index]) / axis.Item);
            });
            return Quadrature.Along(-Reach, Reach, crossings, 1, Sources.Length > 1 ? 4 : 6).Sum(node =>
                node.Weight * Math.Exp(-node.At * node.At / 2) / Math.Sqrt(2 * Math.PI)
                * Along(source + 1, [.. from.Zip(line, (at, step) => at + (step * node.At))], values));
        }

        private double At(double[] landed, double[] values)
        {
            int cell = 0, terms = Quadratic.Terms(Ends.Length);
            for (int axis = 0; axis < landed.Length; axis++)
            {
                double x = landed[axis];
                x = Ends[axis] == 'w' ? x - (2 * Math.Floor((x + 1) / 2)) : Ends[axis] == 'c' ? Math.Clamp(x, -1, 1) : x;
                if (Math.Abs(x) > 1)
                    return 0;

                int index = Math.Min(Cells - 1, (int)((x + 1) * Cells / 2));
                (cell, landed[axis]) = ((cell * Cells) + index, ((x + 1) * Cells) - (2 * index) - 1);
            }

            return Quadratic.At(values.AsSpan(cell * terms, terms), landed);
        }
    }
}
