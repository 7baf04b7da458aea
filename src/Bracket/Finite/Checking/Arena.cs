using System.Runtime.CompilerServices;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>
/// The product of a model with one cycle of the automaton, as a graph. A node is an entry of a <see cref="Cycle"/>'s candidate: a
/// state that is arrived in, with the automaton about to read it.
/// </summary>
internal sealed class Arena
{
    private readonly int[] automatonStates;
    private readonly bool[]? wanted;
    private readonly int[] widths;

    /// <param name="game">The game.</param>
    /// <param name="cycle">The automaton's component.</param>
    /// <param name="wanted">The model's states to solve, which include all their successors; null for every state.</param>
    public Arena(Game game, Component cycle, bool[]? wanted)
    {
        (Game, Table, automatonStates, this.wanted) = (game, game.Table, cycle.States, wanted);
        var offsets = cycle.States.Index().ToDictionary(state => state.Item, state => state.Index * Table.StateCount);
        Offset = new int[cycle.States.Length * Table.StateCount];
        for (int node = 0; node < Count; node++)
            Offset[node] = Matters(node) ? offsets.GetValueOrDefault(Next(node), -1) : -1;

        widths = new int[Table.StateCount];
        for (int state = 0; state < widths.Length; state++)
        {
            for (var (row, end) = RowsOf(state); row < end; row++)
                widths[state] += Table.Rows[row].Count;
        }

        Successors = FindSuccessors();
        Predecessors = Successors.Reversed();
    }

    public Game Game { get; }

    public TransitionTable Table { get; }

    public int Count => Offset.Length;

    /// <summary>For each node, what to add to a successor state to get its node; -1 if it leaves the cycle or does not matter.</summary>
    public int[] Offset { get; }

    public Graph Successors { get; }

    public Graph Predecessors { get; }

    public (int First, int End) RowsOf(int node) =>
        (Table.FirstRow[node % Table.StateCount], Table.FirstRow[(node % Table.StateCount) + 1]);

    /// <summary>Whether a node's value is wanted. The others keep the bounds 0 and 1, and no wanted value depends on them.</summary>
    public bool Matters(int node) => wanted is null || wanted[node % wanted.Length];

    /// <summary>The transitions of all of a node's rows.</summary>
    public int WidthOf(int node) => widths[node % widths.Length];

    /// <summary>The automaton's state once it has read a node.</summary>
    public int Next(int node) => Game.Automaton.Next(automatonStates[node / Table.StateCount], Game.LetterOf[node % Table.StateCount]);

    public bool IsExit(int node) => Matters(node) && Offset[node] < 0;

    /// <summary>The bound that a chain has proved for a node that leaves the cycle.</summary>
    public double ExitValue(Chain chain, int node) =>
        Next(node) is var next && Automaton.IsOpen(next) ? chain[next].Values[node % Table.StateCount] : next == Automaton.Met ? 1 : 0;

    [MethodImpl(Lanes.Hot)]
    private Graph FindSuccessors()
    {
        var graph = new Graph(Count);
        for (int node = 0; node < Count; node++, graph.EndNode())
        {
            for (var (row, end) = RowsOf(node); row < end && Offset[node] >= 0; row++)
            {
                foreach (int target in Table.Rows[row].RepeatsTargets ? [] : Table.TargetsOf(row))
                    graph.Add(Offset[node] + target);
            }
        }

        return graph;
    }
}
