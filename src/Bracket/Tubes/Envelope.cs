using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// Follows the true closed loop along a plan. While the state is in the domain and none of the <see cref="Assumptions"/> fails, the
/// deviation obeys a linear <see cref="Recursion"/>, by induction on the step. See "The envelope" in docs/theory/tube.md.
/// </summary>
internal sealed class Envelope
{
    /// <summary>The reach of a coordinate that enters linearly. It matters only to rounding, and is passed once in 1e32.</summary>
    public const double LinearReach = 12;

    // Past this radius nothing could be proved, and products could overflow.
    private const double MostRadius = 1e80;

    // A bound that is not exactly 0 is at least this, which covers underflow.
    private const double LeastBound = 1e-150;

    private readonly TubeLaw law;
    private readonly double rounding;
    private readonly bool anyInputs;
    private readonly double[][]? adversary;
    private readonly Effort effort;
    private readonly List<Form[]> coordinates = [];
    private readonly List<Excursion> assumptions = [];
    private readonly Linearisation?[] fixedSlopes;
    private readonly double[][] axes;

    /// <param name="scene">The problem.</param>
    /// <param name="law">The plan and its feedback.</param>
    /// <param name="start">The initial states.</param>
    /// <param name="reach">The standard deviations within which a variable that enters nonlinearly is assumed to stay.</param>
    /// <param name="anyInputs">Whether to cover every choice of inputs, in place of the law's. Its modes still apply.</param>
    /// <param name="effort">Once this is spent, the envelope ends early.</param>
    /// <param name="adversary">The disturbances of each step, of which the last go on; null to cover every choice of them.</param>
    public Envelope(TubeScene scene, TubeLaw law, Start start, double reach, bool anyInputs, Effort effort, double[][]? adversary = null)
    {
        this.adversary = adversary;
        (Scene, this.law, Start, Reach, this.anyInputs, this.effort) = (scene, law, start, reach, anyInputs, effort);
        rounding = 4 * (scene.Size + scene.Inputs + scene.Disturbances + 8) * Rounding.Epsilon;
        fixedSlopes = new Linearisation?[scene.Tapes.Length];
        axes = [.. Enumerable.Range(0, scene.Size).Select(i => Enumerable.Range(0, scene.Size).Select(j => i == j ? 1.0 : 0).ToArray())];

        double[] offset = new double[scene.Size], slop = new double[scene.Size];
        for (int i = 0; i < scene.States; i++)
        {
            var side = start.Box[i] - law.StateAt(0)[i];
            offset[i] = side.Middle;
            slop[i] = Weigh([1, rounding], [side.Radius, side.Magnitude]);
        }

        Recursion = new Recursion(offset, law.Steps, effort) { Draws = scene.Draws };
        var link = new Link(null, scene.ShockOf(start.Spread?.Covariance), new Dense(0, scene.Size), slop);
        for (int step = 0; link is not null && Confine(step, link) is { } sides; step++)
            link = step < law.Steps && !effort.IsSpent ? Advance(step, sides) : null;
    }

    public TubeScene Scene { get; }

    public Start Start { get; }

    public double Reach { get; }

    public Recursion Recursion { get; }

    /// <summary>The last step that was followed; -1 if not even the first was.</summary>
    public int LastStep => coordinates.Count - 1;

    /// <summary>The events that end the envelope: a variable strays, folds or leaves its samples, or an input saturates.</summary>
    public IReadOnlyList<Excursion> Assumptions => assumptions;

    public double[] Plan(int step) => law.StateAt(step);

    public Form Coordinate(int step, int index) => coordinates[step][index];

    /// <summary>At least Σ |weights| × sizes, and 0 only if every term has a factor 0.</summary>
    public double Weigh(ReadOnlySpan<double> weights, ReadOnlySpan<double> sizes)
    {
        double sum = Spans.AbsoluteDot(weights, sizes) * (1 + rounding);
        for (int i = 0; i < weights.Length; i++)
        {
            if (weights[i] != 0 && sizes[i] != 0)
                return sum + LeastBound;
        }

        return 0;
    }

    /// <summary>Bounds each coordinate at a step; null if that fails.</summary>
    private Interval[]? Confine(int step, Link link)
    {
        if (!Array.TrueForAll(Plan(step), double.IsFinite))
            return null;

        Recursion.Add(link);
        var forms = Array.ConvertAll(axes, axis => Recursion.Project(step, axis));
        var sides = new Interval[forms.Length];
        for (int i = 0; i < forms.Length; i++)
        {
            int argument = Scene.ArgumentOf(i);
            var domain = i < Scene.States ? Scene.System.Box[i] - Plan(step)[i] : Interval.Entire;
            sides[i] = Scene.Folds(i) && (step > 0 || Start.Spread is not null)
                ? Assume(forms[i], argument, Unfolded(i, step), new Hazard(RiskKind.Boundary, i))
                : Assume(forms[i], argument, domain, limitHazard: null);
            link.Radius[i] = sides[i].Magnitude;
        }

        foreach (var draw in Scene.Draws)
        {
            foreach (var (i, coordinate) in draw.Coordinates.Index())
                sides[coordinate] = sides[coordinate].Hull(0).Intersect(draw.Sides[i]);
        }

        if (!link.Radius.All(radius => radius < MostRadius))
            return null;

        coordinates.Add(forms);
        return sides;
    }

