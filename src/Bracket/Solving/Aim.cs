using Bracket.Control;
using Bracket.Grids;

namespace Bracket.Solving;

/// <summary>When a solve is done.</summary>
/// <param name="Tolerance">The gap to reach, if any.</param>
/// <param name="Over">Where to reach it.</param>
/// <param name="AtLeast">The probability that each start must be shown to reach or to miss, if any.</param>
internal sealed record Aim(double? Tolerance, GapMeasure Over, double? AtLeast)
{
    // Each turn towards deciding a start aims at this share of its gap.
    private const double DecidingShare = 0.25;

    /// <summary>In place of a tolerance, the share of the chance of failure that the gap may be.</summary>
    public double? Share { get; init; }

    /// <summary>Whether the domain will be aimed at once the starts are done.</summary>
    public bool DomainFollows { get; init; }

    /// <summary>The gap that the starts have reached, and must keep while the domain is worked on.</summary>
    public double KeptAtStarts { get; init; } = double.PositiveInfinity;

    public bool Refines => Tolerance is not null || Share is not null || AtLeast is not null;

    /// <summary>The gap that the tolerance applies to.</summary>
    public double GapOf(Solution solution) => Over switch
    {
        GapMeasure.Domain => solution.Gap.Max,
        GapMeasure.Mean => solution.Gap.Mean,
        _ => solution.AtStarts.Max(bounds => bounds.Gap),
    };

    public bool Decides(Bounds bounds) => AtLeast is not double level || bounds.Lower >= level || bounds.Best < level;

    /// <summary>Whether a start needs no more work.</summary>
    public bool Settles(Bounds bounds) => !(bounds.Gap > Tolerance) && !(RelativeGaps.Of(bounds) > Share) && Decides(bounds);

    public bool IsMet(Solution solution) =>
        !(GapOf(solution) > Tolerance) && !(Share is not null && solution.RelativeGap > Share) && solution.AtStarts.All(Decides);

    /// <summary>The gap that should meet the tolerance, where the probability is known to lie between two bounds.</summary>
    public double GapFor(double lower, double best) =>
        Share is double share ? Goal.GapFor(share, lower, best) : Tolerance ?? double.PositiveInfinity;

    /// <summary>The gap to work towards at a start, or to keep there; infinite if any will do.</summary>
    public double GapAtStart(Bounds known)
    {
        double deciding = AtLeast is not double level || known.Best < level ? double.PositiveInfinity
            : known.Lower >= level ? known.Best - level
            : DecidingShare * known.Gap;
        return Math.Min(deciding, Over == GapMeasure.Points ? GapFor(known.Lower, known.Best) : KeptAtStarts);
    }
}
