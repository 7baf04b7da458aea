using System.Text;
using static System.FormattableString;

namespace Bracket.Tests.Tubes;

/// <summary>
/// A seeded random plant and property, as a model file and as a simulation that shares no code with the library. The noise is large
/// enough for failures to be common.
/// </summary>
internal sealed class RandomMission
{
    private const double Limit = 3, Wall = 4;

    // The variables p and q of an uncertain mission, in a model's words.
    private static readonly string[] Laws =
    [
        "",
        "p: { uniform: [-0.7, 0.6] }, q: { triangular: [-0.5, 0, 0.5] }",
        "p: { exponential: { mean: 0.2 } }, q: { uniform: [-0.3, 0.3] }",
        "p: { discrete: { values: [-0.1, 0.9], probabilities: [0.9, 0.1] } }, q: { exponential: { mean: 0.15 } }",
        "p: { samples: [-0.5, 0, 0.1, 0.5] }, q: { with: p, samples: [0.4, 0, 0.1, -0.4] }",
    ];

    private readonly Random random;
    private readonly int size, inputs, steps, shape;
    private readonly double[][,] a;
    private readonly double[,] b, g;
    private readonly double bend, wobble, drift, slant, sensorNoise, startWidth, startDeviation;
    private readonly bool coarse;
    private readonly double[] origin;
    private readonly double wind, load;
    private readonly int law;

    public RandomMission(int seed, bool pointStart = false, bool uncertain = false)
    {
        random = new Random(seed);
        (size, inputs, steps, shape) = (random.Next(2, 5), seed % 4 == 0 ? 0 : random.Next(1, 3), random.Next(4, 10), random.Next(6));
        shape = inputs == 0 ? shape % 2 : shape;
        double Entry(int i, int j) => i == j ? Between(0.6, inputs == 0 ? 0.9 : 1.05) : Between(-0.15, 0.15);
        a = [.. Enumerable.Range(0, Sometimes(0.2, 1) > 0 ? 2 : 1).Select(_ => Matrix(size, size, Entry))];
        b = Matrix(size, inputs, (i, j) => i == j ? Between(0.5, 0.9) : Between(-0.2, 0.2));
        double loudness = Between(0.25, 0.6) * (inputs == 0 ? 1.3 : 1);
        g = Matrix(size, random.Next(1, size + 1), (_, _) => loudness * Between(-1, 1));
        (bend, wobble, drift, slant) = (Sometimes(0.4, 0.08), Sometimes(0.2, 0.04), Sometimes(0.3, 0.06), Sometimes(0.4, 0.4));
        (sensorNoise, coarse) = (inputs > 0 ? Sometimes(0.3, 0.25) : 0, random.Next(4) == 0);
        (startWidth, startDeviation) = (pointStart ? 2 : random.Next(3)) switch { 0 => (0.3, 0), 1 => (0, 0.3), _ => (0.0, 0.0) };
        origin = [.. Enumerable.Range(0, size).Select(i => i == 0 && shape > 1 ? -2.5 : Between(-0.8, 0.8))];
        if (!uncertain)
            return;

        (wind, load, law) = (Sometimes(0.6, 0.15), Sometimes(0.4, 0.08), 1 + (seed % (Laws.Length - 1)));
        g = Matrix(size, g.GetLength(1), (i, j) => Math.Round((seed % 3 == 0 ? 0 : 0.6) * g[i, j], 3));
    }

    /// <summary>From the step and the state to the disturbances, each from -1 to 1. It matters only to an uncertain mission.</summary>
    public Func<int, double[], IReadOnlyList<double>> Adversary { get; set; } = (_, _) => [0, 0];

    public bool IsMeasured => sensorNoise > 0;

    public bool IsBox => startWidth > 0;

    public int Modes => a.Length;

    public int Inputs => inputs;

