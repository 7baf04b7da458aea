using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Bounds one spline on the image of a cell in each lane, by Taylor's theorem at the image's centre. One thread uses it.</summary>
internal sealed unsafe class TaylorExpansion<T>(Spline spline, LaneScratch<T> scratch)
    where T : unmanaged, ILanes<T>
{
    private readonly int size = spline.Layout.Axes.Length;
    private readonly T* gradient = scratch.Take(spline.Layout.Axes.Length), column = scratch.Take(spline.Layout.Axes.Length);
    private readonly T* hessian = scratch.Take(spline.Layout.Axes.Length * spline.Layout.Axes.Length);

    public SplineEvaluator<T> Evaluator { get; } = new(spline, scratch);

    public SplineBounds Bounds { get; } = spline.Bounds;

    /// <summary>
    /// A quadratic above (<paramref name="side"/> 1) or below (-1) the spline. A step v within the reach ρ has a third-order remainder of
    /// at most Σ T |v|³ / 6 ≤ Σ T ρ v² / 6, which goes into the Hessian. The nonlinear remainder r adds to the step, and the most that it
    /// changes each order by goes into the constant.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public void Expand(LatticeImages<T> images, T* point, T* blocks, double side, in Quadratics<T> bound)
    {
        Evaluator.Differentiate(point);
        T sign = T.All(spline.Sign), bending = default;
        T* found = Evaluator.Derivatives + 1, row = hessian;
        for (nint k = size - 1; k >= 0; k--)
        {
            gradient[k] = sign * *found++;
            for (nint l = size - 1; l >= k; l--)
                row[(k * size) + l] = row[(l * size) + k] = sign * *found++;
        }

        double* thirds = Bounds.Thirds.Start();
        for (nint k = 0; k < size; k++, thirds += Bounds.Blocks, row += size)
        {
            T third = T.Gather(thirds, (long*)blocks), reach = images.Reach(k), remainder = images.Remainder(k);
            if (!images.IsLinear && T.Bits(T.Less(default, remainder)) != 0)
            {
                T outer = reach + remainder, cubes = T.MultiplyAdd(outer, outer + reach, reach * reach);
                T slope = T.MultiplyAdd(third * T.All(1.0 / 6), cubes, T.Abs(gradient[k]));
                for (nint l = 0; l < size; l++)
                    slope = T.MultiplyAdd(T.Abs(row[l]), T.MultiplyAdd(T.All(0.5), images.Remainder(l), images.Reach(l)), slope);

                bending = T.MultiplyAdd(slope, remainder, bending);
            }

            row[k] = T.MultiplyAdd(T.All(side * (1.0 / 3)) * third, reach, row[k]);
        }

        bound[0] = T.MultiplyAdd(T.All(side), bending, sign * Evaluator.Derivatives[0]);
        Substitute(images.Jacobian, bound);
    }

    /// <summary>Puts v = J ξ into g·v + ½ vᵀ H v, which gives all the terms of a <see cref="Quadratic"/> in ξ but its constant.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Substitute(T* jacobian, in Quadratics<T> bound)
    {
        nint n = size;
        for (nint i = 0, cross = bound.FirstCross; i < n; i++)
        {
            bound.Slope(i) = Dot(gradient, jacobian + i, n);
            for (nint k = 0; k < n; k++)
                column[k] = Dot(hessian + (k * n), jacobian + i, n);

            bound.Square(i) = T.All(0.5) * Dot(column, jacobian + i, n);
            for (nint j = i + 1; j < n; j++)
                bound[cross++] = Dot(column, jacobian + j, n);
        }
    }

    /// <summary>A vector times a column of a square matrix.</summary>
    [MethodImpl(Lanes.Inline)]
    private static T Dot(T* vector, T* entry, nint length)
    {
        T sum = vector[0] * *entry;
        for (nint k = 1; k < length; k++)
            sum = T.MultiplyAdd(vector[k], *(entry += length), sum);

        return sum;
    }
}
