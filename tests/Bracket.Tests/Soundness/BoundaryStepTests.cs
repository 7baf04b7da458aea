using MathNet.Numerics.Distributions;
using static System.FormattableString;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>One step into steps, spikes and checkerboards at ends that wrap, clip or are open, against the exact chance.</summary>
public class BoundaryStepTests
{
    // No state gets this far from 0 in one step.
    private const int Reach = 30;

    // The noise is (A v, B v + C w), for standard normal v and w.
    private static readonly Dictionary<string, (double A, double B, double C)> Noises = new()
    {
        ["independent"] = (0.3, 0, 0.15),
        ["wider than the range"] = (2.7, 0, 0.9),
        ["correlated"] = (0.3, -0.25, 0.12),
        ["nearly singular"] = (0.3, 0.2, 0.003),
        ["singular"] = (0.25, 0.35, 0),
        ["tiny"] = (0.004, 0, 0.3),
        ["noiseless x"] = (0, 0, 0.3),
        ["none"] = (0, 0, 0),
    };

    private static readonly (Rim X, Rim Y)[] Pairs =
    [
        (Rim.Wrap, Rim.Clip), (Rim.Clip, Rim.Wrap), (Rim.Wrap, Rim.Wrap), (Rim.Open, Rim.OpenAbove), (Rim.Clip, Rim.Fail),
        (Rim.Wrap, Rim.Open),
    ];

    public static TheoryData<Rim, Rim, string> Cases { get; } =
        [.. Pairs.SelectMany(pair => Noises.Keys.Select(noise => (pair.X, pair.Y, noise)))];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_step_encloses_the_exact_chance(Rim x, Rim y, string noise)
    {
        var (a, b, c) = Noises[noise];
        var random = new Random((100 * Noises.Keys.ToList().IndexOf(noise)) + (10 * (int)x) + (int)y);
        double Between(double low, double high) => Math.Round(low + ((high - low) * random.NextDouble()), 3);

        // The second input takes x round more than once, or far past an end.
        double p = Between(0.6, 1.3), q = Between(-0.4, 0.4), r = Between(-1.1, 1.1), s = Between(-0.5, 0.5);
        double[] inputs = [Between(-0.7, 0.7), Between(2, 5) * (x == Rim.Wrap ? -1 : 0.4)];
        (double X, double Y) Mean(double[] at, double u) => ((p * at[0]) + (q * Math.Sin(3 * at[1])) + u, (r * at[1]) + (s * at[0]) + 0.3);
        var dynamics = Dynamics.Nonlinear(
            [Invariant($"{p}*x + {q}*sin(3*y) + u"), Invariant($"{r}*y + {s}*x + 0.3")], Noise.FromFactor(new[,] { { a, 0 }, { b, c } }));
        var system = new StochasticSystem([x.Variable("x"), y.Variable("y")], dynamics, [new Input("u", inputs)]);

        double Place(Rim rim) => rim >= Rim.Open && random.Next(5) == 0 ? Between(1, 9) : random.Next(6) == 0 ? (2 * random.Next(2)) - 1
            : (2 * random.NextDouble()) - 1;
        double[][] points = [.. Enumerable.Range(0, 60).Select(_ => new[] { Place(x), Place(y) })];
        double gaps = 0;
        int count = 0;
        foreach (var (index, boxes) in Patterns(x, y).Index())
        {
            var regions = new Dictionary<string, Region>
            {
                ["rough"] = Region.Union(boxes.Select(box => Region.Box(("x", box.Left, box.Right), ("y", box.Bottom, box.Top)))),
            };
            double[][] chances = [.. points.Select(at => inputs.Select(u => Chance(Mean(at, u), (a, b, c), x, y, boxes)).ToArray())];
            var problem = new Problem(system, "X rough", regions, [[0, 0]]);
            int[][] grids = [[3 + index, 7 - index], [26, 22]];
            foreach (var options in Rims.Methods(problem).SelectMany(method => grids.Select(cells => On(method, cells))))
            {
                Solution solved = Solve(problem, options), verified = Verify(problem, options);
                foreach (var (at, chance) in points.Zip(chances))
                {
                    string context = $"{options.Method} on {options.Cells![0]}, pattern {index}";
                    var bounds = solved.At(at);
                    Encloses(bounds, chance.Max(), 1e-9, context);
                    Encloses(bounds with { Best = bounds.Upper }, chance[Array.IndexOf(inputs, bounds.Action!.Inputs[0])], 1e-9, context);
                    Encloses(verified.At(at), chance.Min(), 1e-9, context);
                    Assert.InRange(bounds.Lower, solved.Lower.Min - 1e-12, solved.Lower.Max + 1e-12);
                    Assert.InRange(bounds.Best - bounds.Lower, 0, solved.Gap.Max + 1e-12);
                    if (options.Cells[0] > 20 && at.Max() <= 1)
                        (gaps, count) = (gaps + bounds.Best - bounds.Lower, count + 1);
                }
            }
        }

        // The test is not passed by [0, 1]. An open range spreads the same cells over more.
        Assert.InRange(gaps / count, 0, y >= Rim.Open ? 0.7 : 0.4);
    }

