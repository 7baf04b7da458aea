using System.Globalization;

namespace Bracket.Cli;

/// <summary>What <c>solve</c> and <c>verify</c> say on standard error about how they ended, and what to do about it.</summary>
internal static class SolutionNotes
{
    public static IEnumerable<string> Of(Solution solution) =>
        new[] { Shortfall(solution), Sampling(solution), Decision(solution), Naming(solution), DomainNote.Of(solution) }.OfType<string>();

    /// <summary>What limited a solve that did not finish; null if it finished.</summary>
    private static string? Shortfall(Solution solution)
    {
        string? cause = solution.StopReason switch
        {
            StopReason.TimeLimit => "The time ran out (--time-limit)",
            StopReason.MemoryLimit => "A finer grid needs more memory (--max-memory)",
            StopReason.Stalled when solution.IsVerification =>
                "More work no longer narrows it; it includes the difference between the best controller and the worst",
            StopReason.Stalled when solution.Method == Method.Tube =>
                "No better tube was found, and more time would not help. Tubes are tight only where failure is rare",
            StopReason.Stalled => "More work no longer narrowed the bounds",
            StopReason.Interrupted => "The solve was interrupted",
            _ => null,
        };
        if (cause is null)
            return null;

        var (measure, reached) = solution.Over switch
        {
            GapMeasure.Domain => ("greatest gap", solution.Gap.Max),
            GapMeasure.Mean => ("mean gap", solution.Gap.Mean),
            _ => ("greatest gap at the points", solution.Points.Max(point => point.Best - point.Lower)),
        };
        string aim = solution.Tolerance is { } tolerance && reached > tolerance
            ? string.Create(CultureInfo.InvariantCulture, $", short of {tolerance:0.############}")
            : "";
        string width = Text.Width(reached);
        if (solution.RelativeTolerance is { } share && solution.RelativeGap > share)
        {
            width = string.Create(CultureInfo.InvariantCulture, $"{Math.Ceiling(1e4 * solution.RelativeGap) / 100:0.##}% of the failure");
            aim = string.Create(CultureInfo.InvariantCulture, $", short of {100 * share:0.##########}%");
        }

        return solution.IsBlank
            ? $"note: nothing was proved of this controller. {cause}."
            : $"note: the {measure} is {width}{aim}. {cause}. The bounds printed hold all the same.";
    }

    private static string? Sampling(Solution solution) => solution is { Converged: false, Problem.System.Confidence: not null }
        ? "note: part of the gap is what the samples leave in doubt. Only more samples, or a lower confidence, narrow that part."
        : null;

    private static string? Decision(Solution solution)
    {
        if (solution.AtLeast is not double level)
            return null;

        string wanted = level.ToString(CultureInfo.InvariantCulture);
        static string From(IEnumerable<PointBounds> points) =>
            Text.Printable(Spelling.List(points.Select(point => Text.Start(point.Start))));
        return From(solution.Points.Where(point => point.Best < level)) is not "" and var beyond
            ? $"no controller reaches {wanted} from {beyond}"
            : From(solution.Points.Where(point => point.Lower < level)) is not "" and var open
                ? $"not decided whether {wanted} is reached from {open}"
            : $"at least {wanted} is reached from every start";
    }

    private static string? Naming(Solution solution) => solution.Controller.NeedsStart
        ? "note: the controller cannot tell these starts apart, so tell each run its start: Controller.Start(index), or _init_from in C."
        : null;
}
