using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;
using static Bracket.Formats.ModelFiles.MatrixAlgebra;

namespace Bracket.Formats.ModelFiles;

/// <summary>Works out a matrix that is written as in MATLAB, such as <c>eye(2) + dt * [0 1; 0 0]</c>, by recursive descent.</summary>
/// <param name="text">The value as it stands in the file.</param>
/// <param name="algebra">The operations.</param>
/// <param name="names">The value of a constant, or null if there is none of that name.</param>
/// <param name="brackets">The matrix between the brackets that stand at two positions of the text.</param>
/// <param name="depth">How deep the text itself lies within brackets.</param>
internal sealed class MatrixParser(
    string text, MatrixAlgebra algebra, Func<string, double[,]?> names, Func<int, int, int, double[,]> brackets, int depth)
    : TextParser(text.Replace('−', '-').Replace('–', '-').Replace('’', '\''))
{
    private int nesting = depth;

    // The builders take a fixed number of arguments, so zeros(2,1) holds no decimal comma.
    private bool commaSeparates;

    /// <summary>Set if a range such as 0:2:5 stops short of its end, as it would if it were meant as start:stop:step.</summary>
    public FormattableString? Warning { get; private set; }

    /// <summary>Whether a text calls one of the functions that make a matrix.</summary>
    public static bool CallsBuilder(string text) => text.Contains('(')
        && Names.In(text).Any(name => Builders.Contains(name) && (text.Contains(name + "(") || text.Contains(name + " (")));

    public double[,] Parse()
    {
        var matrix = Range();
        return Position == Text.Length ? matrix : throw Expected("an operator");
    }

    private static double[,] At(int position, Func<double[,]> operation)
    {
        try
        {
            return operation();
        }
        catch (InputException fault)
        {
            throw InputException.At(position, $"{fault.Diagnostics[0].Message}");
        }
    }

    private double[,] Range()
    {
        int start = Position;
        List<double[,]> parts = [Sum()];
        while (Accept(":"))
            parts.Add(Sum());

        if (parts.Count == 1)
            return parts[0];

        if (parts.Count > 3 || parts.Exists(part => part.Length != 1))
            throw InputException.At(start, $"a range is three numbers, first:step:last, or two for steps of 1");

        double last = parts[^1][0, 0];
        var row = At(start, () => algebra.Steps(parts[0][0, 0], parts.Count == 3 ? parts[1][0, 0] : 1, last));
        if (row[0, row.Length - 1] is var reached && reached != last)
            Warning = $"this range stops at {reached:G6}, short of {last:G6}; it is read as first:step:last";

        return row;
    }

    private double[,] Sum()
    {
        var sum = Product();
        for (int at = Position; Accept("+", "-"); at = Position)
        {
            var term = Product();
            sum = At(at, () => algebra.Each(Text[at] == '+' ? Operation.Add : Operation.Subtract, sum, term));
        }

        return sum;
    }

    private double[,] Product()
    {
        var product = Signed();
        for (int at = Position; Accept(".*", "./", "*", "×", "·", "⋅", "/"); at = Position)
        {
            var factor = Signed();
            product = At(at, () => Text[at] switch
            {
                '.' => algebra.Each(Text[at + 1] == '*' ? Operation.Multiply : Operation.Divide, product, factor),
                '/' => algebra.Over(product, factor),
                _ => algebra.Times(product, factor),
            });
        }

        return product;
    }

    private double[,] Signed()
    {
        int start = Position;
        if (++nesting > Limits.Nesting)
            throw InputException.At(start, $"an expression may be nested at most {Limits.Nesting} deep");

        bool negated = Accept("-");
        var value = negated || Accept("+") ? Signed() : Power();
        nesting--;
        return negated ? At(start, () => algebra.Each(Operation.Negate, value)) : value;
    }

    private double[,] Power()
    {
        var root = Primary();
        for (int mark = Position; Accept("'", ".'"); mark = Position)
            root = At(mark, () => algebra.Transpose(root));

        int at = Position;
        if (!Accept(".^", "^", "**", "²", "³"))
            return root;

        var exponent = Text[at] is '²' or '³' ? Single(char.GetNumericValue(Text[at])) : Signed();
        return At(at, () => Text[at] == '.' ? algebra.Each(Operation.Power, root, exponent) : algebra.Power(root, exponent));
    }

    private double[,] Primary()
    {
        int start = Position;
        if (Accept("("))
        {
            var inner = Range();
            return Accept(")") ? inner : throw Expected("')'");
        }

        if (Text.AsSpan(start) is ['[', ..])
        {
            int close = Closing(start);
            Advance(close + 1 - start);
            return brackets(start, close, nesting);
        }

        if (Text.AsSpan(start) is [(>= '0' and <= '9') or '.', ..])
            return Single(Number(commaSeparates));

        string name = Word();
        Advance(name != "" ? name.Length : throw Expected("a number, a name, '(' or '['"));
        bool isFunction = Builders.Contains(name) || ExpressionParser.Functions.ContainsKey(name);
        if (isFunction && Accept("("))
            return Call(name, start);

        return names(name) ?? (name is "pi" or "π" ? Single(IntervalMath.Pi.Middle)
            : isFunction ? throw InputException.At(start, $"{name} needs its arguments in parentheses")
            : throw InputException.At(start, $"unknown name {Spelling.Quote(name)}{Hint(name)}"));
    }

    private string Hint(string name) => name is "expm" or "c2d" ? "; give the rates, and 'continuous: { period: ... }' to discretise them"
        : Text.AsSpan(Position) is ['(', ..] ? $"; the functions that make a matrix are {Spelling.List(Builders)}"
        : "; only numbers, and constants already defined, can stand here";

    private double[,] Call(string name, int start)
    {
        (bool outer, commaSeparates) = (commaSeparates, Builders.Contains(name));
        List<double[,]> arguments = [Range()];
        while (Accept(","))
            arguments.Add(Range());

        commaSeparates = outer;
        if (!Accept(")"))
            throw Expected("',' or ')'");

        if (!ExpressionParser.Functions.TryGetValue(name, out var function))
            return At(start, () => algebra.Build(name, arguments));

        bool pairs = function is Operation.Mod or Operation.Atan2, joins = pairs || function is Operation.Min or Operation.Max;
        if (pairs && arguments.Count != 2)
            throw InputException.At(start, $"{name} takes two arguments");

        if (joins != arguments.Count > 1)
            throw InputException.At(start, $"{name} takes {(joins ? "two or more arguments" : "one argument")}");

        return At(start, () => joins ? arguments.Aggregate((a, b) => algebra.Each(function, a, b)) : algebra.Each(function, arguments[0]));
    }

    private int Closing(int open)
    {
        for (int at = open, level = 0; at < Text.Length; at++)
        {
            if (Text[at] == '#' && Text.IndexOf('\n', at) is >= 0 and int lineEnd)
                at = lineEnd;

            if ((level += Text[at] == '[' ? 1 : Text[at] == ']' ? -1 : 0) == 0)
                return at;
        }

        throw InputException.At(open, $"this '[' is never closed");
    }

    private InputException Expected(string what) => InputException.At(
        Position, $"expected {what}, but found {(Position == Text.Length ? "the end of the value" : Names.QuoteAt(Text, Position))}");
}
