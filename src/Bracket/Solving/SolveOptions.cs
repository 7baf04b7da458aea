using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket;

/// <summary>Where the gap must be within the tolerance.</summary>
public enum GapMeasure
{
    /// <summary>At every initial state that leaves the property open.</summary>
    Domain,

    /// <summary>On average over those states, by volume.</summary>
    Mean,

    /// <summary>At the problem's initial points.</summary>
    Points,
}

/// <summary>How far a solve has got.</summary>
/// <param name="Method">The method at work.</param>
/// <param name="Cells">The cells of the grid being solved; 0 for a tube.</param>
/// <param name="Fraction">Roughly the share of this grid's work that is done.</param>
/// <param name="Gap">The gap that earlier grids have proved; 1 at first.</param>
public sealed record SolveProgress(Method Method, long Cells, double Fraction, double Gap)
{
    /// <summary>What is left of the time limit; null if there is none.</summary>
    public TimeSpan? TimeLeft { get; init; }
}

/// <summary>
/// How to solve a problem. With neither a grid nor a tolerance, the solver aims at a gap of 0.01 for up to a minute: at
/// the starts, and then over the domain. A grid alone is solved once; a grid with a tolerance is where refinement starts.
/// </summary>
public sealed record SolveOptions
{
    private readonly GapMeasure? over;

    /// <summary>The method.</summary>
    public Method Method { get; init; }

    /// <summary>The cells along each axis of a grid; one number stands for every axis.</summary>
    public IReadOnlyList<int>? Cells { get; init; }

    /// <summary>The longest side of a cell, in the state's units.</summary>
    public double? CellSize { get; init; }

    /// <summary>The longest side of a cell that the edge of a region or of the domain cuts.</summary>
    public double? EdgeSize { get; init; }

    /// <summary>How <see cref="Method.Imdp"/> finds extreme transition probabilities; by default, by convex optimisation.</summary>
    public Extrema? Extrema { get; init; }

    /// <summary>Refine until the gap is at most this.</summary>
    public double? Tolerance { get; init; }

    /// <summary>
    /// In place of <see cref="Tolerance"/>: refine until the gap is at most this share of the probability of failure, 1 - lower.
    /// A gap of 1e-12 meets any share.
    /// </summary>
    public double? RelativeTolerance { get; init; }

    /// <summary>
    /// Where the tolerance applies. Unless this is set, that is the domain; but it is the points where no grid can be used, and for a
    /// relative tolerance if there are any.
    /// </summary>
    public GapMeasure Over { get => over ?? GapMeasure.Domain; init => over = value; }

    /// <summary>Work until each start has a lower bound of at least this, or is shown to be out of every controller's reach.</summary>
    public double? AtLeast { get; init; }

    /// <summary>The time after which the best bounds proved so far are returned.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>The memory that a grid may be estimated to need, in bytes; by default half of the machine's.</summary>
    public long? MaxMemory { get; init; }

    /// <summary>The number of threads; by default one for each core. It does not affect the bounds of a grid.</summary>
    public int? Threads { get; init; }

    /// <summary>Whether to look for independent blocks of variables, and solve them separately.</summary>
    public bool Decompose { get; init; } = true;

    /// <summary>Receives progress, on the thread that solves.</summary>
    public IProgress<SolveProgress>? Progress { get; init; }

    /// <inheritdoc cref="Budget.Clock"/>
    internal Func<double>? Clock { get; init; }

    /// <summary>The processes that solve together. This one leads, and the others call <see cref="Solving.Crew.Follow"/>.</summary>
    internal Team Team { get; init; } = Team.Alone;

    /// <summary>Receives the best solution so far before each turn of a refinement, on the thread that solves.</summary>
    internal Action<Solution>? Interim { get; init; }

    internal bool HasGrid => Cells is not null || CellSize is not null;

    internal bool Refines => Tolerance is not null || RelativeTolerance is not null || AtLeast is not null;

    internal bool HasAim => HasGrid || Refines;

    internal bool NamesMeasure => over is not null;

    /// <summary>The gap by which grids are compared.</summary>
    internal GapMeasure MeasureFor(Problem problem) =>
        (RelativeTolerance is null ? AtLeast is not null && Tolerance is null : !NamesMeasure && problem.Starts.Count > 0)
            ? GapMeasure.Points
            : Over;

    internal void Report(Method method, long cells, double fraction, double gap, Budget budget) => Progress?.Report(
        new SolveProgress(method, cells, fraction, gap)
        {
            TimeLeft = budget.Remaining < TimeSpan.MaxValue.TotalSeconds / 2 ? TimeSpan.FromSeconds(budget.Remaining) : null,
        });

    internal void Check(Problem problem)
    {
        int dimension = problem.System.State.Count;
        if (!Enum.IsDefined(Method) || !Enum.IsDefined(Over) || (Extrema is { } extrema && !Enum.IsDefined(extrema)))
            throw new InputException("the method, the extrema or the measure of the gap is not one of its named values");

        if (Cells is not null && Cells.Count != 1 && Cells.Count != dimension)
        {
            throw InputException.Because(
                $"the cells are given for {Cells.Count} axes, but the state has {dimension}; give one number, or one for each axis");
        }

        if (Cells?.Any(count => count < 1) == true)
            throw new InputException("every axis needs at least one cell");

        if (Cells is not null && CellSize is not null)
            throw new InputException("give either a number of cells or a cell size, not both");

        if (EdgeSize is not null && !HasGrid)
            throw new InputException("an edge size refines a grid, so it needs a cell size or a number of cells too");

        RequirePositive("cell size", CellSize);
        RequirePositive("edge size", EdgeSize);
        RequirePositive("tolerance", Tolerance);
        RequirePositive("time limit", TimeLimit?.TotalSeconds);
        RequirePositive("memory budget", MaxMemory);

        if (RelativeTolerance is not (null or (> 0 and < 1)))
            throw InputException.Because($"a relative tolerance must be above 0% and below 100%, not {100 * RelativeTolerance:G6}%");

        if (RelativeTolerance is not null && Tolerance is not null)
            throw new InputException("give either a tolerance or a relative one, not both");

        if (AtLeast is not (null or (> 0 and <= 1)))
            throw InputException.Because($"the probability to reach must be above 0 and at most 1, not {AtLeast}");

        if (AtLeast is not null && problem.Initial.Count == 0)
            throw new InputException("a probability is to be reached from the starts, but there are none; give some initial points");

        if (Over == GapMeasure.Points && problem.Initial.Count == 0)
            throw new InputException("the tolerance is to hold at the reported points, but there are none; give some initial points");
    }

    private static void RequirePositive(string name, double? value)
    {
        if (value is { } number && !(number > 0 && double.IsFinite(number)))
            throw InputException.Because($"the {name} must be a positive number, not {number}");
    }
}
