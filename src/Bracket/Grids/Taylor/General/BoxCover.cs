using System.Runtime.CompilerServices;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Writes a bound in the kept coordinates, for an action on the box of arguments in hand. One that is above the bar needs no improving.
/// </summary>
internal delegate void BoxBound(int action, double bar, Estimate result);

/// <summary>
/// Bounds the least value over some actions and all of the adverse coordinates, by branch and bound. Every box that is not split
/// is merged into the result, so which are split affects only tightness. See "Adverse coordinates" in docs/theory/general-steps.md.
/// </summary>
/// <param name="motion">The step.</param>
/// <param name="arguments">The box of arguments.</param>
/// <param name="bound">Bounds one box.</param>
/// <param name="mostBoxes">The boxes that splitting may add.</param>
internal sealed unsafe class BoxCover(Motion motion, Arguments arguments, BoxBound bound, int mostBoxes)
{
    // More listed actions than this are covered in batches.
    private const int Batch = 256;

    private readonly int states = arguments.States, adverse = arguments.Adverse.Length;
    private readonly Estimates estimates = new(arguments.Count, Batch + mostBoxes);
    private readonly Box[] boxes = new Box[Batch + mostBoxes];
    private readonly Interval[] sides = new Interval[(Batch + mostBoxes) * arguments.Adverse.Length];
    private readonly double[] scratch = Pinned.Scratch<double>(Jet.Terms(arguments.Count));
    private readonly double[] weights = Pinned.Scratch<double>(arguments.Count);
    private readonly PriorityQueue<int, double> waiting = new();
    private int used, leader;

    /// <summary>A loss that is never worth splitting for, and one that is not unless failure is rare.</summary>
    public (double Least, double Usual) Tolerance { get; set; }

    /// <summary>A value that some action is thought to go as low as. A box whose floor is about that needs no more work.</summary>
    public double Attained { get; set; } = double.PositiveInfinity;

    /// <summary>The middle of the box with the least bound, by argument.</summary>
    public double[] Least { get; } = new double[arguments.Ranges.Length];

    private double Negligible => Math.Max(Tolerance.Least, Tolerance.Usual * Math.Min(1, 4 * (1 - Math.Abs(boxes[leader].Likely))));

    /// <summary>Writes a bound in the state's coordinates, and returns the action with the least.</summary>
    [MethodImpl(Lanes.Hot)]
    public int Cover(ReadOnlySpan<int> actions, Estimate result)
    {
        var (action, least) = (actions[0], double.PositiveInfinity);
        for (int first = 0; first < actions.Length; first += Batch)
        {
            int lowest = Explore(actions[first..Math.Min(actions.Length, first + Batch)]);
            if (boxes[lowest].Mean < least)
            {
                (action, least) = (boxes[lowest].Action, boxes[lowest].Mean);
                for (int j = 0; j < adverse; j++)
                    Least[arguments.Adverse[j]] = sides[(lowest * adverse) + j].Middle;
            }

            var merged = Collapse(lowest, Math.Min(Batch, actions.Length - first));
            if (first == 0)
                merged.CopyTo(result);
            else
                Merge(result, merged);
        }

        result.Settle(states);
        return action;
    }

    /// <summary>Splits until no box could be much below the leader, and returns the one with the least bound.</summary>
    [MethodImpl(Lanes.Inline)]
    private int Explore(ReadOnlySpan<int> actions)
    {
        (used, leader) = (0, 0);
        waiting.Clear();
        foreach (int action in actions)
        {
            for (int j = 0; j < adverse; j++)
                sides[(used * adverse) + j] = motion.Ranges[arguments.Adverse[j]];

            Open(action);
        }

        while (used + 2 <= actions.Length + mostBoxes && waiting.TryDequeue(out int box, out _))
        {
            bool matters = Above(box, leader) - boxes[leader].Reducible < -Negligible && estimates[box].Floor < Attained - (2 * Negligible);
            if (matters && boxes[box].Reducible > Negligible)
                Split(box);
        }

        // A box that was left for its floor's sake may have a poor quadratic.
        for (int box = 0; box < used; box++)
        {
            if (estimates[box].Floor >= Attained - (2 * Negligible) && boxes[box].Reducible > Negligible)
                estimates[box].SetFlat(boxes[box].Mean = estimates[box].Floor);
        }

        int lowest = -1;
        for (int box = 0; box < used; box++)
            lowest = !boxes[box].IsSplit && (lowest < 0 || boxes[box].Mean < boxes[lowest].Mean) ? box : lowest;

        return lowest;
    }

