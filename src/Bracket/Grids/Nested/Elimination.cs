using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Nested;

/// <summary>
/// Bounds the expected arrival value from every cell, for all the branches that have one noise, by eliminating one axis at a time.
/// Items (a cell with a branch) that agree on the intervals eliminated so far share the partial result, so the work is a tree.
/// </summary>
internal sealed unsafe class Elimination
{
    // A deviation below both these shares, of its variable's range and of its size, is lost in rounding.
    private const double LeastShareOfRange = 1e-5, LeastShareOfSize = 1e-7;

    private readonly int cells;
    private readonly Workers workers;
    private readonly IReadOnlyList<Ends> boundaries;
    private readonly Level[] levels;
    private readonly int[] leafOf;
    private readonly double[] leaves;

    // The values still to be eliminated at each level, on the cells that are read, with the axes in the levels' order and a row for
    // what is beyond each end. The first level's are shared; each worker has its own for the rest.
    private readonly double[][][] tensors;
    private readonly RangeBody descend;

    public Elimination(Scene scene, Grid grid, Division cells, Seams seams, int noise, IReadOnlyList<Branch> branches, Workers workers)
    {
        this.cells = cells.Length;
        this.workers = workers;
        boundaries = scene.Boundaries;
        int size = grid.Dimension;
        int items = cells.Length * branches.Count;
        double[] counts = [.. grid.Counts.Select(count => (double)count)];
        var innovations = Factorise(scene, noise, counts);
        var means = new InnovationMeans(scene, grid, new((int)cells.First, cells.Length), seams, innovations, branches, workers);

        // Without noise a state can land on an edge, so it matters which cell holds that.
        Grid Along(int axis) => innovations.Deviations[axis] > 0 ? grid : seams.Stored;
        NestedAxis NewAxis(int axis) =>
            new(Along(axis).Edges(axis), new Unrolling(scene, noise, innovations, axis, counts[axis]), IsConditional(innovations, axis));
        NestedAxis[] axes = [.. Enumerable.Range(0, size).Select(NewAxis)];
        int[][] numbers = NestedAxis.Number(axes, items, means, workers, cells.Team);
        Array.ForEach(axes, axis => axis.BuildStencils(workers));
        int[][] sources = [.. axes.Select(axis => axis.Sources[axis.Read.First..axis.Read.End])];
        Reach = [.. sources.Select(read => Stretch.Between(read.Min(), read.Max() + 1))];

        leafOf = new int[items];
        int[] order = [.. EliminationOrder.Plan(scene.Plant, branches, innovations, counts).Select(level => level.Axis)];
        levels = GrowTree(innovations, order, axes, numbers);

        leaves = Pinned.Array<double>(levels[^1].IntervalOf.Length);
        double[] Tensor(Level level) => Pinned.Array<double>((level.Axis.Read.Count + 2) * level.Lines);
        double[] root = Tensor(levels[0]);
        tensors = workers.Each(() => (double[][])[root, .. levels.Skip(1).Select(Tensor)]);
        descend = (worker, start, end) => Descend(tensors[worker], 0, start, end);

        Allowance = innovations.Inexactness + axes.Sum(axis => axis.Allowance);
    }

    /// <summary>Along each axis, the cells whose arrivals are read.</summary>
    public Stretch[] Reach { get; }

    /// <summary>What a bound gives up for cut tails and rounding.</summary>
    public double Allowance { get; }

    /// <summary>
    /// The noise one axis at a time, taking first the axis where it spans the most cells. Noise that is lost in rounding is only
    /// bounded.
    /// </summary>
    public static Innovations Factorise(Scene scene, int noise, double[] counts)
    {
        double CellsSpanned(int axis, double variance)
        {
            var range = scene.Landscape.Box[axis];
            double deviation = Math.Sqrt(variance);
            bool isLost = deviation < Math.Min(LeastShareOfRange * range.Width, LeastShareOfSize * range.Magnitude);
            return isLost ? -1 : deviation * counts[axis] / range.Width;
        }

        return Innovations.Of(scene.Plant.Noises[noise], CellsSpanned);
    }

    /// <summary>Whether the mean along an axis depends on where the state lands along others: some β is not 0.</summary>
    public static bool IsConditional(Innovations innovations, int axis) => innovations.Rows.Row(axis).Count(entry => entry != 0) > 1;

    /// <summary>
    /// For a run of cells under a branch, adds a weight times a lower bound on the expectation of the values last run. The allowance
    /// is still to be taken off.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public void AddLeast(int branch, int firstCell, double weight, Span<double> sums)
    {
        var nodes = leafOf.AsSpan((branch * cells) + firstCell, sums.Length);
        double* least = leaves.Start();
        for (int i = 0; i < sums.Length; i++)
            sums[i] += weight * least[nodes[i]];
    }

