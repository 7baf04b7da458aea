namespace Bracket.Grids;

/// <summary>Judges from one method's grids whether finer ones would help. See "When refinement stalls" in docs/theory/proof.md.</summary>
internal sealed class StallWatch(Job job, IMethod method)
{
    private const int MostRungsWithoutGain = 3;

    // A grid gains if it leaves less than this share of a gap.
    private const double GainingShare = 0.97;

    // A mean gap above this may just mean a coarse grid. On a fine one, it must fall by the second figure.
    private const double UninformativeGap = 0.9, LeastFall = 1e-3;

    // In nanoseconds: a grid that takes less work is always worth following by another.
    private const double TrifleWork = 3e6;

    // This many fine grids in a row that leave a gap as it was show that finer ones will too.
    private const int TellingRungs = 2;

    // Where the gap asked for is stuck, the others are narrowed until their mean is this share of the tolerance.
    private const double SettledShare = 0.1;

    private int rungsWithoutGain;

    // The fine grids in a row that have not narrowed the gap asked for.
    private int rungsStuck;

    public bool HasStalled => rungsWithoutGain >= MostRungsWithoutGain;

    /// <summary>Whether a larger budget would not narrow the gap asked for, as where the probability jumps within the domain.</summary>
    public bool IsStuck { get; private set; }

    public void Record(Standing before, Standing after, double tolerance, Footprint footprint, Outcome outcome)
    {
        bool blind = after.MeanGap > UninformativeGap, narrows = after.Gap < GainingShare * before.Gap;
        bool opens = blind && before.MeanGap - after.MeanGap > LeastFall;
        rungsStuck = narrows || opens || !IsTelling(footprint, outcome) ? 0 : rungsStuck + 1;
        IsStuck = rungsStuck >= TellingRungs || (rungsStuck > 0 && blind);

        bool restSettled = blind || after.MeanGap < SettledShare * tolerance;
        bool gains = blind || narrows || after.MeanGap < GainingShare * before.MeanGap;
        rungsWithoutGain = OnlyControllersDiffer(before, after, tolerance) || (rungsStuck >= TellingRungs && restSettled)
            ? MostRungsWithoutGain
            : gains ? 0 : rungsWithoutGain + 1;
    }

    /// <summary>Whether a gap cannot be blamed on the grid. The baseline's always can: it adds a multiple of the cell size.</summary>
    private bool IsTelling(Footprint footprint, Outcome outcome) =>
        method.Name != Method.Lipschitz
        && outcome.Ending != StopReason.TimeLimit
        && footprint.Work * outcome.Sweeps > TrifleWork
        && Fineness.Resolves(job.Scene, footprint.Counts, outcome.Sweeps, method.Order);

    /// <summary>Whether the gap has settled well above the tolerance, so that what is left is the difference between controllers.</summary>
    private bool OnlyControllersDiffer(Standing before, Standing after, double tolerance)
    {
        double gain = Math.Max(before.Gap - after.Gap, before.MeanGap - after.MeanGap);
        bool informative = method.Order >= 2 || after.MeanGap < UninformativeGap;
        return job.SpansControllers && informative && gain < tolerance && after.Gap > 2 * tolerance;
    }
}
