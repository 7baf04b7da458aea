using System.Globalization;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Reads arithmetic expressions and linear inequalities, by recursive descent.</summary>
internal sealed class ExpressionParser
{
    // A long sum is a deep tree, so this also bounds the number of terms.
    private const int DeepestTree = 1200;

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

    private readonly string text;
    private readonly Scope scope;
    private int position;
    private int depth;

    private ExpressionParser(string text, Scope scope)
    {
        // Typographic minus signs and dashes come with text pasted from a paper.
        (this.text, this.scope) = (text.Replace('−', '-').Replace('–', '-'), scope);
        Advance(0);
    }

    public static Expression Parse(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        var expression = parser.Sum();
        parser.ExpectEnd("an operator");
        return expression;
    }

    /// <summary>Reads inequalities joined by '&amp;', such as <c>0 &lt;= x &lt;= 1 &amp; x + 2*y &gt;= 1</c>. A strict one is read as closed.</summary>
    public static Polytope ParseInequalities(string text, Scope scope)
    {
        var parser = new ExpressionParser(text, scope);
        List<HalfSpace> faces = [];
        do
            faces.AddRange(parser.Comparisons());
        while (parser.Accept("&&", "&", "∧") || parser.AcceptWord("and"));

        parser.ExpectEnd("an operator or '&'");
        return new Polytope(faces);
    }

    private List<HalfSpace> Comparisons()
    {
        List<HalfSpace> faces = [];
        int start = position;
        for (var left = Sum(); ;)
        {
            bool atMost = Accept("<=", "≤", "<");
            if (!atMost && !Accept(">=", "≥", ">"))
                return faces.Count > 0 ? faces : throw InputException.At(position, $"expected <= or >=, but found {Found()}");

            var right = Sum();
            faces.Add(Face(atMost ? new(Operation.Subtract, left, right) : new(Operation.Subtract, right, left), start));
            left = right;
        }
    }

    private HalfSpace Face(Expression excess, int start)
    {
        var form = new Interval[scope.Variables.Count + 1];
        string written = text[start..position].Trim();
        if (excess.Uses(Operation.Input).Any() || excess.Substitute(leaf => leaf).CollectAffine(1, form) is not null)
            throw InputException.At(start, $"'{written}' is not a linear inequality in the state variables");

        double[] normal = [.. form[..^1].Select(coefficient => coefficient.Contains(0) ? 0 : coefficient.Middle)];
        if (normal.All(entry => entry == 0))
            throw InputException.At(start, $"'{written}' does not depend on any state variable");

        var face = new HalfSpace(normal, -form[^1].Middle);
        return form.All(entry => entry.Magnitude < Limits.Magnitude) && Math.Abs(face.Offset) < Limits.Magnitude
            ? face
            : throw InputException.At(start, $"the numbers in '{written}' are too large");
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
            throw InputException.At(position, $"an expression may be nested at most {Limits.Nesting} deep");

        var signed = Accept("-") ? Node(Operation.Negate, Signed()) : Accept("+") ? Signed() : Power();
        depth--;
        return signed;
    }

    private Expression Power()
    {
        var root = Primary();
        return Accept("^", "**") ? Node(Operation.Power, root, Signed()) : root;
    }

    private Expression Primary()
    {
        int start = position;
        if (Accept("("))
            return Closed(Sum());

        if (position < text.Length && (char.IsAsciiDigit(text[position]) || text[position] == '.'))
            return Number();

        string name = Word();
        if (name == "")
            throw InputException.At(start, $"expected a number, a name or '(', but found {Found()}");

        Advance(name.Length);
        if (Functions.TryGetValue(name, out var function) && Accept("("))
            return Call(name, function, start);

        return scope.Find(name) ?? (name is "pi" or "π" ? Expression.Number(IntervalMath.Pi)
            : Functions.ContainsKey(name) ? throw InputException.At(start, $"{name} needs its argument in parentheses")
            : throw InputException.At(start, $"unknown name '{name}'{Spelling.Hint(name, scope.Names.Concat(Functions.Keys).Append("pi"))}"));
    }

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
        int end = position;
        while (end < text.Length && (char.IsAsciiDigit(text[end]) || text[end] is '.' or 'e' or 'E' || (text[end] is '+' or '-' && text[end - 1] is 'e' or 'E')))
            end++;

        if (!double.TryParse(text.AsSpan(position..end), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
            throw InputException.At(position, $"'{text[position..end]}' is not a finite number");

        if (end + 1 < text.Length && text[end] == ',' && char.IsAsciiDigit(text[end + 1]) && !text.AsSpan(position..end).Contains('.'))
            throw InputException.At(end, $"this comma may be a decimal comma; write a point, or put a space after it to separate two arguments");

        Advance(end - position);
        return Expression.Number(value);
    }

    private Expression Node(Operation operation, Expression left, Expression? right = null) =>
        new Expression(operation, left, right) is { Depth: <= DeepestTree } node
            ? node
            : throw InputException.At(position, $"an expression may chain at most {DeepestTree:N0} operations");

    private Expression Closed(Expression inner) => Accept(")") ? inner : throw InputException.At(position, $"expected ')', but found {Found()}");

    private void ExpectEnd(string expected)
    {
        if (position < text.Length)
            throw InputException.At(position, $"expected {expected}, but found {Found()}{(Word() != "" || text[position] == '(' ? "; write a product with *" : "")}");
    }

    private bool AcceptWord(string keyword) => Word() == keyword && Accept(keyword);

    private bool Accept(params ReadOnlySpan<string> symbols)
    {
        foreach (string symbol in symbols)
        {
            if (text.AsSpan(position).StartsWith(symbol, StringComparison.Ordinal))
            {
                Advance(symbol.Length);
                return true;
            }
        }

        return false;
    }

    private string Word() => text.Substring(position, Names.LengthAt(text, position));

    private string Found() => position == text.Length ? "the end of the expression" : $"'{(Word() is "" ? text[position] : Word())}'";

    private void Advance(int length)
    {
        position += length;
        while (position < text.Length && char.IsWhiteSpace(text[position]))
            position++;
    }
}
