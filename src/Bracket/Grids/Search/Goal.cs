using Bracket.Control;

namespace Bracket.Grids;

/// <summary>The figures of a solved grid, which outlive its tables.</summary>
/// <param name="Summary">The bounds over the domain.</param>
/// <param name="AtPoints">The bounds at each of the job's points.</param>
/// <param name="RelativeGap">The greatest gap in the domain as a share of the chance of failure there, if that was asked for.</param>
internal sealed record Reading(Summary Summary, Bounds[] AtPoints, double RelativeGap = 1);

/// <summary>How far a grid is from a goal.</summary>
/// <param name="Excess">The factor by which its gaps must still shrink.</param>
/// <param name="Gap">The gap that is furthest from its target.</param>
/// <param name="MeanGap">The mean of the gaps that matter, which moves while the greatest is still near 1.</param>
internal readonly record struct Standing(double Excess, double Gap, double MeanGap);

/// <summary>The gaps that one block's grids are refined towards.</summary>
/// <param name="Over">The measure of the gap.</param>
/// <param name="Target">The gap to reach over the domain or on average; infinite if only points matter.</param>
/// <param name="AtPoints">The gap to reach at each of the job's points; infinite where any will do.</param>
internal sealed record Goal(GapMeasure Over, double Target, double[] AtPoints)
{
    // A chance of failure of which nothing is known yet is taken to be this share of its bound.
    private const double UnknownFailure = 1e-3;

    // Gaps this close, relative to each other, are a tie.
    private const double Tie = 1e-4;

    /// <summary>If set, every state's gap must be within this share of its failure, and <see cref="Target"/> only guides.</summary>
    public double? Share { get; init; }

    /// <summary>The points to spend a grid on, at the cost of the rest of the domain; none for all of it.</summary>
    public IReadOnlyList<double[]> Focus { get; init; } = [];

    /// <summary>Whether a first grid covers the domain all the same, since that will be wanted later.</summary>
    public bool SurveysFirst { get; init; }

    /// <summary>A gap that needs no improving anywhere.</summary>
    public double Tolerance => Math.Min(1, AtPoints.Append(Target).Min());

    /// <summary>A guess at the gap that will be a share of the chance of failure, once that is known.</summary>
    public static double GapFor(double share, double lower, double best) =>
        Math.Max(RelativeGaps.Negligible, share * Math.Max(Math.Min(1 - lower, (1 - best) / (1 - share)), UnknownFailure * (1 - lower)));

    public Standing Judge(Reading reading)
    {
        var (excess, gap) = AtWorstPoint(reading);
        if (Over == GapMeasure.Points)
        {
            var gaps = reading.AtPoints.Where((_, point) => double.IsFinite(AtPoints[point])).Select(bounds => bounds.Gap);
            return new Standing(excess, gap, gaps.DefaultIfEmpty().Average());
        }

        var summary = reading.Summary.Gap;
        return excess > SummaryExcess(reading)
            ? new Standing(excess, gap, summary.Mean)
            : new Standing(SummaryExcess(reading), Over == GapMeasure.Mean ? summary.Mean : summary.Max, summary.Mean);
    }

    /// <summary>Whether one grid serves better than another: at the points first, then by the measure, and then on average.</summary>
    public bool Prefers(Reading one, Reading other)
    {
        double[] Marks(Reading reading) => Over == GapMeasure.Points
            ? [AtWorstPoint(reading).Excess, Judge(reading).MeanGap]
            : [Math.Max(1, AtWorstPoint(reading).Excess), SummaryExcess(reading)];

        foreach (var (mine, theirs) in Marks(one).Zip(Marks(other)))
        {
            if (Math.Abs(mine - theirs) > Tie * Math.Min(mine, theirs) || (mine <= 1) != (theirs <= 1))
                return mine < theirs;
        }

        return one.Summary.Gap.Mean < other.Summary.Gap.Mean;
    }

    /// <summary>Unlike the share itself, its odds are proportional to the gap.</summary>
    private static double Odds(double share) => share / Math.Max(1 - share, UnknownFailure);

    private double SummaryExcess(Reading reading) => Share is double share
        ? Odds(reading.RelativeGap) / Odds(share)
        : (Over == GapMeasure.Mean ? reading.Summary.Gap.Mean : reading.Summary.Gap.Max) / Target;

    private (double Excess, double Gap) AtWorstPoint(Reading reading) =>
        reading.AtPoints.Select((bounds, point) => (bounds.Gap / AtPoints[point], bounds.Gap)).DefaultIfEmpty().Max();
}
