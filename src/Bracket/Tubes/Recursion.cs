using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// How the deviation at one step arises: <paramref name="Transition"/> × the one before + the shock + fresh draws + each push
/// times a number in [-1, 1] + at most <paramref name="Slop"/> in each coordinate. At step 0 the start's offset is the first term.
/// </summary>
/// <param name="Transition">The matrix; null at step 0.</param>
/// <param name="Shock">The Gaussian noise.</param>
/// <param name="Pushes">A row for each bounded disturbance.</param>
/// <param name="Slop">Remainders and rounding, that of <see cref="Recursion.Project(int, double[])"/> included.</param>
internal sealed record Link(Dense? Transition, Shock Shock, Dense Pushes, double[] Slop)
{
    /// <summary>Bounds the size of each coordinate, once the step's envelope is known.</summary>
    public double[] Radius { get; } = new double[Slop.Length];

    /// <summary>What a known adversary adds to each coordinate; null for nothing.</summary>
    public double[]? Drift { get; init; }

    /// <summary>A row for each of the system's disturbances: the slope of each coordinate in it. It bounds nothing.</summary>
    public Dense? Loads { get; init; }
}

/// <summary>A form's Gaussian part in terms of the sources of noise, from its own step backward.</summary>
/// <param name="Head">The coefficients of the latest steps, a fixed number for each.</param>
/// <param name="Older">Entry d bounds the standard deviation of all but the latest d steps.</param>
internal sealed record Loadings(double[] Head, double[] Older)
{
    public int Depth => Older.Length - 1;

    public double OlderThan(int depth) => Older[Math.Min(depth, Depth)];
}

/// <summary>
/// A linear recursion with Gaussian and bounded disturbances, and the law of any linear function of it. Each function is carried
/// backward in plain floating point, and what that loses is one more bounded disturbance. See "Forms" in docs/theory/tube.md.
/// </summary>
internal sealed class Recursion(double[] offset, int steps, Effort effort)
{
    // What is left of a form is given up once it is this share of the whole.
    private const double Negligible = 1e-8;

    // Covariances use the latest steps, until the older ones hold this share of a standard deviation.
    private const double HeadShare = 5e-3;

    // These cover underflow in a form that is not exactly 0.
    private const double LeastShift = 1e-100, LeastVariance = 1e-250;

    private readonly List<Link> links = [];

    // Bounds the relative rounding of a sum over all coordinates and steps.
    private readonly double rounding = 4.0 * (offset.Length + 8) * (steps + 2) * Rounding.Epsilon;

    public IReadOnlyList<Link> Links => links;

    /// <summary>The sources that are not Gaussian. They are drawn afresh at every step.</summary>
    public Draw[] Draws { get; init; } = [];

    /// <summary>The coefficients that each step has in <see cref="Loadings.Head"/>.</summary>
    private int Width { get; set; }

    public void Add(Link link)
    {
        links.Add(link);
        Width = Math.Max(Width, link.Shock.Sources.Rows);
    }

    /// <summary>The law of direction · the deviation at a step. The steps before it must have their radii.</summary>
    public Form Project(int step, double[] direction) => Project(step, direction, null, out _);

    /// <summary>How a form depends on the initial state. It guides a search, and bounds nothing.</summary>
    public double[] Sensitivity(Form form)
    {
        Project(form.Step, form.Direction, null, out double[] weights);
        return weights;
    }

    public Loadings LoadingsOf(Form form)
    {
        List<double> all = [];
        Project(form.Step, form.Direction, all, out _);
        double[] older = new double[(all.Count / Math.Max(1, Width)) + 1];
        double variance = 0;
        for (int depth = older.Length - 1; depth >= 0; depth--)
        {
            for (int i = depth * Width; i < Math.Min(all.Count, (depth + 1) * Width); i++)
                variance += all[i] * all[i];

            older[depth] = Math.Sqrt(variance + (form.Doubt * form.Doubt)) * (1 + rounding);
        }

        int kept = Array.FindIndex(older, rest => rest <= HeadShare * older[0]) is >= 0 and int found ? found : older.Length - 1;
        return new Loadings([.. all.Take(kept * Width)], older[..(kept + 1)]);
    }

