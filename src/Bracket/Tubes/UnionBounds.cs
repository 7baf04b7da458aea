using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>Bounds on the chance that any of many Gaussian events occurs. See "Unions" in docs/theory/tube.md.</summary>
internal sealed class UnionBounds(Recursion recursion, Effort effort)
{
    // Events that together hold less than this share of the sum are not worth pairing.
    private const double Negligible = 1e-4;

    private const int ParentsTried = 12;

    // Pairs that are less correlated than this are bounded all together.
    private const double Faint = 0.05;

    // The work of one attempt at a lower bound, and the loadings that it may hold.
    private const double MostWork = 2.5e9, MostEntries = 1.2e7;

    private const double PairWork = 6000;

    // Covers the rounding of a logarithm and an exponential, and of sums of positive terms.
    private const double Allowance = 1e-7;

    private readonly Dictionary<Form, Loadings> loadings = new(ReferenceEqualityComparer.Instance);
    private double entries;

    public static double Boole(IEnumerable<Excursion> events) =>
        events.Aggregate(0.0, (sum, excursion) => Rounding.AddUp(sum, excursion.Chance.High));

    /// <summary>Of the events about one side of one form, the likeliest holds the others.</summary>
    public static Excursion[] Distinct(IEnumerable<Excursion> events) =>
    [
        .. events.Where(excursion => excursion.Level < double.PositiveInfinity)
            .GroupBy(excursion => (excursion.Form, excursion.Sign, excursion.IsDrawn))
            .Select(group => group.MinBy(excursion => excursion.Level))
            .OrderBy(excursion => excursion.Step),
    ];

    /// <summary>
    /// Hunter's bound, for distinct events in order of time: each adds at most the chance that it occurs without one earlier event.
    /// </summary>
    public double AtMost(Excursion[] events)
    {
        double bound = Boole(events);
        Excursion[] before = [];
        foreach (var group in Significant(events).GroupBy(excursion => excursion.Step).TakeWhile(_ => !effort.IsSpent))
        {
            Excursion[] now = [.. group.OrderBy(excursion => excursion.Level)];
            for (int i = 0; i < now.Length; i++)
            {
                var child = now[i];
                double Likeness(Excursion other) => other.Sign * child.Sign * Spans.Dot(other.Form.Direction, child.Form.Direction)
                    / Math.Sqrt(Spans.Dot(other.Form.Direction, other.Form.Direction));
                var parents = before.OrderByDescending(Likeness).Take(ParentsTried).Concat(now.Take(Math.Min(i, ParentsTried)));
                bound = Rounding.AddUp(bound, -Overlap(child, parents));
                effort.Spend(PairWork + (before.Length * (30.0 + child.Form.Direction.Length)));
            }

            Array.ForEach(before, excursion => loadings.Remove(excursion.Form));
            before = now;
        }

        return Math.Min(1, bound);
    }

    /// <summary>
    /// A lower bound, for distinct events in order of time. Any of them may be left out, and where they are many, some are.
    /// </summary>
    public double AtLeast(Excursion[] events)
    {
        double likeliest = events.Select(excursion => excursion.Chance.Low).DefaultIfEmpty().Max();
        var chosen = Significant(events);
        int peak = chosen.Length == 0 ? 0 : chosen.MinBy(excursion => excursion.Level).Step;
        for (int stride = 1; chosen.Length > 1 && !effort.IsSpent; stride *= 4)
        {
            if (ByPairs([.. chosen.Where(excursion => (excursion.Step - peak) % stride == 0)]) is double bound)
                return Math.Max(likeliest, bound);

            if (stride > chosen[^1].Step)
                break;
        }

        return likeliest;
    }

    private static Excursion[] Significant(Excursion[] events)
    {
        double least = Negligible * Boole(events) / events.Length;
        return Array.FindAll(events, excursion => !excursion.IsDrawn
            && double.IsFinite(excursion.Level) && excursion.Form.Deviation.Low > 0 && excursion.Chance.Low > Math.Max(least, 1e-25));
    }

