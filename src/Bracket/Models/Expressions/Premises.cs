using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>
/// Encloses expressions on the part of a box where some conditions hold. No bisection could show sqrt(a - b) defined where a ≥ b, so
/// a part that is a multiple of a compared difference, plus anything, takes its bound from the comparison.
/// </summary>
/// <param name="box">The range of each state variable; no other leaf may occur.</param>
internal sealed class Premises(Interval[] box)
{
    // A longer part is enclosed from its operands alone, which keeps the work in proportion to the length.
    private const int LongestPart = 64;

    // Past this much work nothing more is assumed, which is sound.
    private const long MostWork = 300_000;

    private readonly List<Fact> facts = [];

    /// <summary>Why something that was enclosed may be undefined, or null.</summary>
    public string? Doubt { get; private set; }

    /// <summary>Whether only a strict comparison keeps some operation from a pole, so that its size has no bound.</summary>
    public bool NearsPole { get; private set; }

    /// <summary>The operations on intervals so far.</summary>
    public long Work { get; private set; }

    /// <summary>Takes a condition, which must be defined, to have this truth value. False if it has it nowhere in the box.</summary>
    public bool Assume(Expression condition, bool holds = true)
    {
        if (Work > MostWork)
            return true;

        if (Quietly(condition) is { Width: 0 } truth)
            return truth.IsZero != holds;

        Expression left = condition.Left!, right = condition.Right ?? left;
        switch (condition.Operation)
        {
            case Operation.Not:
                return Assume(left, !holds);
            case Operation.And or Operation.Or when holds == (condition.Operation == Operation.And):
                return Assume(left, holds) && Assume(right, holds);
            case Operation.And or Operation.Or:
                // One side is enough, so something is learnt only if the other is ruled out.
                return Quietly(left).Width == 0 ? Assume(right, holds) : Quietly(right).Width != 0 || Assume(left, holds);
            case Operation.Equal when holds:
                Order(left, right, strictly: false);
                Order(right, left, strictly: false);
                return true;
            case Operation.Equal:
                facts.Add(new Fact(AffineForm.Of(new(Operation.Subtract, left, right)), IsSigned: false, IsNonZero: true));
                return true;
            case Operation.Less or Operation.AtMost:
                Order(holds ? left : right, holds ? right : left, strictly: holds == (condition.Operation == Operation.Less));
                return true;
            default:
                return true;
        }
    }

    /// <summary>Encloses the values of an expression where it is defined and the premises hold.</summary>
    public Interval Enclose(Expression node) => Bound(node).Range;

    /// <summary>Encloses a part without noting doubts. One with further conditions ignores the facts, to bound the work.</summary>
    private Interval Quietly(Expression node)
    {
        if (node.Left?.MayJump == true || node.Right?.MayJump == true)
        {
            string? ignored = null;
            Work += node.Size;
            return Calculus.Enclose(node, box, [], ref ignored);
        }

        var before = (Doubt, NearsPole);
        var value = Enclose(node);
        (Doubt, NearsPole) = before;
        return value;
    }

    private void Order(Expression lesser, Expression greater, bool strictly)
    {
        facts.Add(new Fact(AffineForm.Of(new(Operation.Subtract, greater, lesser)), IsSigned: true, strictly));
        if (lesser.Operation == Operation.Abs)
        {
            Order(lesser.Left!, greater, strictly);
            Order(new(Operation.Negate, lesser.Left), greater, strictly);
        }

        if (strictly && greater.Operation == Operation.Abs && Quietly(lesser).Low >= 0)
            facts.Add(new Fact(AffineForm.Of(greater.Left!), IsSigned: false, IsNonZero: true));
    }

    private Value Bound(Expression node)
    {
        Work++;
        var value = node.Operation switch
        {
            Operation.Number => new Value(node.Value),
            Operation.State => new Value(box[node.Index]),
            Operation.If => Choose(node.Left!, node.Right!.Left!, node.Right.Right!),
            Operation.And => Choose(node.Left!, node.Right!, Expression.Number(0)),
            Operation.Or => Choose(node.Left!, Expression.Number(1), node.Right!),
            _ => Apply(node, Bound(node.Left!), node.Right is null ? new Value(0) : Bound(node.Right)),
        };
        return facts.Count == 0 || Work > MostWork || node.IsNumber || node.IsCondition || node.Size > LongestPart
            ? value
            : Narrow(node, value);
    }

