using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>
/// The first action on each cell of a grid, and the bounds that come with it. At a state, each bound is the cell's entry plus the
/// cell's shape, cut to [0, 1].
/// </summary>
/// <param name="Grid">The grid.</param>
/// <param name="Actions">The action on each cell.</param>
/// <param name="Lower">The lower bound at each cell's centre.</param>
/// <param name="Upper">The upper bound for the controller.</param>
/// <param name="Best">The upper bound for every controller.</param>
/// <param name="Shape">For each cell, the terms of a <see cref="Quadratic"/> after its constant; null if the bounds are flat.</param>
internal sealed record Opening(Grid Grid, ushort[] Actions, double[] Lower, double[] Upper, double[] Best, double[]? Shape)
{
    /// <summary>Roughly the memory of the bounds, the actions and the splits.</summary>
    public double Bytes => (30.0 * Grid.Count) + ((double)sizeof(double) * (Shape?.Length ?? 0)) + (20.0 * Grid.Splits.Length);

    /// <summary>The bounds at a state in the domain.</summary>
    public (double Lower, double Upper, double Best) At(ReadOnlySpan<double> state)
    {
        int cell = Grid.Locate(state);
        double shape = 0;
        if (Shape is not null)
        {
            // The shape is in the cell's own coordinates, which run from -1 to 1.
            double[] point = new double[Grid.Dimension];
            Grid.ToGrid(state, point);
            double[] inCell = [.. Grid.Box(cell).Select((side, axis) => (point[axis] - side.Middle) / (0.5 * side.Width))];
            shape = Quadratic.At([0, .. ShapeOf(cell)], inCell);
        }

        return (Math.Clamp(Lower[cell] + shape, 0, 1), Math.Clamp(Upper[cell] + shape, 0, 1), Math.Clamp(Best[cell] + shape, 0, 1));
    }

    /// <summary>The range of a cell's shape over the cell, and its mean.</summary>
    public (Interval Range, double Mean) Variation(int cell)
    {
        if (Shape is null)
            return (0, 0);

        Span<double> terms = stackalloc double[Quadratic.Terms(Grid.Dimension)];
        terms[0] = 0;
        ShapeOf(cell).CopyTo(terms[1..]);
        return (Quadratic.Range(terms, Grid.Dimension), Quadratic.Mean(terms, Grid.Dimension));
    }

    /// <summary>Writes a cell's shape in the coordinates of another box, and returns a bound on the rounding there.</summary>
    public double ShapeOn(int cell, ReadOnlySpan<Interval> box, Span<double> terms)
    {
        terms.Clear();
        if (Shape is null)
            return 0;

        Span<Interval> own = stackalloc Interval[Grid.Dimension];
        Grid.Box(cell, own);
        ShapeOf(cell).CopyTo(terms[1..]);
        return Quadratic.Restrict(terms, own, box, terms);
    }

    /// <summary>Encloses a cell's shape on what it shares with a box in the grid's coordinates.</summary>
    public Interval RangeOn(int cell, ReadOnlySpan<Interval> box)
    {
        if (Shape is null)
            return 0;

        Span<Interval> part = stackalloc Interval[Grid.Dimension];
        Span<double> terms = stackalloc double[Quadratic.Terms(Grid.Dimension)];
        Grid.Box(cell, part);
        for (int axis = 0; axis < part.Length; axis++)
            part[axis] = IntervalMath.Min(IntervalMath.Max(box[axis], part[axis].Low), part[axis].High);

        double rounding = ShapeOn(cell, part, terms);
        return Quadratic.Range(terms, part.Length).Widen(rounding);
    }

    private ReadOnlySpan<double> ShapeOf(int cell)
    {
        int length = Quadratic.Terms(Grid.Dimension) - 1;
        return Shape.AsSpan(cell * length, length);
    }
}
