using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>One step of a linear closed loop near a flight: its moments, and the slopes of the risk in them.</summary>
internal sealed class Moments(int states, int inputs, int corners)
{
    public double[] Mean { get; } = new double[states];

    public double[] Inputs { get; } = new double[inputs];

    public Dense Gain { get; } = new(inputs, states);

    public Dense Covariance { get; } = new(states, states);

    /// <summary>A row for each side of the box of starts: where it has got to.</summary>
    public Dense Corners { get; } = new(corners, states);

    public void Clear()
    {
        Array.Clear(Mean);
        Array.Clear(Inputs);
        Gain.Cleared();
        Covariance.Cleared();
        Corners.Cleared();
    }
}

/// <summary>A wall or an input's limit, with its distance in standard deviations.</summary>
/// <param name="Step">The step.</param>
/// <param name="Wall">The wall; null for a limit.</param>
/// <param name="Input">The input of a limit.</param>
/// <param name="Sign">1 for an upper limit, and -1 for a lower one.</param>
/// <param name="Level">The distance.</param>
/// <param name="Deviation">The standard deviation.</param>
internal readonly record struct Term(int Step, Wall? Wall, int Input, int Sign, double Level, double Deviation);

/// <summary>The logarithm of Boole's sum for a linear closed loop, and its slopes in each step's moments.</summary>
/// <param name="scene">The problem.</param>
/// <param name="model">The linear plant.</param>
/// <param name="clauses">The walls of each step.</param>
/// <param name="blur">A share of each wall's scale that counts as noise, so that a face without any still has a slope.</param>
internal sealed class RiskModel(TubeScene scene, LinearModel model, Wall[][][] clauses, double blur)
{
    // Terms this far below the greatest, in the logarithm, add nothing.
    private const double Faint = 25;

    private readonly List<Term> terms = [];
    private double[] logs = [];

    public IReadOnlyList<Term> Terms => terms;

    /// <summary>The logarithm of the normal tail, to 0.3% (Börjesson and Sundberg), and straight where the mean is past the wall.</summary>
    public static (double Value, double Slope) LogTail(double level)
    {
        double z = Math.Max(level, 0), root = Math.Sqrt((z * z) + 5.51), divisor = (0.661 * z) + (0.339 * root);
        double slope = -z - ((0.661 + (0.339 * z / root)) / divisor);
        return ((-0.5 * z * z) - Math.Log(2.5066 * divisor) + (slope * (level - z)), slope);
    }

    [MethodImpl(Lanes.Hot)]
    public double Value(Moments[] steps)
    {
        terms.Clear();
        for (int step = 0; step < steps.Length; step++)
        {
            foreach (var clause in clauses[step])
                terms.Add(Safest(step, clause, steps[step]));

            for (int input = 0; input < scene.Inputs && step + 1 < steps.Length; input++)
                AddLimits(step, input, steps[step]);
        }

        double least = double.PositiveInfinity, sum = 0;
        foreach (var term in terms)
            least = Math.Min(least, term.Level);

        if (terms.Count == 0 || double.IsNaN(least))
            return terms.Count == 0 ? double.NegativeInfinity : double.PositiveInfinity;

        logs = logs.Length == terms.Count ? logs : new double[terms.Count];
        double top = LogTail(least).Value, furthest = Math.Sqrt((Math.Max(least, 0) * Math.Max(least, 0)) + (2 * Faint));
        for (int i = 0; i < logs.Length; i++)
        {
            logs[i] = terms[i].Level > furthest ? double.NegativeInfinity : LogTail(terms[i].Level).Value;
            sum += terms[i].Level > furthest ? 0 : Math.Exp(logs[i] - top);
        }

        return top + Math.Log(sum);
    }

    /// <summary>A term's share of the sum whose logarithm <see cref="Value"/> last gave.</summary>
    public double Share(int term, double value) => double.IsFinite(logs[term]) ? Math.Exp(logs[term] - value) : 0;

    /// <summary>Adds the slopes of the last value.</summary>
    [MethodImpl(Lanes.Hot)]
    public void AddSlopes(Moments[] steps, double value, Moments[] slopes)
    {
        for (int i = 0; i < terms.Count; i++)
        {
            if (Share(i, value) is not (> 1e-9 and double share))
                continue;

            var (step, wall, input, sign, level, deviation) = terms[i];
            Moments at = steps[step], slope = slopes[step];
            double byMargin = share * LogTail(level).Slope / deviation, byVariance = -byMargin * level / (2 * deviation);
            if (wall is not null)
            {
                wall.AddTo(slope.Mean, -byMargin);
                wall.AddSquareTo(slope.Covariance, byVariance);
                for (int corner = 0; corner < at.Corners.Rows; corner++)
                    wall.AddTo(slope.Corners.Row(corner), -byMargin * SoftSign(wall.Apply(at.Corners.Row(corner)), wall.Scale));

                continue;
            }

            var gain = at.Gain.Row(input);
            slope.Inputs[input] -= byMargin * sign;
            slope.Covariance.AddOuter(byVariance, gain, gain);
            for (int j = 0; j < gain.Length; j++)
                slope.Gain.Row(input).AddScaled(2 * byVariance * gain[j], at.Covariance.Row(j));

            for (int corner = 0; corner < at.Corners.Rows; corner++)
            {
                double factor = -byMargin * SoftSign(Spans.Dot(gain, at.Corners.Row(corner)), scene.Actuators[input].Range.Width);
                slope.Corners.Row(corner).AddScaled(factor, gain);
                slope.Gain.Row(input).AddScaled(factor, at.Corners.Row(corner));
            }
        }
    }

    private double SoftSize(double value, double scale) => Math.Sqrt((value * value) + (blur * blur * scale * scale));

    private double SoftSign(double value, double scale) => value / SoftSize(value, scale);

    [MethodImpl(Lanes.Inline)]
    private Term Safest(int step, Wall[] clause, Moments at)
    {
        var safest = new Term(step, clause[0], 0, 0, double.NegativeInfinity, 1);
        foreach (var wall in clause)
        {
            double margin = wall.Margin(at.Mean);
            if (margin < 0 && safest.Level > 0)
                continue;

            for (int corner = 0; corner < at.Corners.Rows; corner++)
                margin -= SoftSize(wall.Apply(at.Corners.Row(corner)), wall.Scale);

            double variance = wall.Variance(at.Covariance) + (model.Errors is null ? 0 : wall.Variance(model.Errors[step]));
            double deviation = Math.Sqrt(Math.Max(0, variance) + (blur * blur * wall.Scale * wall.Scale));
            safest = margin / deviation <= safest.Level ? safest : new Term(step, wall, 0, 0, margin / deviation, deviation);
        }

        return safest;
    }

    private void AddLimits(int step, int input, Moments at)
    {
        var actuator = scene.Actuators[input];
        if (actuator.Range.Width == 0)
            return;

        var gain = at.Gain.Row(input);
        double room = actuator.Coarseness, width = actuator.Range.Width;
        for (int corner = 0; corner < at.Corners.Rows; corner++)
            room -= SoftSize(Spans.Dot(gain, at.Corners.Row(corner)), width);

        double deviation = Math.Sqrt(Math.Max(0, at.Covariance.Along(gain)) + (blur * blur * width * width));
        terms.Add(new Term(step, null, input, 1, (room + actuator.Range.High - at.Inputs[input]) / deviation, deviation));
        terms.Add(new Term(step, null, input, -1, (room + at.Inputs[input] - actuator.Range.Low) / deviation, deviation));
    }
}
