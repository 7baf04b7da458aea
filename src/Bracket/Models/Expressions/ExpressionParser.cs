using System.Globalization;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Reads arithmetic expressions and linear inequalities, by recursive descent.</summary>
internal sealed class ExpressionParser : TextParser
{
    private static readonly Dictionary<string, Operation> Functions = new()
    {
        ["sin"] = Operation.Sin,
        ["cos"] = Operation.Cos,
        ["tan"] = Operation.Tan,
        ["atan"] = Operation.Atan,
        ["exp"] = Operation.Exp,
        ["log"] = Operation.Log,
        ["sqrt"] = Operation.Sqrt,
        ["tanh"] = Operation.Tanh,
        ["abs"] = Operation.Abs,
        ["min"] = Operation.Min,
        ["max"] = Operation.Max,
    };

    private readonly Scope scope;
    private int depth;

    // Typographic minus signs and dashes come with text pasted from a paper.
    private ExpressionParser(string text, Scope scope)
        : base(text.Replace('−', '-').Replace('–', '-'))
    {
        if (text.Length > Limits.FormulaLength)
            throw InputException.At(0, $"an expression may have at most {Limits.FormulaLength:N0} characters");

        this.scope = scope;
    }

    public static Expression Parse(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        var expression = parser.Sum();
        parser.ExpectEnd("an operator");
        return expression;
    }

    /// <summary>Reads inequalities such as <c>0 &lt;= x &lt;= 1 &amp; x + 2*y &gt;= 1</c>. A strict one is read as closed.</summary>
    public static Polytope ParseInequalities(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        List<HalfSpace> faces = [];
        do
            parser.Comparisons(faces);
        while (parser.Accept("&&", "&", "∧") || parser.AcceptWord("and"));

        int end = parser.Position;
        if (parser.Accept("|", "∨") || parser.AcceptWord("or"))
            throw InputException.At(end, $"inequalities can be joined only by '&'; for a region that is a union, give a list of its parts");

        parser.ExpectEnd("an operator or '&'");
        return new Polytope(faces);
    }

    private void Comparisons(List<HalfSpace> faces)
    {
        int start = Position, before = faces.Count;
        for (var left = Sum(); ;)
        {
            bool atMost = Accept("<=", "≤", "<");
            if (!atMost && !Accept(">=", "≥", ">"))
                break;

            if (faces.Count == Limits.Faces)
                throw InputException.At(start, $"a polytope may have at most {Limits.Faces:N0} faces");

            var right = Sum();
            faces.Add(Face(atMost ? new(Operation.Subtract, left, right) : new(Operation.Subtract, right, left), start));
            left = right;
        }

        if (faces.Count == before)
            throw InputException.At(Position, $"expected <= or >=, but found {Found()}{ProductHint()}");
    }

    private HalfSpace Face(Expression excess, int start)
    {
        var form = new Interval[scope.Variables.Count + 1];
        string written = Spelling.Quote(Text.AsSpan(start..Position).Trim());
        bool usesInput = false;
        var folded = excess.Substitute(leaf =>
        {
            usesInput |= leaf.Operation == Operation.Input;
            return leaf;
        });
        if (usesInput || folded.CollectAffine(1, form) is not null)
            throw InputException.At(start, $"{written} is not a linear inequality in the state variables");

        double[] normal = [.. form[..^1].Select(coefficient => coefficient.Contains(0) ? 0 : coefficient.Middle)];
        if (normal.All(entry => entry == 0))
            throw InputException.At(start, $"{written} does not depend on any state variable");

        var face = new HalfSpace(normal, -form[^1].Middle);
        return form.All(entry => entry.Magnitude < Limits.Magnitude) && Math.Abs(face.Offset) < Limits.Magnitude
            ? face
            : throw InputException.At(start, $"the numbers in {written} are too large");
    }

    private Expression Sum()
    {
        var sum = Product();
        for (bool add; (add = Accept("+")) || Accept("-");)
            sum = Node(add ? Operation.Add : Operation.Subtract, sum, Product());

        return sum;
    }

