using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Raises a <see cref="Quadratic"/> P until it is above some rivals all over the cell. For a rival with lead L = P' - P, it adds a
/// quadratic that is at least max(0, L). One thread uses it.
/// </summary>
internal sealed unsafe class Envelope<TDimension>(int dimension)
    where TDimension : struct, IDimension
{
    // A parabola over a wider lead could have terms too large for the allowance for rounding.
    private const double WidestLead = 0.5;

    // A parabola is the closer bound but curves the cover, which would widen every later lead. So the strongest rival is kept for it.
    private readonly double[] strongest = Pinned.Scratch<double>(Quadratic.Terms(dimension));
    private readonly double[] lead = Pinned.Scratch<double>(Quadratic.Terms(dimension));
    private double strongestLead;

    private int Size
    {
        [MethodImpl(Lanes.Inline)]
        get => TDimension.Value > 0 ? TDimension.Value : dimension;
    }

    private int Terms
    {
        [MethodImpl(Lanes.Inline)]
        get => Quadratic.Terms(Size);
    }

    /// <summary>Takes a rival, which is overwritten. The cover may be below it until <see cref="Finish"/>.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Add(double* rival, double* cover)
    {
        var range = Lead(rival, cover);
        if (range.High > strongestLead)
        {
            bool isFirst = strongestLead == 0;
            strongestLead = range.High;
            double* held = strongest.Start();
            for (int term = 0; term < Terms; term++)
                (rival[term], held[term]) = (held[term], rival[term]);

            if (isFirst)
                return;

            range = Lead(rival, cover);
        }

        if (range.High > 0)
            AddChord(range, cover);
    }

    [MethodImpl(Lanes.Inline)]
    public void Finish(double* cover)
    {
        if (strongestLead > 0)
            RaiseOverStrongest(cover);

        strongestLead = 0;
    }

    [MethodImpl(Lanes.Inline)]
    private Interval Lead(double* rival, double* cover)
    {
        double* terms = lead.Start();
        for (int term = 0; term < Terms; term++)
            terms[term] = rival[term] - cover[term];

        return Quadratic.Range(new ReadOnlySpan<double>(terms, Terms), Size);
    }

    /// <summary>max(0, L) is convex, so it lies below its chord over the lead's range [a, b]: b (L - a) / (b - a).</summary>
    [MethodImpl(Lanes.Inline)]
    private void AddChord(Interval range, double* cover)
    {
        double* terms = lead.Start();
        double behind = double.MinNative(range.Low, 0);
        double share = range.High / (range.High - behind);
        terms[0] -= behind;
        for (int term = 0; term < Terms; term++)
            cover[term] += share * terms[term];
    }

    /// <summary>
    /// Write L = ℓ + q, with ℓ affine and q in [q₀, q₁]. For λ in [0, 1], max(0, L) ≤ λ (q - q₀) + max(0, ℓ + λ q₀ + (1 - λ) q₁). And for
    /// any s > 0, max(0, x) ≤ (x + s)² / 4s, whose mean is least if s is the root mean square of x.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void RaiseOverStrongest(double* cover)
    {
        var range = Lead(strongest.Start(), cover);
        if (range.High <= 0)
            return;

        double* terms = lead.Start(), slopes = terms + 1;
        double variance = 0, spread = 0;
        for (int i = 0; i < Size; i++)
            (variance, spread) = (variance + (slopes[i] * slopes[i] * (1.0 / 3)), spread + Math.Abs(slopes[i]));

        double behind = double.MinNative(range.Low, 0), share = range.High / (range.High - behind);
        double mean = Quadratic.Mean(new ReadOnlySpan<double>(terms, Terms), Size);
        double least = range.Low + spread - terms[0], most = range.High - spread - terms[0];
        double middle = terms[0] + (share * least) + ((1 - share) * most), root = Math.Sqrt((middle * middle) + variance);
        double byParabola = (share * (mean - terms[0] - least)) + (0.5 * (middle + root));
        if (!(byParabola < share * (mean - behind) && root > 1e-100 && range.Width < WidestLead))
        {
            AddChord(range, cover);
            return;
        }

        double level = middle + root, scale = 0.25 / root;
        cover[0] += (scale * level * level) - (share * least);
        for (int i = 0, cross = 1 + (2 * Size); i < Size; i++)
        {
            cover[1 + i] += 2 * scale * level * slopes[i];
            cover[1 + Size + i] += (scale * slopes[i] * slopes[i]) + (share * terms[1 + Size + i]);
            for (int j = i + 1; j < Size; j++, cross++)
                cover[cross] += (2 * scale * slopes[i] * slopes[j]) + (share * terms[cross]);
        }
    }
}