    /// <summary>Encloses the correlation of two forms' Gaussian parts, the earlier first.</summary>
    public Interval Correlation(Form early, Loadings ofEarly, Form late, Loadings ofLate)
    {
        int lag = late.Step - early.Step, shared = Math.Clamp(ofLate.Depth - lag, 0, ofEarly.Depth);
        double covariance = shared == 0 ? 0 : Spans.Dot(ofEarly.Head.AsSpan(0, shared * Width), ofLate.Head.AsSpan(lag * Width));
        effort.Spend(40 + (0.3 * shared * Width));

        // Cauchy-Schwarz covers the steps before those.
        double error = (early.Doubt * late.Doubt) + (ofEarly.OlderThan(shared) * ofLate.OlderThan(lag + shared));
        return (((Interval)covariance).Widen(error * (1 + rounding)) / (early.Deviation * late.Deviation)).Intersect(new(-1, 1));
    }

    [MethodImpl(Lanes.Hot)]
    private Form Project(int step, double[] direction, List<double>? loadings, out double[] weights)
    {
        weights = [.. direction];
        if (IsUndisturbed(step, direction))
            return new Form(step, direction, Shift: 0, Deviation: 0, Doubt: 0);

        double[] earlier = new double[weights.Length];
        double mean = 0, bounded = LeastShift, variance = 0, doubt = LeastVariance, spread = 0;
        List<DrawnTerm>? terms = null;
        for (int at = step; ; at--)
        {
            var (transition, shock, pushes, slop) = links[at];
            effort.Spend(40 + (0.2 * weights.Length * (weights.Length + shock.Sources.Rows)));
            bounded += Spans.AbsoluteDot(weights, slop);
            for (int push = 0; push < pushes.Rows; push++)
                bounded += Math.Abs(Spans.Dot(weights, pushes.Row(push)));

            if (links[at].Drift is { } drift)
            {
                mean += Spans.Dot(weights, drift);
                bounded += rounding * Spans.AbsoluteDot(weights, drift);
            }

            foreach (var draw in Draws)
            {
                if (draw.Term(weights) is not { } term)
                    continue;

                (terms ??= []).Add(term);
                spread += term.Variance;
            }

            double scale = Spans.AbsoluteDot(weights, shock.Scales);
            doubt += (shock.Error + rounding) * scale * scale;
            for (int source = 0; source < Width; source++)
            {
                double loading = source < shock.Sources.Rows ? Spans.Dot(weights, shock.Sources.Row(source)) : 0;
                variance += loading * loading;
                loadings?.Add(loading);
            }

            if (transition is null)
            {
                mean += Spans.Dot(weights, offset);
                break;
            }

            Array.Clear(earlier);
            transition.AddRows(weights, earlier);
            (weights, earlier) = (earlier, weights);
            double rest = Spans.AbsoluteDot(weights, links[at - 1].Radius);
            if (rest <= Negligible * (Math.Sqrt(variance + spread) + bounded))
            {
                bounded += rest;
                break;
            }
        }

        doubt *= 1 + rounding;
        if (!double.IsFinite(mean + bounded + variance + doubt + spread))
            return new Form(step, direction, Interval.Entire, Deviation: 0, Doubt: 0);

        var shift = ((Interval)mean).Widen(bounded * (1 + rounding));
        var form = new Form(step, direction, shift, IntervalMath.Sqrt(((Interval)variance).Widen(doubt)), IntervalMath.Sqrt(doubt).High);
        return terms is null || loadings is not null ? form : WithDraws(form, terms);
    }

    private Form WithDraws(Form form, List<DrawnTerm> terms)
    {
        effort.Spend(Chernoff.TermWork * (2 + terms.Count));
        return form with
        {
            Shift = terms.Aggregate(form.Shift, (sum, term) => sum + term.Range),
            Tails = new Chernoff(terms, form.Deviation.High, form.Shift),
        };
    }

    /// <summary>Whether the form reads only coordinates that are exactly on the plan. Slop is 0 only where nothing reaches one.</summary>
    private bool IsUndisturbed(int step, double[] direction)
    {
        for (int i = 0; i < direction.Length; i++)
        {
            if (direction[i] != 0 && (links[step].Slop[i] != 0 || links[step].Shock.Scales[i] != 0))
                return false;
        }

        return Array.TrueForAll(Draws, draw => draw.Term(direction) is null);
    }
}
