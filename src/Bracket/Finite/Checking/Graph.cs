using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Numerics;

namespace Bracket.Finite.Checking;

/// <summary>A directed graph, packed. It is built one node after another, and repeated edges are dropped.</summary>
internal sealed class Graph(int nodeCount)
{
    private readonly int[] first = new int[nodeCount + 1];
    private readonly int[] lastSource = new int[nodeCount];
    private readonly List<int> targets = [];
    private int built;

    public ReadOnlySpan<int> this[int node] => CollectionsMarshal.AsSpan(targets)[first[node]..first[node + 1]];

    /// <summary>Adds an edge from the node being built.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Add(int target)
    {
        if (lastSource[target] != built + 1)
            targets.Add(target);

        lastSource[target] = built + 1;
    }

    public void EndNode() => first[++built] = targets.Count;

    [MethodImpl(Lanes.Hot)]
    public Graph Reversed()
    {
        var reversed = new Graph(nodeCount);
        foreach (int target in targets)
            reversed.first[target]++;

        for (int node = 0; node < nodeCount; node++)
            reversed.first[node + 1] += reversed.first[node];

        CollectionsMarshal.SetCount(reversed.targets, targets.Count);
        for (int node = nodeCount - 1; node >= 0; node--)
        {
            foreach (int target in this[node])
                reversed.targets[--reversed.first[target]] = node;
        }

        return reversed;
    }

    /// <summary>
    /// Numbers the strongly connected components of the nodes that are <paramref name="included"/>, so that no edge leads to a
    /// higher number. The other nodes get -1. This is Tarjan's algorithm, without recursion.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public int[] Components(Predicate<int> included, out int count)
    {
        int[] component = new int[nodeCount], entered = new int[nodeCount], reach = new int[nodeCount], nextEdge = [.. first];
        Array.Fill(component, -1);
        Stack<int> path = [], unplaced = [];
        int clock = count = 0;
        for (int root = 0; root < nodeCount; root++)
        {
            if (entered[root] == 0 && included(root))
                path.Push(root);

            while (path.TryPeek(out int node))
            {
                if (entered[node] == 0)
                {
                    entered[node] = reach[node] = ++clock;
                    unplaced.Push(node);
                }

                if (nextEdge[node] == first[node + 1])
                {
                    path.Pop();
                    while (reach[node] == entered[node] && component[node] < 0)
                        component[unplaced.Pop()] = count;

                    count += reach[node] == entered[node] ? 1 : 0;
                    continue;
                }

                // An edge is looked at again once its target has been explored.
                int target = targets[nextEdge[node]];
                if (entered[target] == 0 && included(target))
                {
                    path.Push(target);
                    continue;
                }

                reach[node] = entered[target] > 0 && component[target] < 0 ? Math.Min(reach[node], reach[target]) : reach[node];
                nextEdge[node]++;
            }
        }

        return component;
    }
}
