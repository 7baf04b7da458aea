using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Guesses good actions and bad disturbances on a cell, from the fields' values at a few next states.</summary>
internal sealed unsafe class Prober
{
    /// <summary>The most disturbances that are put forward at once.</summary>
    public const int MostDisturbances = 4;

    /// <summary>The corners of a box that <see cref="Greatest"/> can look at.</summary>
    public const int Corners = 4;

    // The actions that are looked at all over their range, and the disturbances whose every corner is.
    private const int Scattered = 24, MostListed = 128, MostCornered = 3;

    private const int Scenarios = 8, Halvings = 4;
    private const double Inset = 0.8;

    private readonly Motion motion;
    private readonly QuietLayout layout;
    private readonly Field[] fields;
    private readonly Simplex simplex;
    private readonly Func<double[], double, double> ofShares;
    private readonly double[] arguments, next, inCell, inputs, middle;
    private readonly Interval[] box;
    private readonly (int Action, double Promise)[] actions = new (int, double)[MostListed + 3];

    // For each scenario: a state in the cell, its place there, and the random variables.
    private readonly double[][] states, places, draws;

    // The corners of the disturbances and their middle, and the values under them.
    private readonly double[][] corners, found;
    private readonly double[] values;
    private double sign;
    private int clock, seed, mode, lastWorst, scenarios;

    /// <param name="scene">The problem.</param>
    /// <param name="layout">The fields' cells.</param>
    /// <param name="fields">The fields.</param>
    /// <param name="isDisturbed">False if they have taken the disturbances already.</param>
    public Prober(Scene scene, QuietLayout layout, Field[] fields, bool isDisturbed)
    {
        (motion, this.layout, this.fields) = (scene.Plant.Motion!, layout, fields);
        (arguments, next, inCell) = (new double[motion.Ranges.Length], new double[motion.States], new double[motion.States]);
        (inputs, simplex, ofShares) = (new double[motion.FirstRandom - motion.States], new(motion.Actions.Continuous.Length), OfShares);

        var random = new RandomStream(0, 0);
        int count = motion.Sources.Length > 0 ? Scenarios : layout.Noises.Any(noise => noise.Deviations.Contains(0)) ? Scenarios / 2 : 1;
        double Sign(int corner, int axis) => (2 * (((corner >> (axis % 2)) + (corner >> 2)) % 2)) - 1;
        places = [.. Enumerable.Range(0, Scenarios).Select(corner => next.Select((_, axis) => Inset * Sign(corner, axis)).ToArray())];
        (states, middle) = ([.. Enumerable.Range(0, count).Select(_ => new double[motion.States])], new double[motion.States]);
        box = new Interval[motion.States];
        draws = [.. states.Select(_ => new double[motion.FirstDisturbance - motion.FirstRandom])];
        foreach (double[] draw in draws)
        {
            foreach (var source in motion.Sources)
                source.Draw(ref random, draw);
        }

        var ranges = isDisturbed ? motion.Ranges[motion.FirstDisturbance..] : [];
        double[] Corner(int bits) => [.. ranges.Select((side, d) => ((bits >> (d % MostCornered)) & 1) == 1 ? side.High : side.Low)];
        int cornerCount = ranges.Length == 0 ? 0 : 1 << Math.Min(ranges.Length, MostCornered);
        corners = [.. Enumerable.Range(0, cornerCount).Select(Corner), [.. ranges.Select(side => side.Middle)]];
        (found, values) = ([.. corners.Select(corner => corner.ToArray())], new double[corners.Length]);
    }

    /// <summary>The action of a cell nearby.</summary>
    public int Neighbour { get; set; }

    public void Begin(double fieldSign, int step) => (sign, clock) = (fieldSign, step);

    public void Load(ReadOnlySpan<Interval> sides, int cell)
    {
        (seed, lastWorst, scenarios) = (cell, 0, states.Length);
        sides.CopyTo(box);
        for (int scenario = 0; scenario < states.Length; scenario++)
            Put(scenario, states.Length == 1 ? -1 : scenario);
    }

