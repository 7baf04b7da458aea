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

    /// <summary>The faces of all regions, named by the property or not, times the dimension.</summary>
    public const int FaceEntries = 10_000_000;

    /// <summary>The entries of the matrices that all modes and mixture components need, whether the file spells them out or not.</summary>
    public const int MatrixEntries = 16_000_000;

    public const int Constants = 10_000;
    public const int NameLength = 150;
    public const int ModelBytes = 32 << 20;
    public const int YamlNesting = 64;

    /// <summary>The values in a model file, where an alias counts as all that it stands for.</summary>
    public const int YamlValues = 4_000_000;
}
