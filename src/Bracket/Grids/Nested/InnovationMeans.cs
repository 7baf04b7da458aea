using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Nested;

/// <summary>
/// Encloses, for a cell and a branch, the mean of the next state along an axis, less what correlation adds from other axes.
/// </summary>
internal sealed class InnovationMeans
{
    // The innovation of an axis that is treated as noiseless exceeds this many of its deviations with probability 2e-17.
    private const double ResidualCutoff = 8.5;

    private readonly Grid grid;
    private readonly Stretch own;
    private readonly Seams seams;
    private readonly IReadOnlyList<Ends> boundaries;
    private readonly Source[] sources;

    // For each axis: the variables whose means make up its own, and for each branch the first that gives them the same.
    private readonly int[][] terms, firstAlike;

    // For each axis; null unless it has no noise at all.
    private readonly NoiselessImage?[] noiseless;

    public InnovationMeans(
        Scene scene, Grid grid, Stretch own, Seams seams, Innovations innovations, IReadOnlyList<Branch> branches, Workers workers)
    {
        (this.grid, this.own) = (grid, own);
        this.seams = seams;
        boundaries = scene.Boundaries;
        var plant = scene.Plant;
        var rows = innovations.Rows.Exactly();
        int[] axes = [.. Enumerable.Range(0, grid.Dimension)];
        bool IsNoiseless(int axis) =>
            innovations.Deviations[axis] == 0 && innovations.Residuals[axis] == 0 && !Elimination.IsConditional(innovations, axis);

        noiseless = [.. axes.Select(axis => IsNoiseless(axis) ? new NoiselessImage(scene, seams, axis) : null)];

        terms = [.. axes.Select(axis => Array.FindAll(axes, variable => innovations.Rows[axis, variable] != 0))];
        int[] FirstAlike(int axis)
        {
            var first = new Dictionary<int[], int>(SequenceComparer<int>.Instance);
            int[] Key(Branch branch) => Array.ConvertAll(terms[axis], variable => plant.EquationOf(branch, variable));
            return branches.Count == 1 ? [0] : [.. branches.Select(Key).Select((key, i) => first.TryAdd(key, i) ? i : first[key])];
        }

        firstAlike = [.. axes.Select(FirstAlike)];

        // Branches that differ only in their offsets share these.
        var byDrift = new Dictionary<int, (Interval[,] Map, Interval[] Images, Unread[][] Unread)>();
        foreach (int index in branches.Select(branch => branch.Drift).Distinct())
        {
            var drift = plant.Drifts[index];
            bool Reads(int axis, int j) => terms[axis].Any(variable => drift.Reads(variable, j));
            Unread Along(int j) => new(grid.Counts.Skip(j + 1).Aggregate(1, (product, count) => product * count), grid.Counts[j]);
            Unread[][] unread =
                [.. axes.Select(axis => axes.Where(j => grid.Counts[j] > 1 && !Reads(axis, j)).Select(Along).Reverse().ToArray())];
            byDrift[index] = (rows.Times(drift.Matrix), drift.IsLinear ? [] : Images(drift, rows, unread, workers), unread);
        }

        Source SourceOf(Branch branch)
        {
            Interval Offset(int axis) => rows.Apply(axis, branch.Offset).Widen(ResidualCutoff * innovations.Residuals[axis]);
            bool Stays(int axis) => noiseless[axis] is not null && Offset(axis).IsZero && plant.Drifts[branch.Drift].Keeps(axis);

            var (map, images, unread) = byDrift[branch.Drift];
            return new Source(branch, map, images, [.. axes.Select(Offset)], [.. axes.Select(Stays)], unread);
        }

        sources = [.. branches.Select(SourceOf)];
    }

    /// <summary>
    /// An item is a branch's index times the number of the rank's cells, plus a place among those. This is one with the same means
    /// along an axis, and no later.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public int Twin(int item, int axis)
    {
        var (branch, place) = Math.DivRem(item, own.Count);
        int first = firstAlike[axis][branch];
        return (first * own.Count) + (first < branch ? place : Earlier(place, sources[branch].Unread[axis]));
    }

    /// <summary>The interval of an item that is its own <see cref="Twin"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public Interval Of(int item, int axis)
    {
        var (branch, cell) = (item / own.Count, own.First + (item % own.Count));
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

    /// <summary>A cell of this rank that is one step back along an axis that is not read, if there is one.</summary>
    [MethodImpl(Lanes.Inline)]
    private int Earlier(int place, Unread[] unread)
    {
        foreach (var (stride, count) in unread)
        {
            if (place >= stride && (own.First + place) / stride % count > 0)
                return place - stride;
        }

        return place;
    }

    [MethodImpl(Lanes.Inline)]
    private Interval Enclose(Source source, int cell, int axis)
    {
        var (_, map, images, offsets, _, _) = source;
        if (images.Length > 0)
            return images[((cell - own.First) * grid.Dimension) + axis] + offsets[axis];

        var means = offsets[axis];
        for (int j = grid.Dimension - 1; j >= 0; j--)
        {
            (cell, int index) = Math.DivRem(cell, grid.Counts[j]);
            if (!map[axis, j].IsZero)
                means += map[axis, j] * new Interval(grid.Edges(j)[index], grid.Edges(j)[index + 1]);
        }

        return means;
    }

    private Interval[] Images(Drift drift, Interval[,] rows, Unread[][] unread, Workers workers)
    {
        int size = grid.Dimension;
        var images = new Interval[own.Count * size];
        workers.For(own.Count, 256, (_, start, end) =>
        {
            Span<Interval> box = stackalloc Interval[size], image = stackalloc Interval[size];
            Span<int> enclosedOn = stackalloc int[size];
            enclosedOn.Fill(-1);
            for (int cell = start; cell < end; cell++)
            {
                grid.Box(own.First + cell, box);
                for (int axis = 0; axis < size; axis++)
                {
                    if (Earlier(cell, unread[axis]) != cell)
                        continue;

                    foreach (int i in terms[axis])
                        (image[i], enclosedOn[i]) = (enclosedOn[i] == cell ? image[i] : drift.Enclose(i, box), cell);

                    images[(cell * size) + axis] = rows.Apply(axis, image);
                }
            }
        });
        return images;
    }

    /// <summary>An axis of the grid that a mean does not depend on, with the stride and the count of its cells.</summary>
    private readonly record struct Unread(int Stride, int Count);

    private sealed record Source(
        Branch Branch, Interval[,] Map, Interval[] NonlinearImages, Interval[] Offsets, bool[] Stays, Unread[][] Unread);
}
