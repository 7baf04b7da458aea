using System.Runtime.CompilerServices;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>One way to go on from a node.</summary>
/// <param name="Offset">What to add to the row's targets to get nodes; without a row, the node that is reached for certain.</param>
/// <param name="Row">The row, or -1.</param>
internal readonly record struct Move(int Offset, int Row);

/// <summary>
/// The equations of one strongly connected part of an arena, for one bound. An unknown is a node, or a whole end component whose
/// moves are its ways out. One object serves each part in turn.
/// </summary>
/// <param name="parts">The arena's parts.</param>
/// <param name="solver">Bounds rows.</param>
/// <param name="side">The bound.</param>
/// <param name="values">The candidate, whose entries for this part are changed.</param>
/// <param name="collapsed">The end components to treat as one unknown each.</param>
internal sealed class Subgame(Parts parts, RowSolver solver, Side side, double[] values, EndComponents? collapsed)
{
    private readonly Arena arena = parts.Arena;
    private readonly List<(int Node, int FirstMove, bool Maximises)> unknowns = [];
    private readonly List<Move> moves = [];
    private readonly List<List<int>?> members = [];
    private readonly int[] unknownOf = new int[parts.Arena.Count];
    private int part;

    public Arena Arena => arena;

    public RowSolver Solver => solver;

    public Side Side => side;

    public double[] Values => values;

    public int Count => unknowns.Count;

    /// <summary>The transitions that one sweep reads.</summary>
    public long Size { get; private set; }

    public double this[int unknown]
    {
        get => values[unknowns[unknown].Node];
        [MethodImpl(Lanes.Hot)]
        set
        {
            values[unknowns[unknown].Node] = value;
            for (int i = 1; i < members[unknown]?.Count; i++)
                values[members[unknown]![i]] = value;
        }
    }

    /// <summary>The unknown that a node belongs to, or -1 if its value is already found.</summary>
    public int UnknownOf(int node) => parts.Of[node] == part ? unknownOf[node] : -1;

    public void Load(int newPart)
    {
        (part, Size) = (newPart, 0);
        unknowns.Clear();
        moves.Clear();
        members.Clear();
        Dictionary<int, List<int>>? groups = null;
        foreach (int node in parts[part])
        {
            if (collapsed?.Of[node] is >= 0 and int group && !(groups ??= []).TryAdd(group, [node]))
                groups[group].Add(node);
        }

        foreach (int node in parts[part])
        {
            var group = collapsed?.Of[node] is >= 0 and int number ? groups![number] : null;
            if (group is not null && group[0] != node)
                continue;

            unknowns.Add((node, moves.Count, group is not null || arena.Game.ControllerMaximises));
            members.Add(group);
            AddMoves(node);
            for (int i = 1; i < group?.Count; i++)
                AddMoves(group[i]);
        }
    }

    public double[] Snapshot() => [.. Enumerable.Range(0, Count).Select(unknown => this[unknown])];

    /// <summary>Takes this part's values from another candidate.</summary>
    public void StartFrom(double[] other, double plus = 0) =>
        Restore([.. unknowns.Select(unknown => Math.Min(1, other[unknown.Node] + plus))]);

    /// <summary>The most by which this part's values exceed those of another candidate.</summary>
    public double Excess(double[] other) => unknowns.Max(unknown => values[unknown.Node] - other[unknown.Node]);

    public void Restore(double[] snapshot)
    {
        for (int unknown = 0; unknown < Count; unknown++)
            this[unknown] = snapshot[unknown];
    }

    /// <summary>The bound that a move gives, and the allowance for rounding in it.</summary>
    [MethodImpl(Lanes.Inline)]
    public (double Value, double Error) Bound(Move move, bool follows = false) => move.Row < 0
        ? (values[move.Offset], 0)
        : (RowSolver.End(solver.Enclose(move.Row, values.AsSpan(move.Offset), follows), side), solver.Error);

    /// <summary>One step for an unknown. An end component with no way out has the value 0 and no move.</summary>
    [MethodImpl(Lanes.Hot)]
    public (double Value, double Error, Move? Move) Step(int unknown)
    {
        var (_, first, maximises) = unknowns[unknown];
        (double Value, double Error, Move? Move) best = default;
        for (int i = first, end = unknown + 1 < Count ? unknowns[unknown + 1].FirstMove : moves.Count; i < end; i++)
        {
            var move = moves[i];
            var (value, error) = Bound(move, follows: i > first && move.Row > 0 && moves[i - 1] == move with { Row = move.Row - 1 });
            if (i == first || (maximises ? value > best.Value : value < best.Value))
                best = (value, error, move);
        }

        return best;
    }

    /// <summary>Whether the values would pass the certificate, and a step moves none by much more than the slack.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool IsSettled(double slack)
    {
        for (int unknown = 0; unknown < Count; unknown++)
        {
            var (image, error, _) = Step(unknown);
            if (!Cycle.Certifies(side, [this[unknown]], [image]) || !IsNear(this[unknown], image, slack, error))
                return false;
        }

        return true;
    }

    public bool Passes() => IsSettled(slack: 1);

    public static bool IsNear(double value, double image, double slack, double error) =>
        Math.Abs(image - value) <= (4 * slack) + (4 * error);

    private void AddMoves(int node)
    {
        int offset = arena.Offset[node], group = collapsed?.Of[node] ?? -1;
        unknownOf[node] = Count - 1;
        for (var (row, end) = arena.RowsOf(node); row < end; row++)
        {
            Size += arena.Table.Rows[row].Count;
            if (group < 0 || !collapsed!.Stays(node, row))
            {
                if (group < 0 || arena.Game.ControllerMaximises)
                    moves.Add(new Move(offset, row));

                continue;
            }

            // Nature can stay, so by leaking a little at each visit it reaches any one successor in the end.
            foreach (int target in arena.Game.NatureMaximises ? arena.Table.TargetsOf(row) : [])
            {
                if (collapsed.Of[offset + target] != group)
                    moves.Add(new Move(offset + target, -1));
            }

            if (!arena.Game.ControllerMaximises)
                return;
        }
    }
}
