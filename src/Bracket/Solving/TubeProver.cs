using Bracket.Control;
using Bracket.Grids;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Tubes;

namespace Bracket.Solving;

/// <summary>The method without a grid: a tube from each start.</summary>
internal sealed class TubeProver : IProver
{
    /// <summary>Where every controller fails this often, a tube's bound is loose.</summary>
    public const double CommonFailure = 0.05;

    // Beside a grid, more starts than this share the work of so many, and a first proof has this much work in all.
    private const double FullStarts = 4, FirstProofWork = 4e9;

    // In all the Runge-Kutta stages of one step.
    private const double MostOperations = 200_000;

    // A chance of failure that is known to this share of itself is not worth a tube.
    private const double WellKnown = 0.5;

    // A grid that is ahead, and has a gap below this, keeps the turns until it can go no further.
    private const double NarrowGap = 0.2;

    private readonly SolveOptions options;
    private readonly Workers workers;
    private readonly bool alone;
    private readonly TubeSolver[] solvers;

    /// <param name="problem">The problem.</param>
    /// <param name="options">The options.</param>
    /// <param name="verifies">Whether the lower bound must hold under every controller.</param>
    /// <param name="alone">Whether there is no grid to fall back on.</param>
    /// <param name="workers">The threads, and the time budget.</param>
    public TubeProver(Problem problem, SolveOptions options, bool verifies, bool alone, Workers workers)
    {
        (this.options, this.alone, this.workers) = (options, alone, workers);
        HasRival = !alone;
        var scene = new TubeScene(problem.System, problem.Requirement.Untimed);
        bool IsOpen(Start start) => start.Kind != StartKind.Point || Automaton.IsOpen(problem.Requirement.StateAt([.. start.Middle]));

        // There must be some controller, even if every start is decided at once.
        var open = problem.Starts.Index().Where(start => IsOpen(start.Item));
        solvers = [.. (alone ? open.DefaultIfEmpty((0, problem.Starts[0])) : open)
            .Select(start => new TubeSolver(scene, start.Item1, start.Item2, verifies, workers.Budget))];
    }

    public StopReason? Limit { get; private set; }

    public bool IsUntried { get; private set; } = true;

    /// <summary>Whether a grid is still being refined.</summary>
    public bool HasRival { get; set; }

    /// <summary>What the method cannot take, as a noun phrase; null if it takes all of the problem.</summary>
    public static string? Objection(Problem problem, SolveOptions options, bool verifies)
    {
        var system = problem.System;
        double size = (system.State.Count * (system.Measurement is null ? 1 : 3)) + system.Inputs.Count + system.Randoms.Count
            + system.Disturbances.Count;
        bool varies = system.Inputs.Count > 0 || system.Modes.Count > 1;
        double bytes = (1.0 + (problem.Requirement.Horizon ?? 0)) * size * (varies ? 1000 + (200 * size) : 400);
        double operations = system.Laws.Sum(laws => (4.0 * laws[0].Flow?.Substeps ?? 0) * laws[0].Next.Sum(next => (double)next.Size));
        return problem.Starts.Count == 0 ? "a problem without starts (give initial, or --at)"
            : system.State.FirstOrDefault(variable => variable.IsListed) is { } finite ? finite.Objection
            : system.Laws.Any(laws => laws.Length > 1) ? "a mixture, whose paths are not Gaussian"
            : verifies && system.Modes.Count > 1 ? "several modes under verify"
            : operations > MostOperations ? FormattableString.Invariant(
                $"Runge-Kutta steps of {operations:N0} operations, when {MostOperations:N0} are allowed (take fewer substeps)")
            : bytes > (options.MaxMemory ?? Limits.DefaultMemory) ? FormattableString.Invariant(
                $"so long a horizon in so many variables within the memory budget (it needs about {bytes / 1e6:N0} MB)")
            : null;
    }

    public bool HasWork(Aim aim, Solution soFar) => solvers.Any(solver => IsDue(solver, aim, soFar.AtStarts[solver.Index]));

    public void Improve(Aim aim, Solution soFar)
    {
        var due = Array.FindAll(solvers, solver => IsDue(solver, aim, soFar.AtStarts[solver.Index]));
        (Limit, IsUntried) = (due.Length == 0 && !HasRival ? StopReason.Stalled : null, false);

        // Under a relative tolerance, no chance of failure is too small to be worth lowering.
        double wanted = Math.Min(aim.Share is null ? aim.Tolerance ?? 1 : RelativeGaps.Negligible, 1 - (aim.AtLeast ?? 0));
        double share = alone ? 1 : Math.Min(1, FullStarts / solvers.Length);
        double gap = due.Select(solver => solver.Bounds.Gap).DefaultIfEmpty(1).Max();
        workers.For(due.Length, 1, (worker, index, _) =>
        {
            if (worker == 0)
                options.Report(Method.Tube, 0, (double)index / due.Length, gap, workers.Budget);

            due[index].Improve(wanted, share, HasRival ? share * FirstProofWork : double.PositiveInfinity);
        });
    }

    public Evidence AddTo(Evidence evidence) =>
        evidence with
        {
            Tubes = [.. solvers.Where(solver => alone || !solver.IsUntried || solver.Bounds != Bounds.Unknown)
            .Select(solver => (solver.Tube, solver.Bounds))]
        };

    private bool IsDue(TubeSolver solver, Aim aim, Bounds known)
    {
        if (solver.IsUntried)
            return alone || !aim.Settles(known) || (!options.Refines && known.Gap > WellKnown * (1 - known.Lower));

        bool behind = solver.Bounds.Lower < known.Lower;
        bool hopeless = behind && 1 - solver.Bounds.Lower > (HasRival && known.Gap < NarrowGap ? 0 : 3 * (1 - known.Lower));
        return !solver.IsExhausted && !aim.Settles(known) && !hopeless;
    }
}
