using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>Looks for laws from one start. Each call of <see cref="Propose"/> tries more courses, and tunes the best further.</summary>
internal sealed class Planner
{
    private const int FirstSteps = 20, LaterSteps = 50, DraftsKept = 6;

    // A round that takes less than this off the logarithm of the risk is the last.
    private const double LeastGain = 0.002;

    // The logarithm of a risk at which a flight counts as following its course.
    private const double Feasible = 1;

    private readonly TubeScene scene;
    private readonly double[] origin;
    private readonly Effort effort;
    private readonly Terrain terrain;
    private readonly Tuner tuner;
    private readonly IEnumerator<Draft?> newcomers;
    private readonly HashSet<string> timings = [];
    private List<Draft> drafts = [];
    private bool hasNewcomers = true;

    public Planner(TubeScene scene, Start start, Budget budget)
    {
        (this.scene, origin, effort) = (scene, [.. start.Middle], new Effort(budget));
        terrain = new Terrain(scene, origin);
        tuner = new Tuner(terrain, start, effort);
        newcomers = Newcomers().GetEnumerator();
    }

    /// <summary>Whether more work would find nothing new.</summary>
    public bool IsExhausted => !hasNewcomers && drafts.Take(2).All(IsTuned);

    /// <summary>Works for about this long, or until the estimated risk is far below <paramref name="wanted"/>.</summary>
    public IEnumerable<(TubeLaw Law, Corridor Corridor)> Propose(double work, double wanted)
    {
        double enough = Math.Max(Tuner.Enough, Math.Log(wanted) - 3);
        bool Suffices() => drafts is [var best, ..] && best.Risk < enough;
        for (effort.Allow(0.5 * work); hasNewcomers && !effort.IsSpent && !Suffices();)
            Keep((hasNewcomers = newcomers.MoveNext()) ? newcomers.Current : null);

        Polish(0.25 * work, count: Suffices() ? 1 : 3);
        effort.Allow(0.15 * work);
        for (Draft? last = null; drafts is [var best, ..] && best != last && !Suffices(); last = best)
        {
            foreach (var course in best.Flight.Course.Retimed(scene).TakeWhile(_ => !effort.IsSpent && best.Risk < Feasible))
                Keep(Screen(course, best.Rounds));
        }

        Polish(0.1 * work, count: 1);

        // The estimate leaves out remainders and the rounding of inputs, so a runner-up may prove better.
        bool coarse = scene.Actuators.Any(actuator => actuator.Coarseness > 0);
        var flights = drafts.Take(scene.IsAffine && !coarse ? 1 : 2).Select(draft => draft.Flight)
            .SelectMany(flight => coarse ? [flight, flight.Committed(scene, effort)] : new Flight?[] { flight });
        return flights.OfType<Flight>().Select(flight => (tuner.LawOf(flight), flight.Corridor));
    }

    private static bool IsTuned(Draft draft) => draft.Gain < LeastGain || draft.Risk < Tuner.Enough;

    private void Keep(Draft? draft)
    {
        if (draft is not null && !double.IsNaN(draft.Risk))
            drafts = [.. drafts.Append(draft).OrderBy(kept => kept.Risk).Take(DraftsKept)];
    }

    /// <summary>Tunes the leading drafts in turn, the best at least once.</summary>
    private void Polish(double work, int count)
    {
        effort.Allow(work);
        do
        {
            for (int i = 0; i < Math.Min(count, drafts.Count) && (i == 0 || !effort.IsSpent); i++)
            {
                if (!IsTuned(drafts[i]) && tuner.Tune(drafts[i], LaterSteps) is var tuned)
                    drafts[i] = tuned.Risk <= drafts[i].Risk ? tuned : drafts[i] with { Rounds = tuned.Rounds, Gain = tuned.Gain };
            }

            drafts = [.. drafts.OrderBy(draft => draft.Risk)];
        }
        while (!effort.IsSpent && !drafts.Take(count).All(IsTuned));
    }

    /// <summary>A course grown, and tuned enough to be compared with others. A retimed one is tried once.</summary>
    private Draft? Screen(Course? course, int rivalRounds = 0)
    {
        if (course is null || (rivalRounds > 0 && !timings.Add(Timing(course))) || tuner.Grow(course) is not { } draft)
            return null;

        for (int round = 0; round < Math.Clamp(rivalRounds, 1, 3) && draft.Risk > Tuner.Enough; round++)
            draft = tuner.Tune(draft, rivalRounds > 0 ? LaterSteps : FirstSteps);

        return draft;
    }

    private static string Timing(Course course) =>
        string.Join(',', course.Corridor.Demands.Index().Where(step => step.Item.Contains(true)).Select(step => step.Index));

    /// <summary>The two kinds of search take turns. Modes are planned only by trying actions.</summary>
    private IEnumerable<Draft?> Newcomers()
    {
        bool steers = scene.Actuators.Any(actuator => actuator.Range.Width > 0);
        using var routes = (steers ? ByRoutes() : []).GetEnumerator();
        foreach (int width in (int[])[scene.Tapes.Length > 1 ? 40 : 0, 150, 1000])
        {
            // A wide search that ran out of work would have to start again.
            var search = new ActionSearch(scene, origin, width, effort.Allow(Math.Max(effort.Limit - effort.Spent, 1e6 * width)));
            foreach (var course in width > 0 ? search.Courses() : [])
                yield return Screen(course);

            for (int taken = 0; (taken < 2 || width == 1000) && routes.MoveNext(); taken++)
            {
                foreach (var draft in routes.Current)
                    yield return draft;
            }
        }
    }

    private IEnumerable<IEnumerable<Draft?>> ByRoutes()
    {
        foreach (var landscape in terrain.Snapshots)
        {
            var routes = new Routes(terrain, landscape, origin, effort);
            foreach (double[][] corners in routes.All())
                yield return ByArrivals(
                    new Timetable(terrain, landscape, corners, [.. corners.Zip(corners.Skip(1), routes.Distance)], effort));
        }
    }

    /// <summary>Later and later arrivals, until they only get worse.</summary>
    private IEnumerable<Draft?> ByArrivals(Timetable timetable)
    {
        double least = double.PositiveInfinity;
        int worse = 0, lastSteps = 0;

        // Other routes take about as long as one that works.
        int soonest = drafts is [{ Risk: < 0 } best, ..] ? (int)(0.6 * best.Flight.Steps) : 0;
        foreach (int steps in timetable.Arrivals().Where(steps => steps >= soonest))
        {
            var course = timetable.Arriving(steps);
            var draft = course?.Steps == lastSteps ? null : Screen(course);
            yield return draft;

            lastSteps = course?.Steps ?? lastSteps;
            worse = draft?.Risk < least - 0.05 ? 0 : worse + 1;
            least = Math.Min(least, draft?.Risk ?? least);
            if (worse >= (least < Feasible ? 2 : 8) && double.IsFinite(least))
                break;
        }
    }
}
