using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Nested;

/// <summary>
/// For little or no noise: the worst value m among the cells that the means touch, less Σ p × max(m - U, 0) over the other cells,
/// where p is the greatest chance of passing a cell's nearer edge and not its further one. Contact counts as touching.
/// </summary>
internal sealed unsafe class WorstCellStencil : Stencil
{
    // In deviations: a normal tail has underflowed by here, and the cells outside the grid have no far edge.
    private const double Furthest = 40;

    private readonly int first, last;
    private readonly (int Position, double Chance)[] neighbours;

    public WorstCellStencil(ReadOnlySpan<double> edges, Interval means, double deviation)
    {
        (first, last) = (Position(edges, means.Low), Position(edges, means.High));
        List<(int, double)> near = [];
        int from = Position(edges, means.Low - (Cutoff * deviation)), to = Position(edges, means.High + (Cutoff * deviation));
        for (int position = from; position <= to; position++)
        {
            if (position >= first && position <= last)
                continue;

            // A cell is likeliest from the mean nearest to its middle.
            double low = position == 0 ? double.MinValue : edges[position - 1];
            double high = position == edges.Length ? double.MaxValue : edges[position];
            double mean = Math.Clamp(new Interval(low, high).Middle, means.Low, means.High);
            double chance = Gaussian.Mass(Math.Max(-Furthest, (low - mean) / deviation), Math.Min(Furthest, (high - mean) / deviation));
            near.Add((position, chance));
        }

        (neighbours, Entries) = ([.. near], Stretch.Between(Math.Min(from, first), Math.Max(to, last) + 1));
    }

    /// <summary>The least entry of a line between two positions.</summary>
    [MethodImpl(Lanes.Inline)]
    public static double Worst(double* line, nint stride, int first, int last)
    {
        double worst = line[first * stride];
        for (int position = first + 1; position <= last; position++)
            worst = double.MinNative(worst, line[position * stride]);

        return worst;
    }

    [MethodImpl(Lanes.Hot)]
    public override double Least(double* line, nint stride)
    {
        double worst = Worst(line, stride, first, last);
        double loss = 0;
        foreach (var (position, chance) in neighbours)
            loss += chance * double.MaxNative(0, worst - line[position * stride]);

        return worst - loss;
    }

    /// <summary>The same for a vector of lines at a time, at one width, which is enough for so little arithmetic.</summary>
    [MethodImpl(Lanes.Hot)]
    public override void Least(double* lines, int count, double* bounds)
    {
        int width = Vector<double>.Count;
        if (count < width)
        {
            base.Least(lines, count, bounds);
            return;
        }

        for (int next = 0; next < count; next += width)
        {
            int line = Math.Min(next, count - width);
            Vector<double> worst = Vector.Load(lines + line + ((nint)first * count)), shortfall = default;
            for (nint position = first + 1; position <= last; position++)
                worst = Vector.MinNative(worst, Vector.Load(lines + line + (position * count)));

            foreach (var (position, chance) in neighbours)
                shortfall += chance * Vector.MaxNative(default, worst - Vector.Load(lines + line + ((nint)position * count)));

            (worst - shortfall).Store(bounds + line);
        }
    }
}
