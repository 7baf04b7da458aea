using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Bounds the value on each cell of a batch by a <see cref="Quadratic"/>, from the splines. It always maximises: to minimise, the splines
/// are of the negated arrivals. Actions have an entry for each cell, and quadratics one for each term and then each cell, with the terms a
/// stride apart. One thread uses it.
/// </summary>
internal abstract class CellUpdate
{
    public static CellUpdate Create(int width, Plant plant, DriftImages images, Spline[] splines, Allowance allowance) => width switch
    {
        8 => new CellUpdate<Lanes512>(plant, images, splines, allowance),
        4 => new CellUpdate<Lanes256>(plant, images, splines, allowance),
        _ => new CellUpdate<Lanes128>(plant, images, splines, allowance),
    };

    /// <summary>
    /// The direction is 1 if the splines are of the arrivals, and -1 if they are of their negatives; results come in the true sign.
    /// A difference within the allowance, cut to the negligible range, is not worth resolving. It is given up, never ignored.
    /// </summary>
    public abstract void Aim(double direction, Interval negligible);

    public abstract void Load(CellBatch batch);

    /// <summary>Replaces each hint by the action that is best at the centre, if that beats it by <paramref name="loyalty"/>.</summary>
    public abstract void Search(Span<ushort> actions, double loyalty);

    /// <summary>Each action's value at the centre, without any remainder.</summary>
    public abstract void Estimate(ReadOnlySpan<ushort> actions, Span<double> values);

    /// <summary>Bounds each action's value on its box.</summary>
    public abstract void Bound(ReadOnlySpan<ushort> actions, Side side, Span<double> terms, int stride);

    /// <summary>Bounds the best of all actions on each box, starting from one that is best at its centre.</summary>
    public abstract void Cover(ReadOnlySpan<ushort> actions, Span<double> terms, int stride);
}

