using System.Runtime.CompilerServices;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>
/// The product of a model with one cycle of the automaton, as a graph. A node is an entry of a <see cref="Cycle"/>'s candidate: a
/// state that is arrived in, with the automaton about to read it. A node is <em>open</em> unless it leaves the cycle,
/// does not matter, or has a value that the graph shows to be 0 or 1.
/// </summary>
internal sealed class Arena
{
    private readonly int[] automatonStates;
    private readonly bool[]? wanted;
    private readonly bool[] isSure;
    private readonly int[] widths;
    private readonly int[] order;
    private readonly int[] firstInPart;

    /// <param name="game">The game.</param>
    /// <param name="cycle">The automaton's component.</param>
    /// <param name="lower">The lower bounds of the automaton states after it.</param>
    /// <param name="upper">Their upper bounds.</param>
    /// <param name="wanted">The model's states to solve, which include all their successors; null for every state.</param>
    /// <param name="budget">Abandons the searches of the graph.</param>
    public Arena(Game game, Component cycle, Chain lower, Chain upper, bool[]? wanted, Budget budget)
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
        isSure = new bool[Count];
        var open = FindPositive(TrivialCandidate(upper, openValue: 0), budget);
        bool[] sureExits = [.. Enumerable.Range(0, Count).Select(node => Matters(node) && Offset[node] < 0 && ExitValue(lower, node) == 1)];
        Sure = AlmostSure.Find(this, open, sureExits, budget);
        Sure.ForEach(sure => isSure[sure.Node] = true);
        open.RemoveAll(node => isSure[node]);

        bool[] isOpen = new bool[Count];
        open.ForEach(node => isOpen[node] = true);
        PartOf = Successors.Components(node => isOpen[node], out int parts);

        // A counting sort by part, which keeps the nodes nearest to the goal first.
        (order, firstInPart) = (new int[open.Count], new int[parts + 1]);
        open.ForEach(node => firstInPart[PartOf[node]]++);
        for (int part = 0; part < parts; part++)
            firstInPart[part + 1] += firstInPart[part];

        for (int i = open.Count - 1; i >= 0; i--)
            order[--firstInPart[PartOf[open[i]]]] = open[i];
    }

    public Game Game { get; }

    public TransitionTable Table { get; }

    public int Count => Offset.Length;

    /// <summary>For each node, what to add to a successor state to get its node; -1 if it leaves the cycle or does not matter.</summary>
    public int[] Offset { get; }

    /// <inheritdoc cref="AlmostSure.Find" path="/summary"/>
    public List<(int Node, int Choice)> Sure { get; }

    public Graph Successors { get; }

    public Graph Predecessors { get; }

    /// <summary>Each open node's strongly connected part, which depends only on parts with lower numbers; -1 for the other nodes.</summary>
    public int[] PartOf { get; }

    public int PartCount => firstInPart.Length - 1;

    public ReadOnlySpan<int> Part(int part) => order.AsSpan(firstInPart[part]..firstInPart[part + 1]);

    public (int First, int End) RowsOf(int node) =>
        (Table.FirstRow[node % Table.StateCount], Table.FirstRow[(node % Table.StateCount) + 1]);

    /// <summary>Whether a node's value is wanted. The others keep the bounds 0 and 1, and no wanted value depends on them.</summary>
    public bool Matters(int node) => wanted is null || wanted[node % wanted.Length];

    /// <summary>The transitions of all of a node's rows.</summary>
    public int WidthOf(int node) => widths[node % widths.Length];

    /// <summary>A candidate in which only the open nodes are left to find. A lower bound starts just low enough to be strict.</summary>
    public double[] TrivialCandidate(Chain chain, double openValue)
    {
        double[] values = new double[Count];
        for (int node = 0; node < Count; node++)
        {
            double value = !Matters(node) ? openValue
                : Offset[node] < 0 ? ExitValue(chain, node)
                : isSure[node] ? 1
                : openValue > 0 && PartOf[node] >= 0 ? openValue : 0;
            values[node] = chain.Objective.Side == Side.Lower ? JustBelow(value) : value;
        }

        return values;
    }

    public static double JustBelow(double value) => value > 0 ? Math.BitDecrement(value) : 0;

    /// <summary>Whether nature can give all of a row's mass to the nodes that have the given mark.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool CanStay(int node, int row, int[] marks, int mark)
    {
        var header = Table.Rows[row];
        double room = 0;
        for (int entry = header.Start, offset = Offset[node]; entry < header.End; entry++)
        {
            if (marks[offset + Table.Targets[entry]] == mark)
                room += Table.Gap[entry];
            else if (Table.Lower[entry] > 0)
                return false;
        }

        return room >= header.Spare - BellmanStep.Tolerance(header.Count);
    }

    /// <summary>The automaton's state once it has read a node.</summary>
    public int Next(int node) => Game.Automaton.Next(automatonStates[node / Table.StateCount], Game.LetterOf[node % Table.StateCount]);

    private double ExitValue(Chain chain, int node) =>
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

    /// <summary>The nodes from which the minimisers cannot avoid every positive exit, in the order in which that is found.</summary>
    [MethodImpl(Lanes.Hot)]
    private List<int> FindPositive(double[] exits, Budget budget)
    {
        int[] positive = Array.ConvertAll(exits, value => value > 0 ? 1 : 0);
        var (found, pending) = (new List<int>(), new Worklist(this, budget));
        for (int node = 0; node < Count; node++)
            pending.Add(positive[node] == 1 ? Predecessors[node] : []);

        while (pending.TryTake(out int node))
        {
            if (positive[node] == 1 || !Escapes(node, positive))
                continue;

            positive[node] = 1;
            found.Add(node);
            pending.Add(Predecessors[node]);
        }

        return found;
    }

    [MethodImpl(Lanes.Hot)]
    private bool Escapes(int node, int[] positive)
    {
        for (var (row, end) = RowsOf(node); row < end; row++)
        {
            bool escapes = !Game.NatureMaximises && !CanStay(node, row, positive, 0);
            foreach (int target in Game.NatureMaximises ? Table.TargetsOf(row) : [])
                escapes |= positive[Offset[node] + target] == 1;

            if (escapes == Game.ControllerMaximises)
                return escapes;
        }

        return !Game.ControllerMaximises;
    }
}