    /// <summary>The coordinates of a state near a corner of the box, or of its middle for -1.</summary>
    public double[] Place(int corner) => corner < 0 ? middle : places[corner];

    /// <summary>The greatest value that is found at one <see cref="Place"/>. Its action becomes the neighbour's.</summary>
    public double Greatest(int corner, double precision)
    {
        scenarios = 1;
        Put(0, corner);
        (Neighbour, double value) = Actions(Neighbour, precision)[0];
        Load(box, seed);
        return value;
    }

    /// <summary>Some actions with their likely values, the best first.</summary>
    [MethodImpl(Lanes.Hot)]
    public ReadOnlySpan<(int Action, double Promise)> Actions(int hint, double precision)
    {
        var set = motion.Actions;
        var random = new RandomStream(seed, hint);
        int count = 0, wanted = Math.Min(MostListed, set.Continuous.Length == 0 ? set.Count : Math.Max(Scattered, 4 * set.ListedCount));
        for (int i = -2; i < wanted; i++)
        {
            int action = set.ListedCount <= wanted ? Math.Max(i, 0) % set.ListedCount : (int)(set.ListedCount * random.Uniform());
            foreach (int input in set.Continuous)
            {
                // The best value is often an end.
                double share = input == set.Continuous[0] ? (i + random.Uniform()) / wanted : random.Uniform();
                inputs[input] = double.Lerp(set.Values(input)[0], set.Values(input)[^1], (1.1 * share) - 0.05);
            }

            Offer(i == -2 ? hint : i == -1 ? Neighbour : set.Nearest(set.Listed(action), inputs), ref count);
        }

        if (set.Continuous.Length > 0)
            Offer(Polish(actions[0].Action, precision), ref count);

        return actions.AsSpan(0, count);
    }

    /// <summary>Finds the disturbances that seem worst for some inputs, the very worst first, and returns their number.</summary>
    [MethodImpl(Lanes.Hot)]
    public int Disturbances(int inMode, ReadOnlySpan<double> given)
    {
        mode = inMode;
        given.CopyTo(arguments.AsSpan(motion.States));
        for (int i = 0; i < corners.Length; i++)
        {
            corners[i].CopyTo(found[i], 0);
            values[i] = Value(found[i]);
            for (int j = i; j > 0 && values[j] < values[j - 1]; j--)
                (values[j], values[j - 1], found[j], found[j - 1]) = (values[j - 1], values[j], found[j - 1], found[j]);
        }

        return Math.Min(MostDisturbances, corners.Length);
    }

    /// <summary>Whether it finds one that is worse still: inside the box, or at a corner that was not tried.</summary>
    public bool Worsen()
    {
        var (before, gains) = (values[0], true);
        for (int round = motion.Disturbances > MostCornered ? 0 : 1; round <= Halvings && (gains || round < 2); round++)
        {
            double share = round == 0 ? 1 : Math.ScaleB(0.5, -round);
            gains = false;
            for (int d = 0; d < motion.Disturbances; d++)
                gains |= Worsen(d, -share) || Worsen(d, share);
        }

        return values[0] < before;
    }

    public double[] Disturbance(int rank) => found[rank];

    /// <summary>How much less harm one of them does than the worst.</summary>
    public double Lag(int rank) => values[rank] - values[0];

    /// <summary>The number of the disturbance that seems worst for an action.</summary>
    public int WorstDisturbance(int action)
    {
        motion.Actions.Inputs(action, inputs);
        Disturbances(motion.Actions.Mode(action), inputs);
        Worsen();
        return motion.Adversary.Nearest(0, found[0]);
    }

    private void Put(int scenario, int corner)
    {
        for (int axis = 0; axis < box.Length; axis++)
            states[scenario][axis] = box[axis].Middle + (0.5 * box[axis].Width * Place(corner)[axis]);
    }

    private bool Worsen(int d, double share)
    {
        var (side, before) = (motion.Ranges[motion.FirstDisturbance + d], found[0][d]);
        found[0][d] = Math.Clamp(before + (share * side.Width), side.Low, side.High);
        double value = found[0][d] == before ? values[0] : Value(found[0]);
        bool gains = value < values[0];
        (values[0], found[0][d]) = gains ? (value, found[0][d]) : (values[0], before);
        return gains;
    }

