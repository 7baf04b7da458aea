using Bracket.Control;
using Bracket.Grids;
using Bracket.Grids.Taylor;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>The grid methods: it splits the problem into independent blocks, and refines those that keep the gap wide.</summary>
internal sealed class GridProver : IProver
{
    private readonly Problem problem;
    private readonly SolveOptions options;
    private readonly Member[] members;
    private double gap = 1;

    /// <exception cref="InputException">The method cannot take the model, or no grid fits.</exception>
    public GridProver(Problem problem, SolveOptions options, bool verifies, Workers workers)
    {
        (this.problem, this.options) = (problem, options);
        if (workers.Count > 1 && options.Method is Method.Auto or Method.Taylor && problem.System.GeneralFeature is null)
            Precompilation.Start();

        members = [.. Blocks(problem, options).Select(Enlist)];

        Member Enlist(Block block, int index)
        {
            void Report(Method method, long cells, double fraction) => options.Report(method, cells, fraction, gap, workers.Budget);
            var job = JobOf(block, problem, options, verifies, workers, Report) with { Block = index };
            double[][][] seeds = [.. job.Starts.Select(start => Seeds.Of(start, job.Scene).ToArray())];
            return new Member(block, new BlockSolver(job, options, GridOf(block)), seeds, StartsOf(block, problem).PointOf);
        }
    }

    public StopReason? Limit { get; private set; }

    public bool IsUntried { get; private set; } = true;

    /// <summary>The variables of the largest block.</summary>
    public int Dimension => members.Max(member => member.Block.Copies[0].Variables.Length);

    /// <inheritdoc cref="BlockSolver.FirstSeconds"/>
    public double FirstSeconds => Solvers.Sum(solver => solver.FirstSeconds);

    /// <inheritdoc cref="BlockSolver.BestSeconds"/>
    public double BestSeconds => Solvers.Sum(solver => solver.BestSeconds);

    /// <inheritdoc cref="BlockSolver.LeastMeanGap"/>
    public double LeastMeanGap => Solvers.Max(solver => solver.LeastMeanGap);

    /// <summary>The narrowest gap that the grids have left at an open start, in the block that is furthest behind.</summary>
    public double LeastGapAtStarts =>
        Solvers.Max(solver => solver.Reading.AtPoints.Select(bounds => bounds.Gap).Where(gap => gap > 0).DefaultIfEmpty().Min());

    /// <inheritdoc cref="BlockSolver.Ending"/>
    public StopReason Ending =>
        Limit ?? (Solvers.Select(solver => solver.Ending).Distinct().ToArray() is [var shared] ? shared : StopReason.TimeLimit);

    private IEnumerable<BlockSolver> Solvers => members.Select(member => member.Solver);

    /// <summary>What grids cannot take in a problem, as a noun phrase; null if they take all of it.</summary>
    public static string? Objection(Problem problem) =>
        problem.Requirement is { UsesClock: true, KnowsStep: false } ? "a clock with so large an automaton (shorten the bounds)"
        : problem.GridObjection;

    /// <summary>The paper's methods, and any method on a grid named for it, are run on the system as it stands.</summary>
    public static bool Decomposes(SolveOptions options) => options.Decompose && options.Method switch
    {
        Method.Auto => options.Extrema is null && options.EdgeSize is null,
        Method.Nested or Method.Taylor => !options.HasGrid,
        _ => false,
    };

    public static Block[] Blocks(Problem problem, SolveOptions options) =>
        [.. Decomposes(options) ? Decomposition.Of(problem) : Decomposition.Whole(problem)];

    public static Job JobOf(
        Block block, Problem problem, SolveOptions options, bool verifies, Workers workers, Action<Method, long, double> report)
    {
        var scene = new Scene(block.Copies[0].Plant, block.Requirement);
        var job = new Job(scene, verifies, StartsOf(block, problem).Starts, workers, options.MaxMemory ?? Limits.DefaultMemory, report);
        job.LimitGarbage();
        return job;
    }

