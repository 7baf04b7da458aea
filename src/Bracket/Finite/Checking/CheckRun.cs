using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>One query on one model: both bounds, carried through the automaton and proved as those of a continuous system are.</summary>
internal sealed class CheckRun
{
    // Once the time is spent, a search gets this long to have what it has found proved.
    private const double GraceSeconds = 5;
    private const double Narrowing = 1e-4, NarrowestWidth = 1e-17;

    private readonly Game game;
    private readonly CheckOptions options;
    private readonly Budget budget;
    private readonly Schedule schedule;
    private readonly FiniteAbstraction abstraction;
    private readonly RowSolver solver;
    private readonly Chain lower, upper, leader;
    private readonly double[][] bounds;
    private readonly ushort[]?[] tables;
    private readonly HashSet<int> openingStates;
    private readonly int stateCount, cycleCount, initialState;
    private readonly double precision;
    private bool[]? wanted;
    private CandidateSearch? search;
    private Diagnostic? warning;
    private ushort[]? lastTable;
    private int statesDone;

    private CheckRun(Game game, int initialState, CheckOptions options, double precision, Workers workers)
    {
        (this.game, this.initialState, this.options, this.precision, budget) = (game, initialState, options, precision, workers.Budget);
        schedule = new Schedule(game.Automaton, wholeCycles: true);
        (stateCount, cycleCount) = (schedule.StateCount, schedule.CycleCount);
        CheckMemory();
        (abstraction, solver) = (new FiniteAbstraction(game, workers), new RowSolver(game));
        var choice = game.ControllerMaximises ? Choice.Maximise : Choice.Minimise;
        lower = new Chain(abstraction, game.Automaton, new(Side.Lower, choice));
        upper = new Chain(abstraction, game.Automaton, new(Side.Upper, choice));

        // The bound that holds for the actions chosen, rather than for every action, is the strategy's guarantee.
        leader = game.ControllerMaximises ? lower : upper;
        bounds =
        [
            Array.ConvertAll(game.LetterOf, letter => Opening(letter) == Automaton.Met ? 1.0 : 0),
            Array.ConvertAll(game.LetterOf, letter => Opening(letter) == Automaton.Failed ? 0 : 1.0),
        ];
        (tables, openingStates) = (new ushort[game.Automaton.StateCount][], [.. game.Automaton.OpeningStates]);
    }

    public static CheckResult Run(IntervalMdp model, Query query, CheckOptions options, CancellationToken cancellation)
    {
        options.Check();
        var budget = new Budget(options.TimeLimit?.TotalSeconds ?? double.PositiveInfinity, cancellation);
        using var workers = new Workers(Workers.CountFor(options.Threads), budget);
        var game = query.ToGame();
        CheckResult Enclose(double precision) => new CheckRun(game, model.InitialState, options, precision, workers).Answer(query);

        // A threshold within the bounds may fall outside narrower ones, for as long as they do narrow.
        var result = Enclose(options.Precision);
        double width = options.Precision;
        while (result is { Threshold: not null, Holds: null } && result.Width <= width && width > NarrowestWidth && budget.Remaining > 0)
        {
            var finer = Enclose(width *= Narrowing);
            var kept = finer.Holds is not null || finer.Width <= result.Width ? finer : result;
            (kept.Sweeps, kept.Elapsed, kept.Obstacle) = (result.Sweeps + finer.Sweeps, finer.Elapsed, finer.Obstacle);
            result = kept;
        }

        return result;
    }

    private CheckResult Answer(Query query)
    {
        try
        {
            Solve();
        }
        catch (OperationCanceledException)
        {
            // The states that were not reached keep the bounds 0 and 1.
        }

        return Assemble(query);
    }

    private int Opening(int letter) => game.Automaton.Next(game.Automaton.Initial, letter);

    private void Solve()
    {
        if (cycleCount == 0)
        {
            Solve([leader]);

            // A step moves no two vectors further apart, so the errors of the steps only add up, and one chain gives both bounds.
            double error = Rounding.MultiplyUp(Math.BitIncrement(abstraction.StepError), stateCount);
            if (error <= precision / 2)
            {
                Mirror(abstraction.StepError > 0 ? error : 0);
                return;
            }

            Solve([leader == lower ? upper : lower]);
            return;
        }

        budget.Grace = GraceSeconds;
        Solve([lower, upper]);
    }

    private void Solve(Chain[] chains) => ProductSolver.Solve(schedule, chains, Search, state => Record(chains, state));

