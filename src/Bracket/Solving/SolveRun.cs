using Bracket.Grids;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>
/// One call of the solver: it gives turns to the methods that can take the problem, until the aim or a budget is reached.
/// </summary>
internal sealed class SolveRun
{
    private const double DefaultTolerance = 0.01;
    private const double DefaultSeconds = 60;

    // With no finished grid to fall back on, an iteration that is cut short gets this long to hand over what it has proved.
    private const double GraceSeconds = 1.5;

    // Once the starts are settled, grids that nobody asked for are given up in more coupled variables than this, or if they have
    // left this mean gap after this long.
    private const int MostGridVariables = 10;
    private const double HopelessGap = 0.9, HopelessSeconds = 5;

    private readonly Problem problem;
    private readonly SolveOptions options;
    private readonly bool verifies;
    private readonly Budget budget;
    private readonly GridProver? grids;
    private readonly TubeProver? tubes;
    private Aim aim;

    private SolveRun(Problem problem, SolveOptions options, bool verifies, Workers workers)
    {
        (this.problem, this.options, this.verifies, budget) = (problem, options, verifies, workers.Budget);
        (grids, tubes) = ProverChoice.For(problem, options, verifies, workers);
        aim = new Aim(options.Tolerance ?? (options.HasAim ? null : DefaultTolerance), grids is null ? GapMeasure.Points
            : options.Measure, options.AtLeast);
    }

    public static Solution Run(Problem problem, SolveOptions options, bool verifies, CancellationToken cancellation)
    {
        options.Check(problem);
        double seconds = options.TimeLimit?.TotalSeconds ?? (options.HasAim ? double.PositiveInfinity : DefaultSeconds);
        using var workers = new Workers(Workers.CountFor(options.Threads), new Budget(seconds, cancellation) { Grace = GraceSeconds });
        var run = new SolveRun(problem, options, verifies, workers);
        StopReason? reason = null;
        try
        {
            reason = run.aim is { Tolerance: null, AtLeast: null } ? run.SolveOnce() : run.Refine();
            run.TryTubes();
        }
        catch (OperationCanceledException)
        {
            reason ??= run.aim is not { Tolerance: null, AtLeast: null } && run.aim.IsMet(run.Assemble())
                ? StopReason.Converged
                : StopReason.TimeLimit;
        }

        // Bounds for every controller are as narrow as they can be once they settle, so no default aim was missed.
        bool spansControllers = verifies && (problem.System.Modes.Count > 1 || problem.System.Inputs.Any(input => input.Low < input.High));
        if (reason == StopReason.Stalled && spansControllers && !options.HasAim)
            reason = StopReason.Converged;

        return run.Assemble(reason != StopReason.Converged && cancellation.IsCancellationRequested ? StopReason.Interrupted : reason.Value);
    }

    private StopReason SolveOnce()
    {
        if (double.IsFinite(budget.Remaining))
            TryTubes();

        return grids!.SolveOnce();
    }

    /// <summary>One turn of the tubes, beside grids. Where the starts are not the aim, and time cannot run out, it comes last.</summary>
    private void TryTubes()
    {
        if (tubes is { IsUntried: true })
            tubes.Improve(aim, Assemble());
    }

    private StopReason Refine()
    {
        bool startsFirst = aim.Over == GapMeasure.Points || aim.AtLeast is not null || double.IsFinite(budget.Remaining);
        if (startsFirst)
            TryTubes();

        double gridSeconds = 0;
        for (var soFar = Assemble(); !aim.IsMet(soFar) || (grids is { IsUntried: true } && !soFar.HasTubes); soFar = Assemble())
        {
            if (IsNotWorthAGrid(soFar, gridSeconds))
            {
                aim = aim with { Over = GapMeasure.Points };
                break;
            }

            if (grids is { Limit: null })
            {
                double start = budget.Elapsed;
                grids.Improve(aim, soFar);
                (budget.Grace, gridSeconds, soFar) = (0, gridSeconds + budget.Elapsed - start, Assemble());
            }

            bool gridsEnded = grids is not { Limit: null };
            if (tubes is { Limit: null } && (startsFirst || gridsEnded) && !aim.IsMet(soFar))
            {
                tubes.HasRival = !gridsEnded;
                tubes.Improve(aim, soFar);
            }
            else if (gridsEnded && !aim.IsMet(soFar))
            {
                return grids?.Limit ?? StopReason.Stalled;
            }

            if (!aim.IsMet(Assemble()))
                budget.ThrowIfSpent();
        }

        return StopReason.Converged;
    }

    private bool IsNotWorthAGrid(Solution soFar, double gridSeconds) =>
        !options.HasAim && !options.NamesMeasure && grids is not null && soFar.HasTubes && soFar.AtStarts.All(aim.Settles)
        && (grids.Dimension > MostGridVariables
            || ((gridSeconds > HopelessSeconds || grids.Limit is not null) && soFar.Gap.Mean > HopelessGap));

    private Solution Assemble(StopReason reason = StopReason.TimeLimit)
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
            AtLeast = aim.AtLeast,
            Over = aim.Over,
            Lower = summary.Lower,
            Error = summary.Error,
            Gap = summary.Gap,
        };
    }
}
