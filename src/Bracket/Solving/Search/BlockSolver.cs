using Bracket.Control;
using Bracket.Grids;
using Bracket.Logic;

namespace Bracket.Solving;

/// <summary>Solves one block on one grid after another, and keeps the best so far.</summary>
internal sealed class BlockSolver
{
    // With one grid and no tolerance, the user wants that abstraction's own values.
    private const double FullPrecision = 1e-7;

    // A method that leaves a smaller mean gap on a grid is not beaten there by one of lower order.
    private const double SuitedGap = 0.25;

    // Estimates of time are rough, so a grid that should take this share of the limit may well take all of it.
    private const double RiskyShareOfTime = 0.2;

    private readonly Job job;
    private readonly Entrant[] entrants;
    private readonly Ladder[] ladders;
    private readonly Portfolio portfolio;
    private Reading? reading;
    private Goal? latestGoal;
    private (IMethod? Method, Outcome Outcome) latest;
    private double heldBytes;

    public BlockSolver(Job job, SolveOptions options, Resolution? grid)
    {
        this.job = job;
        entrants = MethodChoice.For(job, options, grid);
        ladders = [.. entrants.Select(entrant => new Ladder(job, entrant.Method, entrant.First, entrant.Coarsest))];
        portfolio = new Portfolio(job, ladders);
        Best = latest.Outcome = Outcome.Unknown(job.Scene);
        Method = entrants[0].Method.Name;
        Ceilings = new Ceilings(job.Points.Count);
    }

    public Outcome Best { get; private set; }

    public Method Method { get; private set; }

    public Ceilings Ceilings { get; }

    /// <summary>The figures of <see cref="Best"/>, with the least bound on every controller that any grid has proved.</summary>
    public Reading Reading => Ceilings.Tighten(reading ?? Read(Best));

    /// <summary>The least mean gap of any grid, delivered or not.</summary>
    public double LeastMeanGap { get; private set; } = 1;

    /// <summary>The seconds that the grid of <see cref="Best"/> took.</summary>
    public double BestSeconds { get; private set; }

    /// <summary>A guess at the seconds of the first grid of the method of highest order.</summary>
    public double FirstSeconds => job.CoreSeconds(entrants[0].Method.Estimate(job.Scene, entrants[0].First)) / job.Workers.Count;

    /// <summary>Why the block cannot be improved further, if it cannot.</summary>
    public StopReason? Limit { get; private set; }

    /// <summary>What to blame if the time ran out now.</summary>
    public StopReason Ending => Limit ?? (latestGoal is null ? StopReason.TimeLimit : portfolio.Ending(latestGoal));

    /// <summary>Solves the grid that was asked for with one method after another until one suits it, and keeps the tightest.</summary>
    public StopReason SolveOnce()
    {
        var goal = new Goal(GapMeasure.Mean, 1, [.. job.Points.Select(_ => double.PositiveInfinity)]);
        var pace = Pace.Unhurried(job.Workers.Budget);
        Outcome? finished = null;
        foreach (var (method, grid, _) in entrants.TakeWhile(_ => !(finished?.Summary.Gap.Mean < SuitedGap)))
        {
            if (reading is null && Fallback(method, grid) is { } coarse)
                Run(new Plan(method, coarse, Tolerance: 0, Ladder.FirstPrecision), Outcome.Unknown(job.Scene), goal, pace);

            // What a fallback proved must leave no trace in the figures of a grid that finishes.
            var (outcome, figures) = Run(new Plan(method, grid, Tolerance: 0, FullPrecision), Outcome.Unknown(job.Scene), goal, pace);
            if (outcome.Ending == StopReason.TimeLimit)
                continue;

            if (finished is null)
            {
                (Best, reading, Method) = (outcome, figures, method.Name);
                Ceilings.Reset(figures);
            }

            finished = Best;
        }

        return finished?.Ending ?? StopReason.TimeLimit;
    }

    /// <summary>Solves one more grid on the way to a goal, or sets <see cref="Limit"/>.</summary>
    public void Improve(Goal goal)
    {
        latestGoal = goal;
        if (portfolio.Next(goal) is not var (ladder, step, seconds))
        {
            Limit = portfolio.Ending(goal);
            return;
        }

        var budget = job.Workers.Budget;
        var pace = new Pace(budget, seconds);
        try
        {
            var (outcome, figures) = Run(step.Plan, latest.Method == ladder.Method ? latest.Outcome : Best, goal, pace);
            ladder.Record(goal, step.Plan, outcome, figures, pace.Spent);
        }
        catch (OperationCanceledException) when (budget.Remaining > 0)
        {
            ladder.GiveUp(step, pace.Spent, pace.Projected);
        }
        finally
        {
            budget.TurnEnd = double.PositiveInfinity;
        }
    }

    /// <inheritdoc cref="Ladder.Widen"/>
    public void Widen()
    {
        Array.ForEach(ladders, ladder => ladder.Widen());
        (Limit, latestGoal) = (null, null);
    }

    /// <summary>A coarse grid to go first, if the one asked for may outlast the time limit.</summary>
    private Resolution? Fallback(IMethod method, Resolution grid)
    {
        double coreSeconds = job.CoreSeconds(method.Estimate(job.Scene, grid));
        return coreSeconds > RiskyShareOfTime * job.Workers.Budget.Remaining
            && MethodChoice.AffordableFirstGrid(job, method) is { } coarse
            && job.CoreSeconds(method.Estimate(job.Scene, coarse)) < coreSeconds / 4
            ? coarse
            : null;
    }

    private (Outcome Outcome, Reading Figures) Run(Plan plan, Outcome seed, Goal goal, Pace pace)
    {
        var footprint = plan.Method.Estimate(job.Scene, plan.Resolution);
        job.Report(plan.Method.Name, (long)footprint.Cells, 0);
        job.MakeRoomFor(footprint, afterOthers: job.Workers.Budget.HeldBytes > 0);
        var outcome = Crew.Solve(job, plan, seed, kept: [latest.Outcome, Best], pace);
        var figures = Read(outcome);
        Ceilings.Lower(figures);
        (latest, LeastMeanGap) = ((plan.Method, outcome), Math.Min(LeastMeanGap, outcome.Summary.Gap.Mean));
        if (reading is null || goal.Prefers(Ceilings.Tighten(figures), Reading))
            (Best, reading, Method, BestSeconds) = (outcome, figures, plan.Method.Name, pace.Spent);

        double held = outcome.Bytes + (ReferenceEquals(Best, outcome) ? 0 : Best.Bytes);
        job.Workers.Budget.HeldBytes += held - heldBytes;
        heldBytes = held;
        return (outcome, figures);
    }

    private Reading Read(Outcome outcome)
    {
        Bounds At(double[] point)
        {
            // A point that is decided at once, or outside the window, has no gap to narrow and gives no ceiling.
            int state = job.Scene.Requirement.StateAt(point);
            var (lower, upper, best) = Automaton.IsOpen(state) ? outcome.Policy.Openings[state].At(point) : (1, 1, 1);
            return new Bounds(lower, upper, best);
        }

        var first = new FirstStep(job.Scene.Requirement, job.Scene.Boundaries, outcome.Policy.Openings);
        Bounds From(Start start) => start.Kind == StartKind.Point ? At([.. start.Middle]) : first.From(start);
        return new Reading(outcome.Summary, [.. job.Starts.Select(From)], outcome.RelativeGap);
    }
}
