using Bracket.Control;
using Bracket.Grids;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>
/// One call of the solver: it splits the problem into blocks, and refines them until the tolerance or a budget is reached.
/// </summary>
internal sealed class SolveRun
{
    private const double DefaultTolerance = 0.01;
    private const double DefaultSeconds = 60;

    // With no finished grid to fall back on, an iteration that is cut short gets this long to hand over what it has proved.
    private const double GraceSeconds = 1.5;

    private readonly Problem problem;
    private readonly SolveOptions options;
    private readonly bool verifies;
    private readonly Budget budget;
    private readonly double? tolerance;
    private readonly Block[] blocks;
    private readonly BlockSolver[] solvers;
    private double gap = 1;

    private SolveRun(Problem problem, SolveOptions options, bool verifies, Workers workers)
    {
        this.problem = problem;
        this.options = options;
        this.verifies = verifies;
        budget = workers.Budget;
        tolerance = options.Tolerance ?? (options.HasGrid ? null : DefaultTolerance);

        // The paper's methods, and any method on a grid named for it, are run on the system as it stands.
        bool decomposes = options.Decompose && options.Method switch
        {
            Method.Auto => options.Extrema is null && options.EdgeSize is null,
            Method.Nested or Method.Taylor => !options.HasGrid,
            _ => false,
        };
        blocks = decomposes ? Decomposition.Of(problem) : Decomposition.Whole(problem);
        double memory = options.MaxMemory ?? Limits.DefaultMemory;
        solvers = [.. blocks.Select(block => new BlockSolver(JobOf(block, workers, memory), options, GridOf(block)))];
    }

    public static Solution Run(Problem problem, SolveOptions options, bool verifies, CancellationToken cancellation)
    {
        options.Check(problem);
        double seconds = options.TimeLimit?.TotalSeconds ?? (options.HasGridOrTolerance ? double.PositiveInfinity : DefaultSeconds);
        using var workers = new Workers(Workers.CountFor(options.Threads), new Budget(seconds, cancellation) { Grace = GraceSeconds });
        var run = new SolveRun(problem, options, verifies, workers);
        StopReason reason;
        try
        {
            reason = run.tolerance is { } target ? run.Refine(target) : run.SolveOnce();
        }
        catch (OperationCanceledException)
        {
            reason = StopReason.TimeLimit;
        }

        // Bounds for every controller are as narrow as they can be once they settle, so no default aim was missed.
        bool spansControllers = verifies && run.blocks.Any(block => block.Copies[0].Actions.Count > 1);
        if (reason == StopReason.Stalled && spansControllers && !options.HasGridOrTolerance)
            reason = StopReason.Converged;

        return run.Assemble(reason != StopReason.Converged && cancellation.IsCancellationRequested ? StopReason.Interrupted : reason);
    }

    private Job JobOf(Block block, Workers workers, double memory) => new(
        new Scene(block.Copies[0].Plant, block.Requirement),
        verifies,
        [.. block.Copies.SelectMany(PointsOf).Distinct(SequenceComparer<double>.Instance)],
        workers,
        memory,
        (method, cells, fraction) => options.Progress?.Report(new SolveProgress(method, cells, fraction, gap)));

    private IEnumerable<double[]> PointsOf(Subsystem subsystem) =>
        problem.Initial.Select(point => subsystem.Variables.Select(variable => point[variable]).ToArray());

    /// <summary>The grid asked for, if any. Equal blocks take the finest that any of them was given.</summary>
    private Resolution? GridOf(Block block)
    {
        if (options.Cells is not { } cells)
            return options.HasGrid ? new Resolution(null, options.CellSize, options.EdgeSize) : null;

        double Finest(int axis) => block.Copies.Max(copy => cells[cells.Count == 1 ? 0 : copy.Variables[axis]]);
        double[] counts = [.. Enumerable.Range(0, block.Copies[0].Variables.Length).Select(Finest)];
        return new Resolution(counts, options.CellSize, options.EdgeSize);
    }

    private StopReason SolveOnce() =>
        Array.ConvertAll(solvers, solver => solver.SolveOnce()).FirstOrDefault(end => end != StopReason.Converged, StopReason.Converged);

    private StopReason Refine(double target)
    {
        int copies = blocks.Sum(block => block.Copies.Length);
        Array.ForEach(solvers, solver => solver.Improve(target / copies));
        budget.Grace = 0;
        while ((gap = Measure()) > target)
        {
            budget.ThrowIfSpent();

            // Each block's gap must shrink by the same factor, unless it already adds little to the whole.
            double total = solvers.Zip(blocks, (solver, block) => solver.Gap * block.Copies.Length).Sum();
            double share = total * target / gap / copies;
            var behind = solvers.Where(solver => solver.Limit is null && solver.Gap >= share).ToArray();
            if (behind.Length == 0)
                return solvers.Select(solver => solver.Limit).FirstOrDefault(limit => limit is not null) ?? StopReason.Stalled;

            Array.ForEach(behind, solver => solver.Improve(share));
        }

        return StopReason.Converged;
    }

    private double Measure()
    {
        var solution = Assemble(StopReason.Converged);
        return options.Over switch
        {
            GapMeasure.Domain => solution.Gap.Max,
            GapMeasure.Mean => solution.Gap.Mean,
            _ => solution.Points.Max(point => point.Best - point.Lower),
        };
    }

    private Solution Assemble(StopReason reason)
    {
        var solved = blocks
            .SelectMany((block, i) => block.Copies.Select(copy => (Subsystem: copy, solvers[i].Best)))
            .OrderBy(part => part.Subsystem.Variables[0])
            .ToArray();
        Part[] parts = [.. solved.Select(part => new Part(part.Subsystem, part.Best.Policy))];
        var summary = Summary.Product([.. solved.Select(part => part.Best.Summary)]);
        static long Cells(BlockSolver solver) => solver.Best.Policy.Grids.Sum(grid => (long)grid.Count);
        return new Solution(problem, new Controller(problem.System, problem.Requirement, parts))
        {
            IsVerification = verifies,
            Method = solvers.MaxBy(Cells)!.Method,
            Cells = solvers.Sum(Cells),
            Sweeps = solvers.Sum(solver => solver.Best.Sweeps),
            Elapsed = TimeSpan.FromSeconds(budget.Elapsed),
            StopReason = reason,
            Tolerance = tolerance,
            Over = options.Over,
            Lower = summary.Lower,
            Error = summary.Error,
            Gap = summary.Gap,
        };
    }
}
