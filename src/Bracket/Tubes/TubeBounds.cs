using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>The bounds on success that an envelope proves. See docs/theory/tube.md.</summary>
internal static class TubeBounds
{
    /// <summary>
    /// Events of which one occurs on every failing run; null if the corridor does not force success within the envelope.
    /// </summary>
    public static Excursion[]? Failures(Crossings crossings, Corridor corridor)
    {
        var envelope = crossings.Envelope;
        if (corridor.Arrival(envelope.Scene.Requirement.Automaton) is not int arrival || arrival > envelope.LastStep)
            return null;

        List<Excursion> events = [.. envelope.Assumptions.Where(assumption => assumption.Step <= arrival)];
        for (int step = 0; step <= arrival; step++)
        {
            events.AddRange(crossings.OfDomain(step));
            foreach (var (atom, demand) in corridor.Demands[step].Index())
                events.AddRange(demand is bool truth ? crossings.OfAtom(step, atom, truth) : []);
        }

        return UnionBounds.Distinct(events);
    }

    /// <summary>A lower bound on success from every start of the envelope, given its <see cref="Failures"/>.</summary>
    public static double Lower(Envelope envelope, Excursion[] failures, Effort effort) =>
        Math.Max(0, Rounding.AddDown(1, -new UnionBounds(envelope.Recursion, effort).AtMost(failures)));

    /// <summary>
    /// An upper bound on success from every start of the envelope. For any step c, a successful run breaks an assumption, or finishes
    /// before c, or does all that it takes to live up to c.
    /// </summary>
    public static double Upper(Crossings crossings, Effort effort)
    {
        var envelope = crossings.Envelope;
        var assumptions = envelope.Assumptions.ToLookup(assumption => assumption.Step);
        List<Excursion> deaths = [];
        double excused = 0, living = 1, deathSum = 0, bound = 1;
        (int Deaths, double Excused, double Promise) cut = (0, 0, 0);
        foreach (var (step, necessity) in Necessity.Of(envelope.Scene.Requirement, envelope.Start, effort)
            .Take(envelope.LastStep + 1).Index())
        {
            Excursion[] Misses(IEnumerable<Bound> bounds) => [.. bounds.Select(side => crossings.MustMiss(step, side.Face, side.Inside))];
            double Passing(Excursion[] misses) =>
                misses.Aggregate(living, (least, miss) => Math.Min(least, Excursion.Tail(-miss.Level).High));

            var now = Misses(crossings.Walls.Select(wall => new Bound(wall, true)).Concat(necessity.ToLive));
            deaths.AddRange(now);
            deathSum += UnionBounds.Boole(now);
            living = Passing(now);
            excused = Rounding.AddUp(excused, UnionBounds.Boole(assumptions[step]));
            if (Math.Max(1 - living, Math.Min(deathSum, 0.5)) - excused is var promise && promise >= cut.Promise)
                cut = (deaths.Count, excused, promise);

            bound = Math.Min(bound, Rounding.AddUp(excused, living));
            excused = Rounding.AddUp(excused, necessity.ToFinish is { } finish ? Passing(Misses(finish)) : 0);
            bound = necessity.IsLast ? Math.Min(bound, excused) : bound;
            if (excused >= 1)
                break;
        }

        double death = new UnionBounds(envelope.Recursion, effort).AtLeast(UnionBounds.Distinct(deaths.Take(cut.Deaths)));
        return Math.Min(bound, (1 - (Interval)death + cut.Excused).High);
    }

    /// <summary>
    /// An upper bound for every controller of any dynamics. Until the property can be met, each step's noise must leave the state in
    /// the box that it takes to live, and by Anderson's inequality no mean does that better than the box's centre.
    /// </summary>
    public static double ByLastNoise(TubeScene scene, Start start, Effort effort)
    {
        Interval bound = 1;
        Interval[] lastBox = [];
        double survival = 1;
        foreach (var (step, necessity) in Necessity.Of(scene.Requirement, start, effort).Take(Limits.Horizon).Index())
        {
            var faces = necessity.ToLive.Select(side => side.Inside ? side.Face : side.Face.Opposite);
            var box = new Polytope(faces).Clip(scene.System.Cut.Clip(scene.System.Box));

            // Wrapping or clipping can bring a variable into the box from outside it.
            box = [.. box.Select((side, axis) => scene.Folds(axis) ? Interval.Entire : side)];
            if (!box.SequenceEqual(lastBox))
                survival = scene.System.Laws.SelectMany(laws => laws).Max(law => Survival(box, law.Covariance));

            bound *= step == 0 ? 1 : survival;
            lastBox = box;
            if (necessity.ToFinish is not null || effort.IsSpent)
                break;
        }

        return bound.High;
    }

    private static double Survival(Interval[] box, Interval[,] covariance)
    {
        Interval product = 1;
        double least = 1;
        for (int i = 0; i < box.Length; i++)
        {
            double deviation = IntervalMath.Sqrt(covariance[i, i]).Low;
            if (deviation == 0 || !box[i].IsFinite)
                continue;

            double slab = (1 - (2 * Excursion.Tail(Rounding.DivideUp(Math.Max(0, box[i].Radius), deviation)))).High;
            if (Enumerable.Range(0, box.Length).All(j => j == i || covariance[i, j].IsZero))
                product *= slab;
            else
                least = Math.Min(least, slab);
        }

        return (product * least).High;
    }
}
