using System.Runtime.CompilerServices;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Finds the tiles that matter to the bounds at some points, by simulating runs under the actions of earlier grids. It does for a
/// general step what <see cref="Traffic"/> does for one whose images are listed.
/// </summary>
internal sealed class Crowd(Scene scene, Tiling tiling, Chart chart, double tolerance)
{
    // Runs for each unit of 1 / tolerance. Past so many for each cell, simulating would cost more than it saves.
    private const double RunsPerTolerance = 150, LeastRuns = 6000, MostRunsPerCell = 8;

    private const double Settled = 0.2, Tempted = 0.3, Exaggeration = 1.3, Nearby = 0.2;
    private const int Temptations = 6, Draws = 3, LongestRun = 2000;

    private readonly TileMasks centres = new(scene.Requirement.Automaton.StateCount, tiling.Tiles.Count);
    private readonly TileMasks masks = new(scene.Requirement.Automaton.StateCount, tiling.Tiles.Count);
    private readonly double[] spreads = GeneralCost.Spreads(scene);
    private readonly Runner runner = new(scene, chart);

    /// <summary>Null if it is not worth finding out.</summary>
    public TileMasks? From(IReadOnlyList<double[]> points, int cells, Budget budget)
    {
        double runs = Math.Max(LeastRuns, RunsPerTolerance / tolerance) + (10 * points.Count);
        if (runs > MostRunsPerCell * cells)
            return null;

        for (int run = 0; run < runs; run++)
        {
            budget.ThrowIfSpent();
            if (!Follow([.. points[run / 2 % points.Count]], run % 2 == 0 ? Side.Lower : Side.Upper, new RandomStream(1, run)))
                return null;
        }

        return masks;
    }

    /// <summary>False if the run lasts too long to follow.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Follow(double[] point, Side side, RandomStream random)
    {
        bool isOpen = true, hasStrayed = false;
        for (int state = scene.Requirement.StateAt(point), steps = 0; Automaton.IsOpen(state); state = runner.Read(state, point))
        {
            var ((lower, safe), (best, bold)) = (chart.At(state, Side.Lower, point), chart.At(state, Side.Upper, point));
            if (steps++ > LongestRun + (scene.Requirement.Horizon ?? 0))
                return false;

            if (best < Settled * tolerance)
                break;

            // The bound on the optimum needs no more work once the earlier bounds are close enough.
            int tile = tiling.Tiles.Locate(point);
            if (!hasStrayed)
                Mark(state, Side.Lower, tile);

            if (isOpen &= best - lower > Settled * tolerance)
                Mark(state, Side.Upper, tile);

            int action = side == Side.Lower || !isOpen ? safe : bold;
            if (side == Side.Upper && isOpen && random.Uniform() < Tempted && Tempt(state, point, lower, ref random) is int other)
                (action, hasStrayed) = (other, true);

            runner.Step(state, action, point, ref random, random.Uniform() < 0.5 ? 1 : Exaggeration);
        }

        return true;
    }

    /// <summary>Some action that earlier grids have not ruled out; null if none is found.</summary>
    private int? Tempt(int state, double[] point, double lower, ref RandomStream random)
    {
        Span<double> next = stackalloc double[point.Length];
        for (int attempt = 0; attempt < Temptations; attempt++)
        {
            int action = (int)(random.Uniform() * scene.Plant.ActionCount), draws = 0;
            for (double sum = 0; sum >= lower * draws && draws++ < Draws; sum += runner.Worth(state, Side.Upper, next))
            {
                point.CopyTo(next);
                runner.Step(state, action, next, ref random);
            }

            if (draws > Draws)
                return action;
        }

        return null;
    }

    /// <summary>The tiles around one stand for the runs that were too rare to see.</summary>
    private void Mark(int state, Side side, int tile)
    {
        if (centres.Has(state, side, tile))
            return;

        centres.Mark(state, side, tile);
        Interval Around(Interval own, int axis) => scene.IsDivisible(axis) ? own.Widen((Nearby * spreads[axis]) + (0.01 * own.Width)) : own;
        foreach (int near in tiling.Tiles.Overlapping([.. tiling.Tiles.Box(tile).Select(Around)]))
            masks.Mark(state, side, near);
    }
}
