using Bracket.Grids;
using Bracket.Solving;

namespace Bracket;

/// <summary>Synthesises controllers and verifies systems, with proved bounds.</summary>
public static class Solver
{
    /// <summary>Finds the controller with the greatest guaranteed probability of meeting the property.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="options">How to solve it.</param>
    /// <param name="cancellation">Ends the solve early. The best bounds proved so far are returned, and nothing is thrown.</param>
    /// <exception cref="InputException">The options are refused, the method cannot take the model, or the grid cannot fit.</exception>
    public static Solution Solve(Problem problem, SolveOptions? options = null, CancellationToken cancellation = default) =>
        SolveRun.Run(problem, Fitted(options ?? new(), problem), verifies: false, cancellation);

    /// <summary>Bounds the probability of meeting the property under every controller.</summary>
    /// <inheritdoc cref="Solve"/>
    public static Solution Verify(Problem problem, SolveOptions? options = null, CancellationToken cancellation = default) =>
        SolveRun.Run(problem, Fitted(options ?? new(), problem), verifies: true, cancellation);

    /// <summary>No grid narrows the greatest gap over states that reach to infinity, so there the aim is another.</summary>
    private static SolveOptions Fitted(SolveOptions options, Problem problem)
    {
        // If a tube serves the only start and that is a Gaussian, no tables are delivered, so the domain is no aim.
        if (problem.Starts is [{ Kind: StartKind.Gaussian }] && options is { Method: Method.Auto, NamesMeasure: false, HasGrid: false })
            return options with { Over = GapMeasure.Points };

        bool mayUseGrids = options.Method is Method.Auto or Method.Nested or Method.Taylor && GridProver.Objection(problem) is null;
        if (options.Over != GapMeasure.Domain || !mayUseGrids || !WindowSearch.MustLeaveOut(problem))
            return options;

        return options.NamesMeasure
            ? throw new InputException("a grid covers only a window onto an infinite domain; measure the gap at the points, or by its mean")
            : options with { Over = problem.Starts.Count > 0 ? GapMeasure.Points : GapMeasure.Mean };
    }
}
