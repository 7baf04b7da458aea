using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Reads arithmetic expressions and linear inequalities, by recursive descent.</summary>
internal sealed class ExpressionParser : TextParser
{
    public static readonly IReadOnlyDictionary<string, Operation> Functions = new Dictionary<string, Operation>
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

    private const string Clip = "clip";

    private readonly Scope scope;
    private int depth;
    private long expansion;

    // Typographic minus signs and dashes come with text pasted from a paper.
    private ExpressionParser(string text, Scope scope)
        : base(text.Replace('−', '-').Replace('–', '-'))
    {
        if (text.Length > Limits.FormulaLength)
            throw InputException.At(0, $"an expression may have at most {Limits.FormulaLength:N0} characters");

        this.scope = scope;
    }

    private static IEnumerable<string> FunctionNames => Functions.Keys.Append(Clip);

    public static Expression Parse(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        var expression = parser.Sum();
        parser.ExpectEnd("an operator");
        return expression;
    }

    /// <summary>Reads inequalities such as <c>0 &lt;= x &lt;= 1 &amp; x + 2*y &gt;= 1</c>. A strict one is read as closed.</summary>
    public static Inequalities ParseInequalities(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        List<Inequality> all = [];
        do
            parser.Comparisons(all);
        while (parser.Accept("&&", "&", "∧") || parser.AcceptWord("and"));

        int end = parser.Position;
        if (parser.Accept("|", "∨") || parser.AcceptWord("or"))
            throw InputException.At(end, $"inequalities can be joined only by '&'; for a region that is a union, give a list of its parts");

        parser.ExpectEnd("an operator or '&'");
        return new Inequalities(all, scope.Variables.Count);
    }

    /// <summary>Reads the inequalities of the domain, which make one polytope that stays in place.</summary>
    public static Polytope ParseDomain(string text, Scope scope) => ParseInequalities(text, scope.ForDomain()).At(0) is [var polytope]
        ? polytope
        : throw new InputException("the domain must be one convex polytope; make this a region, and ask the property to stay in it");

    private void Comparisons(List<Inequality> all)
    {
        int start = Position, before = all.Count;
        for (var left = Sum(); ;)
        {
            bool atMost = Accept("<=", "≤", "<");
            if (!atMost && !Accept(">=", "≥", ">"))
                break;

            if (all.Count == Limits.Faces)
                throw InputException.At(start, $"a polytope may have at most {Limits.Faces:N0} faces");

            bool strict = Text[LastEnd - 1] is '<' or '>';
            var right = Sum();
            Expression excess = atMost ? new(Operation.Subtract, left, right) : new(Operation.Subtract, right, left);
            all.Add(new Inequality(excess, strict, Spelling.Quote(Text.AsSpan(start..LastEnd)), start));
            left = right;
        }

        if (all.Count == before)
            throw InputException.At(Position, $"expected <= or >=, but found {Found()}{ProductHint()}");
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
        for (bool multiply; (multiply = Accept("*", ".*", "×", "·", "⋅")) || Accept("/", "./");)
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
        return Accept("^", ".^", "**") ? Node(Operation.Power, root, Signed())
            : Accept("²") ? Node(Operation.Power, root, Expression.Number(2))
            : Accept("³") ? Node(Operation.Power, root, Expression.Number(3))
            : root;
    }

    private Expression Primary()
    {
        int start = Position;
        if (Accept("("))
            return Closed(Sum());

        if (Accept("|"))
        {
            var size = Node(Operation.Abs, Sum());
            return Accept("|") ? size : throw InputException.At(start, $"this '|' is never closed");
        }

        if (Position < Text.Length && (char.IsAsciiDigit(Text[Position]) || Text[Position] == '.'))
            return Expression.Number(Number());

        string name = Word();
        if (name == "")
            throw InputException.At(start, $"expected a number, a name or '(', but found {Found()}");

        Advance(name.Length);
        if (Functions.TryGetValue(name, out var function) && Accept("("))
            return Call(name, function, start);

        if (name == Clip && Accept("("))
            return Clipped(start);

        if (scope.IsDefinition(name) && (expansion += scope.Find(name)!.Size) > Limits.Expansion)
            throw InputException.At(start, $"written out, defined names may add at most {Limits.Expansion:N0} operations to an expression");

        return scope.Find(name) ?? (scope.Excuse?.Invoke(name) is { } excuse ? throw InputException.At(start, $"{excuse}")
            : name is "pi" or "π" ? Expression.Number(IntervalMath.Pi)
            : FunctionNames.Contains(name) ? throw InputException.At(start, $"{name} needs its argument in parentheses")
            : throw InputException.At(start, $"unknown name {Spelling.Quote(name)}{Hint(name)}"));
    }

    private string Hint(string name) => name switch
    {
        "ln" => "; the natural logarithm is log",
        "clamp" or "sat" or "saturate" => "; write clip(x, low, high)",
        "I" when scope.Variables.Count == 0 => "; write the identity as eye(n)",
        "pow" => "; write a power with ^",
        "e" => "; write exp(x) for e^x",
        _ when Spelling.Hint(name, scope.Names.Concat(FunctionNames).Append("pi")) is not "" and var hint => hint,
        _ when Accept("(") => $"; the functions are {Spelling.List(FunctionNames)}",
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

    private Expression Clipped(int start)
    {
        List<Expression> arguments = [Sum()];
        while (Accept(","))
            arguments.Add(Sum());

        if (arguments is not [var value, var low, var high])
            throw InputException.At(start, $"clip takes three arguments: a value, its low end and its high end");

        if (new Expression(Operation.Subtract, low, high).Substitute(leaf => leaf) is { IsNumber: true, Value.Low: > 0 })
            throw InputException.At(start, $"the low end of clip is above its high end; write clip(value, low, high)");

        return Closed(Node(Operation.Min, Node(Operation.Max, value, low), high));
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
