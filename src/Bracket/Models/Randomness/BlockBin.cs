using System.Collections.Concurrent;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>
/// A union of statistically equivalent blocks of an unknown law. Whatever the law, a part that is cut out by order statistics, and has
/// k - 1 of the n samples inside it, has a probability distributed as Beta(k, n + 1 - k). Which ranks are cut, on which axes, and how the
/// risk is shared never depend on the samples' values. See docs/theory/laws.md.
/// </summary>
internal sealed class BlockBin : Bin
{
    // With fewer blocks than this, next to nothing is proved of a half.
    private const int FewestToHalve = 8;

    private readonly Table table;
    private readonly Part part;
    private readonly Plan plan;

    private BlockBin(Table table, Part part, Plan plan, double mass)
        : base(part.Box, mass) => (this.table, this.part, this.plan) = (table, part, plan);

    /// <summary>With probability at least 1 - <paramref name="risk"/> over the samples, every mass in the tree is a lower bound.</summary>
    public static Bin Root(double[][] columns, double risk)
    {
        var all = new Part([.. Enumerable.Range(0, columns[0].Length)], Array.ConvertAll(columns, _ => Interval.Entire));
        return new BlockBin(new Table(columns), all, new Plan(risk, Peel: 1, Axis: 0), mass: 1);
    }

    protected override Bin[] Split()
    {
        bool isRoot = plan.Peel == 1;
        if (!isRoot && (part.Blocks < FewestToHalve || Array.TrueForAll(Box, side => side.Width == 0)))
            return [];

        if (!isRoot && (plan.Peel == 0 || part.Blocks < 6L * Box.Length * plan.Peel))
        {
            var (below, above) = table.Cut(part, plan.Axis, part.Blocks / 2);
            var half = new Plan(Share(plan.Risk, 0.5), Peel: 0, (plan.Axis + 1) % Box.Length);
            return [Child(below, half, own: 0.25), Child(above, half, own: 0.25)];
        }

        // Shells are peeled from every side, twice as thick each time, so that what is in doubt about the bulk cannot lie in a tail.
        var core = part;
        List<Part> shells = [];
        for (int axis = 0; axis < Box.Length; axis++)
        {
            (var low, core) = table.Cut(core, axis, plan.Peel);
            (core, var high) = table.Cut(core, axis, core.Blocks - plan.Peel);
            shells.AddRange(low, high);
        }

        // The outermost shells are infinite, so nothing is gained by bounding their masses.
        if (isRoot)
            return [Child(core, plan with { Peel = 2 }, own: 0.5)];

        var shell = new Plan(Rounding.DivideDown(Share(plan.Risk, 0.125), shells.Count), Peel: 0, Axis: 0);
        var inner = new Plan(Share(plan.Risk, 0.875), 2 * plan.Peel, Axis: 0);
        return [Child(core, inner, own: 0.125), .. shells.Select(outer => Child(outer, shell, own: 0.25))];
    }

    private static double Share(double risk, double share) => Rounding.MultiplyDown(risk, share);

    /// <summary>A child spends a share of its risk on its own mass, and leaves the rest to its children.</summary>
    private BlockBin Child(Part inside, Plan given, double own) =>
        new(table, inside, given with { Risk = Share(given.Risk, 1 - own) }, table.Mass(inside.Blocks, Share(given.Risk, own)));

    /// <summary>The risk that a bin's descendants share, the blocks in each shell to peel (0 to halve), and the axis to halve.</summary>
    private readonly record struct Plan(double Risk, int Peel, int Axis);

    /// <summary>The rows that have not been used to cut, and the closed box that the cuts leave.</summary>
    private sealed record Part(int[] Rows, Interval[] Box)
    {
        public int Blocks => Rows.Length + 1;
    }

    private sealed class Table(double[][] columns)
    {
        private readonly ConcurrentDictionary<(int Blocks, double Risk), double> masses = [];

        public double Mass(int blocks, double risk) =>
            masses.GetOrAdd((blocks, risk), key => BinomialTail.LeastChance(columns[0].Length, key.Blocks, key.Risk));

        /// <summary>Cuts at the row of the given rank on an axis, which leaves that many blocks below it.</summary>
        public (Part Below, Part Above) Cut(Part part, int axis, int rank)
        {
            int[] rows = [.. part.Rows];
            if (!IsSorted(rows, axis))
                Array.Sort(rows, (a, b) => Compare(a, b, axis));

            double cut = columns[axis][rows[rank - 1]];
            Interval[] below = [.. part.Box], above = [.. part.Box];
            (below[axis], above[axis]) = (below[axis] with { High = cut }, above[axis] with { Low = cut });
            return (new Part(rows[..(rank - 1)], below), new Part(rows[rank..], above));
        }

        private bool IsSorted(int[] rows, int axis) =>
            Enumerable.Range(0, rows.Length - 1).All(i => Compare(rows[i], rows[i + 1], axis) <= 0);

        // Ties are broken by the other columns, so the order of the rows in the file plays no part.
        private int Compare(int a, int b, int axis)
        {
            int order = columns[axis][a].CompareTo(columns[axis][b]);
            for (int other = 0; order == 0 && other < columns.Length; other++)
                order = columns[other][a].CompareTo(columns[other][b]);

            return order;
        }
    }
}
