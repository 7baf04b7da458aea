using System.Numerics;
using static System.FormattableString;

namespace Bracket.Tests.Soundness;

/// <summary>
/// A random plant with a box, a wedge and maybe a cut domain that no grid respects, and a property whose monitor is written out here.
/// </summary>
internal sealed class RandomProblem
{
    private const int Met = -1, Failed = -2;

    // With no end to fail at, a run may never be decided.
    private const int MostSteps = 60;

    // A monitor takes its state and whether the system is in the goal and in the bad set.
    private static readonly (string Text, int States, Func<int, bool, bool, int> Next)[] Properties =
    [
        ("!bad U<=3 goal", 4, (z, goal, bad) => goal ? Met : bad || z == 3 ? Failed : z + 1),
        ("!bad U goal", 1, (_, goal, bad) => goal ? Met : bad ? Failed : 0),
        ("G<=4 !bad", 5, (z, _, bad) => bad ? Failed : z == 4 ? Met : z + 1),
        ("F (goal & X goal)", 2, (z, goal, _) => !goal ? 0 : z == 1 ? Met : 1),
        ("X (bad | goal)", 2, (z, goal, bad) => z == 0 ? 1 : goal || bad ? Met : Failed),
        ("F (bad & F goal)", 2, (z, goal, bad) => z == 0 && !bad ? 0 : goal ? Met : 1),
    ];

    private readonly (string Text, int States, Func<int, bool, bool, int> Next) property;
    private readonly Line[] goal, bad, cut;
    private readonly (Rim X, Rim Y) rims;

    public RandomProblem(Kind kind, int seed, (Rim X, Rim Y) rims = default, double narrowing = 1)
    {
        this.rims = rims;
        var random = new Random((1000 * (int)kind) + seed);
        double Between(double low, double high) => Math.Round(low + ((high - low) * random.NextDouble()), 3);
        Plant = new RandomPlant(kind, random, narrowing);
        property = Properties[((int)kind + seed) % Properties.Length];
        double left = Between(-0.5, 0.1), bottom = Between(-0.6, 0);
        goal = [new(-1, 0, -left), new(1, 0, left + 0.625), new(0, -1, -bottom), new(0, 1, bottom + 0.75)];
        bad = [new(1, Between(0.3, 1), Between(-0.5, -0.2)), new(Between(0.2, 1), -1, Between(0, 0.4))];
        cut = random.Next(2) == 0 ? [] : [new(1, Between(0.5, 1.5), Between(1, 1.4))];
        static string Text(Line[] lines) => string.Join(" & ", lines.Select(line => Invariant($"{line.A}*x + {line.B}*y <= {line.C}")));
        var regions = new Dictionary<string, Region>
        {
            ["goal"] = Region.Box(("x", left, left + 0.625), ("y", bottom, bottom + 0.75)),
            ["bad"] = Region.Where(Text(bad)),
        };

        // Points on the goal's edge and at the domain's corner are read with their own labels like any other.
        Points = [[left, bottom + 0.1], [-1, 1], .. Enumerable.Range(0, 150).Select(_ => new[] { Between(-1, 1), Between(-1, 1) })];
        Problem = new Problem(Plant.System(cut.Length == 0 ? null : Text(cut), rims), property.Text, regions, Points[..4]);
    }

    public RandomPlant Plant { get; }

    public Problem Problem { get; }

    public double[][] Points { get; }

    /// <summary>
    /// The greatest or least probability over all controllers at each of <see cref="Points"/>, by dynamic programming on quadrature nodes.
    /// </summary>
    public Func<bool, double[]> Optimum(double panel)
    {
        var nodes = Quadrature.OnSquare([.. goal, .. bad, .. cut], panel, order: 4).Where(node => Within(cut, node.At)).ToArray();
        float[][] Kernels(double[] from) => [.. Plant.Actions.Select(moves =>
        {
            float[] row = new float[nodes.Length];
            foreach (var move in moves)
            {
                double[] mean = move.Mean(from);
                for (int j = 0; j < row.Length; j++)
                {
                    // Subnormal numbers would make the sums very slow.
                    double mass = move.Probability * nodes[j].Weight * move.Density(nodes[j].At[0] - mean[0], nodes[j].At[1] - mean[1]);
                    row[j] += mass > 1e-15 ? (float)mass : 0;
                }
            }

            return row;
        })];

        float[][][] kernels = [.. nodes.Select(node => Kernels(node.At))];
        int[][] reads = [.. Enumerable.Range(0, property.States).Select(z => nodes.Select(node => Read(z, node.At)).ToArray())];
        return greatest =>
        {
            float[][] arrivals = [.. reads.Select(_ => new float[nodes.Length])];
            double Value(int z, float[][] rows) =>
                z < 0 ? (z == Met ? 1 : 0) : greatest ? rows.Max(row => Dot(row, arrivals[z])) : rows.Min(row => Dot(row, arrivals[z]));

            for (double change = 1; change > 3e-7;)
            {
                change = 0;
                for (int z = property.States - 1; z >= 0; z--)
                {
                    for (int j = 0; j < nodes.Length; j++)
                    {
                        float value = (float)Value(reads[z][j], kernels[j]);
                        change = Math.Max(change, Math.Abs(value - arrivals[z][j]));
                        arrivals[z][j] = value;
                    }
                }
            }

            return [.. Points.Select(point => Value(Read(0, point), Kernels(point)))];
        };
    }

    /// <summary>The share of runs that succeed under a way of choosing actions, which is made afresh for each run.</summary>
    public double SuccessRate(double[] initial, int runs, Func<Func<double[], int>> start)
    {
        var noise = new Random(7);
        return Enumerable.Range(0, runs).Average(_ =>
        {
            var choose = start();
            int z = Read(0, initial);
            for (double[] state = initial; z >= 0; z = Read(z, state))
                state = Plant.Next(state, choose(state), noise);

            return z == Met ? 1.0 : 0;
        });
    }

    /// <summary>For any ends: the shares that succeed within some steps, and that have not failed by then.</summary>
    public (double Met, double Unfailed) SuccessRates(double[] initial, int runs, Func<Func<double[], int>> start)
    {
        var noise = new Random(7);
        int[] ends = [.. Enumerable.Range(0, runs).Select(_ =>
        {
            var (choose, state, z) = (start(), initial, Read(0, initial));
            for (int step = 0; z >= 0 && step < MostSteps; step++, z = Read(z, state))
            {
                state = Plant.Next(state, choose(state), noise);
                state = [rims.X.Land(state[0]), rims.Y.Land(state[1])];
            }

            return z;
        })];
        return (ends.Average(z => z == Met ? 1.0 : 0), ends.Average(z => z != Failed ? 1.0 : 0));
    }

    private static double Dot(float[] a, float[] b)
    {
        Vector<float> sums = default;
        int i = 0;
        for (; i + Vector<float>.Count <= a.Length; i += Vector<float>.Count)
            sums += new Vector<float>(a, i) * new Vector<float>(b, i);

        double sum = Vector.Sum(sums);
        for (; i < a.Length; i++)
            sum += a[i] * b[i];

        return sum;
    }

    private static bool Within(Line[] lines, double[] state) => Array.TrueForAll(lines, line => line.Holds(state));

    private int Read(int z, double[] state) => double.IsNaN(rims.X.Land(state[0]) + rims.Y.Land(state[1])) || !Within(cut, state)
        ? Failed
        : property.Next(z, Within(goal, state), Within(bad, state));
}
