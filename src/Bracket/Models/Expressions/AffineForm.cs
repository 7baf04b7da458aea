using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>An expression as a constant, plus multiples of its leaves, plus multiples of terms that are not affine.</summary>
internal sealed class AffineForm
{
    private readonly Dictionary<(Operation Kind, int Index), Interval> leaves = [];
    private readonly List<(Interval Factor, Expression Term)> rest = [];

    public Interval Constant { get; private set; }

    /// <summary>The coefficient of each state variable, input, random variable or clock that occurs on its own.</summary>
    public IReadOnlyDictionary<(Operation Kind, int Index), Interval> Leaves => leaves;

    public IReadOnlyList<(Interval Factor, Expression Term)> Rest => rest;

    public static AffineForm Of(Expression expression)
    {
        var form = new AffineForm();
        form.Add(1, expression.Substitute(leaf => leaf));
        return form;
    }

    /// <summary>Adds a multiple of an expression whose constant parts are folded.</summary>
    public void Add(Interval factor, Expression node)
    {
        if (factor.IsZero)
            return;

        switch (node.Operation)
        {
            case Operation.Number:
                Constant += factor * node.Value;
                break;
            case Operation.Add or Operation.Subtract:
                Add(factor, node.Left!);
                Add(node.Operation == Operation.Add ? factor : -factor, node.Right!);
                break;
            case Operation.Negate:
                Add(-factor, node.Left!);
                break;
            case Operation.Multiply when Fixed(node.Left!) is { } left:
                Add(factor * left, node.Right!);
                break;
            case Operation.Multiply when Fixed(node.Right!) is { } right:
                Add(factor * right, node.Left!);
                break;
            case Operation.Divide when node.Right!.IsNumber && !node.Right.Value.Contains(0):
                Add(factor / node.Right.Value, node.Left!);
                break;
            case Operation.Power when node.WholeExponent == 1:
                Add(factor, node.Left!);
                break;
            case var kind when node.Left is null:
                Add(factor, (kind, node.Index));
                break;
            default:
                rest.Add((factor, node));
                break;
        }
    }

    /// <summary>Adds a multiple of another form, leaving out its state variables.</summary>
    public void AddWithoutState(Interval factor, AffineForm other)
    {
        if (factor.IsZero)
            return;

        Constant += factor * other.Constant;
        foreach (var (leaf, coefficient) in other.leaves)
        {
            if (leaf.Kind != Operation.State)
                Add(factor * coefficient, leaf);
        }

        foreach (var (coefficient, term) in other.rest)
            rest.Add((factor * coefficient, term));
    }

    public Interval Coefficient(Operation kind, int index) => leaves.GetValueOrDefault((kind, index));

    public Expression ToExpression()
    {
        var terms = leaves.Select(leaf => (Factor: leaf.Value, Term: Expression.Leaf(leaf.Key.Kind, leaf.Key.Index))).Concat(rest)
            .Where(part => !part.Factor.IsZero)
            .Select(part => new Expression(Operation.Multiply, Expression.Number(part.Factor), part.Term));
        return Expression.Sum([.. terms, Expression.Number(Constant)]);
    }

    // A product such as drag * v * abs(v) is switched off by a constant that is 0.
    private static Interval? Fixed(Expression node) =>
        node.IsNumber ? node.Value : IsZero(node) ? default(Interval) : null;

    private static bool IsZero(Expression node) => node.Operation switch
    {
        Operation.Number => node.Value.IsZero,
        Operation.Multiply => IsZero(node.Left!) || IsZero(node.Right!),
        Operation.Divide or Operation.Negate => IsZero(node.Left!),
        _ => false,
    };

    private void Add(Interval coefficient, (Operation, int) leaf) => leaves[leaf] = leaves.GetValueOrDefault(leaf) + coefficient;
}
