using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// A cell with several letters. Its arrival value U jumps, but is only ever integrated against a smooth kernel K. So U is replaced by
/// its least-squares affine fit P, and since U - P is orthogonal to affine functions,
/// |∫ K (U - P)| ≤ ‖K - its tangent‖ ‖U - P‖.
/// </summary>
internal sealed class CutCell
{
    /// <summary>Past this many dimensions a cell has too many simplices, and takes its worst letter.</summary>
    public const int MostDimensions = 4;

    // Half the greatest value of |u² - 1| exp(-u²/4): the kernel's curvature under its envelope.
    private const double HalfCurvature = 0.5731;

    // Covers the rounding of the moments in ‖U‖² - ‖P‖².
    private const double SquaredRounding = 1e-10;

    // Covers the clipping of simplices, in the fit itself.
    private const double FitRounding = 1e-11;

    // Where the fit's error could exceed this, it loses more than the worst letter does.
    private const double MostFitError = 0.6;

    // Among this rank's cells.
    private readonly int cell;
    private readonly int[] letters;

    // For each letter, the integrals of the products of 1 and ξ over its share; null to take the worst letter.
    private readonly double[][]? moments;

    // ‖K - its tangent‖ as a multiple of the envelope kernel.
    private readonly double bend;

    public CutCell(Grid grid, CellLetters cellLetters, int cell, int place, double[] deviations, Budget budget)
    {
        this.cell = place;
        letters = cellLetters[cell];
        var box = grid.Box(cell);
        bend = HalfCurvature * SquaredDistanceNorm(box, deviations);

        double envelopeMass = Math.Pow(2, box.Length / 2.0);
        if (box.Length > MostDimensions || bend * envelopeMass > MostFitError)
            return;

        // A sliver whose letter the cell lacks lies in the zone around a face, which the allowance covers.
        double[][] byLetter = [.. letters.Select(_ => new double[(box.Length + 1) * (box.Length + 1)])];
        double[]? MomentsOf(bool[]? labels) =>
            Array.BinarySearch(letters, cellLetters.LetterOf(labels)) is int i and >= 0 ? byLetter[i] : null;

        moments = PieceMoments.TryAdd(cellLetters.FacesIn(box), box, MomentsOf, budget) ? byLetter : null;
    }

    /// <summary>Writes this cell's entry of each field: an affine function, and last the multiple of the envelope kernel.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Write(Side side, Continuation[] byLetter, int dimension, int cells, double[] fields)
    {
        int terms = Quadratic.Terms(dimension);
        int affine = dimension + 1;
        Span<double> value = stackalloc double[terms], fit = stackalloc double[terms];
        fit.Clear();
        double sign = side == Side.Lower ? 1 : -1;
        double worst = 1, best = -1;

        // First ‖U‖², and in the end ‖U - P‖² = ‖U‖² - ‖P‖².
        double norm = 0;
        for (int index = 0; index < letters.Length; index++)
        {
            var next = letters[index] == Alphabet.Outside ? default : byLetter[letters[index]];
            for (int term = 0; term < terms; term++)
                value[term] = next.Values is { } values ? values[(term * cells) + cell] : term == 0 ? next.Constant : 0;

            var range = sign * Quadratic.Range(value, dimension);
            (worst, best) = (Math.Min(worst, range.Low), Math.Max(best, range.High));
            if (moments is null)
                continue;

            RelaxToAffine(value, dimension, sign, room: fit.Slice(affine, dimension));
            for (int i = 0; i < affine; i++)
            {
                for (int j = 0; j < affine; j++)
                {
                    double moment = moments[index][(i * affine) + j] * value[j];
                    fit[i] += moment;
                    norm += moment * value[i];
                }
            }
        }

        // Letters that agree to within the fit's rounding, as where failure is rare on both sides of a face, are better not fitted.
        bool fits = moments is not null && best - worst > FitRounding + (bend * Math.Sqrt(SquaredRounding));

        // 1 and the ξ are orthogonal on the cell, with mean squares 1 and 1/3.
        for (int term = 0; term < terms; term++)
        {
            double coefficient = !fits ? 0 : term == 0 ? fit[0] : term < affine ? 3 * fit[term] : 0;
            fields[(term * cells) + cell] = coefficient;
            norm -= coefficient * fit[term];
        }

        fields[cell] = fits ? fields[cell] - (sign * FitRounding) : sign * worst;
        fields[(terms * cells) + cell] = fits ? -sign * bend * Math.Sqrt(Math.Max(0, norm) + SquaredRounding) : 0;
    }

    /// <summary>‖ |v|² ‖ on a box, in deviations. For half-widths r, its square is (Σ r²/3)² + (4/45) Σ r⁴.</summary>
    private static double SquaredDistanceNorm(Interval[] box, double[] deviations)
    {
        double[] squares = [.. box.Select((side, axis) => Math.Pow(0.5 * side.Width / deviations[axis], 2))];
        return Math.Sqrt(Math.Pow(squares.Sum() / 3, 2) + (4.0 / 45 * squares.Sum(square => square * square)));
    }

    /// <summary>The second-order terms give way to their worst, which leaves an affine bound in the constant and the slopes.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void RelaxToAffine(Span<double> value, int dimension, double sign, Span<double> room)
    {
        var slopes = value.Slice(1, dimension);
        slopes.CopyTo(room);
        slopes.Clear();
        value[0] = sign * (sign * Quadratic.Range(value, dimension)).Low;
        room.CopyTo(slopes);
    }
}
