using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Nested;

/// <summary>One axis of the grid under one noise: the distinct intervals of means along it, and their stencils.</summary>
internal sealed unsafe class NestedAxis
{
    /// <summary>Intervals are rounded outward to this fraction of a cell when too few of them agree.</summary>
    public const int StepsPerCell = 6;

    /// <summary>Intervals stay all but exact while there are at most this many for each cell.</summary>
    public const int ExactPerCell = 16;

    // An end this near a lattice point counts as on it, and every stretch is widened to match, so that rounding decides nothing.
    private const double Grace = 1e-3;

    // Intervals that stay all but exact are rounded to this fraction of a step, so that those that differ only by rounding agree.
    private const int FineDivisions = 1024;

    // A finer lattice would tighten nothing, and need more windows.
    private const int MostStepsPerDeviation = 4096;

    private readonly Unrolling unrolling;
    private readonly double[] edges;
    private readonly double deviation, step;
    private readonly Interval near;
    private readonly bool conditional;

    // For a conditional axis: the stencil of the means from a lattice point to 2^level steps further, made on first use.
    private readonly Stencil?[][] windows = [];
    private Interval[] intervals = [];
    private Stencil[] stencils = [];

    /// <param name="own">The grid's edges; without noise, those of <see cref="Seams.Stored"/>.</param>
    /// <param name="unrolling">The ends, and the noise's standard deviation given the axes that are eliminated later.</param>
    /// <param name="conditional">Whether the mean also depends on where the state lands along those axes.</param>
    public NestedAxis(ReadOnlySpan<double> own, Unrolling unrolling, bool conditional)
    {
        (edges, Sources) = unrolling.Lay(own);
        (this.unrolling, deviation, this.conditional) = (unrolling, unrolling.Deviation, conditional);

        // Every mean beyond this gives the value past that end, but for the cut mass.
        var range = new Interval(edges[0], edges[^1]);
        near = range.Widen((Stencil.Cutoff * deviation) + (range.Width / edges.Length));
        step = Math.Max(unrolling.CellWidth / StepsPerCell, deviation / MostStepsPerDeviation);
        if (conditional && deviation > 0)
        {
            int points = (int)(near.Width / step) + 3;
            int levels = BitOperations.Log2((uint)points) + 1;
            windows = [.. Enumerable.Range(0, levels).Select(_ => new Stencil?[points])];
        }
    }

    /// <summary>The unrolled cells.</summary>
    public int Cells => edges.Length - 1;

    public ReadOnlySpan<double> Edges => edges;

    /// <summary>For each unrolled cell, the grid's own cell that it stands for.</summary>
    public int[] Sources { get; }

    /// <summary>
    /// What eliminating this axis gives up: the cut tails, and for each edge within a stencil's reach the error of its weights,
    /// which is that of a tail and less than that of its argument.
    /// </summary>
    public double Allowance =>
        (2 * Stencil.CutMass) + (unrolling.Wraps ? Unrolling.UniformError : 0) + (deviation == 0 ? 0 : EdgesInReach() * ErrorPerEdge());

    public int IntervalCount => intervals.Length;

    /// <summary>The unrolled cells that some stencil reads; at least one.</summary>
    public Stretch Read { get; private set; }

    /// <summary>
    /// Numbers the intervals of all the items along each axis, so that items with one number can share their work. Whether they stay all
    /// but exact depends on how many there are on all ranks together, so that it does not depend on the division.
    /// </summary>
    public static int[][] Number(NestedAxis[] axes, int items, InnovationMeans source, Workers workers, Team team)
    {
        int[][] numbers = Array.ConvertAll(axes, _ => new int[items]);
        void Round(int axis, double divisions, int most) =>
            axes[axis].Number(numbers[axis], source, axis, axes[axis].step / divisions, most, workers.Budget);

        int Most(int axis) => ExactPerCell * axes[axis].Cells;
        workers.For(axes.Length, 1, (_, axis, _) => Round(axis, FineDivisions, Most(axis)));
        int[] crowded =
            [.. Enumerable.Range(0, axes.Length).Where(axis => team.Join<Interval>(axes[axis].intervals).Distinct().Count() > Most(axis))];
        workers.For(crowded.Length, 1, (_, i, _) => Round(crowded[i], 1, int.MaxValue));
        return numbers;
    }

