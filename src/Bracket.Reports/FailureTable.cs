using static Bracket.Reports.Markup;

namespace Bracket.Reports;

/// <summary>Why the simulated runs fail, in HTML.</summary>
internal static class FailureTable
{
    private const int MostCauses = 8;

    public static string Of(Solution solution, Trials trials)
    {
        string[][] rows = [.. trials.Tried.SelectMany(Rows)];
        return rows.Length == 0
            ? "<p class=\"note\">No simulated run failed.</p>"
            : Table("failures", [[$"From {Variables(solution.Problem.System)}", "Failures", "Because the run"], .. rows]);
    }

    private static IEnumerable<string[]> Rows(Trial trial)
    {
        var causes = trial.Simulation?.Failures ?? [];
        foreach (var (index, cause) in causes.Take(MostCauses).Index())
            yield return [index == 0 ? Label(trial.Point.Start) : "", Whole(cause.Runs), cause.Description];

        if (causes.Count > MostCauses)
            yield return ["", Whole(causes.Skip(MostCauses).Sum(cause => cause.Runs)), "fails in another way"];
    }
}
