using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Cli;

/// <summary>Says when leaving the domain is the main cause of failure, since a range is often meant only as the area of interest.</summary>
internal static class DomainNote
{
    private const double Negligible = 1e-6;
    private const int MostStarts = 3, MostRuns = 1000, FewestFailures = 10;

    // For all the starts together, in the units of ClosedLoop.StepWork. Work is counted, so the note does not depend on the machine.
    private const double Work = 8e6;

    /// <summary>The note, about the worst start that it is true of; null if there is nothing to say.</summary>
    public static string? Of(Solution solution)
    {
        // With one letter no region tells states apart, so the domain is all that the property asks about.
        var controller = solution.Controller;
        if (controller.Requirement.Automaton.Alphabet.Count == 1 || solution.StopReason == StopReason.Interrupted || solution.IsBlank)
            return null;

        var starts = solution.Points.Index().Where(start => start.Item.Action is not null && 1 - start.Item.Lower > Negligible)
            .OrderBy(start => start.Item.Lower).Take(MostStarts).ToArray();
        foreach (var (index, point) in starts)
        {
            var faults = Sample(controller, point.Start, index, Work / starts.Length);
            var (what, cause) = faults.Count >= FewestFailures
                ? ("most failures are", MainExit(faults.Select(fault => (fault?.Description, 1.0))))
                : ("most of the risk is", MainExit((controller.Dispatch.TubeOf(index)?.Risks ?? [])
                    .Select(risk => (risk.Kind == RiskKind.Domain ? risk.Cause : null, risk.Probability))));
            if (cause is not null)
            {
                return Text.Printable($"note: from {Text.Start(point.Start)} {what} from the domain; above all, a run {cause}. "
                    + "If that is not meant as a failure, widen the domain.");
            }
        }

        return null;
    }

    /// <summary>The weightiest way out of the domain, if those ways outweigh the other causes, which have no words.</summary>
    private static string? MainExit(IEnumerable<(string? Words, double Weight)> causes)
    {
        var exits = causes.ToLookup(cause => cause.Words is not null);
        return exits[true].Sum(cause => cause.Weight) > exits[false].Sum(cause => cause.Weight)
            ? exits[true].GroupBy(cause => cause.Words).MaxBy(way => way.Sum(cause => cause.Weight))!.Key
            : null;
    }

    /// <summary>An entry for each run that fails: its fault if only the domain is to blame, and otherwise null.</summary>
    private static List<Fault?> Sample(Controller controller, Start start, int index, double work)
    {
        List<Fault?> faults = [];
        int steps = (int)((work - ClosedLoop.SetUpWork(controller)) / ClosedLoop.StepWork(controller));
        if (steps < FewestFailures || SimulationDoubt.Of(controller, start, index) is not null)
            return faults;

        var loop = new ClosedLoop(controller, index);
        for (int run = 0; run < MostRuns && steps > 0; run++, steps -= 1 + loop.Inquest.Step)
        {
            if (loop.Run(start, new RandomStream(0, run), steps) == PropertyStatus.Failed)
                faults.Add(loop.Inquest.Step > 0 && loop.Inquest.BlamesOnlyTheDomain ? loop.Inquest.Cause() : null);
        }

        return faults;
    }
}
