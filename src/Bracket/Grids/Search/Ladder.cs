namespace Bracket.Grids;

/// <summary>A ladder's next grid, and where the ladder expects to end.</summary>
/// <param name="Plan">The grid.</param>
/// <param name="Seconds">The time that it should take.</param>
/// <param name="LastSeconds">The time of the grid that should meet the goal, or else of the finest within the budgets.</param>
/// <param name="Shrink">The factor by which that grid should narrow the present gaps.</param>
internal sealed record Step(Plan Plan, double Seconds, double LastSeconds, double Shrink);

/// <summary>One method's sequence of ever finer grids. Each is predicted from the gaps and the times of those before it.</summary>
/// <param name="job">The block.</param>
/// <param name="method">The method.</param>
/// <param name="first">The first grid.</param>
/// <param name="coarsest">The least share of the first grid's cells along each axis that is worth trying, if time is short.</param>
internal sealed class Ladder(Job job, IMethod method, Resolution first, double coarsest)
{
    /// <summary>How closely the cycles of a first grid are solved.</summary>
    public const double FirstPrecision = 1e-3;

    // Aiming a little below the target saves a last grid that barely differs from the one before. A short step is surer.
    private const double FarAim = 0.8, NearAim = 0.93;

    // In cells, from one grid to the next: at least, at most, at most for a method that regrades, and while the rate is unknown.
    private const double LeastGrowth = 1.25, MostGrowth = 24, MostRegradedGrowth = 12, BlindGrowth = 6;

    // The grid before one that takes the rest of a budget is this much smaller, so that it leaves most of it.
    private const double LastGrowth = 8;

    // A method's shortcuts cost a share of the tolerance. Where a gap near it falls slowly they may be what is left, so they shrink.
    private const double NearlyThere = 3, Slow = 0.65, Tightening = 0.4;

    private const double LargestScale = 1e6;
    private const double ShareOfTimeLeft = 0.8, ShareOfTimeForFirstGrid = 0.3;

    // A first grid that should take longer than this is made coarser, by up to the second factor along each axis.
    private const double CheapSeconds = 4, CheapScale = 0.5;

    // Shorter times are mostly overhead.
    private const double TellingSeconds = 0.1;

    // A grid that was cut short is worth finishing if it left less than this share of the mean gap before it.
    private const double ResumedShare = 0.7;

    private readonly List<Rung> rungs = [];
    private StallWatch stall = new(job, method);

    // How much slower than predicted the grids were that have been given up since the last rung.
    private double slowness = 1;

    public IMethod Method => method;

    /// <summary>The seconds of all its grids.</summary>
    public double Spent { get; private set; }

    /// <summary>The figures of the last grid; null before the first.</summary>
    public Reading? Last => rungs.Count == 0 ? null : rungs[^1].Reading;

    /// <summary>Why there is no next grid, if <see cref="Next"/> last said so.</summary>
    public StopReason? Limit { get; private set; }

    /// <inheritdoc cref="StallWatch.IsStuck"/>
    public bool IsStuck => stall.IsStuck;

    private int Dimension => Math.Max(1, Enumerable.Range(0, job.Scene.Dimension).Count(job.Scene.IsDivisible));

    /// <summary>The next grid on the way to a goal, or null if none is worth trying or within budget.</summary>
    public Step? Next(Goal goal)
    {
        if (rungs.Count == 0)
            return First(goal);

        if (Resumed(goal) is { } resumed)
        {
            Limit = null;
            return resumed;
        }

        double least = PerAxis(LeastGrowth);

        // Time that no grid gets is wasted, so the least step is tried even without a margin.
        Limit = stall.HasStalled ? StopReason.Stalled : Obstacle(least, shareOfTime: 1);
        if (Limit is not null)
        {
            Limit = stall.IsStuck ? StopReason.Stalled : Limit;
            return null;
        }

        var standing = goal.Judge(rungs[^1].Reading);
        double aim = Math.Clamp(NearAim * Math.Pow(standing.Excess, -0.1), FarAim, NearAim);
        double order = ObservedOrder(goal), needed = Math.Clamp(Math.Pow(standing.Excess / aim, 1 / order), least, LargestScale);
        double last = Largest(least, needed, scale => Obstacle(scale) is null);
        double stride = Math.Max(least, Stride(last, standing, isLimited: last < needed));
        stride = Obstacle(stride) is null ? stride : least;

        double expected = goal.Tolerance * (job.SpansControllers ? 1 : Math.Max(1, standing.Excess / Math.Pow(stride, order)));
        bool isSlowing = rungs is [.., var before, _] && standing.Gap > Slow * goal.Judge(before.Reading).Gap;
        var plan = new Plan(method, Scaled(stride), goal.Tolerance, Math.Min(expected / 20, rungs[^1].Plan.Precision / 2))
        {
            Thrift = rungs[^1].Plan.Thrift * (standing.Excess < NearlyThere && isSlowing ? Tightening : 1),
            Focus = goal.Focus,
            IsRelative = goal.Share is not null,
            IsForMean = goal.Over == GapMeasure.Mean,
        };
        return new Step(plan, Seconds(plan.Resolution), Seconds(Scaled(last)), Math.Pow(last, order));
    }

