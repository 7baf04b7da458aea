using System.Globalization;
using Bracket.Control;
using Bracket.Formats;
using Bracket.Numerics;

namespace Bracket.Reports;

/// <summary>What the scripts draw of one start: its rates, its runs, and its plan with the tube and the risks.</summary>
internal static class TrialData
{
    public static object Describe(Trial trial, Solution solution, int lastStep) => new
    {
        Label = Markup.Label(trial.Point.Start),
        trial.Point.X,
        Box = trial.Point.Start.Kind == StartKind.Box ? trial.Point.Start.Box.Select(side => new[] { side.Low, side.High }) : null,
        Rate = trial.Simulation is { } simulation ? Describe(trial.Point, simulation) : null,
        Runs = trial.Runs.Select(Describe),
        trial.HasPath,
        Tube = trial.Tube is { } tube ? Describe(tube, solution, trial.Point, lastStep) : null,
    };

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static IEnumerable<double?> Numbers(IEnumerable<double> numbers) => numbers.Select(PageData.Finite);

    /// <summary>The intervals are rounded here, outward, so that the page only has to print them.</summary>
    private static object Describe(PointBounds point, Simulation simulation)
    {
        bool asFailure = Markup.FailsRarely(point.Lower);
        double[] Between(double low, double high, int decimals) => asFailure
            ? [Parse(Outward.Small(1 - high, up: false)), Parse(Outward.Small(1 - low, up: true))]
            : [Parse(Outward.Down(low, decimals)), Parse(Outward.Up(high, decimals))];
        return new
        {
            AsFailure = asFailure,
            Proved = Between(point.Lower, point.Upper, Outward.DecimalsFor((point.Upper - point.Lower) / 10)),
            Interval = Between(simulation.Low, simulation.High, 5),
            simulation.Runs,
            Count = asFailure ? simulation.Runs - simulation.Successes - simulation.Undecided : simulation.Successes,
        };
    }

    private static object Describe(Trajectory run) => new
    {
        Outcome = run.Outcome.ToString().ToLowerInvariant(),
        run.IsWhole,
        States = run.States.Select(Numbers),
        Inputs = run.Actions.Select(action => action.Inputs),
        Modes = run.Actions.Select(action => action.ModeIndex),
    };

    /// <summary>A tube may serve another point than its own start, of which its widths and risks then say nothing.</summary>
    private static object Describe(Tube tube, Solution solution, PointBounds served, int lastStep)
    {
        var (own, stages) = (solution.Points[tube.Start], tube.Law.Stages.Take(lastStep));
        return new
        {
            Owner = ReferenceEquals(own, served) ? null : Markup.Label(own.Start),
            IsWhole = tube.Law.Steps <= lastStep,
            States = Enumerable.Range(0, Math.Min(tube.Law.Steps, lastStep) + 1).Select(step => Numbers(tube.Law.StateAt(step))),
            Inputs = stages.Select(stage => Numbers(stage.Inputs)),
            Modes = stages.Select(stage => stage.Mode),
            Widths = tube.Deviations.Zip(tube.Shifts, (deviations, shifts) => deviations.Zip(shifts, HalfWidth)).Take(lastStep + 1),
            Causes = tube.Risks.GroupBy(risk => Cause(risk, solution.Problem)).OrderByDescending(Total).Select(risks => new
            {
                Name = risks.Key,
                Total = Total(risks),
                Bound = Total(risks) < 0.99 ? Outward.Small(Total(risks), up: true) : "1",
                Steps = risks.GroupBy(risk => risk.Step).OrderBy(step => step.Key).Select(step => new[] { step.Key, Total(step) }),
            }),
        };
    }

    /// <summary>A face that moves is somewhere else at each step, so it is named by its direction alone.</summary>
    private static string Cause(Risk risk, Problem problem)
    {
        string cause = risk.Cause;
        int at = cause.LastIndexOf(" at ", StringComparison.Ordinal), place = cause.LastIndexOf(" = ", StringComparison.Ordinal);
        int name = 1 + cause.IndexOf(' ', StringComparison.Ordinal);
        return risk.Kind == RiskKind.Region && name < at && at < place && problem.MovingRegions.Contains(cause[name..at])
            ? $"{cause[..at]} along {cause[(at + " at ".Length)..place]}"
            : cause;
    }

    /// <summary>Three standard deviations beyond what is bounded. The page's words say the same.</summary>
    private static float HalfWidth(double deviation, double shift) => Rounding.ToSingleUp(Math.Min(1e30, (3 * deviation) + shift));

    private static double Total(IEnumerable<Risk> risks) => risks.Aggregate(0.0, (sum, risk) => Rounding.AddUp(sum, risk.Probability));
}
