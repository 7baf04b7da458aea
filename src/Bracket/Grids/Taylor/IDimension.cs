namespace Bracket.Grids.Taylor;

/// <summary>A dimension known to the compiler, which can then unroll the short loops of a cell's update. 0 leaves it to run time.</summary>
internal interface IDimension
{
    static abstract int Value { get; }
}

internal readonly struct AnyDimension : IDimension
{
    public static int Value => 0;
}

internal readonly struct TwoDimensions : IDimension
{
    public static int Value => 2;
}

internal readonly struct ThreeDimensions : IDimension
{
    public static int Value => 3;
}

internal readonly struct FourDimensions : IDimension
{
    public static int Value => 4;
}

internal readonly struct FiveDimensions : IDimension
{
    public static int Value => 5;
}
