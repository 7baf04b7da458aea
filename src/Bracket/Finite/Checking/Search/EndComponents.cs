using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Finite.Checking;

/// <summary>
/// The maximal sets of open nodes in which play can go on for ever, with the rows that keep it there. Given a guide, the minimisers
/// use only what is best by the guide's values; on such a set the value is constant, and is that of the maximisers' best way out.
/// </summary>
internal sealed class EndComponents
{
    private const int MostSplitOff = 16, LooksPerPoll = 64;

    private readonly Arena arena;
    private readonly RowSolver solver;
    private readonly double[]? guide;
    private readonly bool[] leaves;
    private readonly List<int> targets = [], closed = [];
    private int lastNumber;

    public EndComponents(Parts parts, RowSolver solver, double[]? guide, Budget budget)
    {
        (arena, this.solver, this.guide) = (parts.Arena, solver, guide);
        leaves = new bool[arena.Count / arena.Table.StateCount * arena.Table.Rows.Length];
        Of = [.. parts.Of];
        var pending = new Worklist(arena, budget);
        for (int node = 0; node < arena.Count; node++)
        {
            if (Of[node] >= 0 && guide is not null && !arena.Game.ControllerMaximises)
                DropWorseChoices(node, guide);
        }

        // Dropping rows splits components, which makes more rows leave.
        for (int count = -1; budget.Remaining > 0;)
        {
            pending.Add([.. Enumerable.Range(0, arena.Count).Where(node => Of[node] >= 0)]);
            lastNumber = arena.Count;
            bool dropped = Prune(pending, budget);
            if (budget.Remaining == 0)
                break;

            int[] before = Of;
            Of = StayingEdges().Components(node => before[node] >= 0, out int newCount);
            if (newCount == 0 || (newCount == count && !dropped))
                return;

            count = newCount;
        }

        Array.Fill(Of, -1);
    }

    /// <summary>Each node's end component, or -1.</summary>
    public int[] Of { get; private set; }

    public bool Stays(int node, int row) => !Leaves(node, row);

    private ref bool Leaves(int node, int row) => ref leaves[(node / arena.Table.StateCount * arena.Table.Rows.Length) + row];

    private void DropWorseChoices(int node, double[] values)
    {
        var (first, end) = arena.RowsOf(node);
        double least = double.PositiveInfinity;
        for (int row = first, kept = first; row < end && end - first > 1; row++)
        {
            double value = solver.Enclose(row, values.AsSpan(arena.Offset[node]), follows: row > first).Low;
            for (; value < least && kept < row; kept++)
                Leaves(node, kept) = true;

            Leaves(node, row) = value > least;
            least = Math.Min(least, value);
        }
    }

    /// <summary>Drops the rows that cannot stay in their component, and the nodes left with none. Says whether it dropped any.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Prune(Worklist pending, Budget budget)
    {
        bool dropped = false;

        // The grace is for proving what has been found, so this stops without using it.
        for (int taken = 1; (taken % LooksPerPoll != 0 || budget.Remaining > 0) && pending.TryTake(out int node); taken++)
        {
            bool stays = false;
            for (var (row, end) = arena.RowsOf(node); row < end && Of[node] >= 0; row++)
            {
                if (Stays(node, row) && !(arena.CanStay(node, row, Of, Of[node]) && NatureWouldStay(node, row)))
                    dropped = Leaves(node, row) = true;

                stays |= Stays(node, row);
            }

            if (stays)
            {
                SplitOff(node, pending);
            }
            else if (Of[node] >= 0)
            {
                Of[node] = -1;
                pending.Add(arena.Predecessors[node]);
            }
        }

        return dropped;
    }

    /// <summary>Parts a small closed set from its component at once, or a long chain of them would cost a round each.</summary>
    [MethodImpl(Lanes.Hot)]
    private void SplitOff(int node, Worklist pending)
    {
        closed.Clear();
        closed.Add(node);
        for (int i = 0; i < closed.Count; i++)
        {
            // A wide node must not be read for each of the narrow ones that lead to it.
            if (arena.WidthOf(closed[i]) / MostSplitOff > arena.WidthOf(node) + MostSplitOff)
                return;

            foreach (int target in StayingTargets(closed[i]))
            {
                if (!closed.Contains(target))
                    closed.Add(target);

                if (closed.Count > MostSplitOff)
                    return;
            }
        }

        int former = Of[node];
        lastNumber++;
        foreach (int member in closed)
            Of[member] = lastNumber;

        foreach (int member in closed)
        {
            foreach (int predecessor in arena.Predecessors[member])
                pending.Add(Of[predecessor] == former ? [predecessor] : []);
        }
    }

    /// <summary>The greatest value to which nature gives more than it must.</summary>
    private double Level(int node, int row)
    {
        if (guide is null || arena.Game.NatureMaximises || arena.Table.Rows[row].Spare == 0)
            return double.PositiveInfinity;

        solver.Enclose(row, guide.AsSpan(arena.Offset[node]));
        return solver.Level;
    }

    /// <summary>Whether one of nature's best distributions stays: it fills what lies below the level, and needs nothing above it.</summary>
    private bool NatureWouldStay(int node, int row)
    {
        var header = arena.Table.Rows[row];
        double level = Level(node, row), room = 0;
        for (int entry = header.Start; entry < header.End && double.IsFinite(level); entry++)
        {
            int target = arena.Offset[node] + arena.Table.Targets[entry];
            if (Of[target] != Of[node] && guide![target] < level)
                return false;

            room += Of[target] == Of[node] && guide![target] <= level ? arena.Table.Gap[entry] : 0;
        }

        return !double.IsFinite(level) || room >= header.Spare - BellmanStep.Tolerance(header.Count);
    }

    private Graph StayingEdges()
    {
        var graph = new Graph(arena.Count);
        Action<int> add = graph.Add;
        for (int node = 0; node < arena.Count; node++, graph.EndNode())
            StayingTargets(node).ForEach(add);

        return graph;
    }

    /// <summary>Where a node's staying rows can lead within its component; valid until the next call.</summary>
    [MethodImpl(Lanes.Hot)]
    private List<int> StayingTargets(int node)
    {
        var table = arena.Table;
        targets.Clear();
        for (var (row, end) = arena.RowsOf(node); row < end && Of[node] >= 0; row++)
        {
            if (!Stays(node, row))
                continue;

            double level = Level(node, row);
            for (int entry = table.Rows[row].Start; entry < table.Rows[row].End; entry++)
            {
                int target = arena.Offset[node] + table.Targets[entry];
                if (Of[target] == Of[node] && (table.Lower[entry] > 0 || guide is null || guide[target] <= level))
                    targets.Add(target);
            }
        }

        return targets;
    }
}