    private static Box[][] Patterns(Rim x, Rim y)
    {
        double right = x >= Rim.Open ? double.PositiveInfinity : 1, top = y >= Rim.Open ? double.PositiveInfinity : 1;
        double[] stops = [-1, -0.55, 0.1, 0.6, 1];
        return
        [
            [new(0.37, right, -1, top)],
            [new(-1, -0.95, -1, 0.2), new(-0.3, 0.8, 0.93, 1)],
            [.. Enumerable.Range(0, 16).Where(i => ((i / 4) + i) % 2 == 0)
                .Select(i => new Box(stops[i / 4], stops[(i / 4) + 1], stops[i % 4], stops[(i % 4) + 1]))],

            // Only clipping lands on a line.
            [new(x == Rim.Clip ? 1 : 0.9, 1, -0.8, 0.7), new(-0.7, 0.5, -1, y == Rim.Clip ? -1 : -0.9)],
        ];
    }

    private static double Chance((double X, double Y) mean, (double A, double B, double C) noise, Rim x, Rim y, Box[] boxes) => (
        from box in boxes
        from across in x.Sources(box.Left, box.Right, Reach)
        let v = Standardised(across.Low - mean.X, across.High - mean.X, noise.A)
        where v.Low < v.High
        from up in y.Sources(box.Bottom, box.Top, Reach)
        select Landing(v, up.Low - mean.Y, up.High - mean.Y, noise.B, noise.C)).Sum();

    /// <summary>The chance that v is in an interval, and that b v + c w is between two numbers.</summary>
    private static double Landing((double Low, double High) v, double low, double high, double b, double c)
    {
        static double Mass((double Low, double High) range) => Math.Max(0, Normal.CDF(0, 1, range.High) - Normal.CDF(0, 1, range.Low));
        var near = Standardised(low - (8 * c), high + (8 * c), b);
        v = (Math.Max(v.Low, near.Low), Math.Min(v.High, near.High));
        if (b == 0 || c == 0 || v.Low >= v.High)
            return Mass(v) * (b == 0 ? Mass(Standardised(low, high, c)) : 1);

        var breaks = new[] { low, high }.SelectMany(end => Enumerable.Range(-3, 7).Select(i => (end + (2.5 * i * c)) / b));
        return Quadrature.Along(v.Low, v.High, breaks, 2, 10)
            .Sum(node => node.Weight * Normal.PDF(0, 1, node.At) * Mass(Standardised(low - (b * node.At), high - (b * node.At), c)));
    }

    /// <summary>The standard normal values, short of the negligible, whose multiples by a factor are between two numbers.</summary>
    private static (double Low, double High) Standardised(double low, double high, double factor) => factor == 0
        ? low <= 0 && high >= 0 ? (-8, 8) : (0, 0)
        : (Math.Max(-8, Math.Min(low / factor, high / factor)), Math.Min(8, Math.Max(low / factor, high / factor)));

    private sealed record Box(double Left, double Right, double Bottom, double Top);
}
