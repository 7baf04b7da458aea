namespace Bracket.Grids;

/// <summary>One method's sequence of ever finer grids. Each is predicted from the gaps and the times of those before it.</summary>
internal sealed class Ladder(Job job, IMethod method, Resolution first)
{
    /// <summary>How closely the cycles of a first grid are solved.</summary>
    public const double FirstPrecision = 1e-3;

    // Aiming a little below the target saves a last grid that barely differs from the one before.
    private const double Aim = 0.8;
    private const double MostGrowth = 24;
    private const double LeastGrowth = 1.25;
    private const double ShareOfTimeLeft = 0.7;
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

    private readonly List<Rung> rungs = [];
    private double[] shape = [];
    private Grading[]? gradings;
    private int rungsWithoutGain;

    // The fine grids in a row that have not narrowed the gap asked for.
    private int rungsStuck;

    public IMethod Method => method;

    public int RungCount => rungs.Count;

    /// <summary>The gap of the last grid.</summary>
    public double Gap => rungs.Count == 0 ? 1 : rungs[^1].Gap;

    /// <summary>Why there is no next grid, once <see cref="Next"/> has said so.</summary>
    public StopReason? Limit { get; private set; }

    /// <summary>Whether a larger budget would not narrow the gap asked for, as where the probability jumps within the domain.</summary>
    private bool IsStuck => rungsStuck >= TellingRungs || (rungsStuck > 0 && rungs[^1].MeanGap > UninformativeGap);

    /// <summary>The next grid on the way to a gap of <paramref name="target"/>, or null if none is worth trying or within budget.</summary>
    public Plan? Next(double target)
    {
        if (rungs.Count == 0)
            return new Plan(method, first, target, Math.Min(target, FirstPrecision));

        var last = rungs[^1];
        double order = ObservedOrder(), dimension = shape.Length;
        double needed = Math.Pow(last.Gap / (Aim * target), 1 / order);

        // A gap near 1 says nothing about the rate, and a long stride is taken in two so that the last grid is well aimed.
        double mostGrowth = last.Gap > 0.5 || job.SpansControllers ? MostGrowth / 4 : MostGrowth;
        double most = Math.Min(8, Math.Pow(mostGrowth, 1 / dimension));
        double least = Math.Pow(LeastGrowth, 1 / dimension);
        double stride = needed <= most ? needed : Math.Min(most, Math.Max(Math.Sqrt(needed), needed / most));
        double scale = Math.Max(least, stride);
        while ((Limit = Obstacle(scale)) is not null)
        {
            scale /= Math.Pow(1.1, 1 / dimension);
            if (scale < least)
            {
                Limit = IsStuck ? StopReason.Stalled : Limit;
                return null;
            }
        }

        double expected = Math.Max(target, last.Gap / Math.Pow(scale, order));
        double precision = Math.Min((job.SpansControllers ? target : expected) / 20, last.Plan.Precision / 2);
        return new Plan(method, Scaled(scale), target, precision);
    }

    public void Record(Plan plan, Outcome outcome, double gap, double seconds)
    {
        var footprint = method.Estimate(job.Scene, plan.Resolution);
        var rung = new Rung(plan, footprint, gap, outcome.Summary.Gap.Mean, seconds);
        if (rungs is [.., var last])
        {
            bool opens = rung.MeanGap > UninformativeGap && last.MeanGap - rung.MeanGap > LeastFall;
            rungsStuck = gap < GainingShare * last.Gap || opens || !IsTelling(footprint, outcome) ? 0 : rungsStuck + 1;
            bool restSettled = rung.MeanGap > UninformativeGap || rung.MeanGap < SettledShare * plan.Tolerance;
            rungsWithoutGain = OnlyControllersDiffer(last, rung) || (rungsStuck >= TellingRungs && restSettled) ? MostRungsWithoutGain
                : Gained(last, rung) ? 0
                : rungsWithoutGain + 1;
        }

        rungs.Add(rung);
        gradings = outcome.Advice?.Gradings;
        shape = outcome.Advice?.Cells ?? (method.Order == 1 ? AxisBalance.Rebalance(footprint.Counts, outcome.Policy) : footprint.Counts);
    }

    private static bool Gained(Rung before, Rung after) =>
        after.MeanGap > UninformativeGap || after.Gap < GainingShare * before.Gap || after.MeanGap < GainingShare * before.MeanGap;

    /// <summary>Whether a gap cannot be blamed on the grid. The baseline's always can: it adds a multiple of the cell size.</summary>
    private bool IsTelling(Footprint footprint, Outcome outcome) =>
        method.Name != Bracket.Method.Lipschitz
        && outcome.Ending != StopReason.TimeLimit
        && footprint.Work * outcome.Sweeps > TrifleWork
        && Fineness.Resolves(job.Scene, footprint.Counts, outcome.Sweeps, method.Order);

    /// <summary>Whether the gap has settled well above the tolerance, so that what is left is the difference between controllers.</summary>
    private bool OnlyControllersDiffer(Rung before, Rung after)
    {
        double tolerance = after.Plan.Tolerance;
        double gain = Math.Max(before.Gap - after.Gap, before.MeanGap - after.MeanGap);
        bool informative = method.Order > 1 || after.MeanGap < UninformativeGap;
        return job.SpansControllers && informative && gain < tolerance && after.Gap > 2 * tolerance;
    }

    /// <summary>
    /// Grows the axes one after another, so that in many dimensions the total can grow by less than a cell on every axis.
    /// </summary>
    private Resolution Scaled(double scale)
    {
        double[] cells = new double[shape.Length];
        double owed = 1;
        foreach (int axis in Enumerable.Range(0, shape.Length).OrderBy(axis => shape[axis]))
        {
            double wanted = shape[axis] * scale * owed;
            cells[axis] = Math.Max(1, Math.Round(wanted));
            owed = wanted / cells[axis];
        }

        if (cells.SequenceEqual(rungs[^1].Footprint.Counts))
            cells[Array.IndexOf(cells, cells.Min())]++;

        return new Resolution(cells, EdgeSize: rungs[^1].Plan.Resolution.EdgeSize / scale) { Gradings = gradings };
    }

    private StopReason? Obstacle(double scale)
    {
        if (rungsWithoutGain >= MostRungsWithoutGain)
            return StopReason.Stalled;

        var footprint = method.Estimate(job.Scene, Scaled(scale));
        if (!job.HasRoomFor(footprint))
            return StopReason.MemoryLimit;

        double seconds = rungs[^1].Seconds * footprint.Work / rungs[^1].Footprint.Work;
        return seconds > ShareOfTimeLeft * job.Workers.Budget.Remaining ? StopReason.TimeLimit : null;
    }

    private double ObservedOrder()
    {
        if (rungs is not [.., { Gap: < 0.7 } before, var last])
            return method.Order;

        double observed = Math.Log(before.Gap / last.Gap) / (Math.Log(last.Footprint.Cells / before.Footprint.Cells) / shape.Length);
        return double.IsFinite(observed) ? Math.Clamp(observed, 0.75 * method.Order, 1.4 * method.Order) : method.Order;
    }

    private sealed record Rung(Plan Plan, Footprint Footprint, double Gap, double MeanGap, double Seconds);
}
