using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>The expected arrival value as a function of the mean, for one noise: a cubic B-spline along every axis.</summary>
internal sealed unsafe class Spline(TaylorLayout common, SplineLayout layout, Workers workers)
{
    private readonly SecondKernel? kernel = layout is StagedLayout staged ? new SecondKernel(common, staged, workers) : null;

    public SplineLayout Layout => layout;

    /// <summary>Of the held points, with the last axis fastest, and still to be multiplied by <see cref="Sign"/>.</summary>
    public double* Coefficients { get; private set; }

    public double Sign { get; private set; }

    public SplineBounds Bounds { get; } =
        SplineBounds.Create([.. layout.Held.Select(axis => axis.Count)], layout.Reach, layout.IsCoarse, workers);

    /// <summary>Makes this the spline of <paramref name="sign"/> times the arrivals, which must stay in place while it is read.</summary>
    public void Fit(double* arrivals, double sign)
    {
        Coefficients = kernel is null ? arrivals : kernel.Apply(arrivals);
        Sign = sign;
        Bounds.Update(Coefficients, sign);
    }
}
