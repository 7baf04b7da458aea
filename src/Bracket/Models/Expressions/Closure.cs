using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>
/// Proves that the next value of a finite variable is always one of its values. On a part of the box it tries each way in which the
/// conditions and floors can fall; where that is not enough it divides the part, along listed values first.
/// </summary>
internal sealed class Closure
{
    private const int Halvings = 24;

    // Operations on intervals for one expression: about a second.
    private const long WorkLimit = 3_000_000;

    // A floor with more values than this on a part is left to bisection, and so are cases that are nested deeper.
    private const int MostCases = 64, DeepestCase = 100;

    private readonly Variable variable;
    private readonly ValueList list;
    private readonly Expression next;
    private readonly Definedness.Axis[] axes;
    private long work;

    /// <param name="variable">A finite variable.</param>
    /// <param name="next">Its next value, which is known to be defined.</param>
    /// <param name="axisOf">The range of each leaf.</param>
    public Closure(Variable variable, Expression next, Func<Expression, Definedness.Axis> axisOf)
    {
        var leaves = new Numbering<Expression>();
        (this.variable, list, this.next) = (variable, variable.List!, next.Substitute(leaf => Expression.State(leaves.Add(leaf))));
        axes = [.. leaves.Items.Select(axisOf)];
    }

    /// <summary>Refuses the expression, with a witness if one is found, unless the proof goes through.</summary>
    public void Require()
    {
        var pending = new Stack<Interval[]>([Array.ConvertAll(axes, axis => axis.Range)]);
        while (pending.TryPop(out var box))
        {
            var known = next.Substitute(leaf => box[leaf.Index].Width == 0 ? Expression.Number(box[leaf.Index]) : leaf);
            if (Holds(known, box, []))
                continue;

            foreach (double share in (ReadOnlySpan<double>)[0.5, 0, 1])
                Probe([.. box.Select((side, i) => (Interval)axes[i].Pick(side, share))]);

            double Priority(int i) => axes[i].Share(box[i]) + (axes[i].Values is not null && box[i].Width > 0 ? 1 : 0);
            int widest = known.Uses(Operation.State).Distinct().OrderByDescending(Priority).FirstOrDefault(-1);
            if (widest < 0 || Priority(widest) < Math.ScaleB(1, -Halvings) || work > WorkLimit)
                throw Refusal("cannot be shown to be", box, "near", "; state it with if, floor and clip");

            Interval[] below = [.. box], above = [.. box];
            (below[widest], above[widest]) = axes[widest].Divide(box[widest]);
            pending.Push(above);
            pending.Push(below);
        }
    }

    /// <summary>Replaces a part wherever it occurs.</summary>
    private static Expression Replace(Expression node, Expression part, double value) =>
        node.Size < part.Size || node.Left is null ? node
        : node == part ? Expression.Number(value)
        : IsOpposite(node, part) ? Expression.Number(1 - value)
        : new(node.Operation, Replace(node.Left, part, value), node.Right is null ? null : Replace(node.Right, part, value));

    private static bool IsOpposite(Expression a, Expression b) =>
        (a.Operation, b.Operation) is (Operation.Less, Operation.AtMost) or (Operation.AtMost, Operation.Less)
        && a.Left == b.Right && a.Right == b.Left;

    /// <summary>The first comparison or floor that holds no other.</summary>
    private static Expression? FirstCase(Expression? node) => node is not { MayJump: true } ? null
        : FirstCase(node.Left) ?? FirstCase(node.Right)
        ?? (node.Operation is Operation.Less or Operation.AtMost or Operation.Equal or Operation.Floor ? node : null);

    /// <summary>Whether the value is listed in every case. <paramref name="assumed"/> are the conditions that led to this one.</summary>
    private bool Holds(Expression node, Interval[] box, Expression[] assumed)
    {
        var premises = new Premises(box);
        if (!Array.TrueForAll(assumed, condition => premises.Assume(condition)))
            return true;

        var value = premises.Enclose(node);
        work += premises.Work + (3 * node.Size);
        if (list.Holds(value) || (list.IsCount && IsWhole(node) && value.Low >= variable.Low && value.High <= variable.High))
            return true;

        if (work > WorkLimit || assumed.Length > DeepestCase || FirstCase(node) is not { } part)
            return false;

        var cases = premises.Enclose(part);
        for (int i = 0; i <= cases.Width && cases.Width <= MostCases; i++)
        {
            double outcome = cases.Low + i;
            var condition = !part.IsCondition ? new(Operation.Equal, part, Expression.Number(outcome))
                : outcome == 1 ? part
                : new Expression(Operation.Not, part);
            if (!Holds(Replace(node, part, outcome).Substitute(leaf => leaf), box, cases.Width == 0 ? assumed : [.. assumed, condition]))
                return false;
        }

        return cases.Width <= MostCases;
    }

    /// <summary>Whether the value is a whole number by its form alone.</summary>
    private bool IsWhole(Expression? node) => node?.Operation switch
    {
        null or Operation.Floor => true,
        Operation.Number => node.Value.Width == 0 && double.IsInteger(node.Value.Low),
        Operation.State => axes[node.Index].IsWhole,
        Operation.If => IsWhole(node.Right),
        Operation.Add or Operation.Subtract or Operation.Multiply or Operation.Negate or Operation.Abs or Operation.Min or Operation.Max
            or Operation.Mod or Operation.Branches => IsWhole(node.Left) && IsWhole(node.Right),
        _ => false,
    };

    private void Probe(Interval[] point)
    {
        string? doubt = null;
        var value = Calculus.Enclose(next, point, [], ref doubt);
        work += next.Size;
        if (doubt is null && value.Width <= list.Tolerance && !list.Holds(value))
            throw Refusal(FormattableString.Invariant($"can be {value.Middle:G12}, which is not"), point, "at", "");
    }

    private InputException Refusal(string verb, Interval[] box, string preposition, string advice)
    {
        string place = axes.Length == 0 ? "" : $", {preposition} {Spelling.List(axes.Select((axis, i) => axis.Describe(box[i])))}";
        return new InputException($"the next {variable.Name} {verb} one of its values ({list}){place}{advice}");
    }
}
