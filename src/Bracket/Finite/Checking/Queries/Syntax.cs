using Bracket.Logic;
using static System.FormattableString;

namespace Bracket.Finite.Checking;

internal enum Form
{
    Number,
    Name,
    Label,
    Function,
    Arithmetic,
    Comparison,
    Boolean,
    Temporal,
}

/// <summary>A path or an expression as it was read. An operator's symbol is PRISM's.</summary>
internal sealed class Syntax(Form form, string symbol, params Syntax[] operands)
{
    public Form Form => form;

    public string Symbol => symbol;

    public IReadOnlyList<Syntax> Operands => operands;

    /// <summary>The steps that a temporal operator looks at. Unlike a model file's, it may start late and have no end.</summary>
    public Window Window { get; init; } = Window.Unbounded;

    public int Depth { get; } = 1 + operands.Select(operand => operand.Depth).DefaultIfEmpty().Max();

    private bool IsLogical => form is Form.Boolean or Form.Temporal;

    /// <summary>The text with parentheses round every compound operand, so that no precedence matters.</summary>
    public override string ToString()
    {
        bool IsCompound(Syntax operand) => operand.IsLogical || (!IsLogical && operand is { Form: not Form.Function, Operands.Count: > 1 });
        string Enclosed(Syntax operand) => IsCompound(operand) ? $"({operand})" : $"{operand}";
        string bound = Window.IsBounded ? Invariant($"[{Window.From},{Window.To}]") : Window.From > 0 ? Invariant($">={Window.From}") : "";
        return (form, operands) switch
        {
            (Form.Label, _) => $"\"{symbol}\"",
            (_, []) => symbol,
            (Form.Function, _) => $"{symbol}({string.Join(',', Operands)})",
            (Form.Temporal, [var only]) => $"{symbol}{bound} {Enclosed(only)}",
            (_, [var only]) => symbol + Enclosed(only),
            _ => string.Join(IsLogical ? $" {symbol}{bound} " : symbol, operands.Select(Enclosed)),
        };
    }
}
