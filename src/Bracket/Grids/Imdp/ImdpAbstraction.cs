using System.Runtime.CompilerServices;
using Bracket.Finite;
using Bracket.Numerics;
using Bracket.Product;
using Bracket.Ranks;

namespace Bracket.Grids.Imdp;

/// <summary>One cell's transition intervals under one action.</summary>
/// <param name="Successors">The cells listed, numbered across all grids.</param>
/// <param name="Sink">The chance of leaving the action's grid.</param>
/// <param name="Rest">A bound on the chance of all the cells that are not listed.</param>
internal sealed record Transitions(IReadOnlyList<(int Cell, Interval Probability)> Successors, Interval Sink, double Rest);

/// <summary>
/// The interval MDP of Cauchi et al.: under an action, a cell's successors are the cells of that action's grid, and the sink.
/// </summary>
internal unsafe class ImdpAbstraction : CellAbstraction
{
    private readonly int actionCount;
    private readonly IRows[,] rows;
    private readonly (RowBuffer Row, double[] ByAction)[] buffers;
    private readonly RangeBody backupRange;
    private readonly double[] signedArrivals;

    // By side and then by row: the successor that last held the quantile.
    private readonly int[][] pivots;
    private (Objective Objective, double[] Values, ushort[] Actions, double Loyalty, int Grid) step;

    public ImdpAbstraction(
        Scene scene, WhitenedGrids layout, Resolution resolution, Extrema extrema, Workers workers, bool centresOnly = false)
        : base(scene, layout.Build(resolution, workers.Budget), layout.GridAfter, workers, Team.Alone)
    {
        actionCount = scene.Plant.Actions.Length;
        double rounding = 0;
        rows = Matrices.Create<IRows>(Grids.Count, actionCount, (grid, action) =>
        {
            var branch = scene.Plant.Actions[action][0];
            var images = new CellImages(scene, Grids[grid], Grids[GridAfter[action]], branch, layout.Whitenings[branch.Noise], centresOnly);
            rounding = Math.Max(rounding, images.Resolution);
            return images.IsSkewed || images.Target.Splits.Length > 0
                ? new StoredRows(images, GridLetters[grid], extrema, workers)
                : new ProductRows(images, GridLetters[grid], workers.Budget);
        });

        // A state within rounding of a cell's edge may be located on either side, which acts like moving the mean by as much.
        double atEdges = 2 * scene.Dimension * rounding;
        Allowance = layout.Whitenings.Max(whitening => whitening.Error) + GridLetters.Max(letters => letters.BlurChance) + atEdges;

        int longestRow = rows.Entries().Max(block => block.LongestRow);
        buffers = workers.Each(() => (new RowBuffer(longestRow), new double[actionCount]));
        pivots = [new int[CellCount * actionCount], new int[CellCount * actionCount]];
        signedArrivals = new double[CellCount];
        backupRange = BackupRange;
    }

    /// <summary>What each step gives up for the inexactness of whitening, and for rounding at the edges of cells and regions.</summary>
    public double Allowance { get; }

    public override void Backup(Objective objective, double[] arrivals, double[] values, ushort[] actions, double loyalty)
    {
        for (int cell = 0; cell < arrivals.Length; cell++)
            signedArrivals[cell] = objective.Sign * arrivals[cell];

        for (int grid = 0; grid < Grids.Count; grid++)
        {
            step = (objective, values, actions, loyalty, grid);
            Workers.For(Grids[grid].Count, 1 + (50_000 / buffers[0].Row.Values.Length / actionCount), backupRange);
        }
    }

    /// <summary>The row of a cell, numbered across all grids, that touches the domain. One thread calls this at a time.</summary>
    public Transitions TransitionsOf(int cell, int action)
    {
        // With each cell's number as its value, the row's values name its successors.
        int grid = Array.FindLastIndex(FirstCell, first => first <= cell);
        int after = GridAfter[action];
        for (int target = FirstCell[after]; target < FirstCell[after + 1]; target++)
            signedArrivals[target] = target;

        var row = rows[grid, action].Load(cell - FirstCell[grid], ArrivalsOn(after), buffers[0].Row);
        Interval Entry(int i) => new(row.Lower[i], Math.Min(1, Rounding.AddUp(row.Lower[i], row.Gap[i])));
        int sink = row.Count - 2, rest = row.Count - 1;
        return new Transitions([.. Enumerable.Range(0, sink).Select(i => ((int)row.Values[i], Entry(i)))], Entry(sink), row.Gap[rest]);
    }

    [MethodImpl(Lanes.Inline)]
    private Span<double> ArrivalsOn(int grid) => signedArrivals.AsSpan(FirstCell[grid]..FirstCell[grid + 1]);

    [MethodImpl(Lanes.Hot)]
    private void BackupRange(int worker, int start, int end)
    {
        var (objective, values, actions, loyalty, grid) = step;
        var (buffer, byAction) = buffers[worker];
        for (int cell = start, at = FirstCell[grid] + start; cell < end; cell++, at++)
        {
            if (GridLetters[grid].IsBeyond(cell))
            {
                values[at] = objective.Side == Side.Lower ? 0 : 1;
            }
            else if (objective.Choice == Choice.Follow)
            {
                values[at] = Bound(cell, actions[at], buffer);
            }
            else
            {
                for (int action = 0; action < actionCount; action++)
                    byAction[action] = Bound(cell, action, buffer);

                values[at] = Choose(objective, byAction, ref actions[at], loyalty);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private double Bound(int cell, int action, RowBuffer buffer)
    {
        var (objective, _, _, _, grid) = step;
        var row = rows[grid, action].Load(cell, ArrivalsOn(GridAfter[action]), buffer);

        // The sink fails. The unlisted cells take the worst value for this side.
        row.Values[row.Count - 2] = 0;
        row.Values[row.Count - 1] = objective.Side == Side.Lower ? 0 : -1;
        ref int pivot = ref pivots[(int)objective.Side][((FirstCell[grid] + cell) * actionCount) + action];

        // With so much rounding the row's intervals mean nothing either.
        double least = Allowance < 1 ? BellmanStep.Minimum(row, ref pivot, buffer.Selector) - Allowance : -1;
        return objective.Cut(objective.Sign * least);
    }
}
