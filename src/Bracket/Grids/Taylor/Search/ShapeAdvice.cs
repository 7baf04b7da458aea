using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Learns which axes the gap comes from. A change of action tilts the gap across a cell, and a third-order remainder curves it, each along
/// the axes on which the cell is too wide. For a given number of cells the gap is least if every axis has the same share in that.
/// </summary>
internal sealed class ShapeAdvice(Grid grid)
{
    private const int MostSamples = 4096;

    // No axis strays further from its natural share of the cells, since part of the gap has no axis and falls only if all are refined.
    private const double MostStretch = 1.45;

    private readonly double[] own = new double[grid.Dimension];

    [MethodImpl(Lanes.Hot)]
    public void Add(Solved solved)
    {
        var (lower, best, size) = (solved.Lower.Values, solved.Best.Values, grid.Dimension);
        int cells = lower.Length / Quadratic.Terms(size), samples = Math.Min(cells, MostSamples);
        double Gap(int term, int cell) => best[(term * cells) + cell] - lower[(term * cells) + cell];
        for (int sample = 0; sample < samples; sample++)
        {
            // The golden ratio's multiples fall in step with no row of the grid.
            int cell = samples == cells ? sample : (int)(cells * (0.6180339887498949 * sample % 1));
            double squares = 0;
            for (int axis = 0; axis < size; axis++)
                squares += Gap(1 + axis, cell) * Gap(1 + axis, cell);

            double tilt = Math.Sqrt(squares) + 1e-100;
            for (int axis = 0; axis < size; axis++)
                own[axis] += (Gap(1 + axis, cell) * Gap(1 + axis, cell) / tilt) + Math.Abs(Gap(1 + size + axis, cell));
        }
    }

    /// <summary>About as many cells, in proportions near some natural ones; null if the gap says nothing.</summary>
    public Resolution? Advise(double[] natural, Team team)
    {
        double[] losses = [.. own.Select(loss => team.Join([loss]).Sum())];
        double greatest = losses.Max();
        if (grid.Dimension == 1 || !(greatest > 0))
            return null;

        // A loss goes with about the square of the cell's width.
        double[] now = new double[losses.Length], wanted = new double[losses.Length];
        for (int axis = 0; axis < now.Length; axis++)
        {
            now[axis] = Math.Log(grid.Counts[axis] / natural[axis]);
            wanted[axis] = now[axis] + (0.5 * Math.Log(Math.Max(losses[axis] / greatest, 1e-6)));
        }

        double middle = wanted.Average(), most = Math.Log(MostStretch);
        wanted = Array.ConvertAll(wanted, stretch => Math.Clamp(stretch - middle, -most, most));
        double scale = now.Average() - wanted.Average();
        return new Resolution([.. natural.Zip(wanted, (cells, stretch) => cells * Math.Exp(scale + stretch))]);
    }
}
