using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Proves a system's expressions defined on the whole of its box, by bisection where one enclosure leaves doubt.</summary>
/// <remarks>A branch is held to this only where its condition holds.</remarks>
/// <param name="variables">The state variables, whose ranges may be infinite.</param>
/// <param name="inputs">The inputs.</param>
/// <param name="randoms">The random variables, which range over their laws' supports.</param>
/// <param name="clock">The name of the clock.</param>
/// <param name="steps">How many steps are taken. The dynamics see the clock from 0 to one less.</param>
/// <param name="disturbances">The disturbances.</param>
internal sealed class Definedness(
    IReadOnlyList<Variable> variables, IReadOnlyList<Input> inputs, IReadOnlyList<RandomVariable>? randoms = null, string? clock = null,
    int steps = 1, IReadOnlyList<Disturbance>? disturbances = null)
{
    private const int Halvings = 24;

    // Operations on intervals, for all expressions together: about a second.
    private const long WorkLimit = 6_000_000;

    private readonly double[]?[] sortedValues = new double[inputs.Count][];
    private readonly Axis?[] randomAxes = new Axis?[randoms?.Count ?? 0];
    private readonly Axis?[] stateAxes = new Axis?[variables.Count];
    private double[]? ticks;
    private long work;

    /// <summary>Refuses an expression that may be undefined or overflow for some state in the box and some values of the inputs.</summary>
    public Expression Require(Expression expression)
    {
        var folded = expression.Substitute(leaf => leaf);
        if (Enclose(folded, guard: null).Magnitude < Limits.Magnitude)
            return expression;

        // Over an infinite range even x is unbounded, so there the size is held to the limit only at the point nearest 0.
        var bounded = folded.Substitute(leaf =>
            AxisOf(leaf).Range is { IsFinite: false } range ? Expression.Number(Math.Clamp(0, range.Low, range.High)) : leaf);
        if (bounded == folded || !(Enclose(bounded, guard: null).Magnitude < Limits.Magnitude))
            Bisect(bounded, guard: null, boundsSize: true);

        return expression;
    }

    /// <summary>Refuses a finite variable's next value or rate, already known to be defined, if it may leave the list.</summary>
    public void RequireListed(int variable, Expression next, bool isRate = false)
    {
        if (variables[variable] is not { IsListed: true } finite)
            return;

        if (!isRate)
            new Closure(finite, next, AxisOf).Require();
        else if (next.Substitute(leaf => leaf) is not { IsNumber: true, Value.IsZero: true })
            throw new InputException($"the rate of the finite variable {finite.Name} must be 0; it can jump only in discrete time");
    }

    /// <summary>Refuses noise on a finite variable.</summary>
    public void RequireQuiet(Interval[,] covariance)
    {
        foreach (var finite in variables.Where((variable, i) => variable.IsListed && !covariance[i, i].IsZero))
            throw new InputException($"noise reaches the finite variable {finite.Name}; give each variable its own entry, and this one 0");
    }

    /// <summary>
    /// Encloses an expression wherever a guard holds. Only the operation in doubt is bisected, since each variable that takes part
    /// multiplies the number of boxes.
    /// </summary>
    private Interval Enclose(Expression node, Expression? guard)
    {
        if (node.Left is null)
            return node.IsNumber ? node.Value : AxisOf(node).Range;

        var a = Enclose(node.Left, guard);
        Expression Where(bool holds) => (holds ? node.Left : new(Operation.Not, node.Left)) is var condition && guard is null
            ? condition
            : new(Operation.And, guard, condition);
        if (node.Operation == Operation.If)
            return Enclose(node.Right!.Left!, Where(true)).Hull(Enclose(node.Right.Right!, Where(false)));

        var further = node.Operation is Operation.And or Operation.Or ? Where(node.Operation == Operation.And) : guard;
        var b = node.Right is null ? 0 : Enclose(node.Right, further);
        return Calculus.Doubt(node, a, b) is null ? Calculus.Value(node, a, b)
            : node.Operation == Operation.Divide ? a * Bisect(new(Operation.Divide, Expression.Number(1), node.Right), guard, false)
            : Bisect(node, guard, boundsSize: false);
    }

    /// <summary>Divides the box until the expression is defined on every part, and returns the hull of its values there.</summary>
    private Interval Bisect(Expression expression, Expression? guard, bool boundsSize)
    {
        // The variables and inputs that occur become the axes. An input's axis is divided along its list of values.
        var leaves = new Numbering<Expression>();
        var lifted = expression.Substitute(leaf => Expression.State(leaves.Add(leaf)));
        var condition = guard?.Substitute(leaf => Expression.State(leaves.Add(leaf)));
        Axis[] axes = [.. leaves.Items.Select(AxisOf)];
        Interval? hull = null;
        var pending = new Stack<Interval[]>([Array.ConvertAll(axes, axis => axis.Range)]);
        while (pending.TryPop(out var box))
        {
            var premises = new Premises(box);
            if (condition is not null && !premises.Assume(condition))
            {
                work += premises.Work;
                continue;
            }

            var value = premises.Enclose(lifted);
            var (doubt, cost) = (premises.Doubt, premises.Work + axes.Length);
            if (doubt is null && (!boundsSize || premises.NearsPole || value.Magnitude < Limits.Magnitude))
            {
                hull = hull?.Hull(value) ?? value;
                continue;
            }

            int widest = axes.Length == 0 ? -1 : Enumerable.Range(0, axes.Length).MaxBy(i => axes[i].Share(box[i]));
            if (widest < 0 || axes[widest].Share(box[widest]) < Math.ScaleB(1, -Halvings) || (work += 2 * cost) > WorkLimit)
            {
                string place = axes.Length == 0 ? "" : " near " + Spelling.List(axes.Select((axis, i) => axis.Describe(box[i])));
                throw new InputException((doubt ?? "the value may be too large") + place);
            }

            Interval[] below = [.. box], above = [.. box];
            (below[widest], above[widest]) = axes[widest].Divide(box[widest]);
            pending.Push(above);
            pending.Push(below);
        }

        // Any value will do for a branch that is never taken.
        return hull ?? 1;
    }

    private Axis AxisOf(Expression leaf)
    {
        static Axis Listed(string name, double[] values) => new(name, new(values[0], values[^1]), values);
        int i = leaf.Index;
        return leaf.Operation switch
        {
            Operation.Random => randomAxes[i] ??= AxisOf(randoms![i]),
            Operation.Disturbance => new Axis(disturbances![i].Name, disturbances[i].Range, Values: null),
            Operation.State => stateAxes[i] ??= variables[i].IsListed
                ? Listed(variables[i].Name, [.. variables[i].Values])
                : new Axis(variables[i].Name, new(variables[i].Low, variables[i].High), Values: null),
            Operation.Clock => Listed(clock!, ticks ??= [.. Enumerable.Range(0, Math.Max(1, steps)).Select(step => (double)step)]),
            _ when inputs[i].IsContinuous => new Axis(inputs[i].Name, new(inputs[i].Low, inputs[i].High), Values: null),
            _ => Listed(inputs[i].Name, sortedValues[i] ??= [.. inputs[i].Values.Distinct().Order()]),
        };
    }

    /// <summary>An unknown law may take any value between its samples. Beyond them nothing is claimed, so nothing is needed.</summary>
    private Axis AxisOf(RandomVariable random)
    {
        bool isUnknown = random.Distribution is SampledDistribution { Table: var table }
            && randoms!.Any(other => other.Distribution is SampledDistribution { Confidence: not null } sampled && sampled.Table == table);
        double[]? outcomes = isUnknown ? null : random.Distribution.Outcomes;
        return new Axis(random.Name, random.Distribution.Support, outcomes?.Distinct().Order().ToArray());
    }

    /// <summary>The range of a leaf, or the values that it takes, in increasing order.</summary>
    internal sealed record Axis(string Name, Interval Range, double[]? Values)
    {
        private bool? whole;

        public bool IsWhole => whole ??= Values is not null && Array.TrueForAll(Values, double.IsInteger);

        /// <summary>A value that the leaf can take, about this share of the way through a part.</summary>
        public double Pick(Interval part, double share)
        {
            double at = !part.IsFinite ? share - 0.5 : part.Low + (share * part.Width);
            at = Math.Clamp(at, part.Low, part.High);
            return Values is not null && Array.BinarySearch(Values, at) is < 0 and int found ? Values[~found - 1] : at;
        }

        /// <summary>How much of the axis a part is. Part of an input counts as much until it is down to one value.</summary>
        /// <remarks>On an infinite axis a part is measured against its own size, and the far end is given up past 1e60.</remarks>
        public double Share(Interval part) => part.Width == 0 ? 0
            : Range.IsFinite ? Math.Max(part.Width / Range.Width, Values is null ? 0 : Math.ScaleB(1, 1 - Halvings))
            : part.IsFinite ? part.Width / Math.Max(1, part.Magnitude)
            : IntervalMath.Abs(part).Low < Limits.Magnitude ? 1 : 0;

        /// <summary>Cuts at 0 first, since x * x is known not to be negative only on one side of it.</summary>
        public (Interval Below, Interval Above) Divide(Interval part)
        {
            double cut = part.Low < 0 && part.High > 0 ? 0
                : part.IsFinite ? part.Middle
                : part.Low >= 0 ? (16 * part.Low) + 1 : (16 * part.High) - 1;
            if (Values is null)
                return (part with { High = cut }, part with { Low = cut });

            int found = Array.BinarySearch(Values, cut);
            int last = Math.Min(found >= 0 ? found : ~found - 1, Array.BinarySearch(Values, part.High) - 1);
            return (part with { High = Values[last] }, part with { Low = Values[last + 1] });
        }

        /// <summary>Rounds to a power of ten well above the bisection's resolution, so that a fault at 0 is reported at 0.</summary>
        public string Describe(Interval part)
        {
            if (!part.IsFinite)
                return $"{Name} = {(double.IsFinite(part.Low) ? "inf" : "-inf")}";

            if (part.Width == 0)
                return FormattableString.Invariant($"{Name} = {part.Low + 0.0:G9}");

            double size = Range.IsFinite ? Range.Magnitude : Math.Max(1, part.Magnitude);
            double unit = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(size, 1e-200))) - 5);
            return FormattableString.Invariant($"{Name} = {(Math.Round(part.Middle / unit) * unit) + 0.0:G5}");
        }
    }
}