    private Expression Product()
    {
        var product = Signed();
        for (bool multiply; (multiply = Accept("*", "×", "·", "⋅")) || Accept("/");)
            product = Node(multiply ? Operation.Multiply : Operation.Divide, product, Signed());

        return product;
    }

    private Expression Signed()
    {
        if (++depth > Limits.Nesting)
            throw InputException.At(Position, $"an expression may be nested at most {Limits.Nesting} deep");

        var signed = Accept("-") ? Node(Operation.Negate, Signed()) : Accept("+") ? Signed() : Power();
        depth--;
        return signed;
    }

    private Expression Power()
    {
        var root = Primary();
        return Accept("^", "**") ? Node(Operation.Power, root, Signed())
            : Accept("²") ? Node(Operation.Power, root, Expression.Number(2))
            : Accept("³") ? Node(Operation.Power, root, Expression.Number(3))
            : root;
    }

    private Expression Primary()
    {
        int start = Position;
        if (Accept("("))
            return Closed(Sum());

        if (Position < Text.Length && (char.IsAsciiDigit(Text[Position]) || Text[Position] == '.'))
            return Number();

        string name = Word();
        if (name == "")
            throw InputException.At(start, $"expected a number, a name or '(', but found {Found()}");

        Advance(name.Length);
        if (Functions.TryGetValue(name, out var function) && Accept("("))
            return Call(name, function, start);

        return scope.Find(name) ?? (name is "pi" or "π" ? Expression.Number(IntervalMath.Pi)
            : Functions.ContainsKey(name) ? throw InputException.At(start, $"{name} needs its argument in parentheses")
            : throw InputException.At(start, $"unknown name {Spelling.Quote(name)}{Hint(name)}"));
    }

    private string Hint(string name) => name switch
    {
        "ln" => "; the natural logarithm is log",
        "pow" => "; write a power with ^",
        "e" => "; write exp(x) for e^x",
        _ when Spelling.Hint(name, scope.Names.Concat(Functions.Keys).Append("pi")) is not "" and var hint => hint,
        _ when Accept("(") => $"; the functions are {Spelling.List(Functions.Keys)}",
        _ => scope.Variables.Count == 0 ? "; only numbers, and constants already defined, can stand here" : "",
    };

    private Expression Call(string name, Operation function, int start)
    {
        var result = Sum();
        if (function is not (Operation.Min or Operation.Max))
            return Closed(Node(function, result));

        if (!Accept(","))
            throw InputException.At(start, $"{name} takes two or more arguments");

        do
            result = Node(function, result, Sum());
        while (Accept(","));

        return Closed(result);
    }

    private Expression Number()
    {
        int end = Position;
        while (end < Text.Length && Text[end] is (>= '0' and <= '9') or '.' or 'e' or 'E')
            end += Text.AsSpan(end) is ['e' or 'E', '+' or '-', ..] ? 2 : 1;

        var digits = Text.AsSpan(Position..end);
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
            throw InputException.At(Position, $"{Spelling.Quote(digits)} is not a finite number");

        if (Text.AsSpan(end) is [',', >= '0' and <= '9', ..] && !digits.ContainsAny(".eE"))
            throw InputException.At(end, $"this may be a decimal comma; write a point, or put a space after it to separate two numbers");

        Advance(end - Position);
        return Expression.Number(value);
    }

    private Expression Node(Operation operation, Expression left, Expression? right = null) =>
        new Expression(operation, left, right) is { Depth: <= Limits.ExpressionDepth } node
            ? node
            : throw InputException.At(Position, $"an expression may chain at most {Limits.ExpressionDepth:N0} operations");

    private Expression Closed(Expression inner) =>
        Accept(")") ? inner : throw InputException.At(Position, $"expected ')', but found {Found()}{ProductHint()}");

    private void ExpectEnd(string expected)
    {
        if (Position < Text.Length)
            throw InputException.At(Position, $"expected {expected}, but found {Found()}{ProductHint()}");
    }

    private string ProductHint() => Word() != "" || Text.AsSpan(Position) is ['(', ..] ? "; write a product with *" : "";

    private bool AcceptWord(string keyword) => Word() == keyword && Accept(keyword);

    private string Found() => Position == Text.Length ? "the end of the expression" : Names.QuoteAt(Text, Position);
}
