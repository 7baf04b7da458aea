using Bracket.Grids;
using Bracket.Logic;

namespace Bracket.Solving;

/// <summary>Solves one block on one grid after another, and keeps the best bounds so far.</summary>
internal sealed class BlockSolver
{
    // With one grid and no tolerance, the user wants that abstraction's own values.
    private const double FullPrecision = 1e-7;

    // A first grid that takes longer than this is preceded by a quick one of the other method, to have something to show.
    private const double QuickSeconds = 2;

    // Estimates of time are rough, so a grid that should take this share of the limit may well take all of it.
    private const double RiskyShareOfTime = 0.2;

    // A smaller grid's garbage is not worth the pause of a full collection, unless the grid takes this share of the budget.
    private const double BytesWorthCollecting = 200e6, ShareWorthCollecting = 0.3;

    // In a smaller budget, garbage is kept to this share of it.
    private const double AmpleMemory = 2e9, GarbageShare = 0.05;

    // Gaps this close are a tie, which the mean gap breaks.
    private const double Tie = 1e-6;

    private readonly Job job;
    private readonly GapMeasure measure;
    private readonly Ladder[] ladders;
    private readonly (IMethod Method, Resolution First) preferred;
    private Outcome latest;
    private double heldBytes;

    public BlockSolver(Job job, SolveOptions options, Resolution? grid)
    {
        this.job = job;
        measure = options.Over;
        if (job.MaxMemory < AmpleMemory)
            job.Workers.Budget.GarbageBytes = GarbageShare * job.MaxMemory;

        var choices = MethodChoice.For(job, options, grid);
        preferred = choices[0];
        ladders = [.. choices.Select(choice => new Ladder(job, choice.Method, choice.First))];
        Best = latest = Outcome.Unknown(job.Scene);
        Method = preferred.Method.Name;
    }

    public Outcome Best { get; private set; }

    public Method Method { get; private set; }

    /// <summary>The gap of <see cref="Best"/>, by the measure asked for.</summary>
    public double Gap { get; private set; } = double.PositiveInfinity;

    /// <summary>Why the block cannot be improved further, if it cannot.</summary>
    public StopReason? Limit { get; private set; }

    /// <summary>Solves the grid that was asked for. If that may outlast the time limit, a coarse one goes first, to fall back on.</summary>
    public StopReason SolveOnce()
    {
        var (method, grid) = preferred;
        double coreSeconds = job.CoreSeconds(method.Estimate(job.Scene, grid));
        if (coreSeconds > RiskyShareOfTime * job.Workers.Budget.Remaining
            && MethodChoice.AffordableFirstGrid(job, method) is { } coarse
            && job.CoreSeconds(method.Estimate(job.Scene, coarse)) < coreSeconds / 4)
        {
            Run(new Plan(method, coarse, Tolerance: 0, Ladder.FirstPrecision));
            latest = Outcome.Unknown(job.Scene);
        }

        Run(new Plan(method, grid, Tolerance: 0, FullPrecision));
        Best = latest.Ending == StopReason.Converged ? latest : Best;
        return latest.Ending;
    }

    /// <summary>Solves one more grid on the way to a gap of <paramref name="target"/>, or sets <see cref="Limit"/>.</summary>
    public void Improve(double target)
    {
        var ladder = NextLadder();
        if (ladder is null)
        {
            Limit = ladders.Last(stuck => stuck.Limit is not null).Limit;
        }
        else if (ladder.Next(target) is { } plan)
        {
            double start = job.Workers.Budget.Elapsed;
            double gap = Run(plan);
            ladder.Record(plan, latest, gap, job.Workers.Budget.Elapsed - start);
        }
    }

    /// <summary>The ladder whose turn it is; null if none should go on. With one method, the first and the last are the same.</summary>
    private Ladder? NextLadder()
    {
        Ladder main = ladders[0], other = ladders[^1];
        if (other.RungCount == 0 && job.CoreSeconds(preferred.Method.Estimate(job.Scene, preferred.First)) > QuickSeconds)
            return other;

        if (main.Limit is null)
            return main;

        // Once the preferred method is out of budget, the other goes on only if it may do about as well.
        return main.Limit != StopReason.Stalled && other.Limit is null && Gap > 0.3 * other.Gap ? other : null;
    }

    private double Run(Plan plan)
    {
        var footprint = plan.Method.Estimate(job.Scene, plan.Resolution);
        job.Report(plan.Method.Name, (long)footprint.Cells, 0);

        // The last grid's arrays are garbage by now, and the budget counts only its results.
        if (job.Bytes(footprint) > Math.Min(BytesWorthCollecting, ShareWorthCollecting * job.MaxMemory) && job.Workers.Budget.HeldBytes > 0)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

        latest = GridSolver.Solve(job, plan, latest);
        double gap = measure switch
        {
            GapMeasure.Domain => latest.Summary.Gap.Max,
            GapMeasure.Mean => latest.Summary.Gap.Mean,
            _ => job.Points.Max(GapAt),
        };
        if (gap < Gap || (gap < Gap + Tie && latest.Summary.Gap.Mean < Best.Summary.Gap.Mean))
        {
            Best = latest;
            Gap = gap;
            Method = plan.Method.Name;
        }

        double held = latest.Bytes + (ReferenceEquals(Best, latest) ? 0 : Best.Bytes);
        job.Workers.Budget.HeldBytes += held - heldBytes;
        heldBytes = held;
        return gap;
    }

    private double GapAt(double[] point)
    {
        int state = job.Scene.Requirement.StateAt(point);
        var (lower, _, best) = Automaton.IsOpen(state) ? latest.Policy.Openings[state].At(point) : default;
        return best - lower;
    }
}
