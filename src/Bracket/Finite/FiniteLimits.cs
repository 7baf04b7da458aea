namespace Bracket.Finite;

/// <summary>The sizes past which a finite model is refused. docs/interval-mdps.md lists them.</summary>
internal static class FiniteLimits
{
    public const int States = 1 << 28;
    public const int Transitions = 1_500_000_000;

    /// <summary>The states that a model may declare beyond those that its transitions could mention.</summary>
    public const int IsolatedStates = 1_000_000;

    public const int LineBytes = 1 << 24;

    /// <summary>The size of an input that must be held whole: a pipe, a gzip file as it is packed, or a file in UTF-16.</summary>
    public const int BufferedBytes = 1 << 30;

    public const long UnpackedBytes = 16L << 30;

    /// <summary>The greatest lower end that is taken for a floor, which a writer put in place of 0, if its upper end is less.</summary>
    public const double Floor = 1e-9;

    /// <summary>A smaller positive probability is raised to this, so that no product with a value underflows.</summary>
    public const double LeastProbability = 1e-150;

    /// <summary>A smaller positive bound is rounded outward, to 0 or to this, for the same reason.</summary>
    public const double LeastValue = 1e-100;

    /// <summary>How far the sum of a row may miss 1: the rounding of six printed decimals in each entry, within reason.</summary>
    public static double PrintedRounding(int count) => Math.Clamp(count * 5e-7, 1e-5, 1e-3);
}
