using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Writes a cell's quadratic as numbers in [0, 1], such that it rises with each of them: as multiples of 1, 1 + ξᵢ, ξᵢ² and 1 + ξᵢξⱼ.
/// The certificate for a cycle can then compare quadratics entry by entry. The first entry of a code is never 0 or 1.
/// </summary>
internal static unsafe class ArrivalCode
{
    // The other entries hold coefficients from -1/2 to 1/2, and the first a constant from this up, over this span.
    private const double LeastConstant = -1.5, ConstantSpan = 4;

    /// <summary>A quadratic that is too steep for the code gives way to its worst value for the side.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Encode(double* terms, int dimension, double sign, Span<double> code)
    {
        double constant = terms[0], steepest = 0;
        for (int term = 1; term < Quadratic.Terms(dimension); term++)
        {
            constant -= IsSquare(term, dimension) ? 0 : terms[term];
            steepest = double.MaxNative(steepest, Math.Abs(terms[term]));
            code[term] = 0.5 + terms[term];
        }

        code[0] = (constant - LeastConstant) * (1 / ConstantSpan);
        if (!(steepest <= 0.5 && code[0] is > 0.01 and < 0.99))
            EncodeFlat(sign > 0 ? Patch.Range(terms, dimension).Low : Patch.Range(terms, dimension).High, code);
    }

    [MethodImpl(Lanes.Inline)]
    public static void EncodeFlat(double value, Span<double> code)
    {
        for (int term = 1; term < code.Length; term++)
            code[term] = 0.5;

        code[0] = (double.ClampNative(value, 0, 1) - LeastConstant) * (1 / ConstantSpan);
    }

    /// <summary>Writes <paramref name="sign"/> times the quadratic.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Decode(ReadOnlySpan<double> code, int dimension, double sign, double* terms)
    {
        double constant = sign * ((code[0] * ConstantSpan) + LeastConstant);
        for (int term = 1; term < Quadratic.Terms(dimension); term++)
        {
            terms[term] = sign * (code[term] - 0.5);
            constant += IsSquare(term, dimension) ? 0 : terms[term];
        }

        terms[0] = constant;
    }

    [MethodImpl(Lanes.Inline)]
    private static bool IsSquare(int term, int dimension) => term > dimension && term <= 2 * dimension;
}
