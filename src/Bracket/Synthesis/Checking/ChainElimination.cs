using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Numerics;

namespace Bracket.Synthesis.Checking;

/// <summary>
/// Solves x = P·x + reward for a Markov chain that is left in the end, by sparse Gaussian elimination one row after another.
/// A pivot is the sum of the ways out, not 1 less the way back, so nothing cancels however long the chain lingers.
/// </summary>
internal sealed class ChainElimination(int count)
{
    private const int MostEntries = 1 << 24;

    // The rows that are done, which mention only later unknowns.
    private readonly List<int> columns = [];
    private readonly List<double> weights = [];
    private readonly (int End, double Exit, double Reward)[] rows = new (int, double, double)[count];

    // The row in hand.
    private readonly double[] dense = new double[count];
    private readonly PriorityQueue<int, int> earlier = new();
    private readonly List<int> later = [];
    private int current;

    /// <summary>The multiplications done so far, over all chains.</summary>
    public long Work { get; private set; }

    public bool IsFull => columns.Count > MostEntries - count;

    public void Clear()
    {
        columns.Clear();
        weights.Clear();
        current = 0;
    }

    /// <summary>Adds a transition to the row in hand. A self-loop only takes time, so it is dropped.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Add(int unknown, double probability)
    {
        if (unknown == current || probability < 1e-150)
            return;

        if (dense[unknown] == 0 && unknown < current)
            earlier.Enqueue(unknown, unknown);
        else if (dense[unknown] == 0)
            later.Add(unknown);

        dense[unknown] += probability;
    }

    /// <summary>Finishes the row in hand, which leaves the chain with the positive probability <paramref name="exit"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public void EndRow(double exit, double reward)
    {
        while (earlier.TryDequeue(out int unknown, out _))
        {
            double share = dense[unknown];
            (dense[unknown], exit, reward) = (0, exit + (share * rows[unknown].Exit), reward + (share * rows[unknown].Reward));
            ReadOnlySpan<int> column = CollectionsMarshal.AsSpan(columns)[Entries(unknown)];
            ReadOnlySpan<double> weight = CollectionsMarshal.AsSpan(weights)[Entries(unknown)];
            for (int i = 0; i < column.Length; i++)
                Add(column[i], share * weight[i]);

            Work += column.Length + 10;
        }

        double pivot = exit;
        foreach (int unknown in later)
            pivot += dense[unknown];

        foreach (int unknown in later)
        {
            columns.Add(unknown);
            weights.Add(dense[unknown] / pivot);
            dense[unknown] = 0;
        }

        later.Clear();
        rows[current++] = (columns.Count, exit / pivot, reward / pivot);
    }

    [MethodImpl(Lanes.Hot)]
    public double[] Solve()
    {
        double[] solution = new double[count];
        for (int unknown = count - 1; unknown >= 0; unknown--)
        {
            double sum = rows[unknown].Reward;
            for (int entry = Entries(unknown).Start.Value; entry < rows[unknown].End; entry++)
                sum += weights[entry] * solution[columns[entry]];

            solution[unknown] = sum;
        }

        return solution;
    }

    private Range Entries(int unknown) => (unknown == 0 ? 0 : rows[unknown - 1].End)..rows[unknown].End;
}
