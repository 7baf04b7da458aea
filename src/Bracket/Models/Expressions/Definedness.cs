using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Proves a system's expressions defined on the whole of its box, by bisection where one enclosure leaves doubt.</summary>
internal sealed class Definedness(IReadOnlyList<Variable> variables, IReadOnlyList<Input> inputs)
{
    private const int Halvings = 24;

    // Operations on intervals, for all expressions together: about a second.
    private const long WorkLimit = 6_000_000;

    private readonly double[]?[] sortedValues = new double[inputs.Count][];
    private long work;

    /// <summary>Refuses an expression that may be undefined or overflow for some state in the box and some values of the inputs.</summary>
    public void Require(Expression expression)
    {
        // The variables and inputs that occur become the axes. An input's axis is divided along its list of values.
        var leaves = new Numbering<Expression>();
        var lifted = expression.Substitute(leaf => Expression.State(leaves.Add(leaf)));
        Axis[] axes = [.. leaves.Items.Select(AxisOf)];
        int cost = Size(lifted) + axes.Length;
        var pending = new Stack<Interval[]>([Array.ConvertAll(axes, axis => axis.Range)]);
        while (pending.TryPop(out var box))
        {
            string? doubt = null;
            if (Calculus.Enclose(lifted, box, [], ref doubt).Magnitude < Limits.Magnitude && doubt is null)
                continue;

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
    }

    private static int Size(Expression? node) => node is null ? 0 : 1 + Size(node.Left) + Size(node.Right);

    private Axis AxisOf(Expression leaf)
    {
        int i = leaf.Index;
        if (leaf.Operation == Operation.State)
            return new Axis(variables[i].Name, new(variables[i].Low, variables[i].High), Values: null);

        double[] values = sortedValues[i] ??= [.. inputs[i].Values.Distinct().Order()];
        return new Axis(inputs[i].Name, new(values[0], values[^1]), values);
    }

    private sealed record Axis(string Name, Interval Range, double[]? Values)
    {
        /// <summary>How much of the axis a part is. Part of an input counts as much until it is down to one value.</summary>
        public double Share(Interval part) =>
            part.Width == 0 ? 0 : Math.Max(part.Width / Range.Width, Values is null ? 0 : Math.ScaleB(1, 1 - Halvings));

        /// <summary>Cuts at 0 first, since x * x is known not to be negative only on one side of it.</summary>
        public (Interval Below, Interval Above) Divide(Interval part)
        {
            double cut = part.Low < 0 && part.High > 0 ? 0 : part.Middle;
            if (Values is null)
                return (part with { High = cut }, part with { Low = cut });

            int found = Array.BinarySearch(Values, cut);
            int last = Math.Min(found >= 0 ? found : ~found - 1, Array.BinarySearch(Values, part.High) - 1);
            return (part with { High = Values[last] }, part with { Low = Values[last + 1] });
        }

        /// <summary>Rounds to a power of ten well above the bisection's resolution, so that a fault at 0 is reported at 0.</summary>
        public string Describe(Interval part)
        {
            double unit = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(Range.Magnitude, 1e-200))) - 5);
            return FormattableString.Invariant($"{Name} = {(Math.Round(part.Middle / unit) * unit) + 0.0:G5}");
        }
    }
}
