using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>Simulates a scene for the searches, against an adversary who goes by what earlier grids found. One thread uses it.</summary>
internal sealed class Runner(Scene scene, Chart? chart)
{
    // The adversary takes the worst of this many corners.
    private const int Tries = 3;

    private readonly double[][,] roots = [.. scene.Plant.Noises.Select(noise => Innovations.SquareRoot(noise.Middle()))];
    private readonly double[] arguments = new double[scene.Plant.Motion?.Ranges.Length ?? 0];
    private readonly double[] mean = new double[scene.Dimension], source = new double[scene.Dimension];

    /// <summary>Wraps and clips a state, and snaps its finite variables.</summary>
    public static void Land(Scene scene, Span<double> state)
    {
        for (int axis = 0; axis < state.Length; axis++)
        {
            var (range, listed) = (scene.Landscape.Box[axis], scene.Landscape.Listed[axis]);
            state[axis] = scene.Boundaries[axis].Low switch
            {
                End.Wrap => state[axis] - (range.Width * Math.Floor((state[axis] - range.Low) / range.Width)),
                End.Clip => Math.Clamp(state[axis], range.Low, range.High),
                _ => listed.Length > 0 ? Nearest(listed, state[axis]) : state[axis],
            };
        }
    }

    /// <summary>The automaton's state after it has read a state that follows its own step.</summary>
    public int Read(int state, ReadOnlySpan<double> point) =>
        scene.Requirement.Automaton.Next(state, scene.Requirement.LetterAt(point, ClockOf(state) + 1));

    /// <summary>Roughly a bound on the value of arriving at a state.</summary>
    public double Worth(int state, Side side, ReadOnlySpan<double> point) => Read(state, point) is var next && Automaton.IsOpen(next)
        ? chart?.At(next, side, point).Bound ?? 0
        : next == Automaton.Met ? 1 : 0;

    /// <summary>Moves a state, with the Gaussian noise times a factor.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Step(int state, int action, Span<double> point, ref RandomStream random, double noisiness = 1)
    {
        int noise = scene.Plant.Motion is { } motion ? Aim(motion, state, action, point, ref random) : Aim(action, point, ref random);
        foreach (ref double sample in source.AsSpan())
            sample = noisiness * random.Normal();

        roots[noise].Apply(source, point);
        for (int axis = 0; axis < point.Length; axis++)
            point[axis] += mean[axis];

        Land(scene, point);
    }

    private static double Nearest(double[] values, double value)
    {
        int above = Math.Clamp(Array.BinarySearch(values, value) is var found && found >= 0 ? found : ~found, 1, values.Length - 1);
        return value - values[above - 1] < values[above] - value ? values[above - 1] : values[above];
    }

    private int ClockOf(int state) => scene.Requirement.UsesClock ? scene.Requirement.StepOf(state) : 0;

    /// <summary>Sets the mean, and returns the noise.</summary>
    private int Aim(int action, ReadOnlySpan<double> point, ref RandomStream random)
    {
        var branches = scene.Plant.Actions[action];
        var branch = branches[^1];
        double draw = random.Uniform();
        for (int i = 0; i < branches.Length && draw >= 0; draw -= branches[i++].Probability)
            branch = branches[i];

        scene.Plant.Drifts[branch.Drift].Evaluate(point, mean);
        for (int axis = 0; axis < mean.Length; axis++)
            mean[axis] += branch.Offset[axis].Middle;

        return branch.Noise;
    }

    private int Aim(Motion motion, int state, int action, ReadOnlySpan<double> point, ref RandomStream random)
    {
        point.CopyTo(arguments);
        motion.Actions.Inputs(action, arguments.AsSpan(motion.States..motion.FirstRandom));
        Span<double> other = stackalloc double[mean.Length];
        var (noise, least) = (0, double.PositiveInfinity);
        var draws = new RandomStream((long)(random.Uniform() * long.MaxValue), 0);
        for (int attempt = 0; attempt < (motion.Disturbances > 0 && chart is not null ? Tries : 1); attempt++)
        {
            for (int d = motion.FirstDisturbance; d < arguments.Length; d++)
                arguments[d] = double.Lerp(motion.Ranges[d].Low, motion.Ranges[d].High, Math.Clamp((6 * random.Uniform()) - 2.5, 0, 1));

            var same = draws;
            var move = motion.Draw(motion.Actions.Mode(action), arguments, ClockOf(state), ref same, other);
            other.CopyTo(source);
            Land(scene, source);
            if ((motion.Disturbances > 0 ? Worth(state, Side.Lower, source) : 0) is var worth && worth < least)
            {
                (noise, least) = (move.Noise, worth);
                other.CopyTo(mean);
            }
        }

        return noise;
    }
}
