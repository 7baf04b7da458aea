using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>Bounds the value on a cell for a plant that has a <see cref="Models.Motion"/>. One thread uses it.</summary>
internal sealed unsafe class GeneralUpdate<TDimension>(
    Scene scene, QuietLayout layout, Expectations<TDimension> expectations, Pyramid<TDimension>[] pyramids, Budget budget) : ICellUpdate
    where TDimension : struct, IDimension
{
    // A block may lose this multiple of the flatness, and more where it saves a search of all the continuous inputs.
    private const double BlockLoss = 2.5, SearchedBlockLoss = 9;

    private readonly Grid grid = layout.Seams.Stored;
    private readonly Prober prober = new(scene, layout, expectations.Fields, isDisturbed: layout.Winds.Length == 0);
    private readonly Prober adversary = new(scene, layout, expectations.Calm, isDisturbed: true);
    private readonly Blocks blocks = new(scene, layout.Seams.Stored);
    private readonly double[] losses = Pinned.Scratch<double>(scene.Dimension);
    private readonly Dictionary<(Side, bool), GeneralStep<TDimension>> steps = [];
    private GeneralStep<TDimension>? step;
    private Objective objective;
    private double negligible;

    public double* Losses => losses.Start();

    public int Disturbance { get; private set; }

    private bool Chooses => !objective.CoversAllActions && scene.Plant.ActionCount > 1;

    public void Begin(int state, Objective next, double flatness)
    {
        (objective, negligible) = (next, flatness);
        if (!steps.TryGetValue((next.Side, next.CoversAllActions), out step))
            steps[(next.Side, next.CoversAllActions)] = step = new GeneralStep<TDimension>(scene, layout, pyramids, prober, next);

        int clock = scene.Requirement.UsesClock ? scene.Requirement.StepOf(state) : 0;
        step.Arguments.Ranges[^1] = clock;
        step.Begin(expectations.Bottom, flatness);
        prober.Begin(next.Sign, clock);
        adversary.Begin(next.Sign, clock);
        blocks.Clear();
    }

    public int Survey(Tiling tiling, int tile)
    {
        blocks.Clear();
        prober.Neighbour = 0;
        return -1;
    }

    public double OnTile(int action) => expectations.Bottom;

    /// <summary>A whole tile is tried first. What that loses says how large its blocks may be.</summary>
    [MethodImpl(Lanes.Hot)]
    public int Bound(int cell, Interval[]? part, int hint, double loyalty, double* record)
    {
        int side = part is not null || (Chooses && (loyalty > 0 || objective.Choice == Choice.Follow)) ? 1 : Tiling.SideIn(grid.Dimension);
        for (bool isTile = true; side > 1; isTile = false)
        {
            int slot = blocks.Find(cell, side);
            if (blocks[slot].Action < 0)
            {
                double* own = blocks.Record(slot);
                int action = BoundBox(cell, blocks.Box, hint, loyalty, own);
                Patch.Copy(Losses, own + Field.RecordLength(grid.Dimension), grid.Dimension);
                blocks[slot] = new Block(action, Disturbance, isTile ? SideFor(side, own) : side);
            }

            if (blocks[slot].Side == side)
            {
                blocks.Restrict(slot, record, Losses);
                Disturbance = blocks[slot].Disturbance;
                return blocks[slot].Action;
            }

            side = blocks[slot].Side;
        }

        return BoundBox(cell, part, hint, loyalty, record);
    }

    /// <summary>The loss goes with the square of the width. What one action for a whole block loses is known only if all is won.</summary>
    private int SideFor(int side, double* record)
    {
        double loss = Chooses ? 1 - record[Quadratic.Terms(grid.Dimension)] : step!.Result.Loss(0, grid.Dimension);
        double allowed = negligible * (step!.Searches ? SearchedBlockLoss : BlockLoss);
        return loss <= allowed ? side : Chooses ? 1 : Math.Clamp((int)(side * Math.Sqrt(allowed / loss)), 1, side / 2);
    }

    /// <summary>Bounds a cell, or else another box that meets it and has the same finite values.</summary>
    [MethodImpl(Lanes.Hot)]
    private int BoundBox(int cell, Interval[]? box, int hint, double loyalty, double* record)
    {
        budget.ThrowIfSpent();
        Load(cell, box);
        int action = objective.CoversAllActions ? step!.CoverAll(isWide: ReferenceEquals(box, blocks.Box))
            : objective.Choice == Choice.Follow ? step!.Follow(hint)
            : step!.Choose(hint, loyalty);
        prober.Neighbour = action;
        Disturbance = objective.Side == Side.Lower && scene.Plant.Motion!.Disturbances > 0 ? adversary.WorstDisturbance(action) : 0;

        // Blocks and the storeys of a pyramid round as cells and fields do.
        var (result, size, lost) = (step.Result, scene.Dimension, (3 * layout.Allowance) + step.Allowance + expectations.LabelDoubt);
        Jet.ToQuadratic(result.Jet, size, record);
        Field.GiveUp(record, size, result.Floor, lost, expectations.Bottom);

        // The noise's own pass loses about as much in every cell, and not only where an image lies across two.
        for (int axis = 0; axis < size; axis++)
            Losses[axis] = result.Losses[axis] * (layout.Noises[0].Deviations[axis] > 0 ? 2 : 1);

        return action;
    }

    private void Load(int cell, Interval[]? box)
    {
        var arguments = step!.Arguments;
        grid.Box(cell, arguments.Frames);
        for (int axis = 0; axis < arguments.States; axis++)
        {
            var own = arguments.Frames[axis];
            var (closure, openBelow, openAbove) = layout.Seams.Side(axis, arguments.Frames[axis] = box?[axis] ?? own);
            double[] listed = scene.Landscape.Listed[axis];
            arguments.Ranges[axis] = listed.Length > 0 ? listed[Grid.IndexOn(grid.Edges(axis), own.Low)] : closure;
            arguments.Ends[axis] = listed.Length > 0 ? default : (openBelow, openAbove);
        }

        prober.Load(arguments.Ranges.AsSpan(0, arguments.States), cell);
        adversary.Load(arguments.Ranges.AsSpan(0, arguments.States), cell);
    }
}
