using Bracket.Control;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Reports;

/// <summary>One simulated run, for drawing.</summary>
/// <param name="Point">The index of its initial point.</param>
/// <param name="Outcome">How it ended.</param>
/// <param name="States">Its first states.</param>
/// <param name="IsWhole">Whether those are all.</param>
internal sealed record Trajectory(int Point, PropertyStatus Outcome, double[][] States, bool IsWhole);

/// <summary>The points that a report is about, and what happened in simulations from them.</summary>
/// <param name="Points">The points, with their bounds.</param>
/// <param name="PointIsChosen">Whether none was given, so that one was chosen.</param>
/// <param name="Simulations">The outcomes from the first points.</param>
/// <param name="Trajectories">The first runs from the first points, whatever their outcome, so that they are a fair sample.</param>
/// <param name="Anchor">A state to slice through: one that leaves the property open, if such was found.</param>
internal sealed record Trials(
    IReadOnlyList<PointBounds> Points,
    bool PointIsChosen,
    Simulation[] Simulations,
    Trajectory[] Trajectories,
    IReadOnlyList<double> Anchor)
{
    public const int MostPointsDrawn = 6;

    private const int MostPointsSimulated = 24;
    private const int FewestRuns = 100, RunsDrawn = 36, StepsDrawn = 300, NumbersDrawn = 150_000;

    // The coordinates to compute in all, when the number of runs is left open: a few seconds' worth.
    private const double Work = 5e7;

    public static Trials Run(Solution solution, ReportOptions options, CancellationToken cancellation)
    {
        IReadOnlyList<PointBounds> given = options.Points is { } asked ? [.. asked.Select(solution.At)] : solution.Points;
        double[] anchor = FindAnchor(solution, given);
        var points = given.Count > 0 ? given : [solution.At(anchor)];
        var simulating = new SimulationOptions { Seed = options.Seed };
        int simulated = Math.Min(points.Count, MostPointsSimulated), drawn = Math.Min(points.Count, MostPointsDrawn);
        int dimension = anchor.Length, runsDrawn = Math.Min(RunsDrawn / drawn, options.Runs ?? int.MaxValue);

        var loop = new ClosedLoop(solution.Controller);
        List<Trajectory> trajectories = [];
        List<Simulation> simulations = [];
        foreach (var (index, point) in points.Take(simulated).Index())
        {
            double steps = 0;
            for (int run = 0; run < runsDrawn; run++)
            {
                cancellation.ThrowIfCancellationRequested();
                List<double[]> states = [];
                int limit = Simulation.StepLimit(solution.Controller, simulating);
                var outcome = loop.Run(point.Start, new RandomStream(options.Seed, run), limit, states);
                steps += (double)states.Count / runsDrawn;
                bool hasRoom = trajectories.Sum(kept => kept.States.Length) * dimension < NumbersDrawn * (index + 1) / drawn;
                if (index < drawn && (run == 0 || hasRoom))
                    trajectories.Add(new Trajectory(index, outcome, [.. states.Take(StepsDrawn)], IsWhole: states.Count <= StepsDrawn));
            }

            int affordable = (int)Math.Clamp(Work / (simulated * steps * dimension), FewestRuns, simulating.Runs) / FewestRuns * FewestRuns;
            simulations.Add(solution.Simulate(point.X, simulating with { Runs = options.Runs ?? affordable }, cancellation));
        }

        return new Trials(points, PointIsChosen: given.Count == 0, [.. simulations], [.. trajectories], anchor);
    }

    /// <summary>Tries the given points, the middles of the domain and of its regions, and then points at random.</summary>
    private static double[] FindAnchor(Solution solution, IReadOnlyList<PointBounds> given)
    {
        var requirement = solution.Controller.Requirement;
        var box = requirement.Landscape.Box;
        var boxes = requirement.Landscape.Regions.SelectMany(union => union).Select(polytope => polytope.Clip(box)).Prepend([.. box]);
        var random = new RandomStream(0, 0);
        double[][] candidates =
        [
            .. given.Select(point => point.X.ToArray()),
            .. boxes.Select(sides => Array.ConvertAll(sides, side => side.Middle)),
            .. Enumerable.Range(0, 200).Select(_ =>
                box.Select(side => side.Low + (side.Width * Math.Round(random.Uniform(), 2))).ToArray()),
        ];
        return candidates.FirstOrDefault(point => Automaton.IsOpen(requirement.StateAt(point))) ?? [.. box.Select(side => side.Middle)];
    }
}
