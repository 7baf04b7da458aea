using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>A function's value at a point. It writes the gradient too.</summary>
internal delegate double Smooth(double[] point, double[] gradient);

/// <summary>
/// Limited-memory BFGS with backtracking. Math.NET's throws away its progress when it runs out of steps or meets a kink, and here
/// both are the rule.
/// </summary>
internal static class Descent
{
    private const int MostPairs = 16, MostHalvings = 14;
    private const double MostEntries = 4e6;

    /// <summary>Descends from 0, and stops early at a value of <paramref name="enough"/>.</summary>
    public static double[] Minimise(Smooth function, int size, int steps, double enough, Effort effort)
    {
        double[] point = new double[size], gradient = new double[size], trial = new double[size], trialGradient = new double[size];
        List<(double[] Move, double[] Change, double Product)> pairs = [];
        double value = function(point, gradient);
        for (int step = 0; step < steps && value > enough; step++)
        {
            effort.Spend(size * (4.0 + pairs.Count));
            double[] direction = Direction(gradient, pairs);
            double slope = Spans.Dot(direction, gradient), stride = 1, tried = double.NaN;
            for (int halving = 0; halving < MostHalvings && slope < 0; halving++, stride *= 0.35)
            {
                point.CopyTo(trial, 0);
                trial.AsSpan().AddScaled(stride, direction);
                if ((tried = function(trial, trialGradient)) <= value + (1e-4 * stride * slope))
                    break;
            }

            if (!(tried < value))
                break;

            double[] move = [.. trial], change = [.. trialGradient];
            move.AsSpan().AddScaled(-1, point);
            change.AsSpan().AddScaled(-1, gradient);
            if (Spans.Dot(move, change) is > 0 and var product)
                pairs.Add((move, change, product));

            if (pairs.Count > Math.Clamp(MostEntries / size, 2, MostPairs))
                pairs.RemoveAt(0);

            (point, trial, gradient, trialGradient, value) = (trial, point, trialGradient, gradient, tried);
        }

        return point;
    }

    private static double[] Direction(double[] gradient, List<(double[] Move, double[] Change, double Product)> pairs)
    {
        double[] direction = new double[gradient.Length], weights = new double[pairs.Count];
        direction.AsSpan().AddScaled(-1, gradient);
        for (int i = pairs.Count - 1; i >= 0; i--)
            direction.AsSpan().AddScaled(-(weights[i] = Spans.Dot(pairs[i].Move, direction) / pairs[i].Product), pairs[i].Change);

        double scale = pairs is [.., var last] ? last.Product / Spans.Dot(last.Change, last.Change) : 1;
        for (int i = 0; i < direction.Length; i++)
            direction[i] *= scale;

        for (int i = 0; i < pairs.Count; i++)
            direction.AsSpan().AddScaled(weights[i] - (Spans.Dot(pairs[i].Change, direction) / pairs[i].Product), pairs[i].Move);

        return direction;
    }
}
