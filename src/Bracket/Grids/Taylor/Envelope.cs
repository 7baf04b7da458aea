using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Raises a <see cref="Quadratic"/> P in each lane until it is above some rivals all over the cell. For a rival with lead L = P' - P, it
/// adds a quadratic that is at least max(0, L). One thread uses it.
/// </summary>
internal sealed class Envelope<T>(int dimension, LaneScratch<T> scratch)
    where T : unmanaged, ILanes<T>
{
    // A parabola over a wider lead could have terms too large for the allowance for rounding.
    private const double WidestLead = 0.5;

    // A parabola is the closer bound but curves the cover, which would widen every later lead. So the strongest rival is kept for it.
    private readonly Quadratics<T> strongest = new(scratch, dimension), lead = new(scratch, dimension);
    private T strongestLead;

    /// <summary>Takes a rival in some lanes, and overwrites it. The cover may be below it until <see cref="Finish"/>.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Add(T lanes, in Quadratics<T> rival, in Quadratics<T> cover)
    {
        Lead(rival, cover, out T low, out T high);
        T stronger = lanes & T.Less(strongestLead, high);
        if (T.Bits(stronger) != 0)
        {
            lanes &= ~(stronger & T.Equal(strongestLead, default));
            strongestLead = T.Select(stronger, high, strongestLead);
            for (nint term = 0; term < rival.Count; term++)
            {
                T held = strongest[term];
                strongest[term] = T.Select(stronger, rival[term], held);
                rival[term] = T.Select(stronger, held, rival[term]);
            }

            if (T.Bits(lanes & stronger) != 0)
                Lead(rival, cover, out low, out high);
        }

        AddChord(lanes & T.Less(default, high), low, high, cover);
    }

    [MethodImpl(Lanes.Inline)]
    public void Finish(in Quadratics<T> cover)
    {
        if (T.Bits(T.Less(default, strongestLead)) != 0)
            RaiseOverStrongest(cover);

        strongestLead = default;
    }

    [MethodImpl(Lanes.Inline)]
    private void Lead(in Quadratics<T> rival, in Quadratics<T> cover, out T low, out T high)
    {
        for (nint term = 0; term < lead.Count; term++)
            lead[term] = rival[term] - cover[term];

        lead.Range(out low, out high);
    }

    /// <summary>max(0, L) is convex, so it lies below its chord over the lead's range [a, b]: b (L - a) / (b - a).</summary>
    [MethodImpl(Lanes.Inline)]
    private void AddChord(T lanes, T low, T high, in Quadratics<T> cover)
    {
        if (T.Bits(lanes) == 0)
            return;

        T behind = T.Min(low, default), share = high / (high - behind);
        cover[0] += T.Keep(lanes, share * (lead[0] - behind));
        for (nint term = 1; term < cover.Count; term++)
            cover[term] += T.Keep(lanes, share * lead[term]);
    }

    /// <summary>
    /// Write L = ℓ + q, with ℓ affine and q in [q₀, q₁]. For λ in [0, 1], max(0, L) ≤ λ (q - q₀) + max(0, ℓ + λ q₀ + (1 - λ) q₁). And for
    /// any s > 0, max(0, x) ≤ (x + s)² / 4s, whose mean is least if s is the root mean square of x.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void RaiseOverStrongest(in Quadratics<T> cover)
    {
        Lead(strongest, cover, out T low, out T high);
        T leads = T.Less(default, strongestLead) & T.Less(default, high), squares = default, spread = default;
        for (nint i = 0; i < dimension; i++)
        {
            squares = T.MultiplyAdd(lead.Slope(i), lead.Slope(i), squares);
            spread += T.Abs(lead.Slope(i));
        }

        T behind = T.Min(low, default), share = high / (high - behind), mean = lead.Mean();
        T least = low + spread - lead[0], most = high - spread - lead[0];
        T middle = lead[0] + (share * least) + ((T.All(1) - share) * most), root = T.Sqrt((middle * middle) + (squares * T.All(1.0 / 3)));
        T level = middle + root, byParabola = (share * (mean - lead[0] - least)) + (T.All(0.5) * level);
        T isSafe = T.Less(T.All(1e-100), root) & T.Less(high - low, T.All(WidestLead));
        T curves = leads & isSafe & T.Less(byParabola, share * (mean - behind));
        AddChord(leads & ~curves, low, high, cover);
        if (T.Bits(curves) != 0)
            AddParabola(curves, level, T.All(0.25) / root, share, least, cover);
    }

    [MethodImpl(Lanes.Hot)]
    private void AddParabola(T lanes, T level, T scale, T share, T least, in Quadratics<T> cover)
    {
        cover[0] += T.Keep(lanes, (scale * level * level) - (share * least));
        for (nint i = 0, cross = cover.FirstCross; i < dimension; i++)
        {
            T scaled = scale * lead.Slope(i), twice = scaled + scaled;
            cover.Slope(i) += T.Keep(lanes, twice * level);
            cover.Square(i) += T.Keep(lanes, T.MultiplyAdd(scaled, lead.Slope(i), share * lead.Square(i)));
            for (nint j = i + 1; j < dimension; j++, cross++)
                cover[cross] += T.Keep(lanes, T.MultiplyAdd(twice, lead.Slope(j), share * lead[cross]));
        }
    }
}
