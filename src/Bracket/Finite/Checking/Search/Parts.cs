using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>
/// The nodes that are left to solve, in strongly connected parts. A node is <em>open</em> unless it leaves the cycle, does not matter,
/// or has a value that the graph shows to be 0 or 1.
/// </summary>
internal sealed class Parts
{
    private readonly Arena arena;
    private readonly bool[] isSure;
    private readonly int[] order;
    private readonly int[] firstInPart;

    /// <param name="arena">The arena.</param>
    /// <param name="positive">The nodes within the cycle whose value is not 0, those nearest to the goal first.</param>
    /// <param name="sure">Those whose value is 1.</param>
    public Parts(Arena arena, List<int> positive, IEnumerable<int> sure)
    {
        (this.arena, isSure) = (arena, new bool[arena.Count]);
        foreach (int node in sure)
            isSure[node] = true;

        var open = positive.FindAll(node => !isSure[node]);
        bool[] isOpen = new bool[arena.Count];
        open.ForEach(node => isOpen[node] = true);
        Of = arena.Successors.Components(node => isOpen[node], out int parts);

        // A counting sort by part, which keeps the nodes nearest to the goal first.
        (order, firstInPart) = (new int[open.Count], new int[parts + 1]);
        open.ForEach(node => firstInPart[Of[node]]++);
        for (int part = 0; part < parts; part++)
            firstInPart[part + 1] += firstInPart[part];

        for (int i = open.Count - 1; i >= 0; i--)
            order[--firstInPart[Of[open[i]]]] = open[i];
    }

    public Arena Arena => arena;

    /// <summary>Each open node's strongly connected part, which depends only on parts with lower numbers; -1 for the other nodes.</summary>
    public int[] Of { get; }

    public int Count => firstInPart.Length - 1;

    public ReadOnlySpan<int> this[int part] => order.AsSpan(firstInPart[part]..firstInPart[part + 1]);

    /// <summary>A candidate in which only the open nodes are left to find. A lower bound starts just low enough to be strict.</summary>
    public double[] TrivialCandidate(Chain chain, double openValue)
    {
        double[] values = new double[arena.Count];
        for (int node = 0; node < arena.Count; node++)
        {
            double value = !arena.Matters(node) ? openValue
                : arena.Offset[node] < 0 ? arena.ExitValue(chain, node)
                : isSure[node] ? 1
                : openValue > 0 && Of[node] >= 0 ? openValue : 0;
            values[node] = chain.Objective.Side == Side.Lower ? JustBelow(value) : value;
        }

        return values;
    }

    public static double JustBelow(double value) => value > 0 ? Math.BitDecrement(value) : 0;
}