    public string Model
    {
        get
        {
            var text = new StringBuilder("clock: k\nstate:\n");
            IEnumerable<int> all = Enumerable.Range(0, size);
            text.AppendJoin("", all.Select(i => Invariant($"  x{i}: [{(i < 2 ? -Wall : "-inf")}, {(i < 3 ? Wall : "inf")}]\n")));
            text.Append(inputs > 0 ? "inputs:\n" : "")
                .AppendJoin("", Enumerable.Range(0, inputs)
                    .Select(i => Invariant($"  u{i}: {{ range: [-{Limit}, {Limit}]{(coarse ? ", points: 13" : "")} }}\n")));
            text.Append(law > 0 ? "disturbances: { d: [-1, 1], e: [-1, 1] }\n" : "")
                .Append("random: { r: { normal: { mean: 0.5, std: 1 } }").Append(law > 0 ? $", {Laws[law]}" : "").Append(" }\nmodes:\n");
            foreach (var (mode, matrix) in a.Index())
            {
                text.Append(Invariant(
                    $"  m{mode}:\n    noise: {{ G: [{string.Join(", ", all.Select(i => $"[{Row(g, i, "", ", ")}]"))}] }}\n    next:\n"));
                foreach (int i in all)
                {
                    string extra = i == 0 ? Term(bend, "x1^2") + Term(drift, "cos(k)")
                        : i == 1 ? Term(2 * bend, "sin(x0)") + Term(wobble, "x1 * r") : "";
                    extra += law == 0 || i > 1 ? "" : i == 0 ? Term(wind, "d") + Term(load, "e * x0") + " + p" : " - q - 0.3 * p";
                    text.Append(Invariant(
                        $"      x{i}: {Row(matrix, i, "x", " + ")} + {Row(b, i, "u", " + ")}{(inputs > 0 ? "" : "0")}{extra}\n"));
                }
            }

            string sensors =
                string.Join(", ", Enumerable.Range(0, 2).Select(i => $"[{string.Join(", ", all.Select(j => i == j ? 1 : 0))}]"));
            text.Append(IsMeasured ? Invariant($"measurement: {{ C: [{sensors}], noise: {{ std: {sensorNoise} }} }}\n") : "");
            text.Append(Invariant($"regions:\n  safe: -2.6 <= x0 + {slant} * x1{Term(drift, "k")} <= 2.6\n"));
            text.Append("  goal: { x0: [0.8, 3.6] }\n  rock: [{ x0: [-0.6, 0.2], x1: [1.2, 4] }, x0 + x1 <= -5.5]\n")
                .Append("  home: { x0: [-3.9, -0.8] }\n");
            text.Append(Invariant($"property: \"{Property}\"\ninitial:\n  - "));
            string middle = string.Join(", ", origin.Select(x => Invariant($"{x}")));
            return text.Append(IsBox
                ? $"{{ {string.Join(", ", all.Select(i => Invariant($"x{i}: [{origin[i] - startWidth}, {origin[i] + startWidth}]")))} }}"
                : startDeviation > 0 ? Invariant($"{{ mean: [{middle}], std: {startDeviation} }}")
                : $"[{middle}]").Append('\n').ToString();
        }
    }

    private string Property => shape switch
    {
        0 => $"G<={steps} safe",
        1 => $"G<={steps} !rock",
        2 => $"!rock U<={steps} goal",
        3 => $"F[{steps},{steps}] goal",
        4 => $"F<={steps} (goal & F<={steps} home)",
        _ => $"F<={steps} G<=2 goal",
    };

    /// <summary>The corners of the box of starts, or else the middle of the start.</summary>
    public IEnumerable<double[]> Corners => Enumerable.Range(0, IsBox ? 1 << size : 1)
        .Select(bits => origin.Select((x, i) => x + (((bits >> i) & 1) == 1 ? startWidth : -startWidth)).ToArray());

    /// <summary>
    /// The share of runs that succeed. <paramref name="begin"/> makes each run's rule from what is seen to a mode and inputs.
    /// </summary>
    public double Rate(double[] from, int runs, Func<Func<double[], (int Mode, IReadOnlyList<double> Inputs)>> begin)
    {
        int successes = 0;
        for (int run = 0; run < runs; run++)
        {
            var rule = begin();
            List<double[]> trace = [];
            double[] x = [.. from.Select(at => at + (startDeviation * Normal()))];
            for (int k = 0; k <= (2 * steps) + 2 && InDomain(x); k++)
            {
                trace.Add(x);
                if (Holds(trace))
                {
                    successes++;
                    break;
                }

                var (mode, u) = rule(IsMeasured ? [x[0] + (sensorNoise * Normal()), x[1] + (sensorNoise * Normal())] : x);
                x = Next(x, mode, u, k);
            }
        }

        return (double)successes / runs;
    }

