using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Reports;

/// <summary>
/// Bounds and actions on the cells of a canvas. Each cell takes the least lower bound, and the greatest best and gap, of all that it
/// overlaps, so they hold at every state of the domain in it. Its action is that at its centre.
/// </summary>
internal sealed class Picture
{
    // Far above the rounding in moving a quadratic to part of its cell, relative to the size of its terms.
    private const double ShapeRounding = 1e-12;

    private Picture(Grid grid, Grid canvas, Landscape domain, ushort[]? actions, BoundsOn boundsOn)
    {
        (Canvas, Best, Gap, Actions) = (canvas, new double[canvas.Count], new double[canvas.Count], new int[canvas.Count]);
        Lower = [.. Enumerable.Repeat(1.0, canvas.Count)];
        Interval[] box = new Interval[grid.Dimension], part = new Interval[grid.Dimension];
        void Paint(int cell, int axis, int target)
        {
            if (axis == box.Length)
            {
                var (lower, best, gap) = boundsOn(cell, box, part);
                Lower[target] = Math.Min(Lower[target], lower);
                (Best[target], Gap[target]) = (Math.Max(Best[target], best), Math.Max(Gap[target], gap));
                return;
            }

            var edges = canvas.Edges(axis);
            for (int index = Grid.IndexOn(edges, box[axis].Low); index < edges.Length - 1 && edges[index] < box[axis].High; index++)
            {
                part[axis] = box[axis].Intersect(new(edges[index], edges[index + 1]));
                Paint(cell, axis + 1, (target * canvas.Counts[axis]) + index);
            }
        }

        // A cell beyond the domain has the bounds [0, 1], which would spoil its neighbours, and no state has them.
        var outline = grid.Frame is null && domain.Cut.Faces.Count == 0 ? null : new Arrangement(domain, grid.Frame, null);
        for (int cell = 0; cell < grid.Count; cell++)
        {
            grid.Box(cell, box);
            if (outline?.IsBeyond(box) == true)
                continue;

            if (canvas == grid)
                (Lower[cell], Best[cell], Gap[cell]) = boundsOn(cell, box, box);
            else
                Paint(cell, 0, 0);
        }

        for (int cell = 0; actions is not null && cell < canvas.Count; cell++)
            Actions[cell] = actions[canvas == grid ? cell : grid.Locate(canvas.Centre(cell))];
    }

    /// <summary>The bounds that hold on a part of a cell's box.</summary>
    private delegate (double Lower, double Best, double Gap) BoundsOn(int cell, Interval[] box, Interval[] part);

    public Grid Canvas { get; }

    public double[] Lower { get; }

    public double[] Best { get; }

    public double[] Gap { get; }

    public int[] Actions { get; }

    public static Picture Of(Layer layer, Grid grid, ushort[]? table, Grid canvas, Landscape domain) =>
        new(grid, canvas, domain, table, (cell, _, _) => (layer.Lower[cell], layer.Best[cell], layer.Gap[cell]));

    public static Picture Of(Opening opening, Grid canvas, Landscape domain) =>
        new(opening.Grid, canvas, domain, opening.Actions, (cell, box, part) => BoundsOf(opening, cell, box, part));

    private static (double Lower, double Best, double Gap) BoundsOf(Opening opening, int cell, Interval[] box, Interval[] part)
    {
        int terms = Quadratic.Terms(box.Length) - 1;
        Interval shape = opening.Shape is null ? 0 : RangeOn(opening.Shape.AsSpan(cell * terms, terms), box, part);
        double lower = Math.Clamp((opening.Lower[cell] + shape).Low, 0, 1), best = Math.Clamp((opening.Best[cell] + shape).High, 0, 1);

        // The bounds share their shape, and cutting both to [0, 1] cannot widen the gap.
        return (lower, best, Math.Min(Rounding.AddUp(best, -lower), Rounding.AddUp(opening.Best[cell], -opening.Lower[cell])));
    }

    /// <summary>Encloses a cell's shape on a part of the cell, by writing it in the part's own coordinates.</summary>
    private static Interval RangeOn(ReadOnlySpan<double> shape, Interval[] box, Interval[] part)
    {
        int dimension = box.Length;
        Span<double> centre = stackalloc double[dimension], radius = stackalloc double[dimension];
        Span<double> moved = stackalloc double[shape.Length + 1];
        double size = 0, blur = ShapeRounding;
        foreach (double term in shape)
            size += Math.Abs(term);

        for (int i = 0; i < dimension; i++)
        {
            (centre[i], radius[i]) = ((part[i].Middle - box[i].Middle) / (0.5 * box[i].Width), part[i].Width / box[i].Width);
            blur += 16 * Rounding.Epsilon * box[i].Magnitude / box[i].Width;
        }

        shape.CopyTo(moved[1..]);
        moved[0] = Quadratic.At(moved, centre);
        for (int i = 0, cross = 2 * dimension; i < dimension; i++)
        {
            moved[1 + i] = radius[i] * (moved[1 + i] + (2 * shape[dimension + i] * centre[i]));
            for (int j = i + 1; j < dimension; j++, cross++)
            {
                moved[1 + i] += radius[i] * shape[cross] * centre[j];
                moved[1 + j] += shape[cross] * centre[i];
                moved[1 + cross] *= radius[i] * radius[j];
            }

            moved[1 + dimension + i] *= radius[i] * radius[i];
        }

        return Quadratic.Range(moved, dimension).Widen(blur * size);
    }
}
