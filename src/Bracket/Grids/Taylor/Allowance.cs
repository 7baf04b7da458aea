using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>A bound on an error: <paramref name="Share"/> times the chance of failure, and <paramref name="Rest"/>.</summary>
internal readonly record struct Charge(double Share, double Rest)
{
    [MethodImpl(Lanes.Inline)]
    public double At(double failure) => (Share * failure) + Rest;

    /// <summary>A charge that is at least both.</summary>
    public Charge Or(Charge other) => new(Math.Max(Share, other.Share), Math.Max(Rest, other.Rest));
}

/// <summary>
/// What one step gives up between a spline and the true expectation. Where failure is rare it is a share of that chance, so that a
/// thousand steps do not bury it. See "Rare failures" in docs/theory/taylor.md.
/// </summary>
internal sealed class Allowance
{
    private const int Octaves = 64;

    // For each power of ½, the charge that is least for a failure of that size. Any of them holds at any size.
    private readonly Charge[] byOctave;

    /// <param name="charges">Bounds on the error in terms of the true chance of failure. One must have no share.</param>
    public Allowance(IEnumerable<Charge> charges)
    {
        // The true failure is at most the spline's and the error e itself, so e ≤ (share × failure + rest) / (1 - share).
        Charge[] usable =
        [
            new(0, 1),
            .. charges.Where(charge => charge is { Share: < 0.5, Rest: < 1 })
                .Select(charge => new Charge(charge.Share / (1 - charge.Share), charge.Rest / (1 - charge.Share))),
        ];
        Most = usable.Where(charge => charge.Share == 0).Min(charge => charge.Rest);
        byOctave = [.. Enumerable.Range(0, Octaves).Select(octave => usable.MinBy(charge => charge.At(Math.ScaleB(1.5, -octave))))];
    }

    /// <summary>What is enough whatever the value. At 1 it may truly be more, and no spline is believed.</summary>
    public double Most { get; }

    /// <summary>What is enough to move out a bound on a spline, if the bound is nowhere below <paramref name="value"/>.</summary>
    [MethodImpl(Lanes.Inline)]
    public double At(double value)
    {
        double failure = double.MaxNative(1 - value, 0);
        int octave = 1023 - (int)(BitConverter.DoubleToInt64Bits(failure) >> 52);
        return value > 0 ? byOctave[Math.Clamp(octave, 0, Octaves - 1)].At(failure) : Most;
    }
}