    /// <summary>A lower bound on the chance of an event together with whichever parent seems to share most of it.</summary>
    private double Overlap(Excursion child, IEnumerable<Excursion> parents)
    {
        var (level, correlation, unlikeliness) = (0.0, -1.0, double.PositiveInfinity);
        double typical = 0.5 * (child.Level + Math.Sqrt((child.Level * child.Level) + 3));
        foreach (var parent in parents)
        {
            double least = (parent.Sign * child.Sign * Correlation(parent.Form, child.Form)).Low;
            double distance = (parent.Level - (least * typical)) / Math.Sqrt(1.000001 - (least * least));
            if (least >= 0 && distance < unlikeliness)
                (level, correlation, unlikeliness) = (parent.Level, least, distance);
        }

        return GaussianPair.AtLeast(child.Level, level, correlation);
    }

    /// <summary>
    /// The bound of Kuai, Alajaji and Takahara; null if it is too much work. With M events occurring, the union's chance is the sum
    /// of E[1/M] over each event, and 1/M is at least (2j + 1 - M) / (j (j + 1)) for every whole j.
    /// </summary>
    private double? ByPairs(Excursion[] events)
    {
        double[] logs = Array.ConvertAll(events, excursion => Math.Log(excursion.Chance.High));
        double[] pairs = new double[events.Length], faintBefore = new double[events.Length + 1];
        double faint = 0, lastWork = Math.Min(effort.Limit, effort.Spent + MostWork);
        loadings.Clear();
        entries = 0;
        for (int b = 0; b < events.Length; b++)
        {
            var late = events[b];
            var ofLate = LoadingsOf(late.Form);
            Interval correlation = 0;
            int a = b - 1;
            for (; a >= 0 && ofLate.OlderThan(late.Step - events[a].Step) > Faint * (1 - Allowance) * late.Form.Deviation.Low; a--)
            {
                if (a == b - 1 || !ReferenceEquals(events[a].Form, events[a + 1].Form))
                    correlation = Correlation(events[a].Form, late.Form);

                // Hypercontractivity bounds a pair by (p q)^(1 / (1 + ρ)), which is enough for most.
                double most = Math.Max(0, events[a].Sign == late.Sign ? correlation.High : -correlation.Low);
                double logPair = (logs[a] + logs[b]) / (1 + most), pair = Math.Exp(logPair);
                if (most > 0 && logPair > Math.Max(logs[a], logs[b]) - 8)
                {
                    pair = Math.Min(pair, GaussianPair.AtMost(events[a].Level, late.Level, most));
                    effort.Spend(PairWork);
                }

                pairs[a] += pair;
                pairs[b] += pair;
            }

            double power = Math.Exp(logs[b] / (1 + Faint));
            faint += power * faintBefore[a + 1];
            faintBefore[b + 1] = faintBefore[b] + power;
            if (effort.Spent > lastWork || entries > MostEntries)
                return null;
        }

        // A pair costs each of its two events at most half its chance.
        Interval bound = -faint * (1 + Allowance);
        for (int b = 0; b < events.Length; b++)
        {
            double chance = events[b].Chance.Low, shared = pairs[b] * (1 + Allowance), j = 1 + Math.Floor(shared / chance);
            bound += (((Interval)(2 * j) * chance) - shared) / ((Interval)j * (j + 1));
        }

        return bound.Low;
    }

    private Interval Correlation(Form early, Form late) => recursion.Correlation(early, LoadingsOf(early), late, LoadingsOf(late));

    private Loadings LoadingsOf(Form form)
    {
        if (!loadings.TryGetValue(form, out var found))
        {
            loadings[form] = found = recursion.LoadingsOf(form);
            entries += found.Head.Length;
        }

        return found;
    }
}
