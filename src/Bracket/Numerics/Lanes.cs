using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Bracket.Numerics;

/// <summary>
/// A vector of doubles. A kernel is written once against this interface, and compiled for the widest of
/// <see cref="Lanes512"/>, <see cref="Lanes256"/> and <see cref="Lanes128"/> that the processor accelerates.
/// </summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : struct, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    /// <summary>Of masks, the lanes that are in both.</summary>
    static abstract TSelf operator &(TSelf a, TSelf b);

    static abstract TSelf operator |(TSelf a, TSelf b);

    static abstract TSelf operator ~(TSelf mask);

    static abstract TSelf Load(double* source);

    /// <summary>For each lane, the entry at the place in the low half of its long. See <see cref="Lanes.Places"/>.</summary>
    static abstract TSelf Gather(double* source, long* places);

    /// <summary>What <see cref="Gather"/> gives at a source and at the next three entries, with a quarter of the loads.</summary>
    static abstract void GatherFour(double* source, long* places, out TSelf w, out TSelf x, out TSelf y, out TSelf z);

    static abstract TSelf All(double value);

    /// <summary>a × b + c, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    static abstract TSelf Min(TSelf a, TSelf b);

    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf Abs(TSelf a);

    static abstract TSelf Floor(TSelf a);

    static abstract TSelf Sqrt(TSelf a);

    /// <summary>A mask of the lanes where a &lt; b.</summary>
    static abstract TSelf Less(TSelf a, TSelf b);

    static abstract TSelf AtMost(TSelf a, TSelf b);

    static abstract TSelf Equal(TSelf a, TSelf b);

    /// <summary>A bit for each lane that is in a mask.</summary>
    static abstract int Bits(TSelf mask);

    /// <summary>The value where the mask is set, and 0 elsewhere.</summary>
    static abstract TSelf Keep(TSelf mask, TSelf value);

    static abstract TSelf Select(TSelf mask, TSelf whereSet, TSelf elsewhere);

    void Store(double* target);

    double Sum();

    double Least();
}

/// <summary>The vector width in use.</summary>
internal static class Lanes
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Compiles a kernel for this processor at its first call; a short run ends before tiering would.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public static int Count => Vector512.IsHardwareAccelerated ? 8 : Vector256.IsHardwareAccelerated ? 4 : 2;

    /// <summary>Whole numbers below 2³¹ as places to gather from: adding 2⁵² leaves each in the low bits of its lane.</summary>
    [MethodImpl(Inline)]
    public static T Places<T>(T whole)
        where T : struct, ILanes<T> => whole + T.All(1L << 52);
}
