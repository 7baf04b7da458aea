using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Tests.Grids;

/// <summary>The quadratics and remainders of a general step's images, against the same functions written in C#.</summary>
public unsafe class TaylorModelTests
{
    private static readonly Dictionary<string, Func<double, double, double, double>> Functions = new()
    {
        ["x * y * u"] = (x, y, u) => x * y * u,
        ["x * x * (y + u) * y"] = (x, y, u) => x * x * (y + u) * y,
        ["(x - y) / (3 + u * y)"] = (x, y, u) => (x - y) / (3 + (u * y)),
        ["sin(3 * x * y) - cos(2 * u + y^2)"] = (x, y, u) => Math.Sin(3 * x * y) - Math.Cos((2 * u) + (y * y)),
        ["exp(2 * x - u^2)"] = (x, _, u) => Math.Exp((2 * x) - (u * u)),
        ["log(1.1 + x) + sqrt(1 + y)"] = (x, y, _) => Math.Log(1.1 + x) + Math.Sqrt(1 + y),
        ["tan(1.4 * x) + tanh(3 * y) + atan(4 * u)"] = (x, y, u) => Math.Tan(1.4 * x) + Math.Tanh(3 * y) + Math.Atan(4 * u),
        ["x^3 + (2 + y)^-2 + (1.5 + u)^1.7"] = (x, y, u) => Math.Pow(x, 3) + Math.Pow(2 + y, -2) + Math.Pow(1.5 + u, 1.7),
        ["(2 + x)^(y + u) + (2 + x)^(2 + x)"] = (x, y, u) => Math.Pow(2 + x, y + u) + Math.Pow(2 + x, 2 + x),
        ["2^x + abs(x * y) + min(y^2, u) * max(x, x)"] = (x, y, u) => Math.Pow(2, x) + Math.Abs(x * y) + (Math.Min(y * y, u) * x),
        ["asin(0.9 * x) * acos(0.9 * y) + atan2(u, x)"] = (x, y, u) => (Math.Asin(0.9 * x) * Math.Acos(0.9 * y)) + Math.Atan2(u, x),
        ["floor(3 * x) * y + mod(u + y, 0.7)"] = (x, y, u) => (Math.Floor(3 * x) * y) + u + y - (0.7 * Math.Floor((u + y) / 0.7)),
        ["if(x * y > u | x > 0.5, exp(y), sign(u) * x^2)"] = (x, y, u) => x * y > u || x > 0.5 ? Math.Exp(y) : Math.Sign(u) * x * x,
        ["if(x > 0, log(x), y)"] = (x, y, _) => x > 0 ? Math.Log(x) : y,
    };

    public static TheoryData<string> Expressions { get; } = [.. Functions.Keys];

    [Theory]
    [MemberData(nameof(Expressions))]
    public void The_value_is_within_the_remainder_of_the_quadratic(string expression)
    {
        var system = new StochasticSystem(
            [new("x", -1, 1), new("y", -1, 1)], Dynamics.Nonlinear([expression, "0"]), [Input.Continuous("u", -1, 1)]);
        var motion = Subsystem.Whole(system).Plant.Motion!;
        var arguments = new Arguments(motion, coversInputs: true, coversDisturbances: true);
        var expansion = new Expansion(motion.Modes[0][0], arguments);
        var (random, output, tightest) = (new Random(1), expansion.Outputs[0], double.PositiveInfinity);
        for (int trial = 0; trial < 600; trial++)
        {
            // One side changes at a time, which is what the expansion saves work on.
            double radius = Math.Pow(10, -0.4 - (2 * random.NextDouble()));
            foreach (int side in trial % 3 == 0 ? [0, 1, 2] : (int[])[random.Next(3)])
                arguments.Ranges[side] = ((Interval)((0.999 - radius) * ((2 * random.NextDouble()) - 1))).Widen(radius);

            arguments.Ranges[..2].CopyTo(arguments.Frames, 0);
            expansion.Run();
            var (model, jet) = (expansion.Models[output], new Span<double>(expansion.Models.JetOf(output), Jet.Terms(3)).ToArray());
            for (int sample = 0; sample < 20; sample++)
            {
                double[] z = [.. Enumerable.Range(0, 3).Select(_ => Math.Clamp((4 * random.NextDouble()) - 2, -1, 1))];
                double[] at = [.. z.Select((share, i) => arguments.Ranges[i].Middle + (0.5 * arguments.Ranges[i].Width * share))];
                double[] terms = [1, z[0], z[0] * z[0], z[1], z[0] * z[1], z[1] * z[1], z[2], z[0] * z[2], z[1] * z[2], z[2] * z[2]];
                double value = Functions[expression](at[0], at[1], at[2]), error = Math.Abs(value - jet.Zip(terms, (a, b) => a * b).Sum());
                Assert.True(error <= model.Remainder + 1e-13, $"{error} against {model.Remainder} at ({string.Join(", ", at)})");
                Assert.True(expansion.Models.Tight(output).Widen(1e-13).Contains(value));
            }

            tightest = double.MinNumber(tightest, model.Remainder / model.Range.Width);
        }

        Assert.InRange(tightest, 0, 0.01);
    }
}
