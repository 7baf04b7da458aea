using Bracket.Logic;

namespace Bracket.Models;

/// <summary>Reads the bounds and comparisons of a property with a system's names.</summary>
internal sealed class PropertyArithmetic(Scope scope) : IArithmetic
{
    private readonly Shape.Tally tally = new(scope);

    public bool Declares(string name) => scope.Find(name) is not null;

    public double Evaluate(string text)
    {
        var expression = ExpressionParser.Parse(text, scope);
        tally.Count(expression.Size);
        return expression.Substitute(leaf => leaf) is { IsNumber: true } number
            ? number.Value.Middle
            : throw InputException.At(0, $"a bound is a whole number of steps, but {Spelling.Quote(text)} is not a constant number");
    }

    public void Check(string comparison) => Shape.Of(Region.Where(comparison), scope, tally);
}
