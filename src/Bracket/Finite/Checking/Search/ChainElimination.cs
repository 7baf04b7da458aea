using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Finite.Checking;

/// <summary>
/// Solves a chain exactly, by sparse Gaussian elimination one row after another. It only adds and multiplies probabilities.
/// </summary>
internal sealed class ChainElimination(int count)
{
    // About 200 MB of fill-in.
    private const int MostEntries = 1 << 24;
    private const double NegligibleProbability = 1e-150;

    // The rows that are done, which mention only later unknowns.
    private readonly FixedChain reduced = new(count);

    // The row in hand.
    private readonly double[] dense = new double[count];
    private readonly PriorityQueue<int, int> earlier = new();
    private readonly List<int> later = [];

    /// <summary>The solution, or null if it would take too much work or memory.</summary>
    [MethodImpl(Lanes.Hot)]
    public double[]? Solve(FixedChain chain, Effort effort)
    {
        reduced.Clear();
        for (int unknown = 0; unknown < count; unknown++)
        {
            if (!effort.Spend(Reduce(chain, unknown)) || reduced.EntryCount > MostEntries)
                return null;
        }

        double[] solution = new double[count];
        for (int unknown = count - 1; unknown >= 0; unknown--)
            solution[unknown] = reduced.Apply(unknown, solution);

        return solution;
    }

    /// <summary>Replaces each earlier unknown in a row by its own reduced row, and returns the work done.</summary>
    [MethodImpl(Lanes.Hot)]
    private long Reduce(FixedChain chain, int row)
    {
        var (exit, reward) = chain.Row(row, out var successors, out var probabilities);
        long work = Scatter(row, successors, probabilities, 1);
        while (earlier.TryDequeue(out int unknown, out _))
        {
            var (itsExit, itsReward) = reduced.Row(unknown, out successors, out probabilities);
            double share = dense[unknown];
            (dense[unknown], exit, reward) = (0, exit + (share * itsExit), reward + (share * itsReward));
            work += Scatter(row, successors, probabilities, share);
        }

        foreach (int unknown in later)
        {
            reduced.Add(unknown, dense[unknown]);
            dense[unknown] = 0;
        }

        later.Clear();
        reduced.EndRow(exit, reward);
        return work;
    }

    [MethodImpl(Lanes.Inline)]
    private int Scatter(int row, ReadOnlySpan<int> successors, ReadOnlySpan<double> probabilities, double share)
    {
        const int QueueCost = 10;
        for (int i = 0; i < successors.Length; i++)
        {
            int unknown = successors[i];
            double probability = share * probabilities[i];
            if (unknown == row || probability < NegligibleProbability)
                continue;

            if (dense[unknown] == 0 && unknown < row)
                earlier.Enqueue(unknown, unknown);
            else if (dense[unknown] == 0)
                later.Add(unknown);

            dense[unknown] += probability;
        }

        return successors.Length + QueueCost;
    }
}
