namespace Bracket.Finite.Checking;

/// <summary>An expression's value in each state, computed in doubles as PRISM does. False and true are 0 and 1.</summary>
/// <param name="At">The value in a state.</param>
/// <param name="IsBoolean">Whether it may stand as a condition.</param>
/// <param name="IsConstant">Whether it mentions no variable and no label.</param>
internal sealed record Term(Func<int, double> At, bool IsBoolean, bool IsConstant)
{
    private static readonly string[] Functions = ["min", "max", "floor", "ceil", "abs", "pow", "mod"];

    public static Term Constant(double value, bool isBoolean = false) => new(_ => value, isBoolean, IsConstant: true);

    /// <summary>Applies an operator or a function.</summary>
    public static Term Apply(string symbol, Term[] operands)
    {
        Func<int, double>[] all = Array.ConvertAll(operands, operand => operand.At);
        Func<int, double> a = all[0], b = all[^1];
        bool constant = Array.TrueForAll(operands, operand => operand.IsConstant);
        Term Number(Func<int, double> at) => new(at, IsBoolean: false, constant);
        Term Truth(Func<int, bool> holds) => new(state => holds(state) ? 1 : 0, IsBoolean: true, constant);
        return (symbol, all.Length) switch
        {
            ("-", 1) => Number(state => -a(state)),
            ("+", _) => Number(state => a(state) + b(state)),
            ("-", _) => Number(state => a(state) - b(state)),
            ("*", _) => Number(state => a(state) * b(state)),
            ("/", _) => Number(state => a(state) / b(state)),
            ("min", > 1) => Number(state => all.Min(at => at(state))),
            ("max", > 1) => Number(state => all.Max(at => at(state))),
            ("floor", 1) => Number(state => Math.Floor(a(state))),
            ("ceil", 1) => Number(state => Math.Ceiling(a(state))),
            ("abs", 1) => Number(state => Math.Abs(a(state))),
            ("pow", 2) => Number(state => Math.Pow(a(state), b(state))),
            ("mod", 2) => Number(state => Modulo(a(state), b(state))),
            ("<", _) => Truth(state => a(state) < b(state)),
            ("<=", _) => Truth(state => a(state) <= b(state)),
            (">", _) => Truth(state => a(state) > b(state)),
            (">=", _) => Truth(state => a(state) >= b(state)),
            ("!=", _) => Truth(state => a(state) != b(state)),
            ("=" or "==" or "<=>", _) => Truth(state => a(state) == b(state)),
            ("!", _) => Truth(state => a(state) == 0),
            ("&", _) => Truth(state => Array.TrueForAll(all, at => at(state) != 0)),
            ("|", _) => Truth(state => Array.Exists(all, at => at(state) != 0)),
            ("=>", _) => Truth(state => a(state) == 0 || b(state) != 0),
            _ when Functions.Contains(symbol) => throw InputException.Because($"{symbol} cannot take {all.Length} argument(s)"),
            _ => throw new InputException($"unknown function {Spelling.Quote(symbol)}; the functions are {string.Join(", ", Functions)}"),
        };
    }

    /// <summary>The same values, computed once, so that a name costs a look-up however often it is used.</summary>
    public Term Stored(int stateCount)
    {
        if (IsConstant)
            return Constant(At(0), IsBoolean);

        double[] values = [.. Enumerable.Range(0, stateCount).Select(At)];
        return this with { At = state => values[state] };
    }

    private static double Modulo(double dividend, double divisor) => divisor > 0
        ? (dividend % divisor) + (dividend % divisor < 0 ? divisor : 0)
        : throw InputException.Because($"mod needs a positive divisor, not {divisor}");
}
