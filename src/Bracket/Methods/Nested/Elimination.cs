using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Methods.Nested;

/// <summary>
/// Bounds the expected arrival value from every cell, for all the branches that have one noise, by eliminating one axis at a time.
/// Items (a cell with a branch) that agree on the intervals eliminated so far share the partial result, so the work is a tree.
/// </summary>
internal sealed unsafe class Elimination
{
    private readonly Grid grid;
    private readonly Workers workers;
    private readonly Level[] levels;
    private readonly int[] leafOf;
    private readonly double[] leaves;

    // The values still to be eliminated at each level, with the axes in the levels' order and a row of zeros at each end.
    // The first level's are shared; each worker has its own for the rest.
    private readonly double[][][] tensors;
    private readonly RangeBody descend;

    public Elimination(Scene scene, Grid grid, int noise, IReadOnlyList<Branch> branches, Workers workers)
    {
        (this.grid, this.workers) = (grid, workers);
        int size = grid.Dimension, items = grid.Count * branches.Count;
        var innovations = Factorise(scene, noise, [.. grid.Counts.Select(count => (double)count)]);
        var means = new InnovationMeans(scene.Plant, grid, innovations, branches, workers);
        bool IsConditional(int axis) => innovations.Rows.Row(axis).Count(entry => entry != 0) > 1;
        NestedAxis[] axes = [.. Enumerable.Range(0, size).Select(axis => new NestedAxis(grid.Edges(axis), innovations.Deviations[axis], IsConditional(axis)))];
        int[][] numbers = new int[size][];
        workers.For(size, 1, (_, axis, _) => numbers[axis] = axes[axis].Number(items, item => means.Of(item, axis), workers.Budget));

        // Independent axes may go in any order, and those with the fewest intervals share the most.
        int[] order = Enumerable.Range(0, size).Any(IsConditional)
            ? [.. Enumerable.Reverse(innovations.Order)]
            : [.. Enumerable.Range(0, size).OrderBy(axis => Math.Round(2 * Math.Log2((double)axes[axis].IntervalCount / grid.Counts[axis])))];
        (levels, leafOf) = (new Level[size], new int[items]);
        for (int depth = 0, parents = 1; depth < size; parents = levels[depth++].IntervalOf.Length)
        {
            int axis = order[depth];
            axes[axis].BuildStencils(workers);
            var (intervalOf, firstChild) = Refine(leafOf, parents, numbers[axis], axes[axis].IntervalCount);
            int lines = order.Skip(depth + 1).Aggregate(1, (product, later) => product * grid.Counts[later]);
            levels[depth] = new Level(axis, axes[axis], lines, intervalOf, firstChild, IsConditional(axis) ? Shifts(innovations, axis, order[(depth + 1)..]) : []);
        }

        leaves = Pinned.Array<double>(levels[^1].IntervalOf.Length);
        double[] Tensor(Level level) => Pinned.Array<double>((level.Axis.Cells + 2) * level.Lines);
        double[] root = Tensor(levels[0]);
        tensors = workers.Each(() => (double[][])[root, .. levels.Skip(1).Select(Tensor)]);
        descend = (worker, start, end) => Descend(tensors[worker], 0, start, end);

        Allowance = innovations.Inexactness + axes.Sum(axis => axis.Allowance);
    }

    /// <summary>What a bound gives up for cut tails and rounding.</summary>
    public double Allowance { get; }

    /// <summary>The noise one axis at a time, taking first the axis where it spans the most cells. Noise that is lost in rounding is only bounded.</summary>
    public static Innovations Factorise(Scene scene, int noise, double[] counts) => Innovations.Of(scene.Plant.Noises[noise], (axis, variance) =>
    {
        var (range, deviation) = (scene.Landscape.Box[axis], Math.Sqrt(variance));
        return deviation < Math.Min(1e-5 * range.Width, 1e-7 * range.Magnitude) ? -1 : deviation * counts[axis] / range.Width;
    });

    /// <summary>A lower bound, before the allowance, on the expectation of the values last run from a cell under a branch.</summary>
    [MethodImpl(Lanes.Inline)]
    public double Least(int branch, int cell) => leaves[leafOf[(branch * grid.Count) + cell]];

