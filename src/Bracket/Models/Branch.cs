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

    private FineInterval Enclose(Expression node, ReadOnlySpan<Interval> box) => node.Operation switch
    {
        Operation.Number => node.Fine,
        Operation.State => FineInterval.Of(box[node.Index]),
        Operation.Input => FineInterval.Of(Inputs[node.Index]),
        Operation.If => Enclose(node.Left!, box).Rounded switch
        {
            { Low: 1 } => Enclose(node.Right!.Left!, box),
            { High: 0 } => Enclose(node.Right!.Right!, box),
            _ => FineInterval.Of(Enclose(node.Right!.Left!, box).Rounded.Hull(Enclose(node.Right.Right!, box).Rounded)),
        },
        _ when node.Left is null => FineInterval.Of(Interval.Entire),
        _ => FineCalculus.Value(node, Enclose(node.Left, box), node.Right is null ? default : Enclose(node.Right, box)),
    };
}
