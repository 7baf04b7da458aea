using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>The value of each operation on <see cref="FineInterval"/>s. Only arithmetic is finer than <see cref="Calculus"/>.</summary>
internal static class FineCalculus
{
    public static FineInterval Value(Expression node, FineInterval a, FineInterval b) => node.Operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Negate => -a,
        Operation.Less or Operation.AtMost or Operation.Equal => FineInterval.Of(Calculus.Value(node, (a - b).Rounded, 0)),
        _ => FineInterval.Of(
            Calculus.Doubt(node, a.Rounded, b.Rounded) is null ? Calculus.Value(node, a.Rounded, b.Rounded) : Interval.Entire),
    };
}
