namespace Bracket.Formats.Results;

/// <summary>
/// What a reader must understand to give a result's bounds and decisions. The format grows by a name here and entries of its own,
/// and not by a new version, so an older reader refuses only the results that it would misread.
/// </summary>
internal static class Features
{
    private static readonly (string Name, Func<Solution, bool> IsIn)[] Known =
    [
        ("tables", solution => solution.Controller.Parts.Count > 0),
        ("tubes", solution => solution.HasTubes),
        ("box_starts", solution => solution.Problem.Starts.Any(start => start.Kind == StartKind.Box)),
        ("gaussian_starts", solution => solution.Problem.Starts.Any(start => start.Kind == StartKind.Gaussian)),
        ("boundaries", solution => solution.Problem.System.Folded.Length > 0),
        ("disturbances", solution => solution.Problem.System.Disturbances.Count > 0),
        ("laws", solution => solution.Problem.System.Randoms.Any(random => !random.IsNormal)),
        ("levels", solution => solution.Controller.Parts.Any(part => part.Subsystem.Actions.Continuous.Length > 0)),
        ("finite_variables", solution => solution.Problem.System.State.Any(variable => variable.IsListed)),
        ("curves", solution => solution.Problem.Requirement.Landscape.HasCurves),
        ("window", solution => solution.Controller.Window is not null),
    ];

    public static string[] Of(Solution solution) => [.. Known.Where(feature => feature.IsIn(solution)).Select(feature => feature.Name)];

    public static void Check(string[] required)
    {
        if (required.Except(Known.Select(feature => feature.Name)).Select(name => Spelling.Quote(name)).ToArray() is [_, ..] unknown)
            throw new InputException($"the result needs {Spelling.List(unknown)}, which this Bracket cannot read; get a newer one");
    }
}
