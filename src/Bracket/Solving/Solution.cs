using Bracket.Control;
using Bracket.Grids;
using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Solving;
using Bracket.Tubes;

namespace Bracket;

/// <summary>A quantity over the initial states that leave the property open. The extremes are bounds, and the mean is by volume.</summary>
/// <param name="Min">No such state has less.</param>
/// <param name="Mean">The mean.</param>
/// <param name="Max">No such state has more.</param>
public readonly record struct Statistics(double Min, double Mean, double Max);

/// <summary>What is proved about one start: a state, the worst state of a box, or the average over a Gaussian.</summary>
/// <param name="X">The state, or the middle of a box or a Gaussian.</param>
/// <param name="Lower">The controller succeeds with at least this probability. After verification, every controller does.</param>
/// <param name="Upper">The controller succeeds with at most this probability.</param>
/// <param name="Best">No controller at all succeeds with more.</param>
/// <param name="Action">The controller's first action; null if the state's own labels decide the property.</param>
public sealed record PointBounds(IReadOnlyList<double> X, double Lower, double Upper, double Best, ControlAction? Action)
{
    /// <summary>The start.</summary>
    public Start Start { get => field ?? Start.At(X); init; }

    /// <summary>Whether the controller follows a planned path from here, as <see cref="Method.Tube"/> makes them, and not tables.</summary>
    public bool ByTube { get; init; }
}

/// <summary>A controller with proved bounds. The bounds hold however the solve ended.</summary>
public sealed class Solution
{
    // The most work for the proof at a state that is no start, in rough nanoseconds.
    private const double ProofWork = 2e10;

    // A lower bound below this guarantees nothing.
    private const double Trace = 1e-6;

    private readonly Dictionary<double[], int> pointStarts = new(SequenceComparer<double>.Instance);
    private readonly Lazy<TubeScene> scene;

    /// <param name="problem">The problem.</param>
    /// <param name="controller">The controller.</param>
    /// <param name="atStarts">The bounds of each start; by default those of the controller's tables.</param>
    internal Solution(Problem problem, Controller controller, IReadOnlyList<Bounds>? atStarts = null)
    {
        Problem = problem;
        Controller = controller;
        AtStarts = atStarts ?? [.. problem.Starts.Select(start => StartBounds.Of(controller, start))];
        Points = [.. problem.Starts.Select((start, index) => Describe(start, AtStarts[index], controller.Start(index)))];
        scene = new(() => new TubeScene(problem.System, controller.Requirement));
        foreach (var (index, start) in problem.Starts.Index().Where(start => start.Item.Kind == StartKind.Point))
            pointStarts.TryAdd([.. start.Middle], index);
    }

    /// <summary>The problem that was solved.</summary>
    public Problem Problem { get; }

    /// <summary>The controller. After verification it is the one that seemed worst.</summary>
    public Controller Controller { get; }

    /// <summary>Whether the bounds hold under every controller.</summary>
    public bool IsVerification { get; internal init; }

    /// <summary>The method that proved the bounds; with several blocks, that of the largest; beside a grid, the grid's.</summary>
    public Method Method { get; internal init; }

    /// <summary>The cells of the final grids.</summary>
    public long Cells { get; internal init; }

    /// <summary>The sweeps of the final grids for one bound: the most that any of the bounds took.</summary>
    public long Sweeps { get; internal init; }

    /// <summary>The independent blocks that the system was solved as.</summary>
    public int Blocks => Math.Max(1, Controller.Parts.Count);

    /// <summary>The time that solving took.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>Why the solve ended.</summary>
    public StopReason StopReason { get; internal init; }

    /// <summary>Whether it ended because it was done.</summary>
    public bool Converged => StopReason == StopReason.Converged;

    /// <summary>The gap that was aimed at; null if one grid was asked for, or a relative tolerance.</summary>
    public double? Tolerance { get; internal init; }

    /// <summary>The share of the probability of failure that the gap was to be within, if any.</summary>
    public double? RelativeTolerance { get; internal init; }

    /// <summary>The probability that each start was to be shown to reach or to miss, if any.</summary>
    public double? AtLeast { get; internal init; }

    /// <summary>Where the tolerance applied.</summary>
    public GapMeasure Over { get; internal init; }

    /// <summary>The lower bound over the domain.</summary>
    public Statistics Lower { get; internal init; }

    /// <summary>Upper less lower: the uncertainty about the controller.</summary>
    public Statistics Error { get; internal init; }

    /// <summary>Best less lower: that uncertainty together with what a better controller could gain.</summary>
    public Statistics Gap { get; internal init; }

    /// <summary>The bounds of each of the problem's starts.</summary>
    public IReadOnlyList<PointBounds> Points { get; }

    /// <summary>Whether <see cref="Lower"/>, <see cref="Error"/> and <see cref="Gap"/> were worked out. If not, they say [0, 1].</summary>
    public bool HasSummary => Controller.Parts.Count > 0 && (Converged || Sweeps > 0);

    /// <summary>
    /// Where a range is infinite, the finite range of each variable that the grids cover; otherwise null. Means are over this box.
    /// Outside it the tables prove nothing, and give the action of the nearest cell.
    /// </summary>
    public IReadOnlyList<(double Low, double High)>? Window => Controller.Window?.Box.Select(side => (side.Low, side.High)).ToArray();

    internal IReadOnlyList<Bounds> AtStarts { get; }

    /// <summary>Over the domain. It is known only to the solve that aimed at it.</summary>
    internal double RelativeGapOfTables { get; init; } = 1;

