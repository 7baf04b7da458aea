using Bracket.Control;
using Bracket.Grids;
using Bracket.Numerics;

namespace Bracket.Solving;

/// <summary>Makes one controller of what several methods proved. See "Several methods" in docs/guarantees.md.</summary>
internal static class Verdict
{
    /// <summary>Each start gets the law with the greatest lower bound, and the least bound on every controller.</summary>
    public static (Controller Controller, Bounds[] AtStarts, Summary? Summary) Of(Problem problem, Evidence evidence, bool verifies)
    {
        // Tables that prove nothing are kept only for want of anything else.
        var tables = evidence.Tables is { Sweeps: 0 } && evidence.Tubes.Count > 0 ? null : evidence.Tables;
        var byTables = new Controller(problem.System, problem.Requirement, tables?.Parts ?? []);
        Bounds[] atStarts = [.. problem.Starts.Select(start => TableBounds.From(byTables, start))];
        List<Tube> tubes = [];
        var summary = tables?.Summary;
        foreach (var (tube, proved) in evidence.Tubes)
        {
            var known = atStarts[tube.Start];
            bool wins = tables is null || proved.Lower > known.Lower;
            atStarts[tube.Start] = wins && known.Gap > 0 ? proved.Below(known.Best) : known.Below(proved.Best);

            // After verification the bounds hold for any controller, and the tables have the one that seemed worst.
            if (wins && (tables is null || !verifies))
                tubes.Add(tube);

            summary = wins && summary is not null ? Covering(summary, problem.Starts[tube.Start], atStarts[tube.Start]) : summary;
        }

        // Where starts overlap, the one with the greater lower bound decides. The other then keeps only its lower bound and its best.
        int[] precedence = [.. Enumerable.Range(0, atStarts.Length).OrderByDescending(start => atStarts[start].Lower)];
        HashSet<int> served = [.. tubes.Select(tube => tube.Start)];
        for (int rank = 0; rank < precedence.Length && tubes.Count > 0; rank++)
        {
            int start = precedence[rank];
            if (precedence.Take(rank)
                .Any(other => (served.Contains(start) || served.Contains(other)) && Overlap(problem.Starts[start], problem.Starts[other])))
                atStarts[start] = atStarts[start] with { Upper = atStarts[start].Best };
        }

        return (new Controller(problem.System, problem.Requirement, byTables.Parts, new Dispatch(problem.Starts, precedence, tubes)),
            atStarts, summary);
    }

    private static bool Overlap(Start a, Start b) => a.Kind != StartKind.Gaussian && b.Kind != StartKind.Gaussian
        && a.Box.Zip(b.Box).All(sides => sides.First.Low <= sides.Second.High && sides.Second.Low <= sides.First.High);

    /// <summary>Widens the extremes of a summary to the states that a tube serves. Within a box, only the lower bound is known.</summary>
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
