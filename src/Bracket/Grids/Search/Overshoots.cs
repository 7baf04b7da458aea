using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>
/// The faces and walls that a noiseless variable may converge just past, as y' = 0.9 y + 0.1 does with 1 in real arithmetic. It gets
/// there only after hundreds of steps, and cells that shrink towards the face can count them.
/// </summary>
/// <param name="FromBelow">Those that it may pass on its way up.</param>
/// <param name="FromAbove">Those that it may pass on its way down.</param>
internal sealed record Overshoots(HashSet<double> FromBelow, HashSet<double> FromAbove)
{
    // As a share of the variable's size: a face that one step moves by less is a fixed point but for rounding.
    private const double RoundingReach = 1e-13;
    private const int MostBranches = 64;

    // Fewer shrinking cells than this would count no steps worth their cost.
    private const int LeastCells = 8;

    public static Overshoots Of(Scene scene, int axis)
    {
        var found = new Overshoots([], []);
        if (!scene.Plant.IsNoiseless(axis))
            return found;

        var range = scene.Landscape.Box[axis];
        double[] stops = [range.Low, .. scene.Landscape.Crossings(axis), range.High];
        Interval[] state = [.. Drift.Sample(scene.Landscape.Box, Drift.Samples / 3).Select(side => (Interval)side.Middle)];
        var branches = scene.Plant.Actions.SelectMany(action => action).DistinctBy(branch => (branch.Drift, branch.Offset[axis]));
        foreach (var branch in branches.Take(MostBranches).Where(branch => !scene.Plant.Drifts[branch.Drift].Keeps(axis)))
        {
            foreach (double stop in stops)
            {
                state[axis] = stop;
                var step = (branch.Mean(axis, state) - FineInterval.Of(stop)).Rounded;
                if (step.Magnitude < RoundingReach * range.Magnitude && step.High > 0)
                    found.FromBelow.Add(stop);

                if (step.Magnitude < RoundingReach * range.Magnitude && step.Low < 0)
                    found.FromAbove.Add(stop);
            }
        }

        return found;
    }

    /// <summary>The edges of a stretch between faces. If an end may be passed, half of them close in on it geometrically.</summary>
    public double[] Edges(Interval stretch, int cells)
    {
        bool up = FromBelow.Contains(stretch.High), down = FromAbove.Contains(stretch.Low);
        int each = up || down ? cells / (up && down ? 4 : 2) : 0;
        if (each < LeastCells)
            return AxisEdges.Uniform(stretch, cells, []);

        double nearest = 4 * Rounding.Epsilon * stretch.Magnitude / stretch.Width;
        double[] distances = [.. Enumerable.Range(1, each).Select(i => stretch.Width * Math.Pow(nearest, (double)i / each))];
        List<double> closing = [.. distances.Where(_ => up).Select(distance => stretch.High - distance)];
        closing.AddRange(distances.Where(_ => down).Select(distance => stretch.Low + distance));
        return [.. AxisEdges.Uniform(stretch, cells - closing.Count, []).Union(closing).Order()];
    }
}
