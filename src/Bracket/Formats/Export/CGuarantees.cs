using Bracket.Numerics;
using static System.FormattableString;

namespace Bracket.Formats.Export;

/// <summary>What the comment at the head of an exported controller promises.</summary>
internal static class CGuarantees
{
    private const int MostStarts = 10;

    // So many numbers leave room on a comment's line for the bounds.
    private const int MostNumbers = 8;

    public static IEnumerable<string> Of(Solution solution, string prefix)
    {
        bool numbered = solution.Controller.NeedsStart;
        foreach (var (index, point) in solution.Points.Take(MostStarts).Index())
            yield return (numbered ? Invariant($"Start {index}: ") : "") + Guarantee(point);

        if (solution.Points.Count > MostStarts)
            yield return Invariant($"The result file has the bounds of all {solution.Points.Count} starts.");

        foreach (string term in solution.Terms)
            yield return term;

        if (numbered)
            yield return $"These hold only if the run is told its start: begin it with {prefix}_init_from, not {prefix}_init.";

        if (solution.Controller.Parts.Count == 0)
            yield return "The controller follows a plan from each start. These bounds say nothing of a run that begins elsewhere.";

        if (solution.WindowNote is not null)
            yield return "The tables cover a window onto an infinite range. Beyond it they give the action of the nearest cell.";

        if (solution.IsVerification)
            yield return "From a verification: this is the controller that seemed WORST.";
    }

    private static string Guarantee(PointBounds point) => point.Start.Kind switch
    {
        StartKind.Point =>
            Invariant($"From {Tuple(point.Start, MostNumbers)} it is met with probability in [{point.Lower}, {point.Upper}]."),
        StartKind.Box => Invariant($"From every state in the box {Tuple(point.Start, MostNumbers / 2)} it is met with probability ")
            + Invariant($"at least {point.Lower}, and from the worst with at most {point.Upper}."),
        _ => Invariant($"On average over the Gaussian start with mean {Tuple(point.Start, MostNumbers)} it is met with probability ")
            + Invariant($"in [{point.Lower}, {point.Upper}]."),
    };

    private static string Tuple(Start start, int most)
    {
        static string Side(Interval side) => side.Low < side.High ? Invariant($"[{side.Low}, {side.High}]") : Invariant($"{side.Low}");
        return $"({string.Join(", ", start.Box.Take(most + 1).Select((side, i) => i < most ? Side(side) : "..."))})";
    }
}
