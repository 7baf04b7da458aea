using System.Runtime.CompilerServices;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The first step's table: the grid's own cells, with a tiny one cut out around each reported point, to be bounded afresh.
/// </summary>
internal sealed unsafe class QuietOpening
{
    // The tiny cell reaches this share of its cell's width from the point.
    private const double Share = 1e-5;

    private const int MostSpotsInCell = 8;

    private readonly Grid grid;
    private readonly Solved solved;
    private readonly Workers workers;
    private readonly List<Split> splits = [];
    private readonly List<Spot> parts = [];
    private readonly int terms;

    public QuietOpening(Scene scene, Grid grid, Solved solved, IReadOnlyList<double[]> points, Workers workers)
    {
        (this.grid, this.solved, this.workers, terms) = (grid, solved, workers, Quadratic.Terms(grid.Dimension));
        foreach (var group in points.Where(point => scene.Requirement.StateAt(point) == solved.State).GroupBy(point => grid.Locate(point)))
        {
            List<Spot> own = [new(group.Key, group.Key, grid.Box(group.Key), Of(solved.Lower, group.Key), Of(solved.Best, group.Key),
                solved.Actions[group.Key])];
            foreach (double[] point in group.Take(MostSpotsInCell))
                Spots.Add(CutOut(point, own));

            parts.AddRange(own);
        }
    }

    /// <summary>The tiny cells.</summary>
    public List<Spot> Spots { get; } = [];

    public Opening Build()
    {
        int count = grid.Count + splits.Count;
        double[] best = new double[count];
        var opening =
            new Opening(grid.With([.. splits]), new ushort[count], new double[count], best, best, new double[count * (terms - 1)]);
        workers.For(grid.Count, 8192, [MethodImpl(Lanes.Hot)] (_, start, end) =>
        {
            for (int cell = start; cell < end; cell++)
                Write(opening, cell, solved.Lower.Values.AsSpan(cell * terms, terms), solved.Best.Values.AsSpan(cell * terms, terms),
                    solved.Actions[cell]);
        });
        parts.ForEach(part => Write(opening, part.Cell, part.Lower, part.Best, part.Action));
        return opening;
    }

    private double[] Of(Vectors vectors, int cell) => vectors.Values[(cell * terms)..((cell + 1) * terms)];

    /// <summary>Both bounds share the lower one's shape, so the upper is that and the most that it exceeds it by.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Write(Opening opening, int cell, ReadOnlySpan<double> lower, ReadOnlySpan<double> best, int action)
    {
        Span<double> gap = stackalloc double[terms];
        for (int term = 0; term < terms; term++)
            gap[term] = best[term] - lower[term];

        lower[1..].CopyTo(opening.Shape.AsSpan(cell * (terms - 1)));
        (opening.Actions[cell], opening.Lower[cell]) = ((ushort)action, lower[0]);

        // Where the upper bound is 1 it has no allowance left for the rounding of these sums, whose terms are below 8 in all.
        opening.Best[cell] = lower[0] + Math.Max(0, Quadratic.Range(gap, grid.Dimension).High) + (32 * terms * Rounding.Epsilon);
    }

    private Spot CutOut(double[] point, List<Spot> own)
    {
        var spot = own.Last(part => part.Box.Select((side, axis) =>
            side.Low <= point[axis] && (point[axis] < side.High || side.High == grid.Extent(axis).High)).All(holds => holds));
        for (int axis = 0; axis < point.Length; axis++)
        {
            double reach = Math.Max(Share * grid.Box(spot.LatticeCell)[axis].Width, 1e-11 * Math.Abs(point[axis]));
            foreach (double at in (ReadOnlySpan<double>)[point[axis] - reach, point[axis] + reach])
            {
                if (Math.Min(at - spot.Box[axis].Low, spot.Box[axis].High - at) < 0.5 * reach)
                    continue;

                var above = spot.Cut(axis, at, grid.Count + splits.Count);
                splits.Add(new Split(spot.Cell, axis, at));
                own.Add(above);
                spot = at <= point[axis] ? above : spot;
            }
        }

        return spot;
    }

    /// <summary>A part of a lattice cell, with its bounds and its action.</summary>
    internal sealed class Spot(int cell, int latticeCell, Interval[] box, double[] lower, double[] best, int action)
    {
        public int Cell => cell;

        public int LatticeCell => latticeCell;

        public Interval[] Box => box;

        public double[] Lower { get; private set; } = lower;

        public double[] Best { get; private set; } = best;

        public int Action { get; private set; } = action;

        /// <summary>Takes a fresh bound if it is the better one.</summary>
        public void Offer(Side side, double[] bound, int itsAction)
        {
            if (side == Side.Upper)
                Best = bound[0] < Best[0] ? bound : Best;
            else if (bound[0] > Lower[0])
                (Lower, Action) = (bound, itsAction);
        }

        /// <summary>Keeps the part below a coordinate, and returns the rest.</summary>
        public Spot Cut(int axis, double at, int newCell)
        {
            var above = new Spot(newCell, latticeCell, [.. box], [.. Lower], [.. Best], Action);
            above.Narrow(axis, box[axis] with { Low = at });
            Narrow(axis, box[axis] with { High = at });
            return above;
        }

        private void Narrow(int axis, Interval side)
        {
            double middle = 2 * (side.Middle - box[axis].Middle) / box[axis].Width;
            foreach (double[] quadratic in (ReadOnlySpan<double[]>)[Lower, Best])
            {
                fixed (double* terms = quadratic)
                    Patch.Restrict(terms, terms, box.Length, axis, middle, side.Width / box[axis].Width);
            }

            box[axis] = side;
        }
    }
}
