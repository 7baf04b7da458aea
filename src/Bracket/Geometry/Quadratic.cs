using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// Polynomials of degree two on a cell, in coordinates ξ that run from -1 to 1 along each axis.
/// The coefficients are those of 1, then each ξᵢ, then each ξᵢ², then each ξᵢξⱼ with i &lt; j in order.
/// </summary>
internal static class Quadratic
{
    [MethodImpl(Lanes.Inline)]
    public static int Terms(int dimension) => (dimension + 1) * (dimension + 2) / 2;

    /// <summary>The power of each coordinate in each term.</summary>
    public static int[][] Powers(int dimension)
    {
        int[] Term(params int[] factors) => [.. Enumerable.Range(0, dimension).Select(axis => factors.Count(factor => factor == axis))];
        int[] axes = [.. Enumerable.Range(0, dimension)];
        var linear = axes.Select(i => Term(i));
        var squares = axes.Select(i => Term(i, i));
        var crosses = axes.SelectMany(i => axes[(i + 1)..].Select(j => Term(i, j)));
        return [Term(), .. linear, .. squares, .. crosses];
    }

    public static double At(ReadOnlySpan<double> terms, ReadOnlySpan<double> point)
    {
        int dimension = point.Length, cross = 1 + (2 * dimension);
        double sum = 0;
        for (int i = 0; i < dimension; i++)
        {
            double factor = terms[1 + i] + (terms[1 + dimension + i] * point[i]);
            for (int j = i + 1; j < dimension; j++)
                factor += terms[cross++] * point[j];

            sum += factor * point[i];
        }

        return terms[0] + sum;
    }

    [MethodImpl(Lanes.Inline)]
    public static double Mean(ReadOnlySpan<double> terms, int dimension)
    {
        double squares = 0;
        for (int i = 0; i < dimension; i++)
            squares += terms[1 + dimension + i];

        return terms[0] + (squares * (1.0 / 3));
    }

    /// <summary>
    /// Writes a quadratic on one box in the coordinates of another, which may be in the same place. It returns a bound on the rounding,
    /// that of a later <see cref="Range"/> included, if the second box lies in the first.
    /// </summary>
    public static double Restrict(ReadOnlySpan<double> terms, ReadOnlySpan<Interval> from, ReadOnlySpan<Interval> to, Span<double> result)
    {
        int dimension = from.Length;
        double size = 0;
        foreach (double term in terms)
            size += Math.Abs(term);

        terms.CopyTo(result);
        for (int i = 0; i < dimension; i++)
        {
            // The old coordinate is shift + scale × the new one.
            double width = from[i].Width, scale = width > 0 ? to[i].Width / width : 0;
            double shift = width > 0 ? ((to[i].Low - from[i].Low) + (to[i].High - from[i].High)) / width : 0;
            double linear = result[1 + i], square = result[1 + dimension + i];
            result[0] += shift * (linear + (shift * square));
            (result[1 + i], result[1 + dimension + i]) = (scale * (linear + (2 * shift * square)), scale * scale * square);
            for (int a = 0, cross = 1 + (2 * dimension); a < dimension; a++)
            {
                for (int b = a + 1; b < dimension; b++, cross++)
                {
                    if (a == i || b == i)
                        (result[1 + a + b - i], result[cross]) = (result[1 + a + b - i] + (shift * result[cross]), scale * result[cross]);
                }
            }
        }

        return 32 * terms.Length * Rounding.Epsilon * size;
    }

    /// <summary>Encloses the values on the cell, up to rounding: ξᵢ and ξᵢξⱼ lie in [-1, 1], and ξᵢ² in [0, 1].</summary>
    [MethodImpl(Lanes.Inline)]
    public static Interval Range(ReadOnlySpan<double> terms, int dimension)
    {
        double middle = terms[0], radius = 0;
        for (int i = 0; i < dimension; i++)
        {
            double halfSquare = 0.5 * terms[1 + dimension + i];
            middle += halfSquare;
            radius += Math.Abs(terms[1 + i]) + Math.Abs(halfSquare);
        }

        for (int term = 1 + (2 * dimension); term < Terms(dimension); term++)
            radius += Math.Abs(terms[term]);

        return new(middle - radius, middle + radius);
    }
}
