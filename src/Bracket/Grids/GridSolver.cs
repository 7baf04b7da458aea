using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Product;
using Bracket.Ranks;

namespace Bracket.Grids;

/// <summary>A grid to solve, and how closely.</summary>
/// <param name="Method">The method.</param>
/// <param name="Resolution">The grid.</param>
/// <param name="Tolerance">A gap that needs no improving; 0 if there is none.</param>
/// <param name="Precision">How near the iteration of a cycle must come to its limit.</param>
internal sealed record Plan([property: JsonIgnore] IMethod Method, Resolution Resolution, double Tolerance, double Precision)
{
    /// <inheritdoc cref="Resolution.Focus"/>
    public IReadOnlyList<double[]> Focus { get; init; } = [];

    /// <summary>The share of the tolerance by which a method sizes its shortcuts.</summary>
    public double Thrift { get; init; } = 1;

    /// <summary>Whether <see cref="Outcome.RelativeGap"/> is wanted.</summary>
    public bool IsRelative { get; init; }

    /// <summary>Whether the tolerance is for the mean gap, so that single cells may exceed it.</summary>
    public bool IsForMean { get; init; }
}

/// <summary>What one grid proved.</summary>
/// <param name="Policy">The controller and its bounds.</param>
/// <param name="Summary">Their summary.</param>
/// <param name="Sweeps">The most sweeps that one bound took.</param>
/// <param name="Ending">Converged if every cycle reached the precision; otherwise why one did not.</param>
/// <param name="Guesses">The arrivals of each bound and feedback state, from which the next grid starts.</param>
internal sealed record Outcome(
    Policy Policy,
    Summary Summary,
    long Sweeps,
    StopReason Ending,
    IReadOnlyDictionary<(Objective, int), ArrivalGuess> Guesses)
{
    /// <summary>Tells a block's outcomes apart, for the ranks that keep their guesses.</summary>
    public int Number { get; init; }

    /// <summary>The memory that this holds.</summary>
    public double Bytes { get; init; }

    /// <inheritdoc cref="IGridAbstraction.Advise"/>
    public Resolution? Advice { get; init; }

    /// <summary>No initial state's gap is a greater share of its chance of failure.</summary>
    public double RelativeGap { get; init; } = 1;

    /// <summary>The bounds [0, 1], which hold before any work is done.</summary>
    public static Outcome Unknown(Scene scene)
    {
        var automaton = scene.Requirement.Automaton;
        var whole = new Grid([.. scene.Landscape.Box.Select(side => new[] { side.Low, side.High })]);
        var policy = new Policy(
            [whole],
            new int[scene.Plant.ActionCount],
            new ushort[automaton.StateCount][],
            automaton.OpeningStates.ToDictionary(state => state, _ => new Opening(whole, [0], [0], [1], [1], null)),
            automaton.OpeningStates.ToDictionary(state => state, _ => new Layer([0], [1], [1])));
        return new Outcome(policy, Summary.Unknown, 0, StopReason.TimeLimit, new Dictionary<(Objective, int), ArrivalGuess>());
    }
}

/// <summary>
/// Solves one block on one grid: the lower bound with its strategy, the bound on the optimum, and the strategy's upper bound.
/// </summary>
internal sealed class GridSolver
{
    private const double ColdSlack = 1e-4;
    private const int RestlessSweeps = 14;

    private readonly Job job;
    private readonly Plan plan;
    private readonly Outcome previous;
    private readonly Pace pace;
    private readonly IGridAbstraction abstraction;
    private readonly Chain lower, best, upper;
    private readonly Chain[] chains;
    private readonly HashSet<int> openingStates, pictured;
    private readonly int stateCount;
    private readonly bool hasCycles;
    private readonly PolicyPart part;
    private readonly Dictionary<(Objective, int), ArrivalGuess> guesses = [];
    private int statesDone, searchesLeft;
    private StopReason ending = StopReason.Converged;