    /// <summary>Eliminates every axis from <paramref name="sign"/> times the arrivals.</summary>
    public void Run(double[] arrivals, double sign)
    {
        double* target = tensors[0][0].Start() + levels[0].Lines;
        Permute(arrivals, sign, 0, 0, ref target);
        workers.For(levels[0].IntervalOf.Length, 1 + (256 / levels[0].Lines), descend);
    }

    /// <summary>Gives each item the node for its present node and its number, with the children of a node next to each other.</summary>
    [MethodImpl(Lanes.Hot)]
    private static (int[] IntervalOf, int[] FirstChild) Refine(int[] nodeOf, int parents, int[] numbers, int distinct)
    {
        int[] start = new int[parents + 1], byParent = new int[nodeOf.Length], latest = new int[distinct], firstChild = new int[parents + 1];
        foreach (int parent in nodeOf)
            start[parent + 1]++;

        for (int parent = 0; parent < parents; parent++)
            start[parent + 1] += start[parent];

        for (int item = 0; item < nodeOf.Length; item++)
            byParent[start[nodeOf[item]]++] = item;

        List<int> intervalOf = [];
        Array.Fill(latest, -1);
        for (int parent = 0, next = 0; parent < parents; firstChild[++parent] = intervalOf.Count)
        {
            for (; next < start[parent]; next++)
            {
                int item = byParent[next];
                if (latest[numbers[item]] < firstChild[parent])
                {
                    latest[numbers[item]] = intervalOf.Count;
                    intervalOf.Add(numbers[item]);
                }

                nodeOf[item] = latest[numbers[item]];
            }
        }

        return ([.. intervalOf], firstChild);
    }

    /// <summary>For each line, what landing in its cells along the later axes adds to the mean along this one.</summary>
    private Interval[] Shifts(Innovations innovations, int axis, int[] later) => later.Aggregate((Interval[])[0], (shifts, other) =>
    [
        .. shifts.SelectMany(shift => Enumerable.Range(0, grid.Counts[other])
            .Select(cell => shift - (innovations.Rows[axis, other] * new Interval(grid.Edges(other)[cell], grid.Edges(other)[cell + 1])))),
    ]);

    [MethodImpl(Lanes.Hot)]
    private void Permute(double[] arrivals, double sign, int depth, int source, ref double* target)
    {
        int axis = levels[depth].Index, stride = 1;
        for (int later = axis + 1; later < levels.Length; later++)
            stride *= grid.Counts[later];

        for (int cell = 0; cell < grid.Counts[axis]; cell++, source += stride)
        {
            if (depth + 1 < levels.Length)
                Permute(arrivals, sign, depth + 1, source, ref target);
            else
                *target++ = sign * arrivals[source];
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Descend(double[][] tensor, int depth, int firstNode, int endNode)
    {
        var level = levels[depth];
        bool last = depth + 1 == levels.Length;
        double* lines = tensor[depth].Start(), next = last ? null : tensor[depth + 1].Start() + levels[depth + 1].Lines;
        for (int node = firstNode; node < endNode; node++)
        {
            level.Axis.Eliminate(level.IntervalOf[node], lines, level.Lines, level.Shifts, last ? leaves.Start() + node : next);
            if (!last)
                Descend(tensor, depth + 1, levels[depth + 1].FirstChild[node], levels[depth + 1].FirstChild[node + 1]);
        }
    }

    /// <summary>One level of the tree.</summary>
    /// <param name="Index">The axis that it eliminates.</param>
    /// <param name="Axis">That axis's stencils.</param>
    /// <param name="Lines">The cells of the axes that are left afterwards.</param>
    /// <param name="IntervalOf">Each node's interval.</param>
    /// <param name="FirstChild">For each node of the level before, where its children start.</param>
    /// <param name="Shifts">For a conditional axis, each line's addition to the mean.</param>
    private sealed record Level(int Index, NestedAxis Axis, int Lines, int[] IntervalOf, int[] FirstChild, Interval[] Shifts);
}
