using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Operations on one <see cref="Quadratic"/>, in place.</summary>
internal static unsafe class Patch
{
    /// <summary>The index of the term ξᵢξⱼ of two different axes.</summary>
    [MethodImpl(Lanes.Inline)]
    public static int Cross(int dimension, int i, int j) => i < j ? Ordered(dimension, i, j) : Ordered(dimension, j, i);

    /// <summary>The axes but one, numbered from 0.</summary>
    [MethodImpl(Lanes.Inline)]
    public static int Other(int axis, int number) => number < axis ? number : number + 1;

    /// <inheritdoc cref="Quadratic.Range"/>
    /// <remarks>The compiler does not unroll the general form, so the first three axes are written out.</remarks>
    [MethodImpl(Lanes.Inline)]
    public static Interval Range(double* terms, int dimension)
    {
        if (dimension is not (2 or 3))
            return Quadratic.Range(new(terms, Quadratic.Terms(dimension)), dimension);

        double* squares = terms + 1 + dimension, crosses = squares + dimension;
        double middle = squares[0] + squares[1], bend = Math.Abs(squares[0]) + Math.Abs(squares[1]);
        double radius = Math.Abs(terms[1]) + Math.Abs(terms[2]) + Math.Abs(crosses[0]);
        if (dimension == 3)
        {
            (middle, bend) = (middle + squares[2], bend + Math.Abs(squares[2]));
            radius += Math.Abs(terms[3]) + Math.Abs(crosses[1]) + Math.Abs(crosses[2]);
        }

        return new(terms[0] + (0.5 * (middle - bend)) - radius, terms[0] + (0.5 * (middle + bend)) + radius);
    }

    [MethodImpl(Lanes.Inline)]
    public static double Mean(double* terms, int dimension) => dimension switch
    {
        2 => terms[0] + ((terms[3] + terms[4]) * (1.0 / 3)),
        3 => terms[0] + ((terms[4] + terms[5] + terms[6]) * (1.0 / 3)),
        _ => Quadratic.Mean(new(terms, Quadratic.Terms(dimension)), dimension),
    };

    [MethodImpl(Lanes.Inline)]
    public static void Copy(double* from, double* to, int count) => Unsafe.CopyBlock(to, from, (uint)(count * sizeof(double)));

    /// <summary>The two spans have the same length.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Scale(ReadOnlySpan<double> from, double factor, Span<double> to)
    {
        int i = 0;
        for (; i + 2 <= from.Length; i += 2)
            (Vector128.LoadUnsafe(in from[0], (nuint)i) * factor).StoreUnsafe(ref to[0], (nuint)i);

        if (i < from.Length)
            to[i] = factor * from[i];
    }

    /// <summary>Puts middle + radius × ξ in the place of one coordinate. The result may overwrite the source.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Restrict(double* from, double* to, int dimension, int axis, double middle, double radius)
    {
        double slope = from[1 + axis], bend = from[1 + dimension + axis];
        to[0] = from[0] + (middle * (slope + (middle * bend)));
        to[1 + axis] = radius * (slope + (2 * middle * bend));
        to[1 + dimension + axis] = radius * radius * bend;
        for (int number = 0; number < dimension - 1; number++)
        {
            int other = Other(axis, number), cross = Cross(dimension, axis, other);
            to[1 + other] = from[1 + other] + (middle * from[cross]);
            to[1 + dimension + other] = from[1 + dimension + other];
            to[cross] = radius * from[cross];
        }

        for (int number = 0; number < Apart(dimension); number++)
            to[Apart(dimension, axis, number)] = from[Apart(dimension, axis, number)];
    }

    /// <summary>How many cross terms lack a given axis.</summary>
    [MethodImpl(Lanes.Inline)]
    public static int Apart(int dimension) => (dimension - 1) * (dimension - 2) / 2;

    /// <summary>The index of one of the cross terms that lack an axis.</summary>
    [MethodImpl(Lanes.Inline)]
    public static int Apart(int dimension, int axis, int number)
    {
        int later = 1;
        while (dimension > 3 && number >= later)
            number -= later++;

        return Ordered(dimension, Other(axis, number), Other(axis, later));
    }

    /// <summary>
    /// Lowers a quadratic until it is below a rival too, which is overwritten. min(0, ·) is concave, so it lies above its chord over the
    /// range [a, b] of the difference: min(P, P') ≥ P + a (b - (P' - P)) / (b - a).
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public static void LowerUnder(double* terms, double* rival, int dimension)
    {
        for (int term = 0; term < Quadratic.Terms(dimension); term++)
            rival[term] -= terms[term];

        var lead = Range(rival, dimension);
        if (lead.Low >= 0)
            return;

        double ahead = double.MaxNative(lead.High, 0), share = lead.Low / (lead.Low - ahead);
        rival[0] -= ahead;
        for (int term = 0; term < Quadratic.Terms(dimension); term++)
            terms[term] += share * rival[term];
    }

    [MethodImpl(Lanes.Inline)]
    private static int Ordered(int dimension, int i, int j) => (2 * dimension) + ((i * ((2 * dimension) - i - 1)) >> 1) + j - i;
}
