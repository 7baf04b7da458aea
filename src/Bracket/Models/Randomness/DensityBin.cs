using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>An interval of a law with a density. A finite one is halved, and an infinite one has a finite part peeled off.</summary>
internal sealed class DensityBin : Bin
{
    // ζ is within [-1, 1] but for the rounding of the box's middle, which in a box of two doubles is one of its ends.
    private static readonly Interval AnyFirst = new(-2, 2), AnySecond = new(0, 4);

    private readonly Density density;

    private DensityBin(Density density, Interval side, double mass, Integrals? integrals)
        : base([side], mass)
    {
        this.density = density;
        double unit = side.Width / 2;
        Moments = integrals is not var (all, first, second) ? null
            : unit == 0 ? [0, 0]
            : [(first / all / unit).Intersect(AnyFirst), (second / all / unit / unit).Intersect(AnySecond)];
    }

    public static Bin Root(Density density) => Of(density, density.Support, mass: 1);

    protected override Bin[] Split()
    {
        var side = Box[0];
        double[] edges = [side.Low, .. side.IsFinite ? [side.Middle] : density.Cuts(side), side.High];
        Interval[] parts = [.. edges.Zip(edges.Skip(1), (low, high) => new Interval(low, high))];
        return parts.Length > 1 && Mass > 0 && Array.TrueForAll(parts, part => part.Width > 1 / (Limits.Magnitude * Limits.Magnitude))
            ? Array.ConvertAll(parts, Bin (part) => Of(density, part, mass: null))
            : [];
    }

    private static DensityBin Of(Density density, Interval side, double? mass)
    {
        Integrals? integrals = !side.IsFinite ? null : side.Width == 0 ? default(Integrals) : density.Integrate(side, side.Middle);
        return new DensityBin(density, side, mass ?? Math.Max(0, integrals?.Mass.Low ?? density.Tail(side)), integrals);
    }
}
