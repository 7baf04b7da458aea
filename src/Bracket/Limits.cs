namespace Bracket;

/// <summary>The sizes past which a problem is refused. docs/limits.md lists them.</summary>
internal static class Limits
{
    public const int Dimension = 1000;
    public const int Actions = ushort.MaxValue;
    public const int Horizon = 100_000;
    public const int Nesting = 200;
    public const int AutomatonStates = 250_000;
    public const int Letters = 20_000;
    public const int Cells = 1 << 28;

    /// <summary>The largest number in a model, which keeps products of several from overflowing.</summary>
    public const double Magnitude = 1e60;

    /// <summary>The faces of all the regions that a property names, which bound the depth of the search for letters.</summary>
    public const int Faces = 4000;
}
