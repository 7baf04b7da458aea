using static System.FormattableString;

namespace Bracket.Tests.Soundness;

/// <summary>The kinds of model that the property tests draw from.</summary>
public enum Kind
{
    Linear,
    Switched,
    Inputs,
    Nonlinear,
    Kinked,
    Mixture,
    SingularDrift,
    SingularNoise,
    NoiselessAxis,
}

/// <summary>One way of moving, written out as plain arithmetic: with this probability, x' = mean(x) + G w.</summary>
internal sealed record Move(double Probability, Func<double[], double[]> Mean, double[,] G)
{
    /// <summary>The density of the noise at an offset, for a square G.</summary>
    public double Density(double dx, double dy)
    {
        double determinant = (G[0, 0] * G[1, 1]) - (G[0, 1] * G[1, 0]);
        double u = ((G[1, 1] * dx) - (G[0, 1] * dy)) / determinant, v = ((G[0, 0] * dy) - (G[1, 0] * dx)) / determinant;
        return Math.Exp(-0.5 * ((u * u) + (v * v))) / (2 * Math.PI * Math.Abs(determinant));
    }
}

/// <summary>A random system on the square [-1, 1]², both as a model for the library and as plain functions to check it against.</summary>
internal sealed class RandomPlant
{
    private readonly Random random;
    private readonly Kind kind;
    private readonly double[] inputValues;
    private readonly double narrowing;

    /// <param name="kind">The kind of model.</param>
    /// <param name="random">The source of its numbers.</param>
    /// <param name="narrowing">Scales the noise in its narrower direction.</param>
    public RandomPlant(Kind kind, Random random, double narrowing = 1)
    {
        this.narrowing = narrowing;
        this.random = random;
        this.kind = kind;
        inputValues = kind is Kind.Inputs or Kind.Nonlinear or Kind.NoiselessAxis ? [-0.25, 0.0625, 0.375] : [0];
        var modes = Enumerable.Range(0, kind is Kind.Switched or Kind.Kinked or Kind.SingularNoise ? 2 : 1)
            .Select(_ => kind == Kind.Mixture ? Mix(Draw(), Draw()) : Draw()).ToArray();
        Modes = [.. modes.Select((mode, i) => new Mode($"m{i}", mode.Dynamics))];
        Actions = [.. modes.SelectMany(mode => inputValues.Select(mode.Moves))];
    }

    public Mode[] Modes { get; }

    public Move[][] Actions { get; }

    public StochasticSystem System(string? domain = null, (Rim X, Rim Y) rims = default) =>
        new([rims.X.Variable("x"), rims.Y.Variable("y")], Modes, [new Input("u", inputValues)], domain: domain);

    public int IndexOf(ControlAction action) => (action.ModeIndex * inputValues.Length) + Array.IndexOf(inputValues, action.Inputs[0]);

    public double[] Next(double[] state, int action, Random source)
    {
        var move = source.NextDouble() < Actions[action][0].Probability ? Actions[action][0] : Actions[action][^1];
        double[] next = move.Mean(state);
        for (int column = 0; column < move.G.GetLength(1); column++)
        {
            double w = Math.Sqrt(-2 * Math.Log(1 - source.NextDouble())) * Math.Cos(2 * Math.PI * source.NextDouble());
            (next[0], next[1]) = (next[0] + (move.G[0, column] * w), next[1] + (move.G[1, column] * w));
        }

        return next;
    }

    private static Motion Mix(Motion a, Motion b) => new(
        Dynamics.Mixture((0.3, a.Dynamics), (0.7, b.Dynamics)),
        u => [a.Moves(u)[0] with { Probability = 0.3 }, b.Moves(u)[0] with { Probability = 0.7 }]);

    private double Between(double low, double high) => Math.Round(low + ((high - low) * random.NextDouble()), 3);

    private Motion Draw()
    {
        double turn = random.Next(4) == 0 ? 0 : Between(0, 3), wide = Between(0.25, 0.4), narrow = narrowing * Between(0.18, 0.25);
        double[,] g = kind switch
        {
            Kind.SingularNoise => new[,] { { wide * Math.Cos(turn + 0.2) }, { wide * Math.Sin(turn + 0.2) } },
            Kind.NoiselessAxis => new[,] { { 0 }, { wide } },
            _ => new[,] { { wide * Math.Cos(turn), -narrow * Math.Sin(turn) }, { wide * Math.Sin(turn), narrow * Math.Cos(turn) } },
        };
        double a = Between(0.3, 1), b = Between(-0.5, 0.5), c = Between(-0.5, 0.5), d = Between(-0.9, 0.9);
        double e = Between(-0.15, 0.15), f = Between(-0.15, 0.15);
        (c, d) = kind == Kind.SingularDrift ? (0.5 * a, 0.5 * b) : (c, d);
        var noise = Noise.FromFactor(g);
        Motion Both(Dynamics dynamics, Func<double, double, double, double[]> mean) =>
            new(dynamics, u => [new Move(1, state => mean(state[0], state[1], u), g)]);

        Dynamics Written(FormattableString x, FormattableString y) => Dynamics.Nonlinear([Invariant(x), Invariant(y)], noise);
        return kind switch
        {
            Kind.Nonlinear => Both(
                Written($"{a}*x + {b}*sin(3*y) + u*x*y", $"{c}*x^2 + {d}*tanh(2*y) + u + 0.1*log(2 + x)"),
                (x, y, u) =>
                [
                    (a * x) + (b * Math.Sin(3 * y)) + (u * x * y),
                    (c * x * x) + (d * Math.Tanh(2 * y)) + u + (0.1 * Math.Log(2 + x)),
                ]),
            Kind.Kinked => Both(
                Written($"{a}*abs(x - {e}) + {b}*y - 0.3", $"{d}*max(x, y) + {c}*sqrt(y + 1)"),
                (x, y, _) => [(a * Math.Abs(x - e)) + (b * y) - 0.3, (d * Math.Max(x, y)) + (c * Math.Sqrt(y + 1))]),
            _ => Both(
                Dynamics.Linear(new[,] { { a, b }, { c, d } }, noise, new[,] { { 0.5 }, { -1.0 } }, [e, f]),
                (x, y, u) => [(a * x) + (b * y) + (0.5 * u) + e, (c * x) + (d * y) - u + f]),
        };
    }

    /// <summary>One mode, for the library and as the moves under each input.</summary>
    private sealed record Motion(Dynamics Dynamics, Func<double, Move[]> Moves);
}
