using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>A row that is kept entry by entry. Its lower ends and gaps are pinned, and have two more entries than it has targets.</summary>
internal sealed record StoredRow(int[] Targets, double[] Lower, double[] Gap, double Spare);

/// <summary>Computes the exact extreme transition probabilities from one cell at a time. One thread uses it.</summary>
internal sealed class RowBuilder
{
    // A successor that is never likelier than this goes to the rest of the row.
    private const double LeastListed = 1e-10;

    private readonly CellImages images;
    private readonly TargetCells cells;
    private readonly Extrema extrema;
    private readonly int size, vertexCount;
    private readonly KernelMaximum maximum;
    private readonly Interval[] means;
    private readonly double[] vertices, slopes;
    private readonly double relativeError;

    // By axis and side: the source cell that the entries are for, the extremes over the image's box, and at each vertex the
    // logarithm of the mass with its slope.
    private readonly int[][] computedFor;
    private readonly Interval[][] overBox;
    private readonly (double LogMass, double Slope)[][] atVertex;

    private readonly List<int> targets = [];
    private readonly List<double> lower = [], gap = [];
    private int source;
    private double rest, tangentError;

    public RowBuilder(CellImages images, TargetCells cells, Extrema extrema)
    {
        this.images = images;
        this.cells = cells;
        this.extrema = extrema;
        size = images.Target.Dimension;
        vertexCount = images.IsSkewed ? 1 << size : 0;
        maximum = new KernelMaximum(size);
        means = new Interval[size];
        vertices = new double[vertexCount * size];
        slopes = new double[size];

        double narrowest = cells.Sides.Select((sides, axis) => sides.Min(side => side.Width) / images.Deviations[axis]).Min();
        relativeError = images.RelativeError(narrowest);
        computedFor = [.. cells.Sides.Select(sides => Enumerable.Repeat(-1, sides.Length).ToArray())];
        overBox = [.. cells.Sides.Select(sides => new Interval[sides.Length])];
        atVertex = [.. cells.Sides.Select(sides => new (double, double)[sides.Length * vertexCount])];
    }

    public StoredRow Build(int cell)
    {
        Place(cell);
        targets.Clear();
        lower.Clear();
        gap.Clear();
        rest = size * Marginal.CutMass;
        Visit(0, 0);

        // The grid is a box, so the chance of staying on it is log-concave like that of one cell.
        var inside = Extremes(cells.Whole, OverBox(cells.Whole));
        lower.AddRange(1 - inside.High, 0);
        gap.AddRange(inside.High - inside.Low, rest);
        return new StoredRow(
            [.. targets],
            Pinned.Copy<double>(CollectionsMarshal.AsSpan(lower)),
            Pinned.Copy<double>(CollectionsMarshal.AsSpan(gap)),
            Spare: 1 - lower.Sum());
    }

    private void Place(int cell)
    {
        source = cell;
        images.Box(cell, means);
        if (!images.IsSkewed)
            return;

        images.Parallelotope(cell, maximum.Centre, maximum.Sides);
        for (int entry = 0; entry < vertices.Length; entry++)
        {
            var (vertex, k) = Math.DivRem(entry, size);
            vertices[entry] = maximum.Centre[k];
            for (int j = 0; j < size; j++)
                vertices[entry] += Corner(vertex, j) * maximum.Sides[(k * size) + j];
        }

        // A slope errs by the relative error times its size, which is below the distance to the target plus 2.
        double reach = Enumerable.Range(0, size).Max(k => means[k].Width / images.Deviations[k]);
        tangentError = relativeError * 2 * reach * (Marginal.Cutoff + 2 + reach);
    }

    private static int Corner(int vertex, int axis) => (((vertex >> axis) & 1) * 2) - 1;

    [MethodImpl(Lanes.Hot)]
    private void Visit(int axis, int prefix)
    {
        if (axis < size)
        {
            var (first, count) = Marginal.Window(images.Target.Edges(axis), means[axis], images.Deviations[axis]);
            for (int index = first; index < first + count; index++)
                Visit(axis + 1, (prefix * images.Target.Counts[axis]) + index);

            return;
        }

        for (int target = prefix; target >= 0; target = cells.NextInLatticeCell[target])
        {
            var bounds = OverBox(target);
            bounds = bounds.High < LeastListed ? bounds : Extremes(target, bounds);
            if (bounds.High < LeastListed)
            {
                rest += bounds.High;
                continue;
            }

            targets.Add(target);
            lower.Add(bounds.Low);
            gap.Add(bounds.High - bounds.Low);
        }
    }

    /// <summary>The extremes over the box around the image, in closed form.</summary>
    [MethodImpl(Lanes.Inline)]
    private Interval OverBox(int target)
    {
        double least = Math.Max(0, 1 - relativeError), greatest = 1 + relativeError;
        for (int axis = 0; axis < size; axis++)
        {
            int side = cells.SideOf[(target * size) + axis];
            if (computedFor[axis][side] != source)
                Tabulate(axis, side);

            least *= overBox[axis][side].Low;
            greatest *= overBox[axis][side].High;
        }

        return new(least, Math.Min(1, greatest));
    }

    [MethodImpl(Lanes.Hot)]
    private void Tabulate(int axis, int side)
    {
        var range = cells.Sides[axis][side];
        double deviation = images.Deviations[axis];
        computedFor[axis][side] = source;
        overBox[axis][side] = Marginal.Extremes(range, means[axis], deviation);
        for (int vertex = 0; vertex < vertexCount; vertex++)
        {
            double mean = vertices[(vertex * size) + axis];
            var (logMass, slope, _) = Gaussian.LogMass((range.Low / deviation) - mean, (range.High / deviation) - mean);
            atVertex[axis][(side * vertexCount) + vertex] = (logMass, slope);
        }
    }

    /// <summary>The extremes over the image itself. The kernel is log-concave in the mean, so its least value is at a vertex.</summary>
    [MethodImpl(Lanes.Hot)]
    private Interval Extremes(int target, Interval boxBounds)
    {
        if (!images.IsSkewed || boxBounds.High < LeastListed)
            return boxBounds;

        var sides = cells.SideOf.AsSpan(target * size, size);
        double least = 0, greatest = double.NegativeInfinity;
        int likeliest = 0;
        for (int vertex = 0; vertex < vertexCount; vertex++)
        {
            double logMass = 0;
            for (int axis = 0; axis < size; axis++)
                logMass += atVertex[axis][(sides[axis] * vertexCount) + vertex].LogMass;

            least = Math.Min(least, logMass);
            if (logMass > greatest)
                (greatest, likeliest) = (logMass, vertex);
        }

        for (int axis = 0; axis < size; axis++)
        {
            var side = cells.Sides[axis][sides[axis]];
            maximum.Target[axis] = new(side.Low / images.Deviations[axis], side.High / images.Deviations[axis]);
            maximum.Point[axis] = Corner(likeliest, axis);
            slopes[axis] = atVertex[axis][(sides[axis] * vertexCount) + likeliest].Slope;
        }

        // Most targets are far enough away for the likeliest vertex to be the maximum.
        double rise = maximum.Rise(slopes);
        greatest = extrema == Extrema.Kkt
            ? maximum.ByFaces()
            : KernelMaximum.IsSettled(greatest, rise) ? greatest + rise : maximum.ByNewton();
        double low = Math.Exp(least) * (1 - relativeError);
        double high = Math.Exp(greatest + tangentError) * (1 + relativeError);
        return new(low > boxBounds.Low ? low : boxBounds.Low, high < boxBounds.High ? high : boxBounds.High);
    }
}