    /// <summary>Eliminates every axis from <paramref name="sign"/> times the arrivals of a box that holds the reach.</summary>
    public void Run(double[] arrivals, Stretch[] box, double sign)
    {
        foreach (double[][] tensor in tensors)
        {
            for (int depth = 0; depth < levels.Length; depth++)
            {
                // Past an end that does not fail nothing is known, and sign × U is at least the lesser of sign and 0.
                var (ends, lines) = (boundaries[levels[depth].Index], levels[depth].Lines);
                if (ends.Low != End.Fail)
                    new Span<double>(tensor[depth].Start(), lines).Fill(Math.Min(sign, 0));

                if (ends.High != End.Fail)
                    new Span<double>(tensor[depth].Start() + ((levels[depth].Axis.Read.Count + 1) * lines), lines).Fill(Math.Min(sign, 0));
            }
        }

        double* target = tensors[0][0].Start() + levels[0].Lines;
        Permute(arrivals, box, sign, 0, 0, ref target);
        workers.For(levels[0].IntervalOf.Length, 1 + (256 / levels[0].Lines), descend);
    }

    /// <summary>Gives each item the node for its present node and its number, with the children of a node next to each other.</summary>
    [MethodImpl(Lanes.Hot)]
    private static (int[] IntervalOf, int[] FirstChild) Refine(int[] nodeOf, int parents, int[] numbers, int distinct)
    {
        var (byParent, ends) = SortByParent(nodeOf, parents);
        int[] firstChild = new int[parents + 1];
        List<int> intervalOf = [];

        // The newest node with each number. One from before a parent's first child belongs to another parent.
        int[] latest = new int[distinct];
        Array.Fill(latest, -1);
        for (int parent = 0, next = 0; parent < parents; parent++)
        {
            for (; next < ends[parent]; next++)
            {
                int item = byParent[next];
                if (latest[numbers[item]] < firstChild[parent])
                {
                    latest[numbers[item]] = intervalOf.Count;
                    intervalOf.Add(numbers[item]);
                }

                nodeOf[item] = latest[numbers[item]];
            }

            firstChild[parent + 1] = intervalOf.Count;
        }

        return ([.. intervalOf], firstChild);
    }

    /// <summary>A counting sort of the items by parent, and where each parent's run of them ends.</summary>
    [MethodImpl(Lanes.Hot)]
    private static (int[] Items, int[] Ends) SortByParent(int[] parentOf, int parents)
    {
        int[] next = new int[parents + 1];
        foreach (int parent in parentOf)
            next[parent + 1]++;

        for (int parent = 0; parent < parents; parent++)
            next[parent + 1] += next[parent];

        int[] items = new int[parentOf.Length];
        for (int item = 0; item < parentOf.Length; item++)
            items[next[parentOf[item]]++] = item;

        return (items, next);
    }

    /// <summary>For each line, what landing in its cells along the later axes adds to the mean along this one.</summary>
    private static Interval[] Shifts(Innovations innovations, int axis, int[] later, NestedAxis[] axes)
    {
        Interval[] shifts = [0];
        foreach (int other in later)
        {
            Interval Term(int cell) => innovations.Rows[axis, other] * new Interval(axes[other].Edges[cell], axes[other].Edges[cell + 1]);
            Interval[] terms = [.. Enumerable.Range(axes[other].Read.First, axes[other].Read.Count).Select(Term)];
            shifts = [.. shifts.SelectMany(shift => terms.Select(term => shift - term))];
        }

        return shifts;
    }

    /// <summary>Makes a level for each axis, and moves every item from the root to its leaf.</summary>
    private Level[] GrowTree(Innovations innovations, int[] order, NestedAxis[] axes, int[][] numbers)
    {
        var tree = new Level[order.Length];
        int parents = 1;
        foreach (var (depth, axis) in order.Index())
        {
            workers.Budget.ThrowIfSpent();
            var (intervalOf, firstChild) = Refine(leafOf, parents, numbers[axis], axes[axis].IntervalCount);
            int[] later = order[(depth + 1)..];
            int lines = later.Aggregate(1, (product, other) => checked(product * axes[other].Read.Count));
            var shifts = IsConditional(innovations, axis) ? Shifts(innovations, axis, later, axes) : [];
            tree[depth] = new Level(axis, axes[axis], lines, intervalOf, firstChild, shifts);
            parents = intervalOf.Length;
        }

        return tree;
    }

    [MethodImpl(Lanes.Hot)]
    private void Permute(double[] arrivals, Stretch[] box, double sign, int depth, int source, ref double* target)
    {
        int axis = levels[depth].Index;
        int stride = 1;
        for (int later = axis + 1; later < levels.Length; later++)
            stride *= box[later].Count;

        var read = levels[depth].Axis.Read;
        source -= box[axis].First * stride;
        foreach (int cell in levels[depth].Axis.Sources.AsSpan(read.First, read.Count))
        {
            if (depth + 1 < levels.Length)
                Permute(arrivals, box, sign, depth + 1, source + (cell * stride), ref target);
            else
                *target++ = sign * arrivals[source + (cell * stride)];
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Descend(double[][] tensor, int depth, int firstNode, int endNode)
    {
        var level = levels[depth];
        bool last = depth + 1 == levels.Length;
        double* lines = tensor[depth].Start() - ((nint)level.Axis.Read.First * level.Lines);
        double* next = last ? null : tensor[depth + 1].Start() + levels[depth + 1].Lines;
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
