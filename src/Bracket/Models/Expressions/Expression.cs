using Bracket.Numerics;

namespace Bracket.Models;

internal enum Operation
{
    Number,
    State,
    Input,
    Random,
    Disturbance,
    Clock,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Sin,
    Cos,
    Tan,
    Atan,
    Exp,
    Log,
    Sqrt,
    Tanh,
    Abs,
    Min,
    Max,
    Asin,
    Acos,

    /// <summary>The angle of the point (right, left), in (-π, π]; 0 at the origin.</summary>
    Atan2,
    Floor,

    /// <summary>left - right × floor(left / right).</summary>
    Mod,

    /// <summary>Left is a condition, and right is the <see cref="Branches"/> between which it chooses.</summary>
    If,

    /// <summary>What an <see cref="If"/> is when its condition holds, and when it does not.</summary>
    Branches,

    // Conditions, which are 1 or 0. The right side of And and Or need be defined only where the left leaves the result open.
    Less,
    AtMost,
    Equal,
    And,
    Or,
    Not,
}

/// <summary>An arithmetic expression. It is data: a tree of the operations above, compared by value.</summary>
internal sealed record Expression(Operation Operation, Expression? Left = null, Expression? Right = null)
{
    /// <summary>For a number, an interval that holds it; π and folded constants are not doubles.</summary>
    public Interval Value { get; private init; }

    /// <summary>The same number to twice the precision, which keeps a folded constant such as (1 - a) × 25 exact.</summary>
    public FineInterval Fine { get; private init; }

    /// <summary>For a state variable, an input, a random variable or a disturbance, its index.</summary>
    public int Index { get; private init; }

    public int Depth { get; } = 1 + Math.Max(Left?.Depth ?? 0, Right?.Depth ?? 0);

    /// <summary>The number of nodes, where a part that is shared counts each time.</summary>
    public int Size { get; } = 1 + (Left?.Size ?? 0) + (Right?.Size ?? 0);

    public bool IsNumber => Operation == Operation.Number;

    public bool IsCondition => Operation >= Operation.Less;

    /// <summary>Whether a condition, floor, mod or atan2 occurs, so that the value may jump.</summary>
    public bool MayJump { get; } = Operation >= Operation.Atan2 || Left?.MayJump == true || Right?.MayJump == true;

    /// <summary>The exponent of a power, if it is a whole number; such a power takes a negative base too.</summary>
    public int? WholeExponent =>
        Operation == Operation.Power && Right is { IsNumber: true, Value: var exponent } && exponent.Width == 0
        && double.IsInteger(exponent.Low) && exponent.Magnitude < 1e9 ? (int)exponent.Low : null;

    public static Expression Number(Interval value) => new(Operation.Number) { Value = value, Fine = FineInterval.Of(value) };

    public static Expression State(int index) => new(Operation.State) { Index = index };

    public static Expression Input(int index) => new(Operation.Input) { Index = index };

    public static Expression Leaf(Operation kind, int index) => new(kind) { Index = index };

    public static Expression If(Expression condition, Expression whenTrue, Expression whenFalse) =>
        new(Operation.If, condition, new(Operation.Branches, whenTrue, whenFalse));

    /// <summary>A sum as a balanced tree, which keeps recursion shallow for a long row.</summary>
    public static Expression Sum(ReadOnlySpan<Expression> terms) =>
        terms.Length == 1 ? terms[0] : new(Operation.Add, Sum(terms[..(terms.Length / 2)]), Sum(terms[(terms.Length / 2)..]));

    /// <summary>Whether an operation, or a kind of leaf, occurs.</summary>
    public bool Has(Operation kind) => Operation == kind || Left?.Has(kind) == true || Right?.Has(kind) == true;

    /// <summary>The indices of the leaves of one kind that occur.</summary>
    public IEnumerable<int> Uses(Operation leaf) => Operation == leaf ? [Index] : [.. Left?.Uses(leaf) ?? [], .. Right?.Uses(leaf) ?? []];

    /// <summary>Replaces the leaves that are not numbers, and folds every part that becomes constant.</summary>
    public Expression Substitute(Func<Expression, Expression> leaf)
    {
        if (Left is null)
            return IsNumber ? this : leaf(this);

        var left = Left.Substitute(leaf);
        if (left.IsNumber && Operation == Operation.If)
            return (left.Value.IsZero ? Right!.Right! : Right!.Left!).Substitute(leaf);

        if (left.IsNumber && Operation is Operation.And or Operation.Or)
            return left.Value.IsZero == (Operation == Operation.And) ? left : Right!.Substitute(leaf);

        var node = new Expression(Operation, left, Right?.Substitute(leaf));
        if (!node.Left!.IsNumber || node.Right is { IsNumber: false } || Operation == Operation.Branches)
            return node;

        // Where rounding leaves the side of a jump in doubt, no one number stands for the result.
        Interval a = node.Left.Value, b = node.Right?.Value ?? 0;
        return Calculus.Doubt(node, a, b) is null && Calculus.Value(node, a, b) is { IsFinite: true } value
            && !Calculus.Jumps(node, a, b, value)
            ? Number(value) with { Fine = FineCalculus.Value(node, node.Left.Fine, node.Right?.Fine ?? default) }
            : node;
    }

    public Expression WithInputs(IReadOnlyList<double> inputs) =>
        Substitute(leaf => leaf.Operation == Operation.Input ? Number(inputs[leaf.Index]) : leaf);

    /// <summary>The value at a state, in plain floating point, once the inputs are fixed.</summary>
    public double Evaluate(ReadOnlySpan<double> state) => Operation switch
    {
        Operation.Number => Value.Middle,
        Operation.State => state[Index],
        Operation.If => (Left!.Evaluate(state) != 0 ? Right!.Left! : Right!.Right!).Evaluate(state),
        _ => Calculus.At(Operation, Left?.Evaluate(state) ?? 0, Right?.Evaluate(state) ?? 0),
    };

    /// <summary>
    /// Adds <paramref name="factor"/> times the expression to an affine form (a coefficient for each variable, then the constant).
    /// Returns the terms that are not affine in the state, without that factor; null if there are none.
    /// </summary>
    public Expression? CollectAffine(Interval factor, Span<Interval> form)
    {
        switch (Operation)
        {
            case Operation.Number:
                form[^1] += factor * Value;
                return null;
            case Operation.State:
                form[Index] += factor;
                return null;
            case Operation.Add or Operation.Subtract:
                var left = Left!.CollectAffine(factor, form);
                var right = Right!.CollectAffine(Operation == Operation.Add ? factor : -factor, form);
                return right is null ? left : new Expression(Operation, left ?? Number(0), right);
            case Operation.Negate:
                return Left!.CollectAffine(-factor, form) is { } negated ? new Expression(Operation, negated) : null;
            case Operation.Multiply when Left!.IsNumber:
                return Right!.CollectAffine(factor * Left.Value, form) is { } scaled ? new Expression(Operation, Left, scaled) : null;
            case Operation.Multiply when Right!.IsNumber:
                return new Expression(Operation, Right, Left).CollectAffine(factor, form);
            case Operation.Divide when Right!.IsNumber && !Right.Value.Contains(0):
                return Left!.CollectAffine(factor / Right.Value, form) is { } divided ? new Expression(Operation, divided, Right) : null;
            case Operation.Power when WholeExponent == 1:
                return Left!.CollectAffine(factor, form);
            default:
                return this;
        }
    }
}
