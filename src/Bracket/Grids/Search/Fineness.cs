using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>Judges whether a grid is so fine that a wide gap cannot be blamed on its cells.</summary>
internal static class Fineness
{
    // As a share of a variable's range: no grid resolves smaller noise.
    private const double LeastDeviation = 1e-5;

    private const double LeastCells = 64;
    private const double CellsPerDeviation = 2, CellsPerStep = 4;
    private const int MostBranches = 64;

    /// <summary>
    /// Each sweep may misplace a state by a cell. Over all the sweeps, that must be little beside the spread of the noise or, without
    /// noise, beside the range; and without noise, a step must get a state out of its cell.
    /// </summary>
    public static bool Resolves(Scene scene, double[] counts, double sweeps, double order)
    {
        double CellsNeeded(int axis)
        {
            double range = scene.Landscape.Box[axis].Width;
            double deviation = scene.Plant.Innovations.Min(noise => noise.Deviations[axis]);
            if (deviation > LeastDeviation * range)
                return CellsPerDeviation * range / deviation * Math.Pow(sweeps, 0.5 / order);

            double step = TypicalStep(scene, axis);
            return Math.Max(Math.Max(LeastCells, sweeps), step > 0 ? CellsPerStep * range / step : 0);
        }

        return Enumerable.Range(0, counts.Length).Where(scene.IsDivisible).All(axis => counts[axis] >= CellsNeeded(axis));
    }

    /// <summary>The median, over some states, of the furthest that an action moves a variable.</summary>
    private static double TypicalStep(Scene scene, int axis)
    {
        double StepFrom(int sample)
        {
            Interval[] state = [.. Drift.Sample(scene.Landscape.Box, sample).Select(side => (Interval)side.Middle)];
            var branches = scene.Plant.Actions.SelectMany(action => action).Take(MostBranches);
            return branches.Select(branch => (branch.Mean(axis, state).Rounded - state[axis]).Magnitude).DefaultIfEmpty().Max();
        }

        return Enumerable.Range(0, Drift.Samples).Select(StepFrom).Order().ElementAt(Drift.Samples / 2);
    }
}
