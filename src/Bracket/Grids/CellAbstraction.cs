using System.Runtime.CompilerServices;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;
using Bracket.Ranks;

namespace Bracket.Grids;

/// <summary>An abstraction whose bounds are constant on each cell. A cell with several letters takes the worst for its side.</summary>
internal abstract class CellAbstraction : IGridAbstraction
{
    /// <summary>A value, an arrival and an action.</summary>
    public const int VectorBytesPerCell = (2 * sizeof(double)) + sizeof(ushort);

    private const int GatherGrain = 1 << 15;

    private readonly RangeBody gatherRange;
    private (Side Side, Continuation[] ByLetter, double[] Arrivals, int Grid) gathering;

    /// <summary>The cells are divided among <paramref name="team"/>, which must be a team of one if there are several grids.</summary>
    protected CellAbstraction(Scene scene, Grid[] grids, int[] gridAfter, Workers workers, Team team)
    {
        Grids = grids;
        GridAfter = gridAfter;
        Workers = workers;
        GridLetters = [.. grids.Select(grid => new CellLetters(scene, grid, workers.Budget))];
        FirstCell = new int[grids.Length + 1];
        for (int grid = 0; grid < grids.Length; grid++)
            FirstCell[grid + 1] = checked(FirstCell[grid] + grids[grid].Count);

        CellDivision = new Division(team, FirstCell[^1]);
        gatherRange = GatherRange;
    }

    public IReadOnlyList<Grid> Grids { get; }

    public CellLetters[] GridLetters { get; }

    public CellLetters Letters => GridLetters[0];

    public int[] GridAfter { get; }

    /// <summary>Where each grid's cells start in a vector, and at the end their total.</summary>
    public int[] FirstCell { get; }

    public Division CellDivision { get; }

    public Division ArrivalDivision => CellDivision;

    public int CellCount => CellDivision.Length;

    public int ValueLength => CellCount;

    public int ArrivalLength => CellCount;

    public bool BoundsStrategy => GridAfter.Length > 1;

    protected Workers Workers { get; }

    /// <summary>This rank's first cell.</summary>
    protected int Offset => (int)CellDivision.First;

    public abstract void Backup(Objective objective, double[] arrivals, double[] values, ushort[] actions, double loyalty);

    public void Gather(Side side, Continuation[] byLetter, double[] arrivals)
    {
        for (int grid = 0; grid < Grids.Count; grid++)
        {
            gathering = (side, byLetter, arrivals, grid);
            Workers.For(OwnCells(grid), GatherGrain, gatherRange);
        }
    }

    public Opening Open(Solved solved, OpeningRequest request)
    {
        int cells = OwnCells(0);
        double margin = Margin(solved.State);
        double[] lower = new double[cells], best = new double[cells];
        double[] upper = ReferenceEquals(solved.Upper, solved.Best) ? best : new double[cells];
        for (int cell = 0; cell < cells; cell++)
        {
            lower[cell] = Math.Max(0, solved.Lower.Values[cell] - margin);
            best[cell] = Math.Min(1, solved.Best.Values[cell] + margin);
            upper[cell] = Math.Min(best[cell], solved.Upper.Values[cell] + margin);
        }

        return new Opening(Letters.Seams.Stored, solved.Actions[..cells], lower, upper, best, Shape: null);
    }

    public Layer Picture(Solved solved)
    {
        var layer = new Layer(OwnCells(0));
        double margin = Margin(solved.State);
        for (int cell = 0; cell < layer.Gap.Length; cell++)
            layer.Set(cell, solved.Lower.Values[cell] - margin, solved.Best.Values[cell] + margin, 1);

        return layer;
    }

    public ArrivalGuess Remember(double[] arrivals)
    {
        var grid = Grids[0];
        double[] copy = CellDivision.Whole(arrivals)[..grid.Count];
        return state => copy[grid.Locate(state)];
    }

    public void Seed(ArrivalGuess guess, double[] arrivals)
    {
        foreach (var (index, grid) in Grids.Index())
        {
            Workers.For(OwnCells(index), 4096, (_, start, end) =>
            {
                for (int cell = start; cell < end; cell++)
                    arrivals[FirstCell[index] + cell] = guess(grid.Centre(Offset + cell));
            });
        }
    }

    /// <summary>An error that the sweeps leave out, to be added to the bounds of an automaton state.</summary>
    protected virtual double Margin(int state) => 0;

    /// <summary>Picks a cell's action from the bound that each gives, and returns the bound on the cell.</summary>
    [MethodImpl(Lanes.Inline)]
    protected static double Choose(Objective objective, ReadOnlySpan<double> byAction, ref ushort action, double loyalty)
    {
        double direction = objective.Choice == Choice.Maximise ? 1 : -1;
        int extreme = action;
        for (int other = 0; other < byAction.Length; other++)
            extreme = direction * byAction[other] > direction * byAction[extreme] ? other : extreme;

        if (direction * (byAction[extreme] - byAction[action]) > loyalty)
            action = (ushort)extreme;

        return byAction[objective.CoversAllActions ? extreme : action];
    }

    private int OwnCells(int grid) => Math.Min(Grids[grid].Count, CellCount);

    [MethodImpl(Lanes.Hot)]
    private void GatherRange(int worker, int start, int end)
    {
        var (side, byLetter, arrivals, grid) = gathering;
        var letters = GridLetters[grid];
        for (int cell = Offset + start, at = FirstCell[grid] + start, stop = Offset + end; cell < stop; cell++, at++)
        {
            double worst = side == Side.Lower ? 1 : 0;
            foreach (int letter in letters[cell])
            {
                double value = letter == Alphabet.Outside ? 0
                    : byLetter[letter].Values is { } values ? values[at]
                    : byLetter[letter].Constant;
                worst = side == Side.Lower ? double.MinNative(worst, value) : double.MaxNative(worst, value);
            }

            arrivals[at] = worst;
        }
    }
}
