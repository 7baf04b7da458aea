using Bracket.Grids;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>One call of the solver: it works towards the aim until that or a budget is reached, and says which.</summary>
internal sealed class SolveRun
{
    private const double DefaultTolerance = 0.01;
    private const double DefaultSeconds = 60;

    // With no finished grid to fall back on, an iteration that is cut short gets this long to hand over what it has proved.
    private const double GraceSeconds = 1.5;

    // Once the starts are settled, grids that nobody asked for are not tried in more coupled variables than this.
    private const int MostGridVariables = 10;

    // They are judged after this long. A gap above the second figure says next to nothing, and one above the third has not begun to fall.
    private const double TrialSeconds = 5, HopelessGap = 0.9, UntouchedGap = 0.97;

    // A grid for the whole domain takes at least this many times as long as one that does as well at the starts alone.
    private const double DomainCost = 4;

    // Starts that could not be settled may lose this factor of their gap to a grid that does better elsewhere.
    private const double Leeway = 1.1;

    private readonly Problem problem;
    private readonly SolveOptions options;
    private readonly bool verifies;
    private readonly Budget budget;
    private readonly GridProver? grids;
    private readonly TubeProver? tubes;
    private readonly Alternation turns;
    private Aim aim;

    private SolveRun(Problem problem, SolveOptions options, bool verifies, Workers workers)
    {
        (this.problem, this.options, this.verifies, budget) = (problem, options, verifies, workers.Budget);
        (grids, tubes) = ProverChoice.For(problem, options, verifies, workers);
        turns = new Alternation(grids, tubes, budget);

        bool startsFirst = !options.HasAim && !options.NamesMeasure && problem.Starts.Count > 0 && grids is not null && !SpansControllers;
        var over = grids is null || startsFirst ? GapMeasure.Points : options.MeasureFor(problem);
        aim = new Aim(options.HasAim ? options.Tolerance : DefaultTolerance, over, options.AtLeast)
        {
            Share = options.RelativeTolerance,
            DomainFollows = startsFirst,
        };
    }

    /// <summary>Whether the gap includes the difference between the best controller and the worst.</summary>
    private bool SpansControllers =>
        verifies && (problem.System.Modes.Count > 1 || problem.System.Inputs.Any(input => input.Low < input.High));

    public static Solution Run(Problem problem, SolveOptions options, bool verifies, CancellationToken cancellation)
    {
        options.Check(problem);
        options = Crew.Muster(problem, options, verifies);
        using var workers = WorkersFor(options, cancellation);
        var solution = new SolveRun(problem, options, verifies, workers).Run();
        Crew.Dismiss(options.Team);
        return solution;
    }

    /// <summary>Starts the clock.</summary>
    public static Workers WorkersFor(SolveOptions options, CancellationToken cancellation)
    {
        double seconds = options.TimeLimit?.TotalSeconds ?? (options.HasAim ? double.PositiveInfinity : DefaultSeconds);
        var budget = new Budget(seconds, cancellation) { Grace = GraceSeconds, Clock = options.Clock };
        return new Workers(Workers.CountFor(options.Threads), budget) { Team = options.Team };
    }

    private Solution Run()
    {
        StopReason? reason = null;
        try
        {
            reason = !aim.Refines ? SolveOnce()
                : aim.DomainFollows ? RefineStartsThenDomain()
                : options.HasAim || aim.Over != GapMeasure.Points ? Refine()
                : RefineStarts();

            // With no accuracy asked for, a failure that the grid cannot tell from 0 is worth one turn of the tubes.
            if (!options.Refines)
                TryTubes();
        }
        catch (OperationCanceledException)
        {
            reason ??= aim.Refines && aim.IsMet(Assemble()) ? StopReason.Converged : grids?.Ending ?? StopReason.TimeLimit;
        }

        return Conclude(reason.Value);
    }

    private Solution Conclude(StopReason reason)
    {
        // Bounds for every controller are as narrow as they can be once they settle, so no default aim was missed.
        if (reason == StopReason.Stalled && SpansControllers && !options.HasAim)
            reason = StopReason.Converged;

        // The domain was not asked for, so where the controller that is delivered says next to nothing of it, the starts are the answer.
        if (double.IsFinite(aim.KeptAtStarts) && reason != StopReason.Converged && Assemble() is { Gap.Mean: > HopelessGap } solution)
        {
            aim = aim with { Over = GapMeasure.Points };
            reason = aim.IsMet(solution) && !budget.IsInterrupted ? StopReason.Converged : reason;
        }

        return Assemble(reason != StopReason.Converged && budget.IsInterrupted ? StopReason.Interrupted : reason);
    }