    private Value Choose(Expression condition, Expression whenTrue, Expression whenFalse)
    {
        if (Enclose(condition) is { Width: 0 } truth)
            return Bound(truth.IsZero ? whenFalse : whenTrue);

        Value? Branch(bool holds)
        {
            int before = facts.Count;
            Value? value = Assume(condition, holds) ? Bound(holds ? whenTrue : whenFalse) : null;
            facts.RemoveRange(before, facts.Count - before);
            return value;
        }

        Value? first = Branch(true), second = Branch(false);
        return (first, second) is ({ } a, { } b) ? new Value(a.Range.Hull(b.Range), a.IsNonZero && b.IsNonZero) : first ?? second ?? new(0);
    }

    private Value Apply(Expression node, Value a, Value b)
    {
        if (Calculus.Doubt(node, a.Range, b.Range) is { } doubt)
        {
            bool missesPole = node.Operation switch
            {
                Operation.Divide or Operation.Mod => b.IsNonZero,
                Operation.Log or Operation.Power => a.IsNonZero && (a.Range.Low >= 0 || node.WholeExponent is not null),
                _ => false,
            };
            (Doubt, NearsPole) = (Doubt ?? (missesPole ? null : doubt), NearsPole || missesPole);
        }

        var added = node.Operation == Operation.Subtract ? -b.Range : b.Range;
        return new Value(Calculus.Value(node, a.Range, b.Range), node.Operation switch
        {
            Operation.Multiply => a.IsNonZero && b.IsNonZero,
            Operation.Divide or Operation.Power or Operation.Negate or Operation.Abs or Operation.Sqrt or Operation.Tanh => a.IsNonZero,
            Operation.Add or Operation.Subtract =>
                (a.IsNonZero || b.IsNonZero) && ((a.Range.Low >= 0 && added.Low >= 0) || (a.Range.High <= 0 && added.High <= 0)),
            _ => false,
        });
    }

    /// <summary>For any number c, a part is c × difference + rest, and a fact gives the sign of the first term.</summary>
    private Value Narrow(Expression node, Value value)
    {
        var form = AffineForm.Of(node);
        var own = Terms(form);
        foreach (var fact in facts)
        {
            Work += own.Count + fact.Terms.Count;
            var (shared, coefficient) = fact.Terms.FirstOrDefault(term => own.ContainsKey(term.Key) && !term.Value.Contains(0));
            if (shared is null || own[shared].Middle / coefficient.Middle is not (var c and not 0) || !double.IsFinite(c))
                continue;

            var rest = form.Constant - (c * fact.Difference.Constant);
            foreach (var term in own.Keys.Union(fact.Terms.Keys))
            {
                string? ignored = null;
                if (own.GetValueOrDefault(term) - (c * fact.Terms.GetValueOrDefault(term)) is { IsZero: false } left)
                    rest += left * Calculus.Enclose(term, box, [], ref ignored);
            }

            var side = !fact.IsSigned ? Interval.Entire : c > 0 ? rest with { High = double.PositiveInfinity }
                : rest with { Low = double.NegativeInfinity };
            bool missesZero = fact.IsNonZero && (fact.IsSigned ? side.Low >= 0 || side.High <= 0 : rest.IsZero);
            if (value.Range.Intersect(side) is var common && common.Low <= common.High)
                value = new Value(common, value.IsNonZero || missesZero);
        }

        return value;
    }

    private static Dictionary<Expression, Interval> Terms(AffineForm form)
    {
        var terms = form.Leaves.ToDictionary(leaf => Expression.State(leaf.Key.Index), leaf => leaf.Value);
        foreach (var (factor, term) in form.Rest)
            terms[term] = terms.GetValueOrDefault(term) + factor;

        return terms;
    }

    /// <summary>An enclosure, and whether the value is known not to be 0 even if the enclosure holds it.</summary>
    private readonly record struct Value(Interval Range, bool MissesZero = false)
    {
        public bool IsNonZero => MissesZero || Range.Low > 0 || Range.High < 0;
    }

    /// <summary>A difference that is not negative, or not 0, or both.</summary>
    private sealed record Fact(AffineForm Difference, bool IsSigned, bool IsNonZero)
    {
        public Dictionary<Expression, Interval> Terms { get; } = Premises.Terms(Difference);
    }
}
