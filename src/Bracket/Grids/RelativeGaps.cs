using Bracket.Control;

namespace Bracket.Grids;

/// <summary>Gaps as shares of the chance of failure, 1 - lower.</summary>
internal static class RelativeGaps
{
    /// <summary>A gap that meets every share. Where nothing can fail, rounding would otherwise be all of the failure.</summary>
    public const double Negligible = 1e-12;

    public static double Of(double gap, double lower) => gap <= Negligible ? 0 : gap / Math.Max(gap, 1 - lower);

    public static double Of(Bounds bounds) => Of(bounds.Gap, bounds.Lower);
}