/// <inheritdoc/>
internal sealed unsafe class CellUpdate<T> : CellUpdate
    where T : unmanaged, ILanes<T>
{
    private readonly LaneScratch<T> scratch = new();
    private readonly int actionCount;
    private readonly ActionBounds<T> worth;
    private readonly Envelope<T> envelope;
    private readonly Quadratics<T> bound, rival;

    // Each lane's action; and each action's ceiling on the loaded boxes, which the search and the cover both read.
    private readonly T* chosen, ceilings;
    private bool knowsCeilings;

    public CellUpdate(Plant plant, DriftImages images, Spline[] splines, Allowance allowance)
    {
        actionCount = plant.Actions.Length;
        worth = new(plant, images, splines, allowance, scratch);
        envelope = new(plant.Dimension, scratch);
        bound = new(scratch, plant.Dimension);
        rival = new(scratch, plant.Dimension);
        chosen = scratch.Take(1);
        ceilings = scratch.Take(actionCount);
    }

    private static int AllLanes => (1 << T.Count) - 1;

    public override void Aim(double direction, Interval negligible) => worth.Aim(direction, negligible);

    [MethodImpl(Lanes.Hot)]
    public override void Load(CellBatch batch)
    {
        worth.Load(batch);
        knowsCeilings = false;
    }

    [MethodImpl(Lanes.Hot)]
    public override void Search(Span<ushort> actions, double loyalty)
    {
        if (actionCount == 1)
            return;

        T hints = Choose(actions), best = hints, toBeat = ChosenValues() + T.All(loyalty), negligible = worth.NegligibleAt(toBeat);
        T* highest = Ceilings();
        for (int action = 0; action < actionCount; action++)
        {
            T contends = T.Less(toBeat + negligible, highest[action]);
            if (T.Bits(contends) == 0 || T.Bits(contends &= ~T.Equal(hints, T.All(action))) == 0)
                continue;

            T value = worth.Value(action), wins = contends & T.Less(toBeat, value);
            best = T.Select(wins, T.All(action), best);
            toBeat = T.Select(wins, value, toBeat);
        }

        *chosen = best;
        for (int lane = 0; lane < actions.Length; lane++)
            actions[lane] = (ushort)double.ConvertToIntegerNative<int>(((double*)chosen)[lane]);
    }

    public override void Estimate(ReadOnlySpan<ushort> actions, Span<double> values)
    {
        Choose(actions);
        bound[0] = ChosenValues();
        Write(1, actions.Length, values, 0);
    }

    [MethodImpl(Lanes.Hot)]
    public override void Bound(ReadOnlySpan<ushort> actions, Side side, Span<double> terms, int stride)
    {
        Choose(actions);
        ExpandChosen(side == Side.Upper ? worth.Direction : -worth.Direction);
        Write(bound.Count, actions.Length, terms, stride);
    }

    [MethodImpl(Lanes.Hot)]
    public override void Cover(ReadOnlySpan<ushort> actions, Span<double> terms, int stride)
    {
        Choose(actions);
        ExpandChosen(1);
        if (actionCount > 1)
            RaiseOverRivals();

        Write(bound.Count, actions.Length, terms, stride);
    }

    /// <summary>The cover only ever rises, so an action whose ceiling is below its first minimum stays below it.</summary>
    [MethodImpl(Lanes.Inline)]
    private void RaiseOverRivals()
    {
        bound.Range(out T least, out _);
        T none = T.All(double.NegativeInfinity), highestSkipped = none;
        T beaten = least - worth.AllowanceAt(least) + worth.NegligibleAt(least);
        T* highest = Ceilings();
        for (int other = 0; other < actionCount; other++)
        {
            T ceiling = T.Select(T.Equal(*chosen, T.All(other)), none, highest[other]), skipped = T.AtMost(ceiling, beaten);
            highestSkipped = T.Max(highestSkipped, T.Select(skipped, ceiling, none));
            if (T.Bits(skipped) == AllLanes)
                continue;

            worth.Expand(other, 1, ~skipped, rival);
            envelope.Add(~skipped, rival, bound);
        }

        envelope.Finish(bound);
        T near = T.Less(least - T.All(worth.MostAllowance), highestSkipped);
        if (T.Bits(near) != 0)
            bound[0] += T.Keep(near, T.Max(highestSkipped + worth.AllowanceAt(highestSkipped) - least, default));
    }

    [MethodImpl(Lanes.Inline)]
    private T Choose(ReadOnlySpan<ushort> actions)
    {
        if (!actions.ContainsAnyExcept(actions[0]))
            return *chosen = T.All(actions[0]);

        for (int lane = 0; lane < T.Count; lane++)
            ((double*)chosen)[lane] = actions[Math.Min(lane, actions.Length - 1)];

        return *chosen;
    }

    /// <summary>The action of the first lane that is left, and all the lanes that have it, which are then no longer left.</summary>
    [MethodImpl(Lanes.Inline)]
    private int NextChosen(ref int left, out T lanes)
    {
        double action = ((double*)chosen)[BitOperations.TrailingZeroCount(left)];
        lanes = T.Equal(*chosen, T.All(action));
        left &= ~T.Bits(lanes);
        return double.ConvertToIntegerNative<int>(action);
    }

    [MethodImpl(Lanes.Inline)]
    private T ChosenValues()
    {
        T values = default;
        for (int left = AllLanes; left != 0;)
        {
            T value = worth.Value(NextChosen(ref left, out T lanes));
            values = T.Select(lanes, value, values);
        }

        return values;
    }

    [MethodImpl(Lanes.Inline)]
    private void ExpandChosen(double side)
    {
        int left = AllLanes;
        worth.Expand(NextChosen(ref left, out T lanes), side, lanes, bound);
        while (left != 0)
        {
            worth.Expand(NextChosen(ref left, out lanes), side, lanes, rival);
            bound.Take(lanes, rival);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private T* Ceilings()
    {
        if (!knowsCeilings)
            worth.Ceilings(ceilings);

        knowsCeilings = true;
        return ceilings;
    }

    /// <summary>Takes the bound's first terms from the splines' sign back to the true one.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Write(int count, int lanes, Span<double> terms, int stride)
    {
        T direction = T.All(worth.Direction);
        fixed (double* first = terms[..(((count - 1) * stride) + lanes)])
        {
            for (nint term = 0; term < count; term++)
            {
                T signed = direction * bound[term];
                if (lanes == T.Count)
                    signed.Store(first + (term * stride));
                else
                    WriteSome(signed, first + (term * stride), lanes);
            }
        }
    }

    private static void WriteSome(T vector, double* target, int lanes) => new Span<double>(&vector, lanes).CopyTo(new(target, lanes));
}