    public void Record(Goal goal, Plan plan, Outcome outcome, Reading reading, double seconds)
    {
        var footprint = method.Estimate(job.Scene, plan.Resolution);
        if (Last is { } before)
            stall.Record(goal.Judge(before), goal.Judge(reading), plan.Tolerance, footprint, outcome);

        var shape = outcome.Advice
            ?? new Resolution(method.Order == 1 ? AxisBalance.Rebalance(footprint.Counts, outcome.Policy) : footprint.Counts);

        // A cycle that was cut short needed longer than it had.
        bool wasCut = outcome.Ending == StopReason.TimeLimit;
        bool gains = reading.Summary.Gap.Mean < ResumedShare * (Last?.Summary.Gap.Mean ?? 1);
        double needed = wasCut ? 2 * seconds : seconds;
        if (rungs is [.., { IsUnfinished: true } cut] && ReferenceEquals(cut.Plan.Resolution, plan.Resolution))
        {
            needed += cut.Seconds / 2;
            rungs.RemoveAt(rungs.Count - 1);
        }

        rungs.Add(new Rung(plan, footprint, reading, needed, shape, IsUnfinished: wasCut && gains));
        (Spent, slowness) = (Spent + seconds, 1);
    }

    /// <summary>Notes a grid that was given up after some seconds, and what all of it would have taken if that is known.</summary>
    public void GiveUp(Step step, double seconds, double projected)
    {
        Spent += seconds;
        slowness *= Math.Max(1.5, (projected > 0 ? projected : 3 * seconds) / Math.Max(step.Seconds, 1e-6));
    }

    /// <summary>Turns from the points to the domain, of which grids that were spent on the points say nothing.</summary>
    public void Widen()
    {
        rungs.RemoveAll(rung => method.Order > 1 && rung.Plan.Focus.Count > 0 && rung.Reading.Summary.Gap.Max >= 1);
        (stall, Limit, Spent) = (new StallWatch(job, method), null, rungs.Sum(rung => rung.Seconds));
    }

    /// <summary>The largest scale in a range that passes a test, by bisection on its logarithm; the least if none does.</summary>
    private static double Largest(double low, double high, Func<double, bool> passes)
    {
        if (passes(high))
            return high;

        while (high > 1.01 * low)
        {
            double middle = Math.Sqrt(low * high);
            (low, high) = passes(middle) ? (middle, high) : (low, middle);
        }

        return low;
    }

    /// <summary>The last grid again, if its turn ended while a cycle was still gaining. It goes on from what it had proved.</summary>
    private Step? Resumed(Goal goal)
    {
        if (rungs[^1] is not { IsUnfinished: true } cut || slowness > 1 || cut.Seconds > ShareOfTimeLeft * job.Workers.Budget.Remaining
            || !job.HasRoomFor(cut.Footprint))
        {
            return null;
        }

        var plan = cut.Plan with { Tolerance = goal.Tolerance, Focus = goal.Focus };
        return new Step(plan, cut.Seconds, cut.Seconds, Shrink: Math.Max(1, goal.Judge(cut.Reading).Excess));
    }

    private Step? First(Goal goal)
    {
        double[] counts = method.Estimate(job.Scene, first).Counts;
        Resolution Coarser(double scale) => scale == 1 ? first : new([.. counts.Select(count => Math.Max(1, Math.Floor(count * scale)))]);
        double Within(double least, double most, double seconds) => Largest(least, most, scale => Seconds(Coarser(scale)) <= seconds);

        double left = job.Workers.Budget.Remaining, cheap = Within(Math.Max(coarsest, CheapScale), 1, CheapSeconds);
        var grid = Coarser(Within(Math.Max(coarsest, Math.Min(cheap, 1 / counts.Max())), cheap, ShareOfTimeForFirstGrid * left));
        double seconds = Seconds(grid);
        bool fits = job.Workers.Budget.HeldBytes == 0 || coarsest is 0 or 1 || job.HasRoomFor(method.Estimate(job.Scene, grid));

        // A guess at the time does not rule out the last resort, or a grid that was asked for.
        Limit = !fits ? StopReason.MemoryLimit : seconds > left && (coarsest is > 0 and < 1 || slowness > 1) ? StopReason.TimeLimit : null;
        var plan = new Plan(method, grid, goal.Tolerance, Math.Min(goal.Tolerance, FirstPrecision))
        {
            Focus = goal.SurveysFirst ? [] : goal.Focus,
            IsRelative = goal.Share is not null,
            IsForMean = goal.Over == GapMeasure.Mean,
        };
        return Limit is null ? new Step(plan, seconds, seconds, 1) : null;
    }

