using System.Runtime.CompilerServices;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// What one action is worth on each cell of a batch, in the splines' sign: the weighted sum over its branches. One thread uses it.
/// </summary>
internal sealed unsafe class ActionBounds<T>
    where T : unmanaged, ILanes<T>
{
    // A quadratic that varies by more is not used, which keeps the sums within the allowance for rounding.
    private const double WidestRange = 4;

    // Below this value, the allowance is too near its greatest to be worth working out.
    private const double LikelySuccess = 0.75;

    private readonly int size;
    private readonly DriftImages drifts;
    private readonly Allowance allowance;
    private readonly LatticeImages<T>[] shapes;

    // The branches of all actions, one action after another; where each action's start; and each branch's offset.
    private readonly (double Probability, LatticeImages<T> Images, TaylorExpansion<T> Spline)[] branches;
    private readonly int[] firstBranch;
    private readonly double[] offsets;
    private readonly T* point, blocks, curve, eachLane;
    private readonly Quadratics<T> part;
    private Interval negligible;

    // The most that any value is; the least is 1 below.
    private double top;

    public ActionBounds(Plant plant, DriftImages drifts, Spline[] splines, Allowance allowance, LaneScratch<T> scratch)
    {
        (size, this.drifts, this.allowance) = (plant.Dimension, drifts, allowance);
        Branch[] all = [.. plant.Actions.SelectMany(action => action)];
        var distinct = new Numbering<(int Drift, int Noise)>();
        int[] shapeOf = Array.ConvertAll(all, branch => distinct.Add((branch.Drift, branch.Noise)));
        var expansions = Array.ConvertAll(splines, spline => new TaylorExpansion<T>(spline, scratch));
        shapes = new LatticeImages<T>[distinct.Count];
        for (int shape = 0; shape < shapes.Length; shape++)
            shapes[shape] = new(plant, distinct.Items[shape].Drift, splines[distinct.Items[shape].Noise].Layout, scratch);

        branches = new (double, LatticeImages<T>, TaylorExpansion<T>)[all.Length];
        offsets = Pinned.Array<double>(all.Length * size);
        for (int branch = 0; branch < all.Length; branch++)
        {
            branches[branch] = (all[branch].Probability, shapes[shapeOf[branch]], expansions[all[branch].Noise]);
            splines[all[branch].Noise].Layout.InSteps(all[branch].Offset, offsets.AsSpan(branch * size, size));
        }

        firstBranch = new int[plant.Actions.Length + 1];
        for (int action = 0; action < plant.Actions.Length; action++)
            firstBranch[action + 1] = firstBranch[action] + plant.Actions[action].Length;

        point = scratch.Take(size);
        blocks = scratch.Take(1);
        eachLane = scratch.Take(1);
        curve = scratch.Take(DriftImages.Length(size) + 3);
        part = new(scratch, size);
    }

    public double Direction { get; private set; }

    public double MostAllowance => allowance.Most;

    /// <inheritdoc cref="CellUpdate.Aim"/>
    public void Aim(double direction, Interval givenUp) => (Direction, top, negligible) = (direction, direction > 0 ? 1 : 0, givenUp);

    [MethodImpl(Lanes.Inline)]
    public void Load(CellBatch batch)
    {
        foreach (var images in shapes)
            images.Load(batch, drifts, curve);
    }

    [MethodImpl(Lanes.Hot)]
    public T AllowanceAt(T spline)
    {
        *eachLane = T.All(Direction) * spline;
        for (double* lane = (double*)eachLane, end = lane + T.Count; lane < end; lane++)
            *lane = allowance.At(*lane);

        return *eachLane;
    }

    [MethodImpl(Lanes.Inline)]
    public T NegligibleAt(T spline) => negligible.Low == negligible.High
        ? T.All(negligible.Low)
        : T.Min(T.Max(AllowanceAt(spline), T.All(negligible.Low)), T.All(negligible.High));

    /// <summary>For each action, a bound on its splines all over the image, by one look-up for each branch.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Ceilings(T* ceilings)
    {
        double* offset = offsets.Start();
        for (int action = 1, branch = 0; action < firstBranch.Length; action++)
        {
            T sum = default;
            for (; branch < firstBranch[action]; branch++, offset += size)
            {
                var (probability, images, spline) = branches[branch];
                T covered = images.Cover(offset, blocks);
                T ceiling = OrElse(covered, T.Gather(spline.Bounds.Ceilings.Start(), (long*)blocks), images, offset, top);
                sum = T.MultiplyAdd(T.All(probability), ceiling, sum);
            }

            *ceilings++ = sum;
        }
    }

    /// <summary>An action's value at the centre, without any remainder.</summary>
    [MethodImpl(Lanes.Hot)]
    public T Value(int action)
    {
        T sum = default;
        for (int branch = firstBranch[action]; branch < firstBranch[action + 1]; branch++)
        {
            var (probability, images, spline) = branches[branch];
            double* offset = offsets.Start() + (branch * size);
            T covered = images.Cover(offset, blocks);
            images.Centres(offset, covered, point);
            sum = T.MultiplyAdd(T.All(probability), OrElse(covered, spline.Evaluator.Value(point), images, offset, top - 1), sum);
        }

        return sum;
    }

    /// <summary>A quadratic above (<paramref name="side"/> 1) or below (-1) an action's value, in the lanes that are wanted.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Expand(int action, double side, T wanted, in Quadratics<T> bound)
    {
        for (nint term = 0; term < bound.Count; term++)
            bound[term] = default;

        // A spline can exceed 1 by its own error, so taking 1 from it would not make it a bound.
        if (allowance.Most >= 1)
        {
            bound[0] = T.All(side > 0 ? top : top - 1);
            return;
        }

        for (int branch = firstBranch[action]; branch < firstBranch[action + 1]; branch++)
            AddBranch(branch, side, wanted, bound);

        T margin = T.All(allowance.Most), likely = wanted & T.AtMost(T.All(LikelySuccess), T.All(Direction) * bound[0]);
        if (T.Bits(likely) != 0)
        {
            bound.Range(out T low, out T high);
            margin = T.Select(likely, AllowanceAt(Direction > 0 ? low : high), margin);
        }

        bound[0] = T.MultiplyAdd(T.All(side), margin, bound[0]);
    }

    /// <summary>Where an image is not covered, it is worth 0 if it is far from the domain, and otherwise anything.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T OrElse(T covered, T value, LatticeImages<T> images, double* offset, double unknown) =>
        T.Bits(covered) == (1 << T.Count) - 1 ? value : T.Select(covered, value, T.Keep(~images.Far(offset), T.All(unknown)));

    /// <summary>The spline's own range is the better bound where it is flat, or where the cell is too wide for an expansion.</summary>
    [MethodImpl(Lanes.Hot)]
    private void AddBranch(int branch, double side, T wanted, in Quadratics<T> bound)
    {
        var (probability, images, spline) = branches[branch];
        double* offset = offsets.Start() + (branch * size);
        T covered = images.Cover(offset, blocks), share = T.All(probability);
        T ceiling = T.Gather(spline.Bounds.Ceilings.Start(), (long*)blocks);
        T floor = default(T) - T.Gather(spline.Bounds.NegatedFloors.Start(), (long*)blocks);
        T constant = OrElse(covered, side > 0 ? ceiling : floor, images, offset, side > 0 ? top : top - 1);

        T expands = wanted & covered & T.Less(T.All(negligible.Low), ceiling - floor);
        if (T.Bits(expands & T.AtMost(ceiling - floor, T.All(negligible.High))) != 0)
            expands &= T.Less(NegligibleAt(ceiling), ceiling - floor);

        if (T.Bits(expands) != 0)
        {
            images.Centres(offset, covered, point);
            spline.Expand(images, point, blocks, side, part);
            part.Range(out T low, out T high);
            expands &= T.Less(default, T.All(side) * (constant - part.Mean())) & T.Less(high - low, T.All(WidestRange));
            constant = T.Select(expands, part[0], constant);
            for (nint term = 1; term < bound.Count; term++)
                bound[term] = T.MultiplyAdd(share, T.Keep(expands, part[term]), bound[term]);
        }

        bound[0] = T.MultiplyAdd(share, constant, bound[0]);
    }
}
