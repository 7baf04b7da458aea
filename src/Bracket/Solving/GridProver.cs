using Bracket.Control;
using Bracket.Grids;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>The grid methods: it splits the problem into independent blocks, and refines those that keep the gap wide.</summary>
internal sealed class GridProver : IProver
{
    // Each turn towards deciding a start aims at this share of its gap.
    private const double DecidingShare = 0.25;

    private readonly Problem problem;
    private readonly SolveOptions options;
    private readonly Block[] blocks;
    private readonly BlockSolver[] solvers;
    private double gap = 1;

    /// <exception cref="InputException">The method cannot take the model, or no grid fits.</exception>
    public GridProver(Problem problem, SolveOptions options, bool verifies, Workers workers)
    {
        (this.problem, this.options) = (problem, options);

        // The paper's methods, and any method on a grid named for it, are run on the system as it stands.
        bool decomposes = options.Decompose && options.Method switch
        {
            Method.Auto => options.Extrema is null && options.EdgeSize is null,
            Method.Nested or Method.Taylor => !options.HasGrid,
            _ => false,
        };
        blocks = decomposes ? Decomposition.Of(problem) : Decomposition.Whole(problem);
        Job JobOf(Block block) => new(
            new Scene(block.Copies[0].Plant, block.Requirement),
            verifies,
            [.. block.Copies.SelectMany(PointsOf).Distinct(SequenceComparer<double>.Instance)],
            workers,
            options.MaxMemory ?? Limits.DefaultMemory,
            (method, cells, fraction) => options.Report(method, cells, fraction, gap, workers.Budget))
        {
            Focuses = options.Measure == GapMeasure.Points && problem.Starts.All(start => start.Kind == StartKind.Point),
        };
        solvers = [.. blocks.Select(block => new BlockSolver(JobOf(block), options with { Over = options.Measure }, GridOf(block)))];
    }

    public StopReason? Limit { get; private set; }

    public bool IsUntried { get; private set; } = true;

    /// <summary>The variables of the largest block.</summary>
    public int Dimension => blocks.Max(block => block.Copies[0].Variables.Length);

    /// <summary>What grids cannot take in a problem, as a noun phrase; null if they take all of it.</summary>
    public static string? Objection(Problem problem) =>
        problem.GridObjection ?? (problem.Starts.Any(start => start.Kind == StartKind.Gaussian) ? "a Gaussian start" : null);

    /// <summary>Solves the grid that was asked for.</summary>
    public StopReason SolveOnce() =>
        Array.ConvertAll(solvers, solver => solver.SolveOnce()).FirstOrDefault(end => end != StopReason.Converged, StopReason.Converged);

    public void Improve(Aim aim, Solution soFar)
    {
        int copies = blocks.Sum(block => block.Copies.Length);
        double undecided = soFar.AtStarts.Where(bounds => !aim.Decides(bounds)).Select(bounds => bounds.Gap).DefaultIfEmpty().Max();
        (gap, double target) = aim.Tolerance is double tolerance && aim.GapOf(soFar) is var open && (open > tolerance || IsUntried)
            ? (open, tolerance)
            : (undecided, DecidingShare * undecided);

        // Each block's gap must shrink by the same factor, unless it already adds little to the whole.
        double total = solvers.Zip(blocks, (solver, block) => solver.Gap * block.Copies.Length).Sum();
        double share = (IsUntried ? target : Math.Max(1e-15, total * target / gap)) / copies;
        var behind = Array.FindAll(solvers, solver => solver.Limit is null && solver.Gap >= Math.Min(share, total / copies));
        if (behind.Length == 0)
            Limit = solvers.Select(solver => solver.Limit).FirstOrDefault(limit => limit is not null) ?? StopReason.Stalled;

        IsUntried = false;
        Array.ForEach(behind, solver => solver.Improve(share));
    }

    public Evidence AddTo(Evidence evidence)
    {
        var solved = blocks
            .SelectMany((block, i) => block.Copies.Select(copy => (Subsystem: copy, solvers[i].Best)))
            .OrderBy(part => part.Subsystem.Variables[0])
            .ToArray();
        static long Cells(BlockSolver solver) => solver.Best.Policy.Grids.Sum(grid => (long)grid.Count);
        return evidence with
        {
            Tables = new Tables(
                [.. solved.Select(part => new Part(part.Subsystem, part.Best.Policy))],
                Summary.Product([.. solved.Select(part => part.Best.Summary)]),
                solvers.MaxBy(Cells)!.Method,
                solvers.Sum(Cells),
                solvers.Sum(solver => solver.Best.Sweeps),
                solvers.All(solver => ReferenceEquals(solver.Best.Summary, Summary.Unknown))),
        };
    }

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
}