    private void Mirror(double error)
    {
        for (int state = 0; state < game.LetterOf.Length; state++)
        {
            if (leader == lower && Automaton.IsOpen(Opening(game.LetterOf[state])))
                bounds[1][state] = Math.Min(1, Rounding.AddUp(bounds[0][state], error));
            else if (Automaton.IsOpen(Opening(game.LetterOf[state])))
                bounds[0][state] = Math.Max(0, Rounding.AddDown(bounds[1][state], -error));
        }
    }

    /// <summary>Both candidates are found on the lower bound's turn, since each tells how good the other is.</summary>
    private void Search(Cycle cycle, Chain chain, Component component)
    {
        if (chain == lower)
        {
            wanted ??= options.EveryState ? null : game.Table.ReachableFrom(initialState);
            var arena = new Arena(game, component, wanted);
            var positive = ZeroSearch.FindPositive(arena, upper, budget);
            var sure = AlmostSure.Find(arena, positive, lower, budget);
            foreach (var (node, choice) in sure)
                abstraction.HoldAtOne(lower[arena.Next(node)].Values, node % game.Table.StateCount, choice);

            search = new CandidateSearch(new Parts(arena, positive, sure.Select(proved => proved.Node)), lower, upper, solver, budget);
            search.Run(0.9 * precision / cycleCount);
            warning ??= NarrowStays.Find(arena, search);
        }

        cycle.Try(search![cycle.Side], new double[cycle.Proved.Length], loyalty: 0);
    }

    private void Record(Chain[] chains, int automatonState)
    {
        abstraction.Release();
        if (options.KeepStrategy && chains.Contains(leader) && leader.Actions(automatonState) is var actions)
            tables[automatonState] = lastTable = actions.AsSpan().SequenceEqual(lastTable) ? lastTable : [.. actions];

        foreach (var chain in openingStates.Contains(automatonState) ? chains : [])
        {
            double[] values = chain[automatonState].Values, bound = bounds[(int)chain.Objective.Side];
            for (int state = 0; state < values.Length; state++)
                bound[state] = Opening(game.LetterOf[state]) == automatonState ? values[state] : bound[state];
        }

        options.Progress?.Report(Math.Min(1, (double)++statesDone / stateCount));
    }

    private CheckResult Assemble(Query query)
    {
        var (least, most) = !game.IsNegated ? (bounds[0], bounds[1])
            : (Array.ConvertAll(bounds[1], bound => Rounding.AddDown(1, -bound)),
                Array.ConvertAll(bounds[0], bound => Rounding.AddUp(1, -bound) + 0.0));
        return new CheckResult(initialState, least, most, options.Precision)
        {
            Query = query.Text,
            Threshold = query.Threshold?.Value,
            Holds = query.Threshold?.Verdict(least[initialState], most[initialState]),
            Warnings = warning is null ? [] : [warning],
            Strategy = options.KeepStrategy ? new Strategy(game.Automaton, game.Atoms, game.LetterOf, tables) : null,
            Sweeps = lower.Sweeps + upper.Sweeps + (solver.Work / game.Table.TransitionCount),
            Elapsed = TimeSpan.FromSeconds(budget.Elapsed),
            Obstacle = budget.IsInterrupted ? StopReason.Interrupted : budget.Remaining == 0 ? StopReason.TimeLimit : StopReason.Stalled,
        };
    }

    private void CheckMemory()
    {
        var table = game.Table;
        double states = table.StateCount, cycle = schedule.Components.Select(component => component.Feedback.Length).DefaultIfEmpty().Max();
        double bytes = ((double)TransitionTable.BytesPerEntry * table.TransitionCount) + (36.0 * table.Rows.Length)
            + (states * (40 + (36.0 * schedule.MostLive) + (options.KeepStrategy && table.HasChoices ? 2.0 * stateCount : 0)))
            + (cycle * ((12.0 * table.TransitionCount) + (18.0 * table.Rows.Length)))
            + (cycle * states * (250 + (16 * AndersonMixer.Depth(states))));
        double allowed = options.MaxMemory ?? Limits.DefaultMemory;
        if (cycle * table.TransitionCount > FiniteLimits.Transitions)
            throw InputException.Because($"the model times the {cycle:N0} states of a cycle of the property's automaton is too large");

        if (bytes > allowed)
        {
            throw InputException.Because(
                $"this query needs about {bytes / 1e6:N0} MB, but the budget is {allowed / 1e6:N0} MB; raise it, or shorten the bounds");
        }
    }
}