    private GridSolver(Job job, Plan plan, Outcome previous, Pace pace)
    {
        (this.job, this.plan, this.previous, this.pace) = (job, plan, previous, pace);
        pace.Renew();

        var automaton = job.Scene.Requirement.Automaton;
        var spreads = job.Starts.Where(start => plan.Focus.Count > 0 && start.Kind != StartKind.Point)
            .Select(start => Seeds.Bulk(start, job.Scene, plan.Tolerance));
        var resolution = plan.Resolution with { Tolerance = plan.Thrift * plan.Tolerance, Focus = plan.Focus, Spreads = [.. spreads] };
        abstraction = plan.Method.Build(job.Scene, resolution, job.Workers);
        lower = new Chain(abstraction, automaton, new(Side.Lower, job.Verifies ? Choice.Minimise : Choice.Maximise));
        best = new Chain(abstraction, automaton, new(Side.Upper, Choice.Maximise));
        bool followsStrategy = !job.Verifies && abstraction.BoundsStrategy;
        upper = followsStrategy ? new Chain(abstraction, automaton, new(Side.Upper, Choice.Follow), lower) : best;
        chains = [.. new[] { lower, best, upper }.Distinct()];
        searchesLeft = chains.Length * job.Schedule.CycleCount;
        hasCycles = searchesLeft > 0;
        part = new PolicyPart(abstraction.CellDivision, automaton.StateCount);

        int[] states = [.. job.Schedule.Components.SelectMany(component => component.States)];
        stateCount = states.Length;
        int pictures = job.PictureCount(abstraction.Grids[0].Count);
        openingStates = [.. automaton.OpeningStates];
        pictured = [.. openingStates, .. Enumerable.Range(0, pictures).Select(i => states[(long)i * states.Length / pictures])];
    }

    public static Outcome Solve(Job job, Plan plan, Outcome previous, Pace? pace = null)
    {
        var (outcome, letters) = Share(job, plan, previous, pace ?? Pace.Unhurried(job.Workers.Budget));
        var (openings, initial) = (outcome.Policy.Openings, new InitialStates(job.Scene, letters, job.Workers.Budget));
        double RelativeGap() => openings.Select(pair => RelativeGapOf(initial, pair.Key, pair.Value)).DefaultIfEmpty().Max();
        return outcome with { Summary = Summary.Of(job.Scene, openings, initial), RelativeGap = plan.IsRelative ? RelativeGap() : 1 };
    }

    /// <summary>Does the share of a rank that does not lead, and returns the guesses for the next grid.</summary>
    public static IReadOnlyDictionary<(Objective, int), ArrivalGuess> Help(Job job, Plan plan, Outcome previous) =>
        Share(job, plan, previous, Pace.Unhurried(job.Workers.Budget)).Outcome.Guesses;

    private static Team TeamFor(Job job, Plan plan) => plan.Method.IsShared ? job.Workers.Team : Team.Alone;

    /// <summary>All that the ranks do together, which leaves the summary to be made.</summary>
    private static (Outcome Outcome, CellLetters Letters) Share(Job job, Plan plan, Outcome previous, Pace pace) =>
        TeamFor(job, plan).Together(() => Sweep(job, plan, previous, pace)());

    /// <summary>Returns what collects the outcome. That holds nothing of the abstraction, whose memory it may need.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Func<(Outcome, CellLetters)> Sweep(Job job, Plan plan, Outcome previous, Pace pace)
    {
        var solver = new GridSolver(job, plan, previous, pace);
        ProductSolver.Solve(job.Schedule, solver.chains, solver.Search, solver.Record);
        job.Workers.Budget.TurnEnd = double.PositiveInfinity;

        var (abstraction, part, guesses, ending) = (solver.abstraction, solver.part, solver.guesses, solver.ending);
        var (letters, gridAfter, sweeps) = (abstraction.Letters, abstraction.GridAfter, solver.chains.Max(chain => chain.Sweeps));
        Grid[] grids = [letters.Seams.Stored, .. abstraction.Grids.Skip(1)];
        int states = job.Scene.Plant.Motion?.Disturbances > 0 ? job.Scene.Requirement.Automaton.StateCount : 0;
        ushort[]?[] adversary = [.. Enumerable.Range(0, states).Select(abstraction.Disturbances)];
        double guessBytes = (double)sizeof(double) * abstraction.ArrivalDivision.Total * guesses.Count;
        var advice = plan.Tolerance > 0 ? abstraction.Advise() : null;
        return () =>
        {
            var policy = part.Collect(grids, gridAfter) with { Adversary = adversary };
            var outcome = new Outcome(policy, Summary.Unknown, sweeps, ending, guesses);
            return (outcome with { Bytes = policy.Bytes + guessBytes, Advice = advice }, letters);
        };
    }

