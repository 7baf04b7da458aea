using Bracket.Geometry;
using Bracket.Models;

namespace Bracket.Formats.Export;

/// <summary>The C that tests curves: the twin of <see cref="ExpressionCurve.Excess"/>, with only the operations that occur.</summary>
internal sealed class CCurves(Polytope[] polytopes, TextWriter writer)
{
    private const string Opening = """

        /* Runs a curve's program. Each result passes through memory, so that it is rounded once. */
        static uint32_t in_curve(uint32_t curve, const double *state)
        {
            volatile double stack[CURVE_HEIGHT + 2] = { 0 };
            uint32_t at, top = 0;
            for (at = first_instruction[curve]; at != first_instruction[curve + 1]; at++) {
                double a, b, number = instruction_number[at];
                top -= instruction_operands[at];
                a = stack[top];
                b = stack[top + 1];
                (void)b;
                (void)state;
                switch (instruction_code[at]) {

        """;

    private const string Closing = """
                }
                stack[top++] = a;
            }
            return stack[0] <= 0;
        }

        """;

    private readonly ExpressionCurve[] curves = [.. polytopes.SelectMany(polytope => polytope.Curves).Cast<ExpressionCurve>()];

    public void Write()
    {
        var steps = curves.SelectMany(curve => curve.Program, (curve, step) => step.Operation == Operation.State
            ? step with { Number = curve.Variables[(int)step.Number] }
            : step).ToArray();
        (string Code, bool UsesLibrary)[] cases = [.. steps.Select(Statement).Distinct()];

        writer.Heading("The curves that cut each polytope. A curve is a program for a stack, and holds where its result is at most 0.");
        if (Array.Exists(cases, statement => statement.UsesLibrary))
            writer.Write("#include <math.h> /* link with -lm */\n");

        writer.Define("CURVE_HEIGHT", curves.Max(curve => curve.Height));
        writer.WriteIndices("first_curve", CText.Starts(polytopes.Select(polytope => polytope.Curves.Length)));
        writer.WriteIndices("first_instruction", CText.Starts(curves.Select(curve => curve.Program.Count)));
        writer.WriteIndices("instruction_code", [.. steps.Select(step => Array.IndexOf(cases, Statement(step)))]);
        writer.WriteIndices("instruction_operands", [.. steps.Select(step => step.Operands)]);
        writer.WriteDoubles("instruction_number", steps.Select(step => step.Number));
        writer.Write(Opening.ReplaceLineEndings("\n"));
        foreach (var (index, statement) in cases.Index())
            writer.Write(FormattableString.Invariant($"        case {index}: {statement.Code} break;\n"));

        writer.Write(Closing.ReplaceLineEndings("\n"));
    }

    private static (string Code, bool UsesLibrary) Statement(Instruction step) => step.Operation switch
    {
        Operation.Number => ("a = number;", false),
        Operation.State => ("a = state[(uint32_t)number];", false),
        Operation.Add => ("a += b;", false),
        Operation.Subtract => ("a -= b;", false),
        Operation.Multiply => ("a *= b;", false),
        Operation.Divide => ("a /= b;", false),
        Operation.Negate => ("a = -a;", false),
        Operation.Abs => ("a = a <= 0 ? 0 - a : a;", false),
        Operation.Min => ("a = a < b || a != a ? a : b;", false),
        Operation.Max => ("a = a > b || a != a ? a : b;", false),
        Operation.If => ("a = a != 0 ? b : stack[top + 2];", false),
        Operation.Less => ("a = a < b;", false),
        Operation.AtMost => ("a = a <= b;", false),
        Operation.Equal => ("a = a == b;", false),
        Operation.And => ("a = a != 0 && b != 0;", false),
        Operation.Or => ("a = a != 0 || b != 0;", false),
        Operation.Not => ("a = 1 - a;", false),
        Operation.Power when step.Operands == 1 =>
            ("{ double k, p = 1; for (k = 0; k < number || k < -number; k++) p *= a; a = number < 0 ? 1 / p : p; }", false),
        Operation.Power => ("a = b == 2 ? a * a : pow(a, b);", true),
        Operation.Atan2 => ("a = atan2(a == 0 ? 0 : a, b == 0 ? 0 : b);", true),
        Operation.Mod => ("a = fmod(a, b); a += a != 0 && (a < 0) != (b < 0) ? b : 0;", true),
        _ => ($"a = {ExpressionParser.Functions.First(function => function.Value == step.Operation).Key}(a);", true),
    };
}