    private StopReason SolveOnce()
    {
        if (double.IsFinite(budget.Remaining))
            TryTubes();

        return grids!.SolveOnce();
    }

    private void TryTubes()
    {
        if (tubes is { IsUntried: true })
            tubes.Improve(aim, Assemble());
    }

    private StopReason RefineStarts() => Refine(soFar => GridsTrailTubes(soFar) ? StopReason.Stalled : null);

    /// <summary>Whether grids in many variables have had their trial, and say nothing of starts that tubes do bound.</summary>
    private bool GridsTrailTubes(Solution soFar) =>
        turns.GridSeconds > TrialSeconds && grids is { Dimension: > Alternation.FewVariables, LeastGapAtStarts: > UntouchedGap }
        && soFar.AtStarts.All(start => start.Gap < HopelessGap);

    private StopReason RefineStartsThenDomain()
    {
        var reason = RefineStarts();
        var soFar = Assemble();
        if (reason is not (StopReason.Converged or StopReason.Stalled) || GridsTrailTubes(soFar))
            return reason;

        double kept = reason == StopReason.Converged ? DefaultTolerance : Leeway * aim.GapOf(soFar);
        aim = aim with { Over = GapMeasure.Domain, DomainFollows = false, KeptAtStarts = kept };
        grids!.Widen();

        bool tooLate = soFar.Gap.Mean > HopelessGap && DomainCost * grids.BestSeconds > budget.Remaining;
        if (reason == StopReason.Converged && (tooLate || (soFar.HasTubes && grids.Dimension > MostGridVariables)))
        {
            aim = aim with { Over = GapMeasure.Points };
            return reason;
        }

        // A narrow mean gap beside a hopeless greatest one leaves only the thin places where the probability jumps.
        double judgedAt = turns.GridSeconds + TrialSeconds;
        return Refine(known => turns.GridSeconds < judgedAt ? null
            : reason == StopReason.Converged && grids.LeastMeanGap > UntouchedGap ? StopReason.TimeLimit
            : known.Gap is { Max: > HopelessGap, Mean: < DefaultTolerance } ? StopReason.Stalled
            : null);
    }

    /// <param name="givesUp">Says why to stop short of the aim, if there is a reason beyond the provers' own.</param>
    private StopReason Refine(Func<Solution, StopReason?>? givesUp = null)
    {
        // There must be some controller, even if the aim is met before any work is done.
        bool LacksController(Solution soFar) => grids is null ? tubes is { IsUntried: true } : grids.IsUntried && !soFar.HasTubes;
        for (var soFar = Assemble(); !aim.IsMet(soFar) || LacksController(soFar); soFar = Assemble())
        {
            options.Interim?.Invoke(soFar);
            if (turns.GridSeconds > 0)
                budget.ThrowIfSpent();

            if ((givesUp?.Invoke(soFar) ?? turns.Turn(aim, soFar)) is { } limit)
                return limit;
        }

        return StopReason.Converged;
    }

    private Solution Assemble(StopReason reason = StopReason.Interrupted)
    {
        var evidence = new IProver?[] { grids, tubes }.OfType<IProver>()
            .Aggregate(new Evidence(null, []), (sum, prover) => prover.AddTo(sum));
        var (controller, atStarts, summary) = Verdict.Of(problem, evidence, verifies);
        var tables = controller.Parts.Count > 0 ? evidence.Tables : null;
        summary ??= Summary.Unknown with { Lower = new(0, 0, 1) };
        return new Solution(problem, controller, atStarts)
        {
            IsVerification = verifies,
            Method = tables?.Method ?? Method.Tube,
            Cells = tables?.Cells ?? 0,
            Sweeps = tables?.Sweeps ?? 0,
            Elapsed = TimeSpan.FromSeconds(budget.Elapsed),
            StopReason = reason,
            Tolerance = aim.Tolerance,
            RelativeTolerance = aim.Share,
            AtLeast = aim.AtLeast,
            Over = aim.Over,
            Lower = summary.Lower,
            Error = summary.Error,
            Gap = summary.Gap,
            RelativeGapOfTables = tables?.RelativeGap ?? 1,
        };
    }
}
