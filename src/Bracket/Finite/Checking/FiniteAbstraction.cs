using System.Runtime.CompilerServices;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>A finite model as its own abstraction: a cell is a state, and has exactly one letter.</summary>
internal sealed class FiniteAbstraction : IAbstraction
{
    private const long TransitionsPerRange = 30_000;

    private readonly Game game;
    private readonly Workers workers;
    private readonly RowSolver[] solvers;
    private readonly double[] widest;
    private readonly RangeBody backupRange;
    private readonly Dictionary<double[], Dictionary<int, ushort>> sure = [];
    private (Objective Objective, double[] Arrivals, double[] Values, ushort[] Actions) step;

    public FiniteAbstraction(Game game, Workers workers)
    {
        (this.game, this.workers, backupRange) = (game, workers, BackupRange);
        (solvers, widest) = (workers.Each(() => new RowSolver(game)), new double[workers.Count]);
    }

    public int CellCount => game.Table.StateCount;

    public int ValueLength => CellCount;

    public int ArrivalLength => CellCount;

    /// <summary>The most by which any row's bound has differed from its exact step.</summary>
    public double StepError => widest.Max();

    [MethodImpl(Lanes.Hot)]
    public void Gather(Side side, Continuation[] byLetter, double[] arrivals)
    {
        int[] letterOf = game.LetterOf;
        for (int state = 0; state < letterOf.Length; state++)
            arrivals[state] = byLetter[letterOf[state]].Values is { } values ? values[state] : byLetter[letterOf[state]].Constant;
    }

    /// <summary>Always takes the best action, whatever the loyalty: the search that would need it has its own.</summary>
    public void Backup(Objective objective, double[] arrivals, double[] values, ushort[] actions, double loyalty)
    {
        step = (objective, arrivals, values, actions);
        workers.For(CellCount, (int)Math.Min(CellCount, TransitionsPerRange * CellCount / game.Table.TransitionCount), backupRange);
        if (!sure.TryGetValue(values, out var choices))
            return;

        foreach (var (state, choice) in choices)
            (values[state], actions[state]) = (1, choice);
    }

    /// <summary>
    /// Makes every backup into a vector give a state the value 1, which must have been proved, and the choice that achieves it.
    /// The first choice given stands, since a later one may lead back to the state.
    /// </summary>
    public void HoldAtOne(double[] values, int state, int choice)
    {
        if (!sure.TryGetValue(values, out var choices))
            sure[values] = choices = [];

        choices.TryAdd(state, (ushort)choice);
    }

    /// <summary>Ends what <see cref="HoldAtOne"/> began, before the vectors are used for other states of the automaton.</summary>
    public void Release() => sure.Clear();

    [MethodImpl(Lanes.Hot)]
    private void BackupRange(int worker, int start, int end)
    {
        var ((side, choice), arrivals, values, actions) = step;
        var (solver, firstRow) = (solvers[worker], game.Table.FirstRow);
        double direction = choice == Choice.Minimise ? -1 : 1, width = widest[worker];
        for (int state = start; state < end; state++)
        {
            int first = firstRow[state] + (choice == Choice.Follow ? actions[state] : 0), chosen = first;
            int last = choice == Choice.Follow ? first : firstRow[state + 1] - 1;
            double best = double.NegativeInfinity;
            for (int row = first; row <= last; row++)
            {
                var bounds = solver.Enclose(row, arrivals, follows: row > first);
                double worth = direction * RowSolver.End(bounds, side);
                width = double.MaxNative(width, bounds.Width);
                if (worth > best)
                    (best, chosen) = (worth, row);
            }

            (values[state], actions[state]) = (direction * best, (ushort)(chosen - firstRow[state]));
        }

        widest[worker] = width;
    }
}
