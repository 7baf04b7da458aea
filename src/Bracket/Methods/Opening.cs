using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Methods;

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
    /// <summary>The bounds at a state in the domain.</summary>
    public (double Lower, double Upper, double Best) At(ReadOnlySpan<double> state)
    {
        int cell = Grid.Locate(state);
        double shape = 0;
        if (Shape is not null)
        {
            double[] point = new double[Grid.Dimension], terms = new double[Quadratic.Terms(Grid.Dimension)];
            Grid.ToGrid(state, point);
            ShapeOf(cell).CopyTo(terms.AsSpan(1));
            shape = Quadratic.At(terms, [.. Grid.Box(cell).Select((side, axis) => (point[axis] - side.Middle) / (0.5 * side.Width))]);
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

    private ReadOnlySpan<double> ShapeOf(int cell) => Shape.AsSpan(cell * (Quadratic.Terms(Grid.Dimension) - 1), Quadratic.Terms(Grid.Dimension) - 1);
}

/// <summary>The bounds for one automaton state on each cell of the first grid, rounded outward, for pictures and tables.</summary>
/// <param name="Lower">The least lower bound on the cell.</param>
/// <param name="Best">The greatest bound on the optimum.</param>
/// <param name="Gap">The greatest difference between the two at any one state.</param>
internal sealed record Layer(float[] Lower, float[] Best, float[] Gap)
{
    public Layer(int cells)
        : this(new float[cells], new float[cells], new float[cells])
    {
    }

    public void Set(int cell, double lower, double best, double gap)
    {
        (lower, best) = (Math.Clamp(lower, 0, 1), Math.Clamp(best, 0, 1));
        (Lower[cell], Best[cell]) = (Rounding.ToSingleDown(lower), Rounding.ToSingleUp(best));
        Gap[cell] = Rounding.ToSingleUp(Math.Clamp(Math.Min(gap, best - lower), 0, 1));
    }
}