    private void Offer(int action, ref int count)
    {
        for (int i = 0; i < count; i++)
        {
            if (actions[i].Action == action)
                return;
        }

        mode = motion.Actions.Mode(action);
        motion.Actions.Inputs(action, arguments.AsSpan(motion.States, inputs.Length));
        double promise = Worst(bar: count > 0 ? 0.5 * actions[0].Promise : 0);
        int place = count++;
        for (; place > 0 && actions[place - 1].Promise < promise; place--)
            actions[place] = actions[place - 1];

        actions[place] = (action, promise);
    }

    /// <summary>Climbs from an action in its continuous inputs.</summary>
    private int Polish(int action, double precision)
    {
        var set = motion.Actions;
        mode = set.Mode(action);
        set.Inputs(action, arguments.AsSpan(motion.States, inputs.Length));
        for (int i = 0; i < set.Continuous.Length; i++)
        {
            var side = motion.Ranges[motion.States + set.Continuous[i]];
            simplex.Point[i] = side.Width > 0 ? (arguments[motion.States + set.Continuous[i]] - side.Low) / side.Width : 0;
        }

        simplex.Climb(ofShares, actions[0].Promise, precision, finest: 0.5 / set.Values(set.Continuous[0]).Count);
        OfShares(simplex.Point, bar: 2);
        return set.Nearest(action, arguments.AsSpan(motion.States));
    }

    private double OfShares(double[] shares, double bar)
    {
        for (int i = 0; i < shares.Length; i++)
        {
            int argument = motion.States + motion.Actions.Continuous[i];
            arguments[argument] = motion.Ranges[argument].Low + (Math.Clamp(shares[i], 0, 1) * motion.Ranges[argument].Width);
        }

        return Worst(bar);
    }

    /// <summary>The least value at the corners; or any that is below a bar.</summary>
    private double Worst(double bar)
    {
        double least = double.PositiveInfinity;
        for (int i = 0, first = lastWorst; i < corners.Length && least >= bar; i++)
        {
            if (Value(corners[(first + i) % corners.Length]) is var value && value < least)
                (least, lastWorst) = (value, (first + i) % corners.Length);
        }

        return least;
    }

    /// <summary>The mean value over the scenarios, with the inputs in hand and some disturbances.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Value(double[] disturbances)
    {
        disturbances.CopyTo(arguments, motion.FirstDisturbance);
        double sum = 0;
        for (int scenario = 0; scenario < scenarios; scenario++)
        {
            states[scenario].AsSpan().CopyTo(arguments);
            draws[scenario].AsSpan().CopyTo(arguments.AsSpan(motion.FirstRandom));
            foreach (var move in motion.Modes[mode])
            {
                move.Tape.Evaluate(arguments, clock, next);
                sum += move.Probability.Low * sign * At(move.Noise);
            }
        }

        return sum / scenarios;
    }

    [MethodImpl(Lanes.Inline)]
    private double At(int noise)
    {
        var (field, shear) = (fields[noise], layout.Noises[noise].Shear);
        for (int i = 0; i < next.Length && !layout.IsClosed; i++)
            layout.Axes[i].MoveIn(ref next[i], 0);

        double* record = field.Records;
        for (int k = 0; k < next.Length; k++)
        {
            double at = shear is null ? next[k] : 0;
            for (int i = 0; i < next.Length && shear is not null; i++)
                at += shear[k, i] * next[i];

            if (!(Math.Abs(at) < Field.Furthest))
                return 0;

            int cell = field.Axes[k].Locate(at);
            inCell[k] = (at - field.Axes[k].Centres[cell]) * field.Axes[k].InverseRadii[cell];
            record += cell * field.Strides[k];
        }

        int terms = Quadratic.Terms(next.Length);
        return double.MaxNative(record[terms], Quadratic.At(new(record, terms), inCell));
    }
}