    /// <summary>Within a cell the bounds differ by a constant, which is the greatest share of the failure where that is least.</summary>
    private static double RelativeGapOf(InitialStates initial, int state, Opening opening) =>
        initial.Cells(state, opening.Grid).Select(found =>
        {
            double lower = opening.Lower[found.Cell], best = opening.Best[found.Cell];
            var shape = opening.Variation(found.Cell).Range;
            return RelativeGaps.Of(Math.Min(best - lower, 1 - (lower + shape.Low)), lower + shape.High);
        }).DefaultIfEmpty().Max();

    private void Search(Cycle cycle, Chain chain, Component component)
    {
        double[] start = cycle.Proved.ToArray();
        double[] guessed = new double[abstraction.ArrivalLength];
        bool warm = false;
        foreach (var (i, state) in component.Feedback.Index())
        {
            if (chain.Objective.Choice == Choice.Follow)
            {
                best[state].Arrivals.CopyTo(start, i * guessed.Length);
            }
            else if (warm = previous.Guesses.TryGetValue((chain.Objective, state), out var guess))
            {
                abstraction.Seed(guess!, guessed);
                guessed.CopyTo(start, i * guessed.Length);
            }
        }

        // No search takes all the time that is left, since a later one could then prove nothing.
        double reserve = pace.Left * (--searchesLeft > 0 ? 0.5 : 0.15);
        var iteration = new SlackIteration(plan.Precision, Math.Max(warm ? 0 : ColdSlack, plan.Precision / 10))
        {
            Distance = (now, before) => ChangeAtFocus(component, cycle.Side, now, before),
            Restlessness = abstraction.IsMonotone ? null : RestlessSweeps,
        };
        bool KeepGoing(double share)
        {
            Report(component.States.Length * (Array.IndexOf(chains, chain) + share) / chains.Length);
            return TeamFor(job, plan).All(pace.Left > reserve || double.IsInfinity(pace.Left));
        }

        var end = iteration.Run(cycle, start, KeepGoing);
        if (end == StopReason.Stalled && !abstraction.IsMonotone)
            end = new PlainIteration(plan.Precision, KeepGoing).Run(cycle, chain.Objective);

        ending = end == StopReason.Converged ? ending : end;

        foreach (var (i, state) in component.Feedback.Index())
            guesses[(chain.Objective, state)] = abstraction.Remember(cycle.Proved.Slice(i * guessed.Length, guessed.Length).ToArray());
    }

    /// <summary>How far a cycle's candidate has moved at the points; null unless each starts in the cycle and has a bound there.</summary>
    private double? ChangeAtFocus(Component component, Side side, double[] now, double[] before)
    {
        int length = abstraction.ArrivalLength;
        double? greatest = null;
        var byState = plan.Focus.GroupBy(point => job.Scene.Requirement.StateAt(point));
        foreach (var points in byState.Where(group => Automaton.IsOpen(group.Key)))
        {
            int start = Array.IndexOf(component.Feedback, points.Key) * length;
            if (start < 0)
                return null;

            var range = start..(start + length);
            var (newer, older) = (abstraction.Remember(now[range]), abstraction.Remember(before[range]));
            if (points.Any(point => side == Side.Lower ? newer(point) <= 0 : newer(point) >= 1))
                return null;

            greatest = Math.Max(greatest ?? 0, points.Max(point => Math.Abs(newer(point) - older(point))));
        }

        return greatest;
    }

    private void Record(int state)
    {
        ushort[] actions = lower.Actions(state);
        part.AddTable(state, actions);
        var solved = new Solved(state, lower[state], upper[state], best[state], actions);
        if (openingStates.Contains(state))
            part.Openings[state] = abstraction.Open(solved, new(lower.Objective.Choice, plan.Tolerance, job.Points, plan.IsForMean));

        if (pictured.Contains(state))
            part.Layers[state] = abstraction.Picture(solved);

        statesDone++;
        Report(0);
        if (!hasCycles)
            pace.Reach((double)statesDone / stateCount);
    }

    private void Report(double statesInHand)
    {
        job.Report(plan.Method.Name, abstraction.CellDivision.Total, (statesDone + statesInHand) / stateCount);
        pace.Renew();
    }
}