    /// <summary>
    /// Merges all the boxes. One that is above the lowest needs nothing more. The others join their own halves first, since two bounds
    /// that differ along one coordinate lose least.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private Estimate Collapse(int lowest, int roots)
    {
        double floor = double.PositiveInfinity;
        for (int box = 0; box < used; box++)
        {
            floor = boxes[box].IsSplit ? floor : double.MinNative(floor, estimates[box].Floor);
            boxes[box].Holder = !boxes[box].IsSplit && (box == lowest || Above(box, lowest) < 0) ? box : -1;
        }

        for (int box = used - 1; box >= 0; box--)
        {
            if (boxes[box].IsSplit)
                boxes[box].Holder = Join(boxes[boxes[box].Halves].Holder, boxes[boxes[box].Halves + 1].Holder);
        }

        int holder = -1;
        for (int root = 0; root < roots; root++)
            holder = Join(holder, boxes[root].Holder);

        estimates[holder].Floor = floor;
        return estimates[holder];
    }

    [MethodImpl(Lanes.Inline)]
    private int Join(int a, int b)
    {
        if (a < 0 || b < 0)
            return Math.Max(a, b);

        (a, b) = boxes[a].Mean <= boxes[b].Mean ? (a, b) : (b, a);
        Merge(estimates[a], estimates[b]);
        return a;
    }

    /// <summary>How far a box's bound is above another's, where on the cell it is least so.</summary>
    [MethodImpl(Lanes.Inline)]
    private double Above(int box, int other)
    {
        Jet.Combine(scratch.Start(), 1, estimates[box].Jet, -1, estimates[other].Jet, Jet.Terms(states));
        return Jet.Range(scratch.Start(), states).Low;
    }

    [MethodImpl(Lanes.Hot)]
    private void Split(int box)
    {
        boxes[box].Halves = used;
        var side = sides[(box * adverse) + boxes[box].Widest];
        foreach (var half in (ReadOnlySpan<Interval>)[side with { High = side.Middle }, side with { Low = side.Middle }])
        {
            sides.AsSpan(box * adverse, adverse).CopyTo(sides.AsSpan(used * adverse));
            sides[(used * adverse) + boxes[box].Widest] = half;
            Open(boxes[box].Action);
        }

        for (int other = 0, was = leader; other < used && was == box; other++)
            leader = !boxes[other].IsSplit && (boxes[leader].IsSplit || boxes[other].Likely < boxes[leader].Likely) ? other : leader;
    }

    /// <summary>Bounds the next box, whose sides are in place.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Open(int action)
    {
        for (int j = 0; j < adverse; j++)
            arguments.Ranges[arguments.Adverse[j]] = sides[(used * adverse) + j];

        var estimate = estimates[used];
        double bar = used == 0 ? double.PositiveInfinity : Jet.Range(estimates[leader].Jet, states).High + boxes[leader].Reducible;
        bound(action, bar, estimate);
        for (int j = arguments.Kept - 1; j >= states; j--)
        {
            double* row = estimate.Jet + Jet.Terms(j);
            for (int i = 0; i <= j; i++)
                weights[i] = Math.Abs(row[1 + i]);

            double least = Jet.MinimiseLast(estimate.Jet, j + 1, scratch.Start());
            estimate.Blame(least - Jet.Mean(estimate.Jet, j), weights.Start(), j + 1);
        }

        var box = new Box { Action = action, Mean = estimate.Settle(states), Reducible = estimate.Loss(states, arguments.Kept) };
        for (int j = 1; j < adverse; j++)
            box.Widest = estimate.Losses[states + j] > estimate.Losses[states + box.Widest] ? j : box.Widest;

        boxes[used] = box;
        leader = box.Likely < boxes[leader].Likely ? used : leader;
        if (box.Reducible > Math.Max(Tolerance.Least, 0.5 * estimate.Loss(0, states)))
            waiting.Enqueue(used, box.Mean);

        used++;
    }

    /// <summary>The rival is overwritten.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Merge(Estimate result, Estimate rival)
    {
        result.Floor = double.MinNative(result.Floor, rival.Floor);
        double before = Math.Min(Jet.Mean(result.Jet, states), Jet.Mean(rival.Jet, states));
        Jet.LowerUnder(result.Jet, rival.Jet, states);
        for (int j = 0; j < states; j++)
            weights[j] = Math.Abs(rival.Jet[Jet.Terms(j)]);

        result.Blame(before - Jet.Mean(result.Jet, states), weights.Start(), states);
    }

    private struct Box
    {
        public int Action, Widest;
        public double Mean, Reducible;

        /// <summary>The first of its two halves, or 0; and the box whose estimate covers all of it, or -1 if none need.</summary>
        public int Halves, Holder;

        public readonly bool IsSplit => Halves > 0;

        /// <summary>Roughly its true least value.</summary>
        public readonly double Likely => Mean + Reducible;
    }
}
