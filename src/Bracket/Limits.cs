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

    /// <summary>The characters of a property, of an expression, or of the inequalities of one polytope.</summary>
    public const int FormulaLength = 100_000;

    /// <summary>A long sum is a deep tree, so this also bounds the number of its terms.</summary>
    public const int ExpressionDepth = 1200;

    /// <summary>The same for a curved inequality, whose enclosure goes twice as deep.</summary>
    public const int CurveDepth = 400;

    public const int Constants = 10_000;
    public const int NameLength = 150;
    public const int ModelBytes = 32 << 20;
    public const int YamlNesting = 64;

    /// <summary>The values in a model file, where an alias counts as all that it stands for.</summary>
    public const int YamlValues = 2_500_000;

    public const int YamlKeys = 100_000;

    /// <summary>The characters of all the expressions under <c>next</c> in a model file.</summary>
    public const int ExpressionText = 1_000_000;

    /// <summary>The values of all inputs together, which is their sum and not the number of actions.</summary>
    public const int InputValues = 1_000_000;

    /// <summary>The samples and the discrete values of all random variables together. A result holds them in its model's text.</summary>
    public const int Samples = 1_000_000;

    public const int SampleFiles = 32;

    /// <summary>The variables that are drawn from one table, since a bin has a moment for each pair.</summary>
    public const int JointVariables = 16;

    /// <summary>The multiplications of intervals that turn G into a covariance.</summary>
    public const int NoiseProducts = 30_000_000;

    /// <summary>The operations that defined names may add to one expression, or to the inequalities of one polytope.</summary>
    public const int Expansion = 100_000;

    /// <summary>The operations in all of a system's equations, or in all regions, once they are written out.</summary>
    public const int Operations = 5_000_000;

    /// <summary>The numbers that arithmetic on matrices makes in a model file. Ten multiplications in a product count as one.</summary>
    public const int MatrixWork = 30_000_000;

    /// <summary>The values of one finite variable.</summary>
    public const int ListedValues = 10_000;

    public const int Definitions = 10_000;
    public const int Substeps = 1000;

    /// <summary>The greatest row sum of linear rates times the period, which bounds the squarings of their exponential.</summary>
    public const double Stiffness = 1e15;

    /// <summary>The multiplications that discretise all linear rates and fold all random variables.</summary>
    public const long LawProducts = 4_000_000_000;

    /// <summary>The operations and the entries of faces in the moving regions of a property, over all of its steps.</summary>
    public const int MovingWork = 20_000_000;

    public static long MachineBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>The memory budget where none is given.</summary>
    public static long DefaultMemory => MachineBytes / 2;

    /// <summary>On a grid, where each is one more coordinate of every quadratic.</summary>
    public const int GridDisturbances = 15, GridRandoms = 24;
}