    /// <summary>Deviations at which a variable is surely neither wrapped nor clipped. One that lands on its high end wraps.</summary>
    private Interval Unfolded(int index, int step)
    {
        var variable = Scene.System.State[index];
        double high = variable.Boundary == Boundary.Wrap ? Math.BitDecrement(variable.High) : variable.High;
        return new((variable.Low - (Interval)Plan(step)[index]).High, (high - (Interval)Plan(step)[index]).Low);
    }

    /// <summary>
    /// Assumes that a form stays within its reach, and returns the interval that it is then in. Where a limit is nearer, that is
    /// assumed instead; or nothing is, if the limit has no hazard because it is the domain's.
    /// </summary>
    private Interval Assume(Form form, int argument, Interval limits, Hazard? limitHazard)
    {
        double deviations = argument >= 0 && Scene.Bends[argument] ? Reach : LinearReach;
        var within = Interval.Entire;
        foreach (int sign in (ReadOnlySpan<int>)[-1, 1])
        {
            var (most, stray) = form.Reach(sign, deviations);
            double limit = (sign * limits).High;
            within = sign > 0 ? within with { High = most } : within with { Low = -most };
            if (most > limit)
            {
                if (limitHazard is { } hazard)
                    assumptions.Add(form.MayExceed(sign, limit) with { Hazard = hazard });
            }
            else if (form.Deviation.High > 0)
            {
                assumptions.Add(stray with { Hazard = new(RiskKind.Stray, argument) });
            }
        }

        // Where the two do not meet, the assumptions cannot all hold, and any interval will do.
        return within.Intersect(limits) is var common && common.Low <= common.High ? common : 0;
    }

    /// <summary>The link to the next step; null if the dynamics cannot be enclosed.</summary>
    private Link? Advance(int step, Interval[] coordinateSides)
    {
        var (stage, states) = (law.Stages[step], Scene.States);
        double[] radius = Recursion.Links[step].Radius;
        var (seen, blur) = Observe(stage, radius);
        var feedback = anyInputs ? new Dense(Scene.Inputs, Scene.Size) : stage.Gain * Scene.Sight;

        // Each argument of the dynamics is its nominal value + a linear function of the deviation + a push + an error.
        double[] point = Scene.Arguments(stage.State, stage.Inputs), push = new double[point.Length], error = new double[point.Length];
        double[] terms = new double[point.Length];
        var sides = new Interval[point.Length];
        for (int i = 0; i < Scene.Size; i++)
        {
            if (Scene.ArgumentOf(i) is >= 0 and int argument)
                (sides[argument], terms[argument]) = (coordinateSides[i], radius[i]);
        }

        for (int i = 0, at = states; i < Scene.Inputs; i++, at++)
        {
            (point[at], sides[at], push[at], error[at]) = Command(step, i, [.. feedback.Row(i)], seen, blur);
            terms[at] = Weigh(feedback.Row(i), radius) + push[at];
        }

        for (int i = 0, at = Scene.FirstDisturbance; i < Scene.Disturbances; i++, at++)
        {
            if (adversary is null)
                terms[at] = push[at] = (sides[at] = Scene.System.Disturbances[i].Range - point[at]).Magnitude;
            else
                point[at] = adversary[Math.Min(step, adversary.Length - 1)][i];
        }

        var tape = Scene.Tapes[stage.Mode];
        var value = new Interval[states];
        effort.Spend((30.0 * tape.Length) + (Scene.Size * Scene.Size * (3.0 + Scene.Inputs)));
        var linear = fixedSlopes[stage.Mode] ?? Linearisation.Of(tape, step, point, sides, states, effort);
        if (linear is null || !tape.Enclose([.. point.Select(at => (Interval)at)], step, value, []))
            return null;

        fixedSlopes[stage.Mode] = tape.HasFixedSlopes ? linear : null;
        double[] sizes = Array.ConvertAll(sides, side => side.Magnitude), slop = new double[Scene.Size];
        double[]? drift = adversary is null ? null : new double[Scene.Size];
        for (int i = 0; i < states; i++)
        {
            // What a known adversary does to the plan keeps its sign. Its rounding is slop, so it never counts as undisturbed.
            var miss = value[i] - Plan(step + 1)[i];
            double defect = drift is null ? miss.Magnitude : Weigh([1, rounding], [miss.Radius, Math.Abs(drift[i] = miss.Middle)]);
            double remainder = Weigh(linear.Curvature.Row(i), sizes);
            slop[i] = Weigh(
                [1, 1, 1, rounding], [defect, remainder, Weigh(linear.Slopes.Row(i), error), Weigh(linear.Slopes.Row(i), terms)]);
        }

        for (int i = 0; i < stage.Update.Rows; i++)
            slop[states + i] = Weigh([1, rounding], [Weigh(stage.Update.Row(i), blur), Weigh(stage.Update.Row(i), seen)]);

        int[] pushed = [.. Enumerable.Range(0, push.Length).Where(argument => push[argument] > 0)];
        var pushes = Dense.Create(pushed.Length, Scene.Size, (j, i) => i < states ? linear.Slopes[i, pushed[j]] * push[pushed[j]] : 0);
        assumptions.AddRange(Scene.Draws.Where(draw => draw.Escape > 0).Select(draw => Escape(draw, step + 1)));
        return new Link(Transition(step, linear.Slopes, feedback), Scene.ShockAfter(stage.Mode), pushes, slop)
        {
            Drift = drift,
            Loads = Scene.Disturbances == 0 ? null
                : Dense.Create(Scene.Disturbances, Scene.Size, (j, i) => i < states ? linear.Slopes[i, Scene.FirstDisturbance + j] : 0),
        };
    }

