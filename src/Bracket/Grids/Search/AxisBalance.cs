using Bracket.Control;

namespace Bracket.Grids;

/// <summary>
/// Shares cells among axes. A first-order gap is about Σ variation / cells over the axes, which is least with cells in
/// proportion to variation.
/// </summary>
internal static class AxisBalance
{
    /// <summary>As many cells as <paramref name="counts"/> has, moved halfway towards the axes along which the bounds vary most.</summary>
    public static double[] Rebalance(double[] counts, Policy policy)
    {
        var grid = policy.Grids[0];
        if (policy.Grids.Count > 1 || grid.Counts.Min() < 3)
            return counts;

        double[] variation = new double[grid.Dimension];
        foreach (var opening in policy.Openings.Values)
        {
            for (int axis = grid.Dimension - 1, stride = 1; axis >= 0; stride *= grid.Counts[axis--])
            {
                double sum = 0;
                for (int block = 0; block < grid.LatticeCount; block += stride * grid.Counts[axis])
                {
                    for (int cell = block; cell < block + (stride * (grid.Counts[axis] - 1)); cell++)
                        sum += Change(opening, cell, cell + stride);
                }

                variation[axis] += sum * grid.Counts[axis] / grid.LatticeCount;
            }
        }

        // An axis along which nothing varies yet still passes errors on to the others.
        double floor = (0.2 * variation.Average()) + 1e-6;
        double[] logShift = [.. variation.Select((amount, axis) => 0.5 * Math.Log((amount + floor) / counts[axis]))];
        return [.. counts.Select((count, axis) => count * Math.Exp(logShift[axis] - logShift.Average()))];
    }

    private static double Change(Opening opening, int from, int to) =>
        Math.Abs(opening.Lower[to] - opening.Lower[from]) + Math.Abs(opening.Best[to] - opening.Best[from]);
}
