using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Finite.Checking;

/// <summary>
/// The nodes to look at again, none of which waits twice. A look costs a node's transitions, so a wide node waits until the narrower
/// ones have settled, and is not read afresh for each of its successors. Nodes of like width are taken in order.
/// </summary>
internal sealed class Worklist(Arena arena, Budget budget)
{
    private const int Narrow = 32, WorkPerPoll = 1 << 16;

    private readonly Queue<int>[] queues = [.. Enumerable.Range(0, 16).Select(_ => new Queue<int>())];
    private readonly bool[] waiting = new bool[arena.Count];
    private int occupied;
    private long work;

    [MethodImpl(Lanes.Hot)]
    public void Add(params ReadOnlySpan<int> nodes)
    {
        foreach (int node in nodes)
        {
            if (waiting[node])
                continue;

            int rank = BitOperations.Log2((uint)arena.WidthOf(node) / Narrow) / 2;
            queues[rank].Enqueue(node);
            occupied |= 1 << rank;
            waiting[node] = true;
        }
    }

    /// <exception cref="OperationCanceledException">The budget and its grace are spent.</exception>
    [MethodImpl(Lanes.Hot)]
    public bool TryTake(out int node)
    {
        node = -1;
        if (occupied == 0)
            return false;

        var queue = queues[BitOperations.TrailingZeroCount(occupied)];
        node = queue.Dequeue();
        waiting[node] = false;
        if (queue.Count == 0)
            occupied &= occupied - 1;

        if ((work += arena.WidthOf(node)) >= WorkPerPoll)
        {
            work = 0;
            budget.ThrowIfSpent();
        }

        return true;
    }
}
