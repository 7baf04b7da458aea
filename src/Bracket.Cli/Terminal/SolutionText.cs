using System.Globalization;
using Bracket.Formats;

namespace Bracket.Cli;

/// <summary>The summary that <c>solve</c> and <c>verify</c> print for people.</summary>
internal static class SolutionText
{
    private const int MostCoordinatesShown = 8;

    private const string SingularAdvice =
        " Singular noise allows only first-order bounds; if the plant has some noise on every variable, stating it gives far tighter ones.";

    public static void Print(Solution solution, TextWriter output)
    {
        var problem = solution.Problem;
        if (problem.Name is not null)
            output.WriteLine(Text.Printable(problem.Name));

        string controllers = solution.IsVerification ? "every controller" : "the controller found";
        output.WriteLine(Text.Printable($"Probability of {problem.Property.Trim()}, under {controllers}"));
        if (solution.Points.Count > 0)
        {
            bool chooses = !solution.IsVerification && (problem.System.Modes.Count > 1 || problem.System.Inputs.Count > 0);
            string[][] rows = [["from", "at least", "at most", "no controller beats", "first action"], .. solution.Points.Select(Row)];
            output.WriteLine();
            Text.Table(output, [.. rows.Select(row => chooses ? row : row[..3])]);
        }

        int decimals = Outward.DecimalsFor(solution.Gap.Max);
        string Down(double bound) => Outward.Down(bound, decimals);
        string Up(double bound) => Outward.Up(bound, decimals);
        output.WriteLine();
        Text.Table(
            output,
            [
                ["over the domain", "least", "mean", "greatest"],
                ["lower bound", Down(solution.Lower.Min), Down(solution.Lower.Mean), Up(solution.Lower.Max)],
                ["error (upper - lower)", "", Up(solution.Error.Mean), Up(solution.Error.Max)],
                ["gap (best - lower)", "", Up(solution.Gap.Mean), Up(solution.Gap.Max)],
            ]);

        string blocks = solution.Blocks > 1 ? $"{solution.Blocks} independent blocks, " : "";
        string work = $"{Text.Count(solution.Cells, "cell")}, {Text.Count(solution.Sweeps, "sweep")}, {Text.Seconds(solution.Elapsed)}";
        output.WriteLine();
        output.WriteLine($"{Text.Name(solution.Method)}: {blocks}{work}");
    }

    /// <summary>What limited a solve that did not finish, and what to do about it; null if it finished.</summary>
    public static string? Shortfall(Solution solution)
    {
        string? cause = solution.StopReason switch
        {
            StopReason.TimeLimit => "Going further needs more time (--time-limit)",
            StopReason.MemoryLimit => "A finer grid needs more memory (--max-memory)",
            StopReason.Stalled when solution.IsVerification =>
                "Finer grids no longer narrow it; it includes the difference between the best controller and the worst",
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
        string aim = solution.Tolerance is { } tolerance
            ? string.Create(CultureInfo.InvariantCulture, $", short of {tolerance:0.############}")
            : "";
        bool singular = solution.StopReason != StopReason.Interrupted
            && solution.Controller.Parts.Any(part => part.Subsystem.Plant.IsSingular);
        return solution.IsBlank
            ? $"note: no grid was finished, so nothing is proved beyond [0, 1]. {cause}."
            : $"note: the {measure} is {Text.Width(reached)}{aim}. {cause}. The bounds printed hold all the same."
                + (singular ? SingularAdvice : "");
    }

    private static string[] Row(PointBounds point)
    {
        int decimals = Outward.DecimalsFor(point.Best - point.Lower);
        string from = point.X.Count <= MostCoordinatesShown
            ? Text.Point(point.X)
            : Text.Point(point.X.Take(MostCoordinatesShown - 2))[..^1] + ", ...)";
        string action = point.Action?.ToString() ?? (point.Lower == 1 ? "none: met at once" : "none: fails at once");
        return [from, Outward.Down(point.Lower, decimals), Outward.Up(point.Upper, decimals), Outward.Up(point.Best, decimals), action];
    }
}
