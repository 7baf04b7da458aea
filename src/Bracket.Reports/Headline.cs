using Bracket.Formats;
using Bracket.Logic;
using static System.FormattableString;
using static Bracket.Reports.Markup;

namespace Bracket.Reports;

/// <summary>The top of the page, in HTML that reads without any script: what was asked, and what is proved.</summary>
internal sealed class Headline(Solution solution, Trials trials)
{
    private const int MostRows = 500;

    private readonly StochasticSystem system = solution.Problem.System;

    public string Title => Html(solution.Problem.Name ?? "Bracket report");

    public string Body => $"""
        <p class="property">{Subject} meets <code>{Html(solution.Problem.Property.Trim())}</code> with these proved probabilities:</p>
        {string.Join('\n', trials.Points.Take(MostRows).Index().GroupBy(row => FailsRarely(row.Item.Lower)).Select(Guarantees))}
        <p id="summary">{Html(string.Join(' ', AboutStarts().Concat(AboutDomain()).Concat(AboutSolving()).OfType<string>()))}</p>
        """;

    private string Subject => solution.IsVerification ? "Every controller" : "The controller";

    private static string Width(double width) =>
        width is > 0 and < 1e-6 ? Outward.Small(width, up: true) : Outward.Up(width, Outward.DecimalsFor(width));

    private static string[] Figures(PointBounds point, bool asFailure)
    {
        int decimals = Outward.DecimalsFor(point.Best - point.Lower);
        return asFailure
            ? [Outward.Small(1 - point.Lower, true), Outward.Small(1 - point.Upper, false), Outward.Small(1 - point.Best, false)]
            : [Outward.Down(point.Lower, decimals), Outward.Up(point.Upper, decimals), Outward.Up(point.Best, decimals)];
    }

    private static string[] Figures(Simulation? simulation, bool asFailure)
    {
        if (simulation is null)
            return ["", ""];

        int count = asFailure ? simulation.Runs - simulation.Successes - simulation.Undecided : simulation.Successes;
        return
        [
            $"{Whole(count)} of {Whole(simulation.Runs)}" + (simulation.Undecided > 0 ? $", {Whole(simulation.Undecided)} undecided" : ""),
            asFailure
                ? $"{Outward.Small(1 - simulation.High, up: false)} to {Outward.Small(1 - simulation.Low, up: true)}"
                : $"{Outward.Down(simulation.Low, 4)} to {Outward.Up(simulation.High, 4)}",
        ];
    }

    private static string FirstAction(PointBounds point) =>
        point.Action?.ToShortString() ?? (point.Lower == 1 ? "none: met at once" : point.Best == 0 ? "none: fails at once" : "");

    private string Guarantees(IGrouping<bool, (int Index, PointBounds Point)> group)
    {
        bool asFailure = group.Key, chooses = !solution.IsVerification && (system.Modes.Count > 1 || system.Inputs.Count > 0);
        string from = $"From {Variables(system)}";
        string[] heading = asFailure
            ? [from, "Fails with at most", "and at least", "No controller fails less", "First action", "Failed runs", "99.9% interval"]
            : [from, "At least", "At most", "No controller beats", "First action", "Simulated", "99.9% interval"];
        string[] Cells(int index, PointBounds point) =>
        [
            Label(point.Start), .. Figures(point, asFailure), FirstAction(point),
            .. Figures(trials.Tried.ElementAtOrDefault(index)?.Simulation, asFailure),
        ];
        bool simulated = trials.Tried.Any(trial => trial.Simulation is not null);
        return Table("guarantees", group.Select(row => Cells(row.Index, row.Point)).Prepend(heading)
            .Select(cells => cells.Where((_, column) => column < 3 || (column < 5 ? chooses : simulated)).ToArray()));
    }

    private IEnumerable<string?> AboutStarts()
    {
        bool Has(StartKind kind) => trials.Points.Any(point => point.Start.Kind == kind);
        yield return system.Sampling is { } sampling
            ? Invariant($"The property is read at the sampling instants, {sampling.Period:G6} apart.")
            : null;
        foreach (string term in solution.Terms)
            yield return term;

        yield return system.Disturbances.Count > 0 ? "Simulated runs face the worst disturbances that the solution found." : null;
        yield return trials.PointIsChosen ? "The model names no initial point, so this one was chosen for it." : null;
        yield return trials.Points.Count > MostRows ? Invariant($"Only the first {MostRows} points are listed.") : null;
        yield return Has(StartKind.Box)
            ? "A box has the figures of its worst start. Its simulated runs start evenly within it, so they may do better."
            : null;
        yield return Has(StartKind.Gaussian) ? "The figures of a Gaussian start are averages." : null;
        yield return trials.Doubt is null ? null : $"{trials.Doubt} Such runs are left out.";
    }

    private IEnumerable<string?> AboutDomain()
    {
        if (!solution.HasSummary)
            yield break;

        yield return solution.WindowNote;
        var automaton = solution.Controller.Requirement.Automaton;
        if (automaton.OpeningStates.Length == 0)
        {
            yield return "Every initial state decides the property by itself, so the gap is 0.";
            yield break;
        }

        string[] verdicts = [.. Enumerable.Range(0, automaton.Alphabet.Count).Select(letter => automaton.Next(automaton.Initial, letter))
            .Where(state => !Automaton.IsOpen(state)).Distinct().Order().Select(state => state == Automaton.Met ? "is met" : "fails")];
        string over = verdicts.Length == 0
            ? $"Over the domain of {Variables(system)}"
            : $"Over the initial values of {Variables(system)} that leave the property open";
        int decimals = Outward.DecimalsFor(solution.Gap.Max);
        var (least, _, greatest) = solution.Lower;
        yield return FailsRarely(least)
            ? $"{over}, the chance of failure is at most {Outward.Small(1 - least, up: true)}."
            : $"{over}, the lower bound runs from {Outward.Down(least, decimals)} to {Outward.Up(greatest, decimals)}.";
        yield return $"The gap to what the best controller could reach is at most {Width(solution.Gap.Max)}, "
            + $"and {Width(solution.Gap.Mean)} on average.";
        yield return verdicts.Length == 0
            ? null
            : $"This leaves out the initial states where the property {string.Join(" or ", verdicts)} at once.";
    }

    private IEnumerable<string?> AboutSolving()
    {
        string paths = Count(solution.Points.Count(point => point.ByTube), "path");
        string blocks = solution.Blocks > 1 ? $" in {Count(solution.Blocks, "independent block")}" : "";
        string seconds = Invariant($"{solution.Elapsed.TotalSeconds:0.00} s");
        string grid = $"Method {solution.Method.ToString().ToLowerInvariant()}, on {Count(solution.Cells, "cell")}{blocks}, "
            + $"took {Count(solution.Sweeps, "sweep")}";
        yield return solution.Method == Method.Tube ? $"Method tube planned {paths} in {seconds}."
            : solution.HasTubes ? $"{grid}, and method tube planned {paths}, in {seconds} together."
            : $"{grid} and {seconds}.";

        string? cause = solution.StopReason switch
        {
            StopReason.TimeLimit => "ran out of time",
            StopReason.MemoryLimit => "reached its memory budget",
            StopReason.Stalled => "could narrow the bounds no further",
            StopReason.Interrupted => "was interrupted",
            _ => null,
        };
        yield return cause is null ? null : $"It {cause}; the bounds hold all the same.";
        yield return solution.IsVerification ? "Actions and simulations are those of the controller that seemed worst." : null;
    }
}
