using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket;

/// <summary>A quantity over the initial states that leave the property open. The extremes are bounds, and the mean is by volume.</summary>
/// <param name="Min">No such state has less.</param>
/// <param name="Mean">The mean.</param>
/// <param name="Max">No such state has more.</param>
public readonly record struct Statistics(double Min, double Mean, double Max);

/// <summary>What is proved about one initial state.</summary>
/// <param name="X">The state.</param>
/// <param name="Lower">The controller succeeds with at least this probability. After verification, every controller does.</param>
/// <param name="Upper">The controller succeeds with at most this probability.</param>
/// <param name="Best">No controller at all succeeds with more.</param>
/// <param name="Action">The controller's first action; null if the state's own labels decide the property.</param>
public sealed record PointBounds(IReadOnlyList<double> X, double Lower, double Upper, double Best, ControlAction? Action);

/// <summary>A controller with proved bounds. The bounds hold however the solve ended.</summary>
public sealed class Solution
{
    internal Solution(Problem problem, Controller controller)
    {
        Problem = problem;
        Controller = controller;
        Points = [.. problem.Initial.Select(At)];
    }

    /// <summary>The problem that was solved.</summary>
    public Problem Problem { get; }

    /// <summary>The controller. After verification it is the one that seemed worst.</summary>
    public Controller Controller { get; }

    /// <summary>Whether the bounds hold under every controller.</summary>
    public bool IsVerification { get; internal init; }

    /// <summary>The method that proved the bounds; with several blocks, that of the largest.</summary>
    public Method Method { get; internal init; }

    /// <summary>The cells of the final grids.</summary>
    public long Cells { get; internal init; }

    /// <summary>The sweeps of the final grids for one bound: the most that any of the bounds took.</summary>
    public long Sweeps { get; internal init; }

    /// <summary>The independent blocks that the system was solved as.</summary>
    public int Blocks => Controller.Parts.Count;

    /// <summary>The time that solving took.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>Why the solve ended.</summary>
    public StopReason StopReason { get; internal init; }

    /// <summary>Whether it ended because it was done.</summary>
    public bool Converged => StopReason == StopReason.Converged;

    /// <summary>The gap that was aimed at; null if one grid was asked for.</summary>
    public double? Tolerance { get; internal init; }

    /// <summary>Where the tolerance applied.</summary>
    public GapMeasure Over { get; internal init; }

    /// <summary>The lower bound over the domain.</summary>
    public Statistics Lower { get; internal init; }

    /// <summary>Upper less lower: the uncertainty about the controller.</summary>
    public Statistics Error { get; internal init; }

    /// <summary>Best less lower: that uncertainty together with what a better controller could gain.</summary>
    public Statistics Gap { get; internal init; }

    /// <summary>The bounds at the problem's initial points.</summary>
    public IReadOnlyList<PointBounds> Points { get; }

    /// <summary>Whether the solve ended before any grid was done, so that the bounds are [0, 1] and the controller is arbitrary.</summary>
    internal bool IsBlank => !Converged && Sweeps == 0;

    /// <summary>The bounds at any initial state, read with its own true labels.</summary>
    /// <exception cref="InputException">The point is not a state of the system.</exception>
    public PointBounds At(params IReadOnlyList<double> state)
    {
        double[] point = Problem.CheckPoint(state);
        int automatonState = Controller.Requirement.StateAt(point);
        if (!Automaton.IsOpen(automatonState))
        {
            double decided = automatonState == Automaton.Met ? 1 : 0;
            return new PointBounds(point, decided, decided, decided, null);
        }

        Interval controlled = 1, best = 1;
        foreach (var (subsystem, policy) in Controller.Parts)
        {
            var bounds = policy.Openings[automatonState].At([.. subsystem.Variables.Select(variable => point[variable])]);
            controlled *= new Interval(bounds.Lower, bounds.Upper);
            best *= bounds.Best;
        }

        return new PointBounds(point, Math.Max(0, controlled.Low), controlled.High, best.High, Controller.Start().Step(point));
    }

    /// <summary>Runs the true continuous system under the controller, many times and in parallel.</summary>
    /// <exception cref="InputException">The point or the options are refused.</exception>
    public Simulation Simulate(
        IReadOnlyList<double> initial, SimulationOptions? options = null, CancellationToken cancellation = default) =>
        Simulation.Run(Controller, Problem.CheckPoint(initial), options ?? new(), cancellation);
}