    public void BuildStencils(Workers workers)
    {
        stencils = new Stencil[conditional ? 0 : intervals.Length];
        workers.For(stencils.Length, 64, (_, start, end) =>
        {
            for (int i = start; i < end; i++)
                stencils[i] = Stencil.Create(edges, intervals[i], deviation);
        });

        // A line's entry 1 is its first cell. A conditional axis makes its stencils as it goes.
        var entries = stencils.Length > 0 ? stencils.Select(stencil => stencil.Entries).Aggregate((a, b) => a.Hull(b))
            : new(1, intervals.Length > 0 ? Cells : 1);
        int first = Math.Clamp(entries.First - 1, 0, Cells - 1);
        Read = Stretch.Between(first, Math.Clamp(entries.End - 1, first + 1, Cells));
    }

    /// <summary>
    /// Eliminates this axis from <paramref name="count"/> lines, for one interval. A conditional axis adds each line's shift to it.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void Eliminate(int interval, double* lines, int count, Interval[] shifts, double* bounds)
    {
        if (!conditional)
        {
            if (count == 1)
                *bounds = stencils[interval].Least(lines, 1);
            else
                stencils[interval].Least(lines, count, bounds);

            return;
        }

        for (int line = 0; line < count; line++)
        {
            var means = Near(intervals[interval] + shifts[line]);
            bounds[line] = deviation > 0
                ? LeastByWindows(means, lines + line, count)
                : WorstCellStencil.Worst(lines + line, count, Stencil.Position(edges, means.Low), Stencil.Position(edges, means.High));
        }
    }

    private static Interval Steps(double origin, double unit, double from, double to) =>
        new(origin + ((from - (2 * Grace)) * unit), origin + ((to + (2 * Grace)) * unit));

    private double EdgesInReach()
    {
        double narrowest = edges.Zip(edges.Skip(1), (low, high) => high - low).Min();
        double reach = ((2 * Stencil.Cutoff) + Stencil.LongestStretch) * deviation;
        return Math.Min(edges.Length, 2 + (reach / narrowest));
    }

    private double ErrorPerEdge() => Gaussian.TailError + (16 * Rounding.Epsilon * near.Hull(unrolling.Range).Magnitude / deviation);

    /// <summary>Numbers the intervals, rounded outward to a unit. Gives up once there are more than <paramref name="most"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Number(int[] numbers, InnovationMeans source, int axis, double unit, int most, Budget budget)
    {
        var distinct = new Numbering<Interval>();
        for (int item = 0; item < numbers.Length && distinct.Count <= most; item++)
        {
            if (item % 4096 == 0)
                budget.ThrowIfSpent();

            if (source.Twin(item, axis) is var twin && twin < item)
            {
                numbers[item] = numbers[twin];
                continue;
            }

            var means = conditional ? source.Of(item, axis) : Near(source.Of(item, axis));
            numbers[item] = distinct.Add(deviation == 0 && !conditional ? Touched(means) : Snap(means, unit));
        }

        intervals = [.. distinct.Items];
    }

    /// <summary>Covers the means with two windows whose length is a power of two, so that few stencils serve every shift.</summary>
    [MethodImpl(Lanes.Inline)]
    private double LeastByWindows(Interval means, double* line, nint stride)
    {
        int from = (int)(((means.Low - near.Low) / step) + Grace);
        int to = Math.Max(from, (int)(((means.High - near.Low) / step) - Grace)) + 1;
        int level = BitOperations.Log2((uint)(to - from));
        return double.MinNative(Window(level, from).Least(line, stride), Window(level, to - (1 << level)).Least(line, stride));
    }

    private Stencil Window(int level, int start) =>
        windows[level][start] ??= Stencil.Create(edges, Steps(near.Low, step, start, start + (1 << level)), deviation);

    [MethodImpl(Lanes.Inline)]
    private Interval Near(Interval means) => Stencil.MoveIn(unrolling.Reduce(means), near);

    /// <summary>An interval that touches the same cells, and is the same for all that do.</summary>
    private Interval Touched(Interval means)
    {
        double Representative(double mean)
        {
            int position = Stencil.Position(edges, mean);
            return position == 0 ? near.Low : position > Cells ? near.High : edges[position - 1];
        }

        return new(Representative(means.Low), Representative(means.High));
    }

    /// <summary>Rounds outward onto a lattice through the grid's first edge, so that a mean that stays put is not widened.</summary>
    private Interval Snap(Interval means, double unit)
    {
        double origin = unrolling.Range.Low;
        double from = Math.Floor(((means.Low - origin) / unit) + Grace);
        double to = Math.Ceiling(((means.High - origin) / unit) - Grace);
        return Steps(origin, unit, from, to).Hull(means);
    }
}