    /// <summary>Solves the grid that was asked for.</summary>
    public StopReason SolveOnce() =>
        Solvers.Select(solver => solver.SolveOnce()).ToArray().FirstOrDefault(end => end != StopReason.Converged, StopReason.Converged);

    public void Improve(Aim aim, Solution soFar)
    {
        gap = aim.GapOf(soFar);
        var behind = members.Zip(GoalSharing.Of(aim, soFar, members, IsUntried), (member, goal) => (member.Solver, Goal: goal))
            .Where(turn => turn.Solver.Limit is null && (IsUntried || turn.Goal.Judge(turn.Solver.Reading).Excess >= 1))
            .ToList();
        if (behind.Count == 0)
            Limit = Solvers.Select(solver => solver.Limit).FirstOrDefault(limit => limit is not null) ?? StopReason.Stalled;

        IsUntried = false;
        behind.ForEach(turn => turn.Solver.Improve(turn.Goal));
    }

    /// <inheritdoc cref="Ladder.Widen"/>
    public void Widen()
    {
        Limit = null;
        foreach (var solver in Solvers)
            solver.Widen();
    }

    public Evidence AddTo(Evidence evidence)
    {
        var solved = members
            .SelectMany(member => member.Block.Copies.Select(copy => (Subsystem: copy, member.Solver.Best)))
            .OrderBy(part => part.Subsystem.Variables[0])
            .ToArray();
        static long Cells(BlockSolver solver) => solver.Best.Policy.Grids.Sum(grid => (long)grid.Count);
        return evidence with
        {
            Tables = new Tables(
                [.. solved.Select(part => new Part(part.Subsystem, part.Best.Policy))],
                Summary.Product([.. solved.Select(part => part.Best.Summary)]),
                Solvers.MaxBy(Cells)!.Method,
                Solvers.Sum(Cells),
                Solvers.Sum(solver => solver.Best.Sweeps),
                Solvers.All(solver => ReferenceEquals(solver.Best.Summary, Summary.Unknown)))
            {
                Ceilings = [.. Enumerable.Range(0, problem.Starts.Count).Select(Ceiling)],

                // 1 - Π (1 - fᵢ) is concave along rays, so it keeps a share of itself that each block's failure keeps.
                RelativeGap = Solvers.Max(solver => solver.Best.RelativeGap),
            },
        };
    }

    /// <summary>The blocks' optima multiply, and so do their worst cases and their averages.</summary>
    private double Ceiling(int index) => members
        .SelectMany(member => member.PointOf[index].Select(point => member.Solver.Ceilings[point]))
        .Aggregate((Interval)1, (product, ceiling) => product * ceiling).High;

    private static (List<Start> Starts, int[][] PointOf) StartsOf(Block block, Problem problem)
    {
        List<Start> starts = [];
        var numbers = new Dictionary<Interval[], int>(SequenceComparer<Interval>.Instance);
        int Number(Start start)
        {
            Interval[] key = [.. start.Box, .. start.Spread?.Covariance.Entries() ?? []];
            if (numbers.TryAdd(key, starts.Count))
                starts.Add(start);

            return numbers[key];
        }

        int[] InEachCopy(Start start) => [.. block.Copies.Select(copy => Number(start.In(copy.Variables)))];
        return (starts, [.. problem.Starts.Select(InEachCopy)]);
    }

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

/// <summary>A block, and what solves it.</summary>
/// <param name="Block">The block.</param>
/// <param name="Solver">Its solver.</param>
/// <param name="Points">For each distinct start in its variables, the point or some that stand for it.</param>
/// <param name="PointOf">For each start, which of those it has in each copy of the block.</param>
internal sealed record Member(Block Block, BlockSolver Solver, IReadOnlyList<double[][]> Points, int[][] PointOf);