    /// <summary>The event that the draw which leads to a step falls outside its samples. It has an empty form of its own.</summary>
    private Excursion Escape(Draw draw, int step) =>
        new(new Form(step, new double[Scene.Size], Shift: 0, Deviation: 0, Doubt: 0), 1, Excursion.LevelOf(draw.Escape))
        {
            IsDrawn = true,
            Hazard = new(RiskKind.Unsampled, Scene.ArgumentOf(draw.Coordinates[0])),
        };

    /// <summary>Bounds the size of what the controller sees, and its distance from <see cref="TubeScene.Sight"/> × the deviation.</summary>
    private (double[] Seen, double[] Blur) Observe(Stage stage, double[] radius)
    {
        double[] seen = new double[Scene.Sight.Rows], blur = new double[seen.Length];
        for (int j = 0; j < seen.Length; j++)
        {
            double reading = j < stage.Reading.Length ? stage.Reading[j] : 0;
            Interval offset = -reading;
            for (int i = 0; i < Scene.States; i++)
                offset += Scene.Sight[j, i] == 0 ? 0 : (Interval)Scene.Sight[j, i] * stage.State[i];

            double size = Weigh(Scene.Sight.Row(j), radius);
            blur[j] = Weigh([1, rounding, rounding], [offset.Magnitude, size, Math.Abs(reading)]);
            seen[j] = size + blur[j];
        }

        return (seen, blur);
    }

    /// <summary>An input is nominal + feedback · deviation, give or take a push and an error; and it is within nominal + side.</summary>
    private (double Nominal, Interval Side, double Push, double Error) Command(
        int step, int input, double[] feedback, double[] seen, double[] blur)
    {
        var (stage, actuator) = (law.Stages[step], Scene.Actuators[input]);
        double planned = stage.Inputs[input];
        var range = actuator.Range - planned;
        if (anyInputs)
            return (planned, range, range.Magnitude, 0);

        if (Spans.IsZero(stage.Gain.Row(input)))
            return (actuator.Settle(planned), 0, 0, 0);

        double error =
            Weigh([1, rounding, rounding], [Weigh(stage.Gain.Row(input), blur), Weigh(stage.Gain.Row(input), seen), Math.Abs(planned)]);
        double grace = Rounding.AddDown(actuator.Coarseness, -error);
        var unsaturated =
            new Interval((actuator.Range.Low - (Interval)planned - grace).High, (actuator.Range.High - (Interval)planned + grace).Low);
        var side = Assume(Recursion.Project(step, feedback), Scene.States + input, unsaturated, new Hazard(RiskKind.Saturation, input));
        return (planned, side.Widen(error).Widen(actuator.Coarseness).Intersect(range.Hull(0)), actuator.Coarseness, error);
    }

    private Dense Transition(int step, Dense slopes, Dense feedback)
    {
        var transition = new Dense(Scene.Size, Scene.Size);
        var update = law.Stages[step].Update;
        for (int i = 0; i < Scene.States; i++)
        {
            for (int j = 0; j < Scene.Size; j++)
                transition[i, j] = Scene.ArgumentOf(j) is >= 0 and int argument ? slopes[i, argument] : 0;

            feedback.AddRows(slopes.Row(i)[Scene.States..], transition.Row(i));
            if (i < update.Rows)
                Scene.Sight.AddRows(update.Row(i), transition.Row(Scene.States + i));
        }

        // A loop that does not change with time keeps one matrix.
        return Recursion.Links[step].Transition is { } last && last.Entries.AsSpan().SequenceEqual(transition.Entries) ? last : transition;
    }
}
