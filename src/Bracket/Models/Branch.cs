using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>
/// With this probability, the next state is drift(x) + offset + noise; drift and noise are indices into the plant's lists.
/// </summary>
internal sealed record Branch(double Probability, int Drift, Interval[] Offset, int Noise)
{
    /// <summary>The same mean as the model writes it, in terms of the state and <see cref="Inputs"/>.</summary>
    public required IReadOnlyList<Expression> Next { get; init; }

    public required double[] Inputs { get; init; }

    /// <summary>Encloses one variable's mean on a box as it was written, since collecting its terms rounds their coefficients.</summary>
    public FineInterval Mean(int variable, ReadOnlySpan<Interval> box) => Enclose(Next[variable], box);

    private FineInterval Enclose(Expression node, ReadOnlySpan<Interval> box)
    {
        if (node.Left is null)
        {
            return FineInterval.Of(node.Operation switch
            {
                Operation.Number => node.Value,
                Operation.State => box[node.Index],
                Operation.Input => Inputs[node.Index],
                _ => Interval.Entire,
            });
        }

        FineInterval a = Enclose(node.Left, box), b = node.Right is null ? default : Enclose(node.Right, box);
        return node.Operation switch
        {
            Operation.Add => a + b,
            Operation.Subtract => a - b,
            Operation.Multiply => a * b,
            Operation.Divide => a / b,
            Operation.Negate => -a,
            _ => FineInterval.Of(
                Calculus.Doubt(node, a.Rounded, b.Rounded) is null ? Calculus.Value(node, a.Rounded, b.Rounded) : Interval.Entire),
        };
    }
}
