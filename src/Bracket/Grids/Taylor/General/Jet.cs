using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Quadratics in coordinates z that run from -1 to 1. After the constant comes a row for each coordinate j: the coefficient of zⱼ, and
/// then those of z₀zⱼ to zⱼzⱼ. So a quadratic in the first coordinates is the beginning of one in more.
/// </summary>
internal static unsafe class Jet
{
    /// <summary>The terms in so many coordinates, which is also where the next coordinate's row begins.</summary>
    [MethodImpl(Lanes.Inline)]
    public static int Terms(int count) => ((count + 1) * (count + 2)) >> 1;

    [MethodImpl(Lanes.Inline)]
    public static double Mean(double* jet, int count)
    {
        double squares = 0;
        for (int j = 1; j <= count; j++)
            squares += jet[Terms(j) - 1];

        return jet[0] + (squares * (1.0 / 3));
    }

    [MethodImpl(Lanes.Hot)]
    public static Interval Range(double* jet, int count)
    {
        double radius = 0, below = 0, above = 0;
        double* term = jet + 1;
        for (int j = 0; j < count; j++, term++)
        {
            for (double* square = term + j + 1; term < square; term++)
                radius += Math.Abs(*term);

            (below, above) = (below + double.MinNative(*term, 0), above + double.MaxNative(*term, 0));
        }

        return new(jet[0] + below - radius, jet[0] + above + radius);
    }

    /// <summary>The sums of the sizes of the linear terms, and of the others.</summary>
    [MethodImpl(Lanes.Inline)]
    public static (double Linear, double Bent) Norms(double* jet, int count)
    {
        double linear = 0, bent = 0;
        jet++;
        for (int j = 0; j < count; j++)
        {
            linear += Math.Abs(*jet++);
            for (int i = 0; i <= j; i++)
                bent += Math.Abs(*jet++);
        }

        return (linear, bent);
    }

    /// <summary>Sets some numbers to x a + y b. The result may overwrite either.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Combine(double* result, double x, double* a, double y, double* b, int length)
    {
        int i = 0;
        for (; i + Lanes256.Count <= length; i += Lanes256.Count)
            ((Lanes256.All(x) * Lanes256.Load(a + i)) + (Lanes256.All(y) * Lanes256.Load(b + i))).Store(result + i);

        for (; i < length; i++)
            result[i] = (x * a[i]) + (y * b[i]);
    }

    /// <summary>Adds a multiple of the product of two linear parts.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void AddProduct(double* jet, double factor, double* a, double* b, int count)
    {
        for (int j = 0, row = 1; j < count; row += ++j + 1)
        {
            double aj = factor * a[row], bj = factor * b[row];
            if (aj == 0 && bj == 0)
                continue;

            for (int i = 0, other = 1; i < j; other += ++i + 1)
                jet[row + 1 + i] += (a[other] * bj) + (b[other] * aj);

            jet[row + 1 + j] += a[row] * bj;
        }
    }

    /// <summary>
    /// Lowers a quadratic until it is below a rival too, which is overwritten. With D for their difference, that takes (|D| - D) / 2.
    /// |D| is below its chord, and also below (A² / α + α) / 2 + |D - A| for an affine A and any α &gt; 0.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static void LowerUnder(double* jet, double* rival, int count)
    {
        Combine(rival, 1, rival, -1, jet, Terms(count));
        var lead = Range(rival, count);
        if (lead.Low >= 0)
            return;

        double ahead = double.MaxNative(lead.High, 0), share = lead.Low / (lead.Low - ahead), mean = Mean(rival, count);
        double linear = 0, squares = 0, middle = lead.Middle;
        for (int j = 0; j < count; j++)
            (linear, squares) = (linear + Math.Abs(rival[Terms(j)]), squares + (rival[Terms(j)] * rival[Terms(j)]));

        double alpha = Math.Sqrt((middle * middle) + (squares * (1.0 / 3))) + 1e-100, rest = (0.5 * lead.Width) - linear;
        if (share * (mean - ahead) >= 0.5 * (mean - alpha - rest))
        {
            rival[0] -= ahead;
            Combine(jet, 1, jet, share, rival, Terms(count));
            return;
        }

        Combine(jet, 1, jet, 0.5, rival, Terms(count));
        AddProduct(jet, -0.25 / alpha, rival, rival, count);
        jet[0] -= (0.25 * ((middle * middle / alpha) + alpha)) + (0.5 * rest);
        for (int j = 0; j < count; j++)
            jet[Terms(j)] -= 0.5 * middle / alpha * rival[Terms(j)];
    }

    /// <summary>
    /// Leaves a quadratic in all but the last coordinate that is below the given one, whatever that coordinate is. A square that
    /// bends up is replaced by a tangent, and what is left is concave, so it is least at an end.
    /// </summary>
    /// <returns>Roughly the mean of the true least value, which only guides.</returns>
    [MethodImpl(Lanes.Hot)]
    public static double MinimiseLast(double* jet, int count, double* scratch)
    {
        int kept = count - 1;
        double* row = jet + Terms(kept);
        double bend = row[count], slope = row[0];
        double touch = bend > 0 ? Math.Clamp(-0.5 * slope / bend, -1, 1) : 0;
        jet[0] += bend > 0 ? -bend * touch * touch : bend;
        slope += 2 * bend * touch;
        double least = Mean(jet, kept) - Math.Abs(slope);

        Patch.Copy(jet, scratch, Terms(kept));
        (jet[0], scratch[0]) = (jet[0] - slope, scratch[0] + slope);
        for (int i = 0; i < kept; i++)
            (jet[Terms(i)], scratch[Terms(i)]) = (jet[Terms(i)] - row[1 + i], scratch[Terms(i)] + row[1 + i]);

        LowerUnder(jet, scratch, kept);
        return least;
    }

    /// <summary>Writes the terms in the order of a <see cref="Quadratic"/>.</summary>
    public static void ToQuadratic(double* jet, int count, double* terms)
    {
        terms[0] = jet[0];
        for (int j = 0; j < count; j++)
        {
            (terms[1 + j], terms[1 + count + j]) = (jet[Terms(j)], jet[Terms(j) + 1 + j]);
            for (int i = 0; i < j; i++)
                terms[Patch.Cross(count, i, j)] = jet[Terms(j) + 1 + i];
        }
    }
}
