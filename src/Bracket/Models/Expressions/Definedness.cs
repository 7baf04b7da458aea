using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Proves an expression defined on the whole domain, by bisection where one enclosure leaves doubt.</summary>
internal sealed class Definedness(IReadOnlyList<Variable> variables, IReadOnlyList<Input> inputs)
{
    private const int Halvings = 24;
    private const int WorkLimit = 2_000_000;

    /// <summary>Refuses an expression that may be undefined or overflow for some state in the box and some values of the inputs.</summary>
    public void Require(Expression expression)
    {
        // Inputs become further coordinates, which are divided along their lists of values.
        int size = variables.Count, work = 0, cost = Size(expression) + size + inputs.Count;
        var lifted = expression.Substitute(leaf => leaf.Operation == Operation.Input ? Expression.State(size + leaf.Index) : leaf);
        int[] axes = [.. lifted.Uses(Operation.State).Distinct().Order()];
        Interval[] whole = [.. variables.Select(v => new Interval(v.Low, v.High)), .. inputs.Select(u => new Interval(u.Values.Min(), u.Values.Max()))];
        var pending = new Stack<Interval[]>([whole]);
        while (pending.TryPop(out var box))
        {
            string? doubt = null;
            if (Calculus.Enclose(lifted, box, [], ref doubt).Magnitude < Limits.Magnitude && doubt is null)
                continue;

            double Share(int axis) => box[axis].Width == 0 ? 0 : axis >= size ? 1 : box[axis].Width / whole[axis].Width;
            int widest = axes.Length == 0 ? -1 : axes.MaxBy(Share);
            if (widest < 0 || Share(widest) < Math.ScaleB(1, -Halvings) || (work += cost) > WorkLimit)
            {
                var place = axes.Select(axis => FormattableString.Invariant(
                    $"{(axis < size ? variables[axis].Name : inputs[axis - size].Name)} = {Math.Round(box[axis].Middle / Unit(whole[axis])) * Unit(whole[axis]) + 0.0:G5}"));
                throw new InputException($"{doubt ?? "the value may be too large"}{(axes.Length == 0 ? "" : " near ")}{string.Join(", ", place)}");
            }

            double middle = box[widest].Middle;
            var values = widest < size ? null : inputs[widest - size].Values;
            Interval[] below = [.. box], above = [.. box];
            below[widest] = box[widest] with { High = values?.Where(value => value <= middle && value < box[widest].High).Max() ?? middle };
            above[widest] = box[widest] with { Low = values?.Where(value => value > below[widest].High).Min() ?? middle };
            pending.Push(above);
            pending.Push(below);
        }
    }

    private static int Size(Expression? node) => node is null ? 0 : 1 + Size(node.Left) + Size(node.Right);

    /// <summary>A power of ten well above the bisection's resolution, so that a fault at 0 is reported at 0.</summary>
    private static double Unit(Interval range) => Math.Pow(10, Math.Floor(Math.Log10(Math.Max(range.Magnitude, 1e-200))) - 5);
}
