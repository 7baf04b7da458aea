using Bracket.Grids;

namespace Bracket.Solving;

/// <summary>
/// Decides whose turn it is among one block's methods. The leader is the one whose measured gaps and times promise most. Each rival may
/// spend a share of what the leader does, so that a wrong forecast costs only a bounded factor.
/// </summary>
/// <param name="job">The block.</param>
/// <param name="ladders">A ladder for each method, from the highest order to the lowest.</param>
internal sealed class Portfolio(Job job, Ladder[] ladders)
{
    // A wider gap says nothing of how fast it will narrow, and one wider than the second figure not even that it will.
    private const double TellingGap = 0.7, BlindGap = 0.9;

    // While the first method is paying and has cost less than this, no other is even looked at. A first grid that is not sure to
    // pay goes unchallenged only for the second figure.
    private const double BriefSeconds = 2, BlindSeconds = 0.5;

    // A rival's share if it is of lower order than a leader whose mean gap is below the third figure, and if it may yet overtake.
    private const double IdleShare = 0.05, OpenShare = 0.25, AheadGap = 0.25;

    // Its share of an untried leader's forecast where there is a cycle, whose sweeps that forecast can only guess.
    private const double CycleShare = 0.6;

    // A rival of higher order that has not shown its rate, or promises to get further, has this share of the leader's whole way, seen
    // this many turns ahead.
    private const double HopefulShare = 0.4, Foresight = 20;

    // No rival's turn takes more of the time left, and the first also pays for loading its code.
    private const double RivalShareOfTime = 0.3, LoadingSeconds = 0.2;

    // A turn ends at this multiple of its predicted time, but is never shorter than the second figure. Where time allows, a leader
    // that is sure to pay has the third, since a busy machine would slow its rivals as much.
    private const double Overrun = 4, ShortestTurn = 2, PatientTurn = 15;

    // A method goes on after a better one has ended only if it expects to come within this factor of it.
    private const double Optimism = 1.5;

    /// <summary>The ladder to climb, its grid and the seconds that this may take; null if none should go on.</summary>
    public (Ladder Ladder, Step Step, double Seconds)? Next(Goal goal)
    {
        Runner? Enter(Ladder ladder) =>
            ladder.Next(goal) is { } step ? new Runner(ladder, step, ladder.Last is { } last ? goal.Judge(last) : null) : null;

        var favourite = Enter(ladders[0]);
        double unchallenged = favourite switch
        {
            { Pays: true } or { Standing: null, SureToPay: true } => BriefSeconds,
            { Standing: null } => BlindSeconds,
            _ => 0,
        };
        if (favourite?.Cost < unchallenged && ladders[1..].All(rival => rival.Spent == 0))
            return Turn(favourite, leads: true, isAlone: ladders.Length == 1);

        Runner[] runners = [.. ladders[1..].Select(Enter).Prepend(favourite).OfType<Runner>()];
        runners = Array.FindAll(runners, runner => ladders.All(other => other.Limit is null || MayOvertake(runner, other, goal)));
        if (runners.Length == 0)
            return null;

        var leader = Leader(runners);
        var rival = runners.Where(runner => runner != leader && IsDue(runner, leader)).MinBy(runner => runner.Cost);
        return Turn(rival ?? leader, leads: rival is null, isAlone: runners.Length == 1);
    }

    /// <summary>Why no ladder goes on, or why none would help if time ran out now: the reason of the one that got furthest.</summary>
    public StopReason Ending(Goal goal)
    {
        var furthest = ladders.Where(ladder => ladder.Last is not null)
            .Aggregate((Ladder?)null, (best, ladder) => best is null || goal.Prefers(ladder.Last!, best.Last!) ? ladder : best);
        return furthest is { IsStuck: true } ? StopReason.Stalled : (furthest ?? ladders[^1]).Limit ?? StopReason.TimeLimit;
    }

    /// <summary>The soonest to meet the goal or, if none will, the nearest. Until some gap tells, mean gaps decide.</summary>
    private static Runner Leader(Runner[] runners) =>
        runners.Where(runner => runner.Pays && !runners.Any(other => other.Outruns(runner)))
            .MinBy(runner => (runner.Shortfall, runner.Step.LastSeconds))
        ?? runners.Where(runner => runner.Standing?.MeanGap < BlindGap).MinBy(runner => runner.Standing?.MeanGap / runner.Step.Shrink)
        ?? runners[0];

    private bool IsDue(Runner rival, Runner leader)
    {
        bool higher = rival.Ladder.Method.Order > leader.Ladder.Method.Order;
        double allowed = leader switch
        {
            { Standing: null, SureToPay: true } => (job.Schedule.CycleCount > 0 ? CycleShare : OpenShare) * leader.Cost,
            { Standing: null or { MeanGap: >= BlindGap } } => leader.Cost,
            _ when higher && (!rival.Pays || rival.Shortfall < leader.Shortfall) =>
                HopefulShare * Math.Min(leader.Ladder.Spent + leader.Step.LastSeconds, Foresight * leader.Cost),
            _ => (leader.Standing?.MeanGap < AheadGap && !higher ? IdleShare : OpenShare) * leader.Cost,
        };
        return rival.Cost + (rival.Standing is null ? LoadingSeconds : 0) <= allowed
            && rival.Step.Seconds <= RivalShareOfTime * job.Workers.Budget.Remaining;
    }

    private bool MayOvertake(Runner runner, Ladder ended, Goal goal)
    {
        if (ended.Last is not { } mark || (runner.Ladder.Last is { } own && goal.Prefers(own, mark)))
            return true;

        // What stalled one method, such as a jump or the difference between controllers, usually stalls all.
        if (ended.Limit == StopReason.Stalled && (job.SpansControllers || runner.Cost > Math.Max(BriefSeconds, 2 * ended.Spent)))
            return false;

        return runner.Standing is null || runner.Promise < Optimism * goal.Judge(mark).Excess;
    }

    private (Ladder, Step, double) Turn(Runner runner, bool leads, bool isAlone)
    {
        double left = job.Workers.Budget.Remaining;
        double shortest = leads && runner.SureToPay ? Math.Clamp(RivalShareOfTime * left, ShortestTurn, PatientTurn) : ShortestTurn;
        return (runner.Ladder, runner.Step, isAlone ? left : Math.Max(shortest, Overrun * runner.Step.Seconds));
    }

    /// <summary>A ladder that can go on, and where it stands once it has a rung.</summary>
    private sealed record Runner(Ladder Ladder, Step Step, Standing? Standing)
    {
        public bool Pays => Standing?.Gap < TellingGap;

        /// <summary>A method of second order starts on cells that resolve the noise.</summary>
        public bool SureToPay => Ladder.Method.Order >= 2;

        /// <summary>Its seconds so far, with those of its next grid.</summary>
        public double Cost => Ladder.Spent + Step.Seconds;

        /// <summary>The excess that its last grid should leave.</summary>
        public double Promise => Standing?.Excess / Step.Shrink ?? double.PositiveInfinity;

        public double Shortfall => Math.Max(1, Promise);

        /// <summary>Whether it has done better than another in half the time, which counts for more than a forecast.</summary>
        public bool Outruns(Runner other) => Standing?.Excess < other.Standing?.Excess && Ladder.Spent < 0.5 * other.Ladder.Spent;
    }
}
