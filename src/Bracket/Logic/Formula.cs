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
    public int Atom { get; init; }

    public Window Window { get; init; } = Window.Unbounded;
}

/// <summary>A parsed property.</summary>
/// <param name="Text">The text as written.</param>
/// <param name="Root">The whole formula.</param>
/// <param name="Atoms">The names that it uses, in order of first use.</param>
internal sealed record Property(string Text, Formula Root, IReadOnlyList<string> Atoms);
