using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>One step of a program for a stack. A number or a variable is pushed, and an operation replaces its operands.</summary>
/// <param name="Operation">What to do.</param>
/// <param name="Operands">How many numbers it takes off the stack. A power that takes one has a whole exponent.</param>
/// <param name="Number">The number, the local index of the variable, or that exponent.</param>
internal readonly record struct Instruction(Operation Operation, int Operands, double Number = 0);

/// <summary>A curve whose excess is an expression in the state.</summary>
internal sealed class ExpressionCurve : Curve
{
    // Up to this size a whole power is a chain of products, which every platform rounds alike.
    private const int LongestProduct = 16;

    // One operation, or one such chain, is off by less than this share of its result. That leaves room for any platform's functions.
    private const double RelativeError = 32 * Rounding.Epsilon;

    private readonly Expression blurred;
    private readonly List<Instruction> program = [];

    /// <param name="excess">An expression with its constants folded, and no leaf but state variables.</param>
    /// <param name="domain">The domain's box.</param>
    public ExpressionCurve(Expression excess, IReadOnlyList<Interval> domain)
        : base([.. excess.Uses(Operation.State).Distinct().Order()], domain)
    {
        var local = excess.Substitute(leaf => Expression.State(Array.BinarySearch(Variables, leaf.Index)));
        blurred = Blur(local);
        Compile(local, height: 0);
    }

    /// <summary>The program that the controller runs, and the exported C too.</summary>
    public IReadOnlyList<Instruction> Program => program;

    /// <summary>The most numbers that the program holds at once.</summary>
    public int Height { get; private set; }

    public override long Cost => (long)blurred.Size * (1 + Variables.Length);

    public override double Excess(ReadOnlySpan<double> local)
    {
        Span<double> stack = stackalloc double[Height + 1];
        int top = 0;
        foreach (var (operation, operands, number) in program)
        {
            top -= operands;
            stack[top] = operation switch
            {
                Operation.Number => number,
                Operation.State => local[(int)number],
                Operation.If => stack[top] != 0 ? stack[top + 1] : stack[top + 2],
                Operation.Power when operands == 1 => Power(stack[top], (int)number),
                _ => Calculus.At(operation, stack[top], stack[top + 1]),
            };
            top++;
        }

        return stack[0];
    }

    public override Interval Enclose(ReadOnlySpan<Interval> local, Span<Interval> gradient)
    {
        string? doubt = null;
        var value = Calculus.Enclose(blurred, local, gradient, ref doubt);
        if (doubt is null && value.Low <= value.High)
            return value.Widen(1e-150);

        gradient.Fill(Interval.Entire);
        return Interval.Entire;
    }

    private static double Power(double root, int exponent)
    {
        double product = 1;
        for (int factors = Math.Abs(exponent); factors > 0; factors--)
            product *= root;

        return exponent < 0 ? 1 / product : product;
    }

    /// <summary>
    /// Multiplies each result that is rounded by a number near 1. At any one state the floating-point value is that of some fixed choice
    /// of those numbers, so an enclosure for all choices holds it, even one by the mean value theorem.
    /// </summary>
    private static Expression Blur(Expression node)
    {
        if (node.Left is null)
            return node;

        var inner = node.Operation == Operation.Multiply && node.Left == node.Right
            ? new Expression(Operation.Power, Blur(node.Left), Expression.Number(2))
            : new Expression(node.Operation, Blur(node.Left), node.Right is null ? null : Blur(node.Right));
        return node.Operation is Operation.Negate or Operation.Abs or Operation.Min or Operation.Max or Operation.Floor or >= Operation.If
            ? inner
            : new(Operation.Multiply, Expression.Number(((Interval)1).Widen(RelativeError)), inner);
    }

    private void Compile(Expression node, int height)
    {
        Expression[] operands = node.Left is null ? []
            : node.Operation == Operation.If ? [node.Left, node.Right!.Left!, node.Right.Right!]
            : node.Right is null || node.WholeExponent is >= -LongestProduct and <= LongestProduct ? [node.Left]
            : [node.Left, node.Right];
        foreach (var (index, operand) in operands.Index())
            Compile(operand, height + index);

        Height = Math.Max(Height, height + 1);
        program.Add(new(node.Operation, operands.Length, node.IsNumber ? node.Value.Middle : node.WholeExponent ?? node.Index));
    }
}