    /// <summary>The gap as a share of the probability of failure, where the tolerance applied.</summary>
    internal double RelativeGap => Over switch
    {
        GapMeasure.Mean => RelativeGaps.Of(Gap.Mean, Lower.Mean),
        GapMeasure.Domain => AtStarts.Where((_, start) => Points[start].ByTube).Select(RelativeGaps.Of).Append(RelativeGapOfTables).Max(),
        _ => AtStarts.Max(RelativeGaps.Of),
    };

    /// <summary>A sentence on the window, if there is one that the property does not confine every run to.</summary>
    internal string? WindowNote => Controller.Window is { } window && HasSummary ? window.Note : null;

    /// <summary>Sentences on what every bound means, where the model has disturbances or a law that is unknown.</summary>
    internal IEnumerable<string> Terms
    {
        get
        {
            if (Problem.System.Disturbances.Count > 0)
                yield return "The bounds are against the worst adversary, who chooses the disturbances afresh at each step.";

            if (Problem.System.Confidence is double level)
                yield return FormattableString.Invariant($"The bounds hold at confidence {level} for the unknown law of the samples.");
        }
    }

    internal bool HasTubes => Controller.Dispatch.Tubes.Count > 0;

    /// <summary>Whether no lower bound is worth the name, so that the controller may as well be arbitrary.</summary>
    internal bool GuaranteesNothing =>
        (!HasSummary || Lower.Max < Trace) && Points.All(point => IsDecided(point) || point.Lower < Trace);

    /// <summary>Whether the solve ended early with no guarantee, and without showing that there is little to be had.</summary>
    internal bool IsBlank =>
        !Converged && GuaranteesNothing && Gap.Mean > 0.5 && Points.All(point => IsDecided(point) || point.Best > 0.5);

    /// <summary>
    /// The bounds at any initial state, read with its own true labels. Where a tube serves a state that is not one of the starts,
    /// they are proved now, which may take a moment.
    /// </summary>
    /// <exception cref="InputException">The point is not a state of the system.</exception>
    public PointBounds At(params IReadOnlyList<double> state)
    {
        double[] point = Problem.CheckPoint(state);
        if (StartAt(point) is int start)
            return Points[start];

        var bounds = TableBounds.At(Controller, point);
        var tube = bounds.Gap > 0 || Controller.Parts.Count > 0 ? Controller.TubeAt(Reading(point)) : null;
        return Describe(Start.At(point), tube is null ? bounds : UnderTube(tube, point, bounds), Controller.Begin(null));
    }

    /// <summary>Runs the true continuous system under the controller, many times and in parallel.</summary>
    /// <exception cref="InputException">The point or the options are refused.</exception>
    public Simulation Simulate(
        IReadOnlyList<double> initial, SimulationOptions? options = null, CancellationToken cancellation = default)
    {
        double[] point = Problem.CheckPoint(initial);
        return Simulation.Run(Controller, Start.At(point), StartAt(point), options ?? new(), cancellation);
    }

    /// <summary>
    /// Simulates from one of <see cref="Problem.Starts"/>. Each run draws its initial state from a Gaussian, or evenly from a box; so
    /// a box's rate is an average, and may exceed the upper bound of its worst state.
    /// </summary>
    /// <exception cref="InputException">There is no such start, or the options are refused.</exception>
    public Simulation SimulateFrom(int start, SimulationOptions? options = null, CancellationToken cancellation = default) =>
        start >= 0 && start < Problem.Starts.Count
            ? Simulation.Run(Controller, Problem.Starts[start], start, options ?? new(), cancellation)
            : throw InputException.Because($"the problem has {Problem.Starts.Count} starts, numbered from 0, so there is no start {start}");

    private static bool IsDecided(PointBounds point) => point is { Start.Kind: StartKind.Point, Action: null };

    /// <summary>The start that is this very point, if any.</summary>
    private int? StartAt(double[] point) => pointStarts.TryGetValue(point, out int start) ? start : null;

    /// <summary>What the controller would see of a state without the sensors' noise.</summary>
    private double[] Reading(double[] state)
    {
        double[] reading = Problem.System.Measurement is { } sensors ? new double[sensors.Count] : state;
        Problem.System.Measurement?.C.Apply(state, reading);
        return reading;
    }

    private Bounds UnderTube(Tube tube, double[] point, Bounds byTables)
    {
        if (!Automaton.IsOpen(Controller.Requirement.StateAt(point)))
            return byTables;

        // Noisy measurements may lead to another tube than the nearest.
        if (Problem.System.Measurement is not null && Controller.Dispatch.Tubes.Count > 1)
            return Bounds.Unknown;

        var proof = new TubeProof(scene.Value, IsVerification, new Effort(Budget.Unlimited).Allow(ProofWork));
        var bounds = proof.Complete(tube.Law, proof.Certify(tube.Law, Start.At(point), null), null, divides: false).Below(byTables.Best);
        bool held = Problem.System.Measurement is null && Controller.Dispatch.Holder(point) == tube.Start;
        return held ? bounds with { Lower = Math.Max(bounds.Lower, AtStarts[tube.Start].Lower) } : bounds;
    }

    private PointBounds Describe(Start start, Bounds bounds, ControllerRun run)
    {
        double[] middle = [.. start.Middle];
        bool open = Problem.System.Measurement is null || Automaton.IsOpen(Controller.Requirement.StateAt(middle));
        var action = open ? run.Step(Reading(middle)) : null;
        return new PointBounds(middle, bounds.Lower, bounds.Upper, bounds.Best, action) { Start = start, ByTube = run.Tube is not null };
    }
}
