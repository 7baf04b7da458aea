using Bracket.Methods;

namespace Bracket.Synthesis;

/// <summary>One method's sequence of ever finer grids. Each is predicted from the gaps and the times of those before it.</summary>
internal sealed class Ladder(Job job, IMethod method, Resolution first)
{
    // Aiming a little below the target saves a last grid that barely differs from the one before.
    private const double Aim = 0.8;
    private const double MostGrowth = 24;
    private const double LeastGrowth = 1.25;
    private const double ShareOfTimeLeft = 0.7;
    private const int MostRungsWithoutGain = 3;

    private readonly List<Rung> rungs = [];
    private double[] shape = [];
    private int rungsWithoutGain;

    public IMethod Method => method;

    public int RungCount => rungs.Count;

    /// <summary>The gap of the last grid.</summary>
    public double Gap => rungs.Count == 0 ? 1 : rungs[^1].Gap;

    /// <summary>Why there is no next grid, once <see cref="Next"/> has said so.</summary>
    public StopReason? Limit { get; private set; }

    /// <summary>The next grid on the way to a gap of <paramref name="target"/>, or null if none is worth trying or within budget.</summary>
    public Plan? Next(double target)
    {
        if (rungs.Count == 0)
            return new Plan(method, first, target, Math.Min(target, 1e-3));

        var last = rungs[^1];
        double order = ObservedOrder(), dimension = shape.Length;
        double needed = Math.Pow(last.Gap / (Aim * target), 1 / order);

        // A gap near 1 says nothing about the rate, and a long stride is taken in two so that the last grid is well aimed.
        double most = Math.Min(8, Math.Pow(last.Gap > 0.5 || job.SpansControllers ? MostGrowth / 4 : MostGrowth, 1 / dimension)), least = Math.Pow(LeastGrowth, 1 / dimension);
        double scale = Math.Max(least, needed <= most ? needed : Math.Min(most, Math.Max(Math.Sqrt(needed), needed / most)));
        while ((Limit = rungsWithoutGain >= MostRungsWithoutGain ? StopReason.Stalled : Obstacle(Scaled(scale))) is not null)
        {
            if ((scale /= Math.Pow(1.1, 1 / dimension)) < least)
                return null;
        }

        double expected = Math.Max(target, last.Gap / Math.Pow(scale, order));
        return new Plan(method, Scaled(scale), target, Math.Min((job.SpansControllers ? target : expected) / 20, last.Plan.Precision / 2));
    }

    public void Record(Plan plan, Outcome outcome, double gap, double seconds)
    {
        var footprint = method.Estimate(job.Scene, plan.Resolution);
        double meanGap = outcome.Summary.Gap.Mean;
        bool gained = rungs.Count == 0 || meanGap > 0.9 || gap < 0.97 * rungs[^1].Gap || meanGap < 0.97 * rungs[^1].MeanGap;
        rungsWithoutGain = gained ? 0 : rungsWithoutGain + 1;

        // What is left is then the difference between controllers. A first-order gap near 1 may just be a coarse grid, though.
        if (job.SpansControllers && rungs is [.., var last] && (method.Order > 1 || meanGap < 0.9) && Math.Max(last.Gap - gap, last.MeanGap - meanGap) < plan.Tolerance
            && gap > 2 * plan.Tolerance)
            rungsWithoutGain = MostRungsWithoutGain;

        rungs.Add(new Rung(plan, footprint, gap, meanGap, seconds));
        shape = method.Order == 1 ? AxisBalance.Rebalance(footprint.Counts, outcome.Policy) : footprint.Counts;
    }

    /// <summary>Grows the axes one after another, so that in many dimensions the total can grow by less than a cell on every axis.</summary>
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

        return new Resolution(cells, EdgeSize: rungs[^1].Plan.Resolution.EdgeSize / scale);
    }

    private StopReason? Obstacle(Resolution resolution)
    {
        var (footprint, last) = (method.Estimate(job.Scene, resolution), rungs[^1]);
        return job.Bytes(footprint) > job.MaxMemory ? StopReason.MemoryLimit
            : last.Seconds * footprint.Work / last.Footprint.Work > ShareOfTimeLeft * job.Workers.Budget.Remaining ? StopReason.TimeLimit
            : null;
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
