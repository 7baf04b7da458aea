using Bracket.Numerics;
using static Bracket.Numerics.IntervalMath;

namespace Bracket.Models;

/// <summary>
/// The value, the derivatives and the domain of each operation, for operands that range over intervals. If is left to whoever walks an
/// expression, since a branch that is not taken may be undefined.
/// </summary>
internal static class Calculus
{
    /// <summary>The enclosure of a condition that may or may not hold.</summary>
    public static readonly Interval Undecided = new(0, 1);

    /// <summary>An operation in plain floating point.</summary>
    public static double At(Operation operation, double a, double b) => operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Power => b == 2 ? a * a : Math.Pow(a, b),
        Operation.Negate => -a,
        Operation.Sin => Math.Sin(a),
        Operation.Cos => Math.Cos(a),
        Operation.Tan => Math.Tan(a),
        Operation.Atan => Math.Atan(a),
        Operation.Exp => Math.Exp(a),
        Operation.Log => Math.Log(a),
        Operation.Sqrt => Math.Sqrt(a),
        Operation.Tanh => Math.Tanh(a),
        Operation.Abs => Math.Abs(a),
        Operation.Min => Math.Min(a, b),
        Operation.Max => Math.Max(a, b),
        Operation.Asin => Math.Asin(a),
        Operation.Acos => Math.Acos(a),
        Operation.Atan2 => Math.Atan2(a + 0.0, b + 0.0),
        Operation.Floor => Math.Floor(a),
        Operation.Mod => a % b is var rest && rest != 0 && rest < 0 != b < 0 ? rest + b : rest,
        Operation.Less => a < b ? 1 : 0,
        Operation.AtMost => a <= b ? 1 : 0,
        Operation.Equal => a == b ? 1 : 0,
        Operation.And => a != 0 && b != 0 ? 1 : 0,
        Operation.Or => a != 0 || b != 0 ? 1 : 0,
        Operation.Not => 1 - a,
        _ => throw new InvalidOperationException("An input, a random variable or the clock has no value yet."),
    };

    /// <summary>Why the operation may be undefined for these operands, or null if it is defined for all of them.</summary>
    public static string? Doubt(Expression node, Interval a, Interval b) => node.Operation switch
    {
        Operation.Divide or Operation.Mod when b.Contains(0) => "a divisor may be 0",
        Operation.Asin when a.Magnitude > 1 => "the argument of asin may be outside [-1, 1]",
        Operation.Acos when a.Magnitude > 1 => "the argument of acos may be outside [-1, 1]",
        Operation.Log when a.Low <= 0 => "the argument of log may be 0 or negative",
        Operation.Sqrt when a.Low < 0 => "the argument of sqrt may be negative",
        Operation.Tan when MayHoldPoleOfTan(a) => "the argument of tan may be an odd multiple of pi/2",
        Operation.Power when node.WholeExponent is int whole => whole < 0 && a.Contains(0) ? "0 may be raised to a negative power" : null,
        Operation.Power when a.Low < 0 => "a negative number may be raised to a fractional power",
        Operation.Power when a.Low == 0 && b.Low <= 0 => "0 may be raised to a power that is not positive",
        _ => null,
    };

    /// <summary>Encloses the result wherever it is defined. A condition gives 0, 1 or <see cref="Undecided"/>.</summary>
    public static Interval Value(Expression node, Interval a, Interval b) => node.Operation switch
    {
        Operation.Add => a + b,
        Operation.Subtract => a - b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Power => node.WholeExponent is int whole ? Power(a, whole) : Power(a, b),
        Operation.Negate => -a,
        Operation.Sin => Sin(a),
        Operation.Cos => Cos(a),
        Operation.Tan => Tan(a),
        Operation.Atan => Atan(a),
        Operation.Exp => Exp(a),
        Operation.Log => Log(a),
        Operation.Sqrt => Sqrt(a),
        Operation.Tanh => Tanh(a),
        Operation.Abs => Abs(a),
        Operation.Min => Min(a, b),
        Operation.Max => Max(a, b),
        Operation.Asin => Asin(a),
        Operation.Acos => Acos(a),
        Operation.Atan2 => Atan2(a, b),
        Operation.Floor => Floor(a),
        Operation.Mod => Mod(a, b),
        Operation.Less => Truth(a.High < b.Low, a.Low >= b.High),
        Operation.AtMost => Truth(a.High <= b.Low, a.Low > b.High),
        Operation.Equal => Truth(a.Width == 0 && a == b, a.High < b.Low || a.Low > b.High),
        Operation.And => Min(a, b),
        Operation.Or => Max(a, b),
        Operation.Not => 1 - a,
        _ => throw new ArgumentOutOfRangeException(nameof(node), node.Operation, "A leaf has no operands."),
    };

    /// <summary>Whether the operation, whose enclosure is <paramref name="value"/>, may be discontinuous on these operands.</summary>
    public static bool Jumps(Expression node, Interval a, Interval b, Interval value) => node.Operation switch
    {
        Operation.Atan2 => (a.Contains(0) && b.Contains(0) && (a.Width > 0 || b.Width > 0)) || CrossesCut(a, b),
        Operation.Mod => (a.Width != 0 || b.Width != 0) && Floor(a / b).Width != 0,
        _ => (node.Operation == Operation.Floor || node.IsCondition) && value.Width != 0,
    };

    /// <summary>Whether the left side of And or Or settles it, so that the right side need not be defined.</summary>
    public static bool Settles(Operation operation, Interval left) =>
        (operation == Operation.And && left.IsZero) || (operation == Operation.Or && left.Low == 1);

    /// <summary>
    /// Encloses the partial derivatives in the two operands. Across a kink it holds the slopes of both sides, so the mean value
    /// inequality stays true and the enclosure falls to first order there. Across a jump it holds every number.
    /// </summary>
    public static (Interval Left, Interval Right) Slopes(Expression node, Interval a, Interval b, Interval value)
    {
        Interval either = new(0, 1), none = 0, one = 1;
        return node.Operation switch
        {
            >= Operation.Atan2 when Jumps(node, a, b, value) => (Interval.Entire, Interval.Entire),
            Operation.Floor or >= Operation.Less => (none, none),
            Operation.Add => (one, one),
            Operation.Subtract => (one, -one),
            Operation.Multiply => (b, a),
            Operation.Divide => (1 / b, -value / b),
            Operation.Power when node.WholeExponent is int whole => (whole * Power(a, whole - 1), none),
            Operation.Power => (b * Power(a, b - 1), value * Log(a)),
            Operation.Negate => (-one, none),
            Operation.Sin => (Cos(a), none),
            Operation.Cos => (-Sin(a), none),
            Operation.Tan => (1 + Power(value, 2), none),
            Operation.Atan => (1 / (1 + Power(a, 2)), none),
            Operation.Exp => (value, none),
            Operation.Log => (1 / a, none),
            Operation.Sqrt => (0.5 / value, none),
            Operation.Tanh => (1 - Power(value, 2), none),
            Operation.Abs => (a.Low >= 0 ? one : a.High <= 0 ? -one : new Interval(-1, 1), none),
            Operation.Min => a.High <= b.Low ? (one, none) : b.High <= a.Low ? (none, one) : (either, either),
            Operation.Max => a.Low >= b.High ? (one, none) : b.Low >= a.High ? (none, one) : (either, either),
            Operation.Asin => (1 / Sqrt(1 - Power(a, 2)), none),
            Operation.Acos => (-1 / Sqrt(1 - Power(a, 2)), none),
            Operation.Atan2 => (b / (Power(a, 2) + Power(b, 2)), -a / (Power(a, 2) + Power(b, 2))),
            Operation.Mod => (one, -Floor(a / b)),
            _ => throw new ArgumentOutOfRangeException(nameof(node), node.Operation, "A leaf has no operands."),
        };
    }

    /// <summary>
    /// Encloses an expression on a box, with its gradient unless <paramref name="gradient"/> is empty. Sets <paramref name="doubt"/>
    /// if it may be undefined there; the range then holds where it is defined, and the gradient means nothing.
    /// </summary>
    public static Interval Enclose(Expression node, ReadOnlySpan<Interval> box, Span<Interval> gradient, ref string? doubt)
    {
        gradient.Clear();
        if (node.IsNumber)
            return node.Value;

        if (node.Operation == Operation.State)
        {
            if (!gradient.IsEmpty)
                gradient[node.Index] = 1;

            return box[node.Index];
        }

        Span<Interval> other = gradient.Length <= 32 ? stackalloc Interval[gradient.Length] : new Interval[gradient.Length];
        var a = Enclose(node.Left!, box, gradient, ref doubt);
        if (node.Operation == Operation.If)
            return Choose(a, node.Right!, box, gradient, other, ref doubt);

        if (Settles(node.Operation, a))
            return a;

        var b = node.Right is null ? 0 : Enclose(node.Right, box, other, ref doubt);
        doubt ??= Doubt(node, a, b);
        var value = Value(node, a, b);
        if (!gradient.IsEmpty)
        {
            var (left, right) = Slopes(node, a, b, value);
            for (int i = 0; i < gradient.Length; i++)
                gradient[i] = (gradient[i].IsZero ? 0 : left * gradient[i]) + (other[i].IsZero ? 0 : right * other[i]);
        }

        return value;
    }

    /// <summary>Encloses an If. On entry <paramref name="gradient"/> is its condition's, which is 0 along axes without a jump.</summary>
    private static Interval Choose(
        Interval condition, Expression branches, ReadOnlySpan<Interval> box, Span<Interval> gradient, Span<Interval> other,
        ref string? doubt)
    {
        if (condition != Undecided)
            return Enclose(condition.IsZero ? branches.Right! : branches.Left!, box, gradient, ref doubt);

        Span<Interval> third = gradient.Length <= 32 ? stackalloc Interval[gradient.Length] : new Interval[gradient.Length];
        var value = Enclose(branches.Left!, box, other, ref doubt).Hull(Enclose(branches.Right!, box, third, ref doubt));
        for (int i = 0; i < gradient.Length; i++)
            gradient[i] = gradient[i].IsZero ? other[i].Hull(third[i]) : Interval.Entire;

        return value;
    }

    private static Interval Truth(bool always, bool never) => always ? 1 : never ? 0 : Undecided;
}
