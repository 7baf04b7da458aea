namespace Bracket.Logic;

internal enum Connective
{
    True,
    False,
    Atom,
    Not,
    And,
    Or,
    Implies,
    Next,
    Eventually,
    Always,
    Until,
}

/// <summary>The steps, both included, that a temporal operator looks at.</summary>
internal readonly record struct Window(int From, int To)
{
    public const int Forever = int.MaxValue;

    public static Window Unbounded => new(0, Forever);

    public bool IsBounded => To != Forever;
}

/// <summary>A temporal formula as it was written.</summary>
internal sealed class Formula(Connective connective, Range place, params Formula[] operands)
{
    public Connective Connective => connective;

    /// <summary>Where the formula stands in the property's text.</summary>
    public Range Place => place;

    public IReadOnlyList<Formula> Operands => operands;

    /// <summary>For an atom, its index in <see cref="Property.Atoms"/>.</summary>
    public int Atom { get; set; }

    /// <summary>For an atom that is written out as inequalities, their text.</summary>
    public string? Comparison { get; init; }

    public Window Window { get; init; } = Window.Unbounded;

    /// <summary>The last step that it can read, counted from the one at which it is asked; null if there is no last.</summary>
    public int? Horizon
    {
        get
        {
            int?[] inner = [.. operands.Select(operand => operand.Horizon)];
            return inner.Contains(null) ? null : connective switch
            {
                Connective.Next => inner[0] + 1,
                Connective.Eventually or Connective.Always or Connective.Until when !Window.IsBounded => null,
                Connective.Eventually or Connective.Always => Window.To + inner[0],
                Connective.Until => Window.To + Math.Max(Window.To == 0 ? 0 : inner[0]!.Value - 1, inner[1]!.Value),
                _ => inner.Max() ?? 0,
            };
        }
    }
}

/// <summary>A parsed property.</summary>
/// <param name="Text">The text as written.</param>
/// <param name="Root">The whole formula.</param>
/// <param name="Atoms">The names that it uses, in order of first use, and then the text of each of its comparisons.</param>
internal sealed record Property(string Text, Formula Root, IReadOnlyList<string> Atoms)
{
    /// <summary>The last step that it can read; null if it is unbounded.</summary>
    public int? Horizon => Root.Horizon;
}
