using Bracket.Control;
using Bracket.Grids;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>Makes one controller of what several methods proved. See "Several methods" in docs/theory/proof.md.</summary>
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
        Bounds[] own = [.. problem.Starts.Select(start => StartBounds.Of(byTables, start))];
        Bounds[] byGrids = [.. own.Select((bounds, start) => bounds.Below(Math.Max(bounds.Lower, tables?.Ceilings[start] ?? 1)))];

        Bounds[] atStarts = [.. byGrids];
        var tubes = AddTubes(atStarts, evidence, tables is not null, verifies);
        int[] precedence = [.. Enumerable.Range(0, atStarts.Length).OrderByDescending(start => atStarts[start].Lower)];
        var dispatch = new Dispatch(problem.Starts, precedence, tubes);
        if (evidence.Tubes.Count > 0)
            YieldWhereStartsOverlap(atStarts, problem, dispatch);

        // A run from a lone Gaussian start is not told so, and the tables would serve it.
        if (problem.Starts is [{ Kind: StartKind.Gaussian }] && tubes.Count > 0)
            return (new Controller(problem.System, problem.Requirement, [], dispatch), atStarts, null);

        var summary = byTables.Window is { LeavesOut: true } ? tables!.Summary.BesideUnknown() : tables?.Summary;
        for (int start = 0; start < atStarts.Length && summary is not null; start++)
        {
            summary = atStarts[start] != byGrids[start] ? Covering(summary, problem.Starts[start], atStarts[start])
                : atStarts[start] != own[start] ? Narrowed(summary)
                : summary;
        }

        return (new Controller(problem.System, problem.Requirement, byTables.Parts, dispatch), atStarts, summary);
    }

    /// <summary>Another grid's bound on every controller may leave a start with a narrower gap than any in the summary.</summary>
    private static Summary Narrowed(Summary summary) =>
        summary with { Error = summary.Error with { Min = 0 }, Gap = summary.Gap with { Min = 0 } };

    /// <summary>Gives each start the bounds of its tube if that guarantees more, and returns the tubes to follow.</summary>
    private static List<Tube> AddTubes(Bounds[] atStarts, Evidence evidence, bool hasTables, bool verifies)
    {
        List<Tube> tubes = [];
        foreach (var (tube, proved) in evidence.Tubes)
        {
            var known = atStarts[tube.Start];
            bool wins = !hasTables || proved.Lower > known.Lower;
            atStarts[tube.Start] = wins && known.Gap > 0 ? proved.Below(known.Best) : known.Below(proved.Best);

            // After verification the bounds hold for any controller, and the tables have the one that seemed worst.
            if (wins && !(hasTables && verifies))
                tubes.Add(tube);
        }

        return tubes;
    }

    /// <summary>Of starts that overlap, the greater lower bound decides. The other start keeps only its lower bound and best.</summary>
    private static void YieldWhereStartsOverlap(Bounds[] atStarts, Problem problem, Dispatch dispatch)
    {
        var starts = problem.Starts;
        bool compares = (double)starts.Count * starts.Count(start => start.Kind == StartKind.Box) <= MostComparisons;
        foreach (var (rank, index) in dispatch.Precedence.Index())
        {
            bool Differs(int other) => other != index && (dispatch.TubeOf(other) ?? dispatch.TubeOf(index)) is not null;
            bool yields = starts[index].Kind == StartKind.Point
                ? Differs(dispatch.Holder([.. starts[index].Middle]))
                : !compares || dispatch.Precedence.Take(rank).Any(other => Differs(other) && Overlap(starts[index], starts[other]));
            if (yields)
                atStarts[index] = atStarts[index] with { Upper = atStarts[index].Best };
        }

        // A draw that the tables should serve may fall in a start that has a tube. It then does as that start is proved to.
        foreach (var (index, gaussian) in starts.Index().Where(start => start.Item.Kind == StartKind.Gaussian))
        {
            var claimants = dispatch.Tubes.Where(tube => dispatch.TubeOf(index) is null && starts[tube.Start].Kind != StartKind.Gaussian);
            foreach (var tube in claimants)
            {
                Interval chance = StartBounds.ChanceOf(gaussian, starts[tube.Start].Box, problem.System);
                var (lower, upper, best) = atStarts[index];
                double lost = (chance * (1 - (Interval)atStarts[tube.Start].Lower)).High;
                atStarts[index] = new(Math.Max(0, Rounding.AddDown(lower, -lost)), Math.Min(best, (upper + chance).High), best);
            }
        }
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