    private static double[,] Matrix(int rows, int columns, Func<int, int, double> entry)
    {
        var matrix = new double[rows, columns];
        for (int i = 0; i < rows * columns; i++)
            matrix[i / columns, i % columns] = entry(i / columns, i % columns);

        return matrix;
    }

    private static string Row(double[,] matrix, int row, string name, string separator) => string.Join(
        separator, Enumerable.Range(0, matrix.GetLength(1))
            .Select(j => Invariant($"{matrix[row, j]}{(name == "" ? "" : $" * {name}{j}")}")));

    private static string Term(double factor, string term) => factor == 0 ? "" : Invariant($" + {factor} * {term}");

    private static bool InDomain(double[] x) => x.Take(2).All(at => at >= -Wall) && x.Take(3).All(at => at <= Wall);

    private double[] Next(double[] x, int mode, IReadOnlyList<double> u, int k)
    {
        double[] next = new double[size];
        for (int j = 0; j < g.GetLength(1); j++)
        {
            double w = Normal();
            for (int i = 0; i < size; i++)
                next[i] += g[i, j] * w;
        }

        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
                next[i] += (a[mode][i, j] * x[j]) + (j < inputs ? b[i, j] * u[j] : 0);
        }

        for (int j = 0; j < inputs; j++)
            Assert.True(Math.Abs(u[j]) <= Limit && (!coarse || double.IsInteger(2 * u[j])), $"the input cannot be {u[j]}");

        next[0] += (bend * x[1] * x[1]) + (drift * Math.Cos(k));
        next[1] += (2 * bend * Math.Sin(x[0])) + (wobble * x[1] * (0.5 + Normal()));
        if (law == 0)
            return next;

        var (chosen, (p, q)) = (Adversary(k, x), Others());
        next[0] += (wind * chosen[0]) + (load * chosen[1] * x[0]) + p;
        next[1] -= q + (0.3 * p);
        return next;
    }

    private (double P, double Q) Others()
    {
        double first = random.NextDouble(), second = random.NextDouble();
        return law switch
        {
            1 => ((1.3 * first) - 0.7, 0.5 * (second - random.NextDouble())),
            2 => (-0.2 * Math.Log(1 - first), (0.6 * second) - 0.3),
            3 => (first < 0.9 ? -0.1 : 0.9, -0.15 * Math.Log(1 - second)),
            _ => new[] { (-0.5, 0.4), (0, 0), (0.1, 0.1), (0.5, -0.4) }[(int)(4 * first)],
        };
    }

    /// <summary>Whether the states so far meet the property.</summary>
    private bool Holds(List<double[]> trace)
    {
        bool Goal(int k) => k < trace.Count && trace[k][0] is >= 0.8 and <= 3.6;
        bool Rock(int k) => trace[k] is [>= -0.6 and <= 0.2, >= 1.2 and <= 4, ..] || trace[k][0] + trace[k][1] <= -5.5;
        bool Home(int k) => k < trace.Count && trace[k][0] is >= -3.9 and <= -0.8;
        bool Safe(int k) => Math.Abs(trace[k][0] + (slant * trace[k][1]) + (drift * k)) <= 2.6;
        var window = Enumerable.Range(0, steps + 1);
        return shape switch
        {
            0 => trace.Count > steps && window.All(Safe),
            1 => trace.Count > steps && !window.Any(Rock),
            2 => window.Any(k => Goal(k) && !Enumerable.Range(0, k).Any(Rock)),
            3 => Goal(steps),
            4 => window.Any(k => Goal(k) && window.Any(later => Home(k + later))),
            _ => window.Any(k => Goal(k) && Goal(k + 1) && Goal(k + 2)),
        };
    }

    private double Between(double low, double high) => Math.Round(low + ((high - low) * random.NextDouble()), 3);

    private double Sometimes(double chance, double value) => random.NextDouble() < chance ? value : 0;

    private double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
}
