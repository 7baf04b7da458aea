using Bracket.Control;

namespace Bracket.Solving;

/// <summary>When a solve is done.</summary>
/// <param name="Tolerance">The gap to reach, if any.</param>
/// <param name="Over">Where to reach it.</param>
/// <param name="AtLeast">The probability that each start must be shown to reach or to miss, if any.</param>
internal sealed record Aim(double? Tolerance, GapMeasure Over, double? AtLeast)
{
    /// <summary>The gap that the tolerance applies to.</summary>
    public double GapOf(Solution solution) => Over switch
    {
        GapMeasure.Domain => solution.Gap.Max,
        GapMeasure.Mean => solution.Gap.Mean,
        _ => solution.AtStarts.Max(bounds => bounds.Gap),
    };

    public bool Decides(Bounds bounds) => AtLeast is not double level || bounds.Lower >= level || bounds.Best < level;

    /// <summary>Whether a start needs no more work.</summary>
    public bool Settles(Bounds bounds) => !(bounds.Gap > Tolerance) && Decides(bounds);

    public bool IsMet(Solution solution) => !(GapOf(solution) > Tolerance) && solution.AtStarts.All(Decides);
}
