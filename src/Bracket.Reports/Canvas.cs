using Bracket.Geometry;

namespace Bracket.Reports;

/// <summary>Chooses the grid that a picture is drawn on. It covers the same box, in the same frame, as the grid that was solved.</summary>
internal static class Canvas
{
    // More cells than these cannot be told apart on a screen.
    private const int MostAlongACurve = 3000;
    private const int MostOnAMap = 512 * 512;
    private const int FinestSide = 320;

    /// <param name="grid">The grid that was solved.</param>
    /// <param name="budget">The most cells to draw.</param>
    /// <param name="shaped">Whether bounds vary within a cell, so that smaller cells would show more.</param>
    public static Grid For(Grid grid, int budget, bool shaped)
    {
        budget = Math.Clamp(budget, 1, grid.Dimension switch { 1 => MostAlongACurve, 2 => MostOnAMap, _ => int.MaxValue });
        int parts = !shaped ? 1 : (int)Math.Pow((double)budget / grid.LatticeCount, 1.0 / grid.Dimension);
        parts = grid.Dimension == 1 ? parts : Math.Min(parts, FinestSide / grid.Counts.Max());
        return parts > 1 ? Divide(grid, parts) : grid.Count <= budget ? grid : Merge(grid, budget);
    }

    private static Grid Divide(Grid grid, int parts) => Redraw(grid, (edges, _) =>
        edges.Zip(edges.Skip(1)).SelectMany(cell =>
            Enumerable.Range(0, parts).Select(part => cell.First + ((cell.Second - cell.First) * part / parts))));

    private static Grid Merge(Grid grid, int budget)
    {
        int[] axes = [.. Enumerable.Range(0, grid.Dimension)], strides = [.. axes.Select(_ => 1)];
        int Count(int axis) => (grid.Counts[axis] + strides[axis] - 1) / strides[axis];
        while (axes.Aggregate(1, (product, axis) => product * Count(axis)) > budget)
            strides[axes.MaxBy(Count)]++;

        return Redraw(grid, (edges, axis) => edges.Where((_, index) => index % strides[axis] == 0));
    }

    private static Grid Redraw(Grid grid, Func<double[], int, IEnumerable<double>> newEdges)
    {
        double[] Edges(int axis) => [.. newEdges(grid.Edges(axis).ToArray(), axis).Append(grid.Extent(axis).High).Distinct()];
        return new Grid([.. Enumerable.Range(0, grid.Dimension).Select(Edges)], grid.Frame);
    }
}
