using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Nested;

/// <summary>
/// Encloses, for a cell and a branch, the mean of the next state along an axis, less what correlation adds from other axes.
/// </summary>
internal sealed class InnovationMeans
{
    // The innovation of an axis that is treated as noiseless exceeds this many of its deviations with probability 2e-17.
    private const double ResidualCutoff = 8.5;

    private readonly Grid grid;
    private readonly Seams seams;
    private readonly IReadOnlyList<Ends> boundaries;
    private readonly Source[] sources;

    // For each axis; null unless it has no noise at all.
    private readonly NoiselessImage?[] noiseless;

    public InnovationMeans(Scene scene, Grid grid, Seams seams, Innovations innovations, IReadOnlyList<Branch> branches, Workers workers)
    {
        this.grid = grid;
        this.seams = seams;
        boundaries = scene.Boundaries;
        var plant = scene.Plant;
        var rows = innovations.Rows.Exactly();
        int[] axes = [.. Enumerable.Range(0, grid.Dimension)];
        bool IsNoiseless(int axis) =>
            innovations.Deviations[axis] == 0 && innovations.Residuals[axis] == 0 && !Elimination.IsConditional(innovations, axis);

        noiseless = [.. axes.Select(axis => IsNoiseless(axis) ? new NoiselessImage(scene, seams, axis) : null)];

        // Branches that differ only in their offsets share these.
        var byDrift = new Dictionary<int, (Interval[,] Map, Interval[] Images)>();
        foreach (int index in branches.Select(branch => branch.Drift).Distinct())
        {
            var drift = plant.Drifts[index];
            byDrift[index] = (rows.Times(drift.Matrix), drift.IsLinear ? [] : Images(drift, rows, workers));
        }

        Source SourceOf(Branch branch)
        {
            Interval Offset(int axis) => rows.Apply(axis, branch.Offset).Widen(ResidualCutoff * innovations.Residuals[axis]);
            bool Stays(int axis) => noiseless[axis] is not null && Offset(axis).IsZero && plant.Drifts[branch.Drift].Keeps(axis);

            var (map, images) = byDrift[branch.Drift];
            return new Source(branch, map, images, [.. axes.Select(Offset)], [.. axes.Select(Stays)]);
        }

        sources = [.. branches.Select(SourceOf)];
    }

    /// <summary>The interval of an item, which is a branch's index times the number of cells, plus a cell.</summary>
    [MethodImpl(Lanes.Hot)]
    public Interval Of(int item, int axis)
    {
        var (branch, cell) = Math.DivRem(item, grid.Count);
        var source = sources[branch];
        if (source.Stays[axis])
        {
            // A variable that never changes stays in its cell, unless it starts on a high end that wraps.
            for (int j = grid.Dimension - 1; j > axis; j--)
                cell /= grid.Counts[j];

            var edges = seams.Stored.Edges(axis)[(cell % grid.Counts[axis])..];
            return edges.Length == 2 && boundaries[axis].High == End.Wrap ? new Interval(edges[0], edges[1]) : edges[0];
        }

        var means = Enclose(source, cell, axis);
        return noiseless[axis] is { } image ? image.Narrow(source.Branch, cell, means) : means;
    }

    [MethodImpl(Lanes.Inline)]
    private Interval Enclose(Source source, int cell, int axis)
    {
        var (_, map, images, offsets, _) = source;
        if (images.Length > 0)
            return images[(cell * grid.Dimension) + axis] + offsets[axis];

        var means = offsets[axis];
        for (int j = grid.Dimension - 1; j >= 0; j--)
        {
            (cell, int index) = Math.DivRem(cell, grid.Counts[j]);
            if (!map[axis, j].IsZero)
                means += map[axis, j] * new Interval(grid.Edges(j)[index], grid.Edges(j)[index + 1]);
        }

        return means;
    }

    private Interval[] Images(Drift drift, Interval[,] rows, Workers workers)
    {
        int size = grid.Dimension;
        var images = new Interval[grid.Count * size];
        workers.For(grid.Count, 256, (_, start, end) =>
        {
            Span<Interval> box = stackalloc Interval[size], image = stackalloc Interval[size];
            for (int cell = start; cell < end; cell++)
            {
                grid.Box(cell, box);
                drift.Enclose(box, image);
                for (int axis = 0; axis < size; axis++)
                    images[(cell * size) + axis] = rows.Apply(axis, image);
            }
        });
        return images;
    }

    private sealed record Source(Branch Branch, Interval[,] Map, Interval[] NonlinearImages, Interval[] Offsets, bool[] Stays);
}
