namespace Bracket.Cli.Commands;

/// <summary>Compares a solve that was cut short with the result that it would replace.</summary>
internal static class EarlierResult
{
    /// <summary>Whether a file holds a result of the same problem that is tighter over the domain, or at a start of both.</summary>
    public static bool IsTighter(string path, Solution solution)
    {
        if (Load(path) is not { } earlier || earlier.IsVerification != solution.IsVerification || Essence(earlier) != Essence(solution))
            return false;

        var gaps = solution.Points.ToLookup(Key, point => point.Best - point.Lower);
        return earlier.Gap.Mean < solution.Gap.Mean || earlier.Gap.Max < solution.Gap.Max
            || earlier.Points.Any(point => point.Best - point.Lower < gaps[Key(point)].DefaultIfEmpty(earlier.HasSummary ? 0 : 1).Min());
    }

    private static string Key(PointBounds point) => point.Start.Kind == StartKind.Point ? Text.Point(point.X) : point.Start.ToString();

    /// <summary>The problem without its title and its starts.</summary>
    private static string Essence(Solution solution) =>
        string.Join('\n', ModelFile.Format(solution.Problem.WithInitial([])).Split('\n')
            .Where(line => !line.StartsWith("name:", StringComparison.Ordinal)));

    private static Solution? Load(string path)
    {
        try
        {
            return new FileInfo(path) is { Exists: true, Length: > 0 } ? ResultFile.Load(path) : null;
        }
        catch (InputException)
        {
            return null;
        }
    }
}
