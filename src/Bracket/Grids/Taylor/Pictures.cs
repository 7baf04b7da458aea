using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Reduces the quadratics of a solved state to the figures of a <see cref="Layer"/>, a vector of cells at a time.</summary>
internal static class Pictures
{
    /// <summary>Fills some cells of a layer, with the ranges of <see cref="Quadratic.Range"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Fill(Layer layer, Solved solved, int dimension, int start, int end)
    {
        int terms = Quadratic.Terms(dimension), stride = solved.Lower.Values.Length / terms;
        for (int first = start; first < end; first += Vector<double>.Count)
        {
            int count = Math.Min(Vector<double>.Count, end - first);
            Vector<double> lower = Load(solved.Lower.Values, first, count), best = Load(solved.Best.Values, first, count);
            var gap = best - lower;
            for (int term = 1, at = first + stride; term < terms; term++, at += stride)
            {
                Vector<double> below = Load(solved.Lower.Values, at, count), above = Load(solved.Best.Values, at, count);
                bool isSquare = term > dimension && term <= 2 * dimension;
                lower -= Greatest(-below, isSquare);
                best += Greatest(above, isSquare);
                gap += Greatest(above - below, isSquare);
            }

            for (int lane = 0; lane < count; lane++)
                layer.Set(first + lane, lower[lane], best[lane], gap[lane]);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static Vector<double> Greatest(Vector<double> term, bool isSquare) => Vector.MaxNative(term, isSquare ? default : -term);

    [MethodImpl(Lanes.Inline)]
    private static Vector<double> Load(double[] values, int first, int count) =>
        count == Vector<double>.Count ? new(values, first) : Padded(values.AsSpan(first, count));

    private static Vector<double> Padded(ReadOnlySpan<double> values)
    {
        Span<double> padded = stackalloc double[Vector<double>.Count];
        values.CopyTo(padded);
        return new(padded);
    }
}
