using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Operations on one <see cref="Quadratic"/>, in place.</summary>
internal static unsafe class Patch
{
    /// <summary>The index of the term ξᵢξⱼ of two different axes.</summary>
    [MethodImpl(Lanes.Inline)]
    public static int Cross(int dimension, int i, int j) =>
        (2 * dimension) + (Math.Min(i, j) * ((2 * dimension) - Math.Min(i, j) - 1) / 2) + Math.Abs(i - j);

    [MethodImpl(Lanes.Inline)]
    public static Interval Range(double* terms, int dimension) => Quadratic.Range(new(terms, Quadratic.Terms(dimension)), dimension);

    [MethodImpl(Lanes.Inline)]
    public static double Mean(double* terms, int dimension) => Quadratic.Mean(new(terms, Quadratic.Terms(dimension)), dimension);

    [MethodImpl(Lanes.Inline)]
    public static void Copy(double* from, double* to, int count)
    {
        for (int i = 0; i < count; i++)
            to[i] = from[i];
    }

    /// <summary>Puts middle + radius × ξ in the place of one coordinate.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Restrict(double* terms, int dimension, int axis, double middle, double radius)
    {
        double slope = terms[1 + axis], bend = terms[1 + dimension + axis];
        terms[0] += middle * (slope + (middle * bend));
        terms[1 + axis] = radius * (slope + (2 * middle * bend));
        terms[1 + dimension + axis] = radius * radius * bend;
        for (int other = 0; other < dimension; other++)
        {
            if (other == axis)
                continue;

            double* cross = terms + Cross(dimension, axis, other);
            terms[1 + other] += middle * *cross;
            *cross *= radius;
        }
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
}
