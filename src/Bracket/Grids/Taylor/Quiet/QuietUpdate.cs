using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>The update of a plant whose actions are listed. It chooses the action with the greatest bound, or covers all.</summary>
internal sealed unsafe class QuietUpdate<TDimension> : ICellUpdate
    where TDimension : struct, IDimension
{
    // A choice bounds at most this many actions in full.
    private const int MostTried = 6;

    private readonly Branch[][] actions;
    private readonly Expectations<TDimension> expectations;
    private readonly AffineImages[] drifts;
    private readonly QuietLayout layout;
    private readonly Placer<TDimension> placer;
    private readonly Footing<TDimension> footing;
    private readonly int dimension;
    private readonly double allowance;
    private readonly int[] firstBranch, live;

    // For each branch: its image on the loaded cell, and its range there. Then each action's range.
    private readonly Extent[] extents;
    private readonly double[] jacobians;
    private readonly Interval[] branchRanges, ranges;

    // Records for a branch and for a rival action; the losses of the chosen action and of a rival.
    private readonly double[] share, rival, losses, rivalLosses;
    private int liveCount;

    // Under a cover: no action that the tile left out is below this.
    private double bar;

    public QuietUpdate(
        Scene scene, Grid grid, QuietLayout layout, AffineImages[] drifts, Expectations<TDimension> expectations, double allowance)
    {
        (actions, dimension) = (scene.Plant.Actions, grid.Dimension);
        (this.layout, this.drifts, this.expectations, this.allowance) = (layout, drifts, expectations, allowance);
        placer = new Placer<TDimension>(scene, grid, layout, drifts, expectations.Fields);
        footing = new Footing<TDimension>(dimension, expectations.Fields.SelectMany(field => field.Axes).Max(axis => axis.Count));
        int branches = 0;
        firstBranch = [.. actions.Select(action => (branches += action.Length) - action.Length)];
        (extents, jacobians) = (Pinned.Scratch<Extent>(branches * dimension), Pinned.Scratch<double>(branches * dimension * dimension));
        (branchRanges, ranges, live) =
            (Pinned.Scratch<Interval>(branches), Pinned.Scratch<Interval>(actions.Length), Pinned.Scratch<int>(actions.Length));
        (share, rival) = (Pinned.Scratch<double>(Field.RecordLength(dimension)), Pinned.Scratch<double>(Field.RecordLength(dimension)));
        (losses, rivalLosses) = (Pinned.Scratch<double>(dimension), Pinned.Scratch<double>(dimension));
    }

    public double* Losses => losses.Start();

    public int Disturbance => 0;

    private bool Covers { get; set; }

    private bool Follows { get; set; }

    private double Flatness { get; set; }

    private int Size
    {
        [MethodImpl(Lanes.Inline)]
        get => TDimension.Value > 0 ? TDimension.Value : dimension;
    }

    public void Begin(int state, Objective objective, double flatness) =>
        (Covers, Follows, Flatness) = (objective.CoversAllActions, objective.Choice == Choice.Follow, flatness);

    public double OnTile(int action) =>
        allowance < 1 ? double.MaxNative(expectations.Bottom, ranges[action].Low - allowance) : expectations.Bottom;

    /// <summary>It also leaves out the actions that cannot matter on the tile.</summary>
    [MethodImpl(Lanes.Hot)]
    public int Survey(Tiling tiling, int tile)
    {
        int leader = 0;
        double ceiling = Covers ? double.PositiveInfinity : double.NegativeInfinity;
        for (int action = 0; action < actions.Length; action++)
        {
            double low = 0, high = 0;
            foreach (var branch in actions[action])
            {
                // The tile's cells may be placed though the tile is not.
                var range = placer.Place(branch, tiling.Image(branch.Drift, tile), extents.Start())
                    ? RangeOf(branch, isPlaced: true, extents.Start())
                    : new(expectations.Bottom, expectations.Bottom + 1);
                (low, high) = (low + (branch.Probability * range.Low), high + (branch.Probability * range.High));
            }

            ranges[action] = new(low, high);
            leader = (Covers ? low < ranges[leader].Low : low > ranges[leader].Low) ? action : leader;
            ceiling = Covers ? double.MinNative(ceiling, high) : double.MaxNative(ceiling, high);
        }

        (liveCount, bar) = (0, double.PositiveInfinity);
        for (int action = 0; action < actions.Length; action++)
        {
            if (action == leader || (Covers ? ranges[action].Low < ceiling : ranges[action].High > ranges[leader].Low))
                live[liveCount++] = action;
            else
                bar = double.MinNative(bar, ranges[action].Low);
        }

        return ceiling - ranges[leader].Low <= Flatness ? leader : -1;
    }

    [MethodImpl(Lanes.Hot)]
    public int Bound(int cell, Interval[]? part, int hint, double loyalty, double* record)
    {
        if (Follows || part is not null)
            Allow(Follows ? hint : -1);

        placer.Load(cell, part);
        int chosen = -1;
        double promise = double.NegativeInfinity;
        for (int i = 0; i < liveCount; i++)
        {
            var range = ranges[live[i]] = Place(live[i]);
            double merit = (Covers ? -range.Middle : range.Middle) + (live[i] == hint && !Covers && loyalty > 0 ? 9 : 0);
            (chosen, promise) = merit > promise ? (live[i], merit) : (chosen, promise);
        }

        Expand(chosen, record, Losses);
        chosen = Covers ? Cover(chosen, record) : Choose(chosen, loyalty, record);
        Field.GiveUp(record, Size, record[Quadratic.Terms(Size)], allowance, expectations.Bottom);
        return chosen;
    }

    /// <summary>Lets the next cells use one action, or all if it is negative.</summary>
    private void Allow(int only)
    {
        (liveCount, bar) = (only < 0 ? actions.Length : 1, double.PositiveInfinity);
        for (int i = 0; i < liveCount; i++)
            live[i] = only < 0 ? i : only;
    }

    [MethodImpl(Lanes.Inline)]
    private int Choose(int chosen, double loyalty, double* record)
    {
        double toBeat = Patch.Mean(record, Size) + loyalty;
        for (int tried = 1, next = chosen; tried < MostTried; tried++)
        {
            (ranges[next], next) = (double.NegativeInfinity, -1);
            for (int i = 0; i < liveCount; i++)
            {
                var range = ranges[live[i]];
                if (range.Middle + (0.1 * range.Width) > toBeat + Flatness && (next < 0 || range.Middle > ranges[next].Middle))
                    next = live[i];
            }

            if (next < 0)
                break;

            Expand(next, rival.Start(), rivalLosses.Start());
            if (Patch.Mean(rival.Start(), Size) is var mean && mean > toBeat)
            {
                (chosen, toBeat) = (next, mean);
                Patch.Copy(rival.Start(), record, Field.RecordLength(Size));
                Patch.Copy(rivalLosses.Start(), Losses, Size);
            }
        }

        return chosen;
    }

    /// <summary>The cover only ever falls, so an action whose floor is above all of it stays above.</summary>
    [MethodImpl(Lanes.Inline)]
    private int Cover(int first, double* record)
    {
        int terms = Quadratic.Terms(Size), chosen = first;
        double least = Patch.Mean(record, Size), floor = double.MinNative(record[terms], bar), top = Patch.Range(record, Size).High;
        for (int i = 0; i <= liveCount; i++)
        {
            double low = i < liveCount ? ranges[live[i]].Low : bar;
            if (i < liveCount && live[i] == first)
                continue;

            if (low >= top)
            {
                floor = double.MinNative(floor, low);
                continue;
            }

            if (i < liveCount)
                Expand(live[i], rival.Start(), rivalLosses.Start());
            else
                Field.SetFlat(rival.Start(), Size, bar);

            double mean = Patch.Mean(rival.Start(), Size), before = double.MinNative(mean, Patch.Mean(record, Size)), steepness = 1e-300;
            if (mean < least && i < liveCount)
            {
                (least, chosen) = (mean, live[i]);
                Patch.Copy(rivalLosses.Start(), Losses, Size);
            }

            floor = double.MinNative(floor, rival[terms]);
            Patch.LowerUnder(record, rival.Start(), Size);
            for (int j = 0; j < Size; j++)
                steepness += Math.Abs(rival[1 + j]);

            for (int j = 0; j < Size; j++)
                Losses[j] += (before - Patch.Mean(record, Size)) * Math.Abs(rival[1 + j]) / steepness;
        }

        record[terms] = floor;
        return chosen;
    }

    [MethodImpl(Lanes.Inline)]
    private Interval RangeOf(Branch branch, bool isPlaced, Extent* at) =>
        isPlaced ? footing.Range(expectations.Fields[branch.Noise], at) : expectations.Bottom;

    [MethodImpl(Lanes.Inline)]
    private Interval Place(int action)
    {
        double low = 0, high = 0;
        int index = firstBranch[action];
        foreach (var branch in actions[action])
        {
            var at = extents.Start() + (index * Size);
            var range = branchRanges[index] = RangeOf(branch, placer.Place(branch, at, jacobians.Start() + (index++ * Size * Size)), at);
            (low, high) = (low + (branch.Probability * range.Low), high + (branch.Probability * range.High));
        }

        return new(low, high);
    }

    /// <summary>A quadratic and a floor below one action's value. A mixture's is the weighted sum of its branches'.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Expand(int action, double* record, double* lost)
    {
        Field.SetFlat(record, Size, 0);
        for (int j = 0; j < Size; j++)
            lost[j] = 0;

        int index = firstBranch[action];
        foreach (var branch in actions[action])
        {
            if (branchRanges[index].Width > Flatness)
            {
                footing.Bound(expectations.Fields[branch.Noise], extents.Start() + (index * Size),
                    jacobians.Start() + (index * Size * Size), share.Start());
                Blame(branch, extents.Start() + (index * Size), jacobians.Start() + (index * Size * Size), lost);
            }
            else
            {
                Field.SetFlat(share.Start(), Size, branchRanges[index].Low);
            }

            for (int term = 0; term < Field.RecordLength(Size); term++)
                record[term] += branch.Probability * share.Start()[term];

            index++;
        }
    }

    /// <summary>
    /// Shares what was lost along each axis of the field among the cell's axes, by how far each stretches the image there.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private void Blame(Branch branch, Extent* at, double* jacobian, double* lost)
    {
        for (int k = 0; k < Size; k++)
        {
            double loss = branch.Probability * footing.Losses[k], perLength = loss / at[k].Radius;
            for (int j = 0; j < Size; j++)
                lost[j] += perLength * Math.Abs(jacobian[(k * Size) + j]);

            // The noise's own pass loses about as much in every cell, and not only where an image lies across two.
            lost[k] += layout.Noises[branch.Noise].Deviations[k] > 0 ? 2 * loss : 0;
            lost[k] += drifts[branch.Drift].Bends(k) ? branch.Probability * footing.Bending : 0;
        }
    }
}
