using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Reads arithmetic expressions, conditions and inequalities, by recursive descent.</summary>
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
        ["asin"] = Operation.Asin,
        ["acos"] = Operation.Acos,
        ["atan2"] = Operation.Atan2,
        ["floor"] = Operation.Floor,
        ["mod"] = Operation.Mod,
    };

    private const string Clip = "clip", If = "if", Sign = "sign";

    private readonly Scope scope;
    private int depth;
    private long expansion;

    // Where the number of arguments is fixed, a decimal comma shows as one too many.
    private bool commaSeparates;

    // Typographic minus signs and dashes come with text pasted from a paper.
    private ExpressionParser(string text, Scope scope)
        : base(text.Replace('−', '-').Replace('–', '-'))
    {
        if (text.Length > Limits.FormulaLength)
            throw InputException.At(0, $"an expression may have at most {Limits.FormulaLength:N0} characters");

        this.scope = scope;
    }

    private static IEnumerable<string> FunctionNames => Functions.Keys.Concat([Clip, If, Sign]);

    public static Expression Parse(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        var expression = parser.Sum();
        int end = parser.Position;
        if (scope.Variables.Count > 0 && parser.Relation() is not null)
            throw InputException.At(end, $"expected an operator, but found a comparison; write if(condition, a, b) to choose by one");

        parser.ExpectEnd("an operator");
        return AsNumber(expression);
    }

    /// <summary>Reads what a name is defined as: a number or a condition.</summary>
    public static Expression ParseDefinition(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        var expression = parser.Disjunction();
        parser.ExpectEnd("an operator");
        return expression;
    }

    /// <summary>Reads inequalities such as <c>0 &lt;= x &lt;= 1 &amp; x + 2*y &gt;= 1</c>.</summary>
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
        return new Inequalities(all, scope);
    }

    /// <summary>Reads the inequalities of the domain, which make one polytope that stays in place.</summary>
    public static Polytope ParseDomain(string text, Scope scope) =>
        ParseInequalities(text, scope.ForDomain()).At(0, mayCurve: false) is [var polytope]
        ? polytope
        : throw new InputException("the domain must be one convex polytope; make this a region, and ask the property to stay in it");

    private void Comparisons(List<Inequality> all)
    {
        int start = Position, before = all.Count;
        for (var left = Sum(); ;)
        {
            int at = Position;
            if (Relation() is not { } relation)
                break;

            if (all.Count == Limits.Faces)
                throw InputException.At(start, $"a polytope may have at most {Limits.Faces:N0} faces");

            var right = Sum();
            var excess = relation[0] == '>' ? Node(Operation.Subtract, right, left) : Node(Operation.Subtract, left, right);
            if (relation is "==" or "!=" && excess.Uses(Operation.State).Any(variable => scope.State?[variable].IsListed == false))
                throw InputException.At(at, $"expected <= or >=, but found '{relation}', which is for finite variables and the clock");

            all.Add(new Inequality(excess, relation.Replace('>', '<'), Spelling.Quote(Text.AsSpan(start..LastEnd)), start));
            left = right;
        }

        if (all.Count == before)
            throw InputException.At(Position, $"expected <= or >=, but found {Found()}{ProductHint()}");
    }

    /// <summary>Takes the sign of a comparison, if one comes next, and gives it in its usual spelling.</summary>
    private string? Relation() => Accept("<=", "≤") ? "<=" : Accept(">=", "≥") ? ">=" : Accept("<") ? "<" : Accept(">") ? ">"
        : Accept("==") ? "==" : Accept("!=", "~=", "≠") ? "!=" : null;

    private Expression Disjunction() => Joined(Operation.Or, Conjunction, () => Accept("||", "|", "∨") || AcceptWord("or"));

    private Expression Conjunction() => Joined(Operation.And, Negation, () => Accept("&&", "&", "∧") || AcceptWord("and"));

    private Expression Joined(Operation connective, Func<Expression> operand, Func<bool> acceptConnective)
    {
        int start = Position;
        var all = operand();
        while (acceptConnective())
        {
            int next = Position;
            all = Node(connective, AsCondition(all, start), AsCondition(operand(), next));
        }

        return all;
    }

    private Expression Negation()
    {
        bool negated = false, any = false;
        while (Accept("!", "~", "¬") || (scope.Find("not") is null && AcceptWord("not")))
            (negated, any) = (!negated, true);

        int start = Position;
        var operand = any ? AsCondition(Comparison(), start) : Comparison();
        return negated ? Node(Operation.Not, operand) : operand;
    }

    /// <summary>A sum, or a chain of comparisons such as <c>0 &lt; x &lt;= 1</c>.</summary>
    private Expression Comparison()
    {
        Expression? chain = null;
        var left = Sum();
        while (Relation() is { } relation)
        {
            var right = Sum();
            var link = relation switch
            {
                "<" => Node(Operation.Less, left, right),
                ">" => Node(Operation.Less, right, left),
                "<=" => Node(Operation.AtMost, left, right),
                ">=" => Node(Operation.AtMost, right, left),
                "==" => Node(Operation.Equal, left, right),
                _ => Node(Operation.Not, Node(Operation.Equal, left, right)),
            };
            if (chain is not null)
                Repeat(left);

            (chain, left) = (chain is null ? link : Node(Operation.And, chain, link), right);
        }

        return Text.AsSpan(Position) is ['=', ..] ? throw InputException.At(Position, $"write == to compare") : chain ?? left;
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
            return Closed(Disjunction());

        if (Accept("|"))
        {
            var size = Node(Operation.Abs, Sum());
            return Accept("|") ? size : throw InputException.At(start, $"this '|' is never closed");
        }

        if (Position < Text.Length && (char.IsAsciiDigit(Text[Position]) || Text[Position] == '.'))
            return Expression.Number(Number(commaSeparates));

        string name = Word();
        if (name == "")
            throw InputException.At(start, $"expected a number, a name or '(', but found {Found()}");

        Advance(name.Length);
        if (Functions.TryGetValue(name, out var function) && Accept("("))
            return Call(name, function, start);

        if (name == Clip && Accept("("))
            return Clipped(start);

        if (name == If && Accept("("))
            return Choice(start);

        if (name == Sign && Accept("("))
            return SignOf(Arguments(1, start, "sign takes one argument")[0]);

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
        "arcsin" or "arccos" or "arctan" or "arctan2" => $"; write a{name[3..]}",
        "ceil" => "; write -floor(-x)",
        "round" => "; write floor(x + 0.5)",
        "pow" => "; write a power with ^",
        "e" => "; write exp(x) for e^x",
        _ when Spelling.Hint(name, scope.Names.Concat(FunctionNames).Append("pi")) is not "" and var hint => hint,
        _ when Accept("(") => $"; the functions are {Spelling.List(FunctionNames)}",
        _ => scope.Variables.Count == 0 ? "; only numbers, and constants already defined, can stand here" : "",
    };

    private Expression Call(string name, Operation function, int start)
    {
        if (function is Operation.Mod or Operation.Atan2)
        {
            var pair = Arguments(2, start, $"{name} takes two arguments, as in {name}({(function == Operation.Mod ? "x, 2" : "y, x")})");
            return Node(function, pair[0], pair[1]);
        }

        (bool outer, commaSeparates) = (commaSeparates, false);
        var result = Sum();
        if (function is not (Operation.Min or Operation.Max))
            result = Node(function, result);
        else if (!Text.AsSpan(Position).StartsWith(','))
            throw InputException.At(start, $"{name} takes two or more arguments");

        while (function is Operation.Min or Operation.Max && Accept(","))
            result = Node(function, result, Sum());

        commaSeparates = outer;
        return Closed(result);
    }

    /// <summary>Reads a fixed number of arguments, and the parenthesis that closes them.</summary>
    private List<Expression> Arguments(int count, int start, string usage)
    {
        (bool outer, commaSeparates) = (commaSeparates, true);
        List<Expression> arguments = [Disjunction()];
        while (Accept(","))
            arguments.Add(Disjunction());

        commaSeparates = outer;
        Closed(arguments[^1]);
        return arguments.Count == count ? arguments : throw InputException.At(start, $"{usage}");
    }

    private Expression Choice(int start)
    {
        int first = Position;
        var parts = Arguments(3, start, "if takes three arguments: a condition, the value where it holds, and the value elsewhere");
        return Node(Operation.If, AsCondition(parts[0], first), Node(Operation.Branches, parts[1], parts[2]));
    }

    private Expression SignOf(Expression value)
    {
        Repeat(value);
        var zero = Expression.Number(0);
        var notPositive = Expression.If(Node(Operation.Less, value, zero), Expression.Number(-1), zero);
        return Node(Operation.If, Node(Operation.Less, zero, value), Node(Operation.Branches, Expression.Number(1), notPositive));
    }

    /// <summary>Counts a part that stands twice in the tree, since nesting doubles it each time.</summary>
    private void Repeat(Expression part)
    {
        if ((expansion += part.Size) > Limits.Expansion)
            throw InputException.At(Position, $"sign and chained comparisons may repeat at most {Limits.Expansion:N0} operations");
    }

    private static Expression AsCondition(Expression part, int start) =>
        part.IsCondition ? part : throw InputException.At(start, $"expected a condition, such as x > 0 or mode == 1, but this is a number");

    /// <summary>In arithmetic a condition counts as 1 or 0.</summary>
    private static Expression AsNumber(Expression part) =>
        part.IsCondition ? Expression.If(part, Expression.Number(1), Expression.Number(0)) : part;

    private Expression Clipped(int start)
    {
        List<Expression> arguments = [Sum()];
        while (Accept(","))
            arguments.Add(Sum());

        if (arguments is not [var value, var low, var high])
            throw InputException.At(start, $"clip takes three arguments: a value, its low end and its high end");

        if (Node(Operation.Subtract, low, high).Substitute(leaf => leaf) is { IsNumber: true, Value.Low: > 0 })
            throw InputException.At(start, $"the low end of clip is above its high end; write clip(value, low, high)");

        return Closed(Node(Operation.Min, Node(Operation.Max, value, low), high));
    }

    private Expression Node(Operation operation, Expression left, Expression? right = null)
    {
        if (operation is not (Operation.If or Operation.And or Operation.Or or Operation.Not))
            (left, right) = (AsNumber(left), right is null ? null : AsNumber(right));

        return new Expression(operation, left, right) is { Depth: <= Limits.ExpressionDepth } node
            ? node
            : throw InputException.At(Position, $"an expression may chain at most {Limits.ExpressionDepth:N0} operations");
    }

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
