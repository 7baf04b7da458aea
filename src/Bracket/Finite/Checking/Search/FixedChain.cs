using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>The Markov chain that is left once both players' strategies are fixed, as the equations x = P·x + reward.</summary>
internal sealed class FixedChain(int count)
{
    private readonly List<int> columns = [];
    private readonly List<double> weights = [];
    private readonly (int End, double Exit, double Reward, double Visits)[] rows = new (int, double, double, double)[count];
    private int built;

    public int EntryCount => columns.Count;

    public void Clear()
    {
        columns.Clear();
        weights.Clear();
        built = 0;
    }

    /// <summary>Adds a transition to the row being built. A self-loop only takes time, so it is dropped.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Add(int unknown, double probability)
    {
        if (unknown == built || probability == 0)
            return;

        columns.Add(unknown);
        weights.Add(probability);
    }

    /// <summary>
    /// Ends a row, which leaves the chain with the positive probability <paramref name="exit"/>. It is divided by the sum of its
    /// ways out, not by 1 less its way back, so nothing cancels however long the chain lingers.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void EndRow(double exit, double reward)
    {
        var row = CollectionsMarshal.AsSpan(weights)[Start(built)..];
        double leaving = exit;
        foreach (double weight in row)
            leaving += weight;

        foreach (ref double weight in row)
            weight /= leaving;

        rows[built++] = (columns.Count, exit / leaving, reward / leaving, 1 / leaving);
    }

    [MethodImpl(Lanes.Inline)]
    public (double Exit, double Reward) Row(int unknown, out ReadOnlySpan<int> successors, out ReadOnlySpan<double> probabilities)
    {
        successors = CollectionsMarshal.AsSpan(columns)[Start(unknown)..rows[unknown].End];
        probabilities = CollectionsMarshal.AsSpan(weights)[Start(unknown)..rows[unknown].End];
        return (rows[unknown].Exit, rows[unknown].Reward);
    }

    /// <summary>The right-hand side of one equation.</summary>
    [MethodImpl(Lanes.Inline)]
    public double Apply(int unknown, double[] values)
    {
        var (_, sum) = Row(unknown, out var successors, out var probabilities);
        for (int i = 0; i < successors.Length; i++)
            sum += probabilities[i] * values[successors[i]];

        return sum;
    }

    /// <summary>Solves the equations within [0, 1] by Gauss-Seidel sweeps and Anderson mixing; null if the effort runs out.</summary>
    /// <param name="point">The start, which is overwritten.</param>
    /// <param name="shift">Added at every step of the chain. The residual is brought below a quarter of it.</param>
    /// <param name="effort">The work allowed.</param>
    [MethodImpl(Lanes.Hot)]
    public double[]? Relax(double[] point, double shift, Effort effort)
    {
        var mixer = new AndersonMixer(count);
        for (double[] image = new double[count]; effort.Spend(EntryCount + ((double)count * AndersonMixer.Depth(count)));)
        {
            point.CopyTo(image, 0);
            double residual = 0;
            for (int unknown = 0; unknown < count; unknown++)
            {
                image[unknown] = double.ClampNative(Apply(unknown, image) + (shift * rows[unknown].Visits), 0, 1);
                residual = double.MaxNative(residual, Math.Abs(image[unknown] - point[unknown]));
            }

            if (residual <= Math.Abs(shift) / 4)
                return image;

            mixer.Mix(point, image);
        }

        return null;
    }

    [MethodImpl(Lanes.Inline)]
    private int Start(int unknown) => unknown == 0 ? 0 : rows[unknown - 1].End;
}

/// <summary>The work that one way of solving may still do, in multiplications.</summary>
internal sealed class Effort(double work, Budget budget)
{
    private const double BetweenClockReadings = 1e5;

    private double nextReading = double.PositiveInfinity;

    /// <summary>Takes some work, and says whether there was that much left, and time for it.</summary>
    public bool Spend(double amount)
    {
        if ((work -= amount) < nextReading)
            (work, nextReading) = (budget.Remaining > 0 ? work : -1, work - BetweenClockReadings);

        return work >= 0;
    }
}
