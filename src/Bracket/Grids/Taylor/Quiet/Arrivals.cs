using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// A quadratic below the value of arriving in each cell, in the sign of the fields. Only a cycle needs these stored, in an
/// <see cref="ArrivalCode"/>. Otherwise they are made from the successors' values as they are read.
/// </summary>
/// <param name="Letters">The letters of each cell.</param>
/// <param name="Sign">1 for a lower bound, and -1 for an upper.</param>
/// <param name="ByLetter">What each letter leads to, if there is no code.</param>
/// <param name="Code">The stored arrivals, or null.</param>
internal sealed unsafe record Arrivals(CellLetters Letters, double Sign, Continuation[] ByLetter, double[]? Code)
{
    /// <summary>The least that a value can be.</summary>
    public double Bottom => Sign > 0 ? 0 : -1;

    /// <summary>A cell with several letters gets a quadratic that bounds what each of them leads to.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Read(int cell, int dimension, double* quadratic, double* scratch)
    {
        int terms = Quadratic.Terms(dimension);
        if (Code is not null)
        {
            // A search may offer more than any value is. To lower it is always safe, and hurries the search.
            ArrivalCode.Decode(Code.AsSpan(cell * terms, terms), dimension, Sign, quadratic);
            quadratic[0] -= double.MaxNative(0, Patch.Mean(quadratic, dimension) - (Bottom + 1));
            return;
        }

        int[] letters = Letters[cell];
        for (int i = 0; i < letters.Length; i++)
        {
            var next = letters[i] == Alphabet.Outside ? default : ByLetter[letters[i]];
            double* own = i == 0 ? quadratic : scratch;
            if (next.Values is { } values)
            {
                Patch.Scale(values.AsSpan(cell * terms, terms), Sign, new(own, terms));
            }
            else
            {
                Unsafe.InitBlock(own, 0, (uint)(terms * sizeof(double)));
                own[0] = Sign * next.Constant;
            }

            if (i > 0)
                Patch.LowerUnder(quadratic, scratch, dimension);
        }
    }
}