    /// <summary>How far to go towards the last grid. A long way is taken in stages, so that the last is well aimed.</summary>
    private double Stride(double last, Standing standing, bool isLimited)
    {
        double growth = standing.Gap > 0.5 || job.SpansControllers ? BlindGrowth : Regrades ? MostRegradedGrowth : MostGrowth;
        double most = Math.Min(8, PerAxis(growth));
        if (isLimited)
            return last <= PerAxis(2 * LastGrowth) && !job.SpansControllers ? last : Math.Min(most, last / PerAxis(LastGrowth));

        return last <= most ? last : Math.Min(most, Math.Max(Math.Sqrt(last), last / most));
    }

    private bool Regrades => rungs[^1].Shape.Gradings is not null;

    private double PerAxis(double growth) => Math.Pow(growth, 1.0 / Dimension);

    /// <summary>
    /// Grows the axes one after another, so that in many dimensions the total can grow by less than a cell on every axis.
    /// </summary>
    private Resolution Scaled(double scale)
    {
        var last = rungs[^1];
        double[] shape = last.Shape.Cells!, cells = [.. shape];
        double owed = 1;
        int[] axes = [.. Enumerable.Range(0, shape.Length).Where(job.Scene.IsDivisible).OrderBy(axis => shape[axis])];
        foreach (int axis in axes)
        {
            double wanted = shape[axis] * scale * owed;
            cells[axis] = Math.Max(1, Math.Round(wanted));
            owed = wanted / cells[axis];
        }

        if (cells.SequenceEqual(last.Footprint.Counts) && axes.Length > 0)
            cells[axes[0]]++;

        return last.Shape with { Cells = cells, EdgeSize = last.Plan.Resolution.EdgeSize / scale };
    }

    private StopReason? Obstacle(double scale, double shareOfTime = ShareOfTimeLeft)
    {
        var footprint = method.Estimate(job.Scene, Scaled(scale));
        return !job.HasRoomFor(footprint) ? StopReason.MemoryLimit
            : Seconds(footprint) > shareOfTime * job.Workers.Budget.Remaining ? StopReason.TimeLimit
            : null;
    }

    private double Seconds(Resolution grid) => Seconds(method.Estimate(job.Scene, grid));

    /// <summary>Only a first grid relies on the method's own figure for time. Later ones use it to scale what was measured.</summary>
    private double Seconds(Footprint footprint)
    {
        if (rungs is not [.., var last])
            return slowness * job.CoreSeconds(footprint) / job.Workers.Count;

        double power = rungs is [.., { Seconds: > TellingSeconds } before, _] && last.Footprint.Work > 2 * before.Footprint.Work
            ? Math.Clamp(Math.Log(last.Seconds / before.Seconds, last.Footprint.Work / before.Footprint.Work), 0.85, 1.15)
            : 1;
        return slowness * last.Seconds * Math.Pow(footprint.Work / last.Footprint.Work, power);
    }

    /// <summary>A method that regrades gains far more than its order at first, while its cells are still finding their places.</summary>
    private double ObservedOrder(Goal goal)
    {
        var now = goal.Judge(rungs[^1].Reading);

        // Without regrading, the cells where the best action changes soon hold a method of second order to that.
        bool isHeld = !Regrades && method.Order > 1 && job.Scene.Plant.ActionCount > 1;
        double coarse = method.CoarseOrder(job.Scene);
        double steepest = Math.Max(coarse, method.Order * (Regrades && now.Gap > 0.1 ? 2 : isHeld ? 1.1 : 1.4));
        if (rungs is not [.., var before, var last] || goal.Judge(before.Reading) is not { Gap: < 0.7 } then)
            return Regrades ? steepest : coarse;

        double observed = Math.Log(then.Gap / now.Gap) / (Math.Log(last.Footprint.Cells / before.Footprint.Cells) / Dimension);
        return double.IsFinite(observed) ? Math.Clamp(observed, 0.75 * method.Order, steepest) : method.Order;
    }

    /// <summary>A solved grid, with the shape that the next should have.</summary>
    private sealed record Rung(Plan Plan, Footprint Footprint, Reading Reading, double Seconds, Resolution Shape, bool IsUnfinished);
}
