using Bracket.Control;
using Bracket.Grids;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>Makes one controller of what several methods proved. See "Several methods" in docs/guarantees.md.</summary>
internal static class Verdict
{
    // Past this many comparisons, every box is taken to overlap another start.
    private const double MostComparisons = 1e6;

    /// <summary>Each start gets the law with the greatest lower bound, and the least bound on every controller.</summary>
    public static (Controller Controller, Bounds[] AtStarts, Summary? Summary) Of(Problem problem, Evidence evidence, bool verifies)
    {
        // Tables that prove nothing are kept only for want of anything else.
        var tables = evidence.Tables is { IsBlank: true } && evidence.Tubes.Count > 0 ? null : evidence.Tables;
        var byTables = new Controller(problem.System, problem.Requirement, tables?.Parts ?? []);
        Bounds[] atStarts = [.. problem.Starts.Select(start => TableBounds.From(byTables, start))];
        Bounds[] before = [.. atStarts];
        List<Tube> tubes = [];
        foreach (var (tube, proved) in evidence.Tubes)
        {
            var known = atStarts[tube.Start];
            bool wins = tables is null || proved.Lower > known.Lower;
            atStarts[tube.Start] = wins && known.Gap > 0 ? proved.Below(known.Best) : known.Below(proved.Best);

            // After verification the bounds hold for any controller, and the tables have the one that seemed worst.
            if (wins && (tables is null || !verifies))
                tubes.Add(tube);
        }

        int[] precedence = [.. Enumerable.Range(0, atStarts.Length).OrderByDescending(start => atStarts[start].Lower)];
        var dispatch = new Dispatch(problem.Starts, precedence, tubes);
        bool compares = (double)precedence.Length * problem.Starts.Count(start => start.Kind == StartKind.Box) <= MostComparisons;
        var summary = tables?.Summary;
        foreach (var (rank, index) in evidence.Tubes.Count == 0 ? [] : precedence.Index())
        {
            // Where starts overlap, the one with the greater lower bound decides. The other keeps only its lower bound and its best.
            var start = problem.Starts[index];
            bool Differs(int other) => other != index && (dispatch.TubeOf(other) ?? dispatch.TubeOf(index)) is not null;
            bool yields = start.Kind == StartKind.Point
                ? Differs(dispatch.Holder([.. start.Middle]))
                : !compares || precedence.Take(rank).Any(other => Differs(other) && Overlap(start, problem.Starts[other]));
            atStarts[index] = yields ? atStarts[index] with { Upper = atStarts[index].Best } : atStarts[index];
            if (summary is not null && atStarts[index] != before[index])
                summary = Covering(summary, start, atStarts[index]);
        }

        return (new Controller(problem.System, problem.Requirement, byTables.Parts, dispatch), atStarts, summary);
    }

    private static bool Overlap(Start a, Start b) => a.Kind != StartKind.Gaussian && b.Kind != StartKind.Gaussian
        && a.Box.Zip(b.Box).All(sides => sides.First.Low <= sides.Second.High && sides.Second.Low <= sides.First.High);

    /// <summary>
    /// Widens the extremes of a summary to a start whose bounds a tube has changed. Within a box, only the lower bound is known.
    /// </summary>
    private static Summary Covering(Summary summary, Start start, Bounds bounds)
    {
        bounds = start.Kind == StartKind.Point ? bounds : bounds with { Upper = 1, Best = 1 };
        static Statistics With(Statistics figures, double least, double greatest) =>
            figures with { Min = Math.Min(figures.Min, least), Max = Math.Max(figures.Max, greatest) };
        return summary with
        {
            Lower = With(summary.Lower, bounds.Lower, start.Kind == StartKind.Point ? bounds.Lower : 1),
            Error = With(summary.Error, 0, Rounding.AddUp(bounds.Upper, -bounds.Lower)),
            Gap = With(summary.Gap, 0, Rounding.AddUp(bounds.Best, -bounds.Lower)),
        };
    }
}
