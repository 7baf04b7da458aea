using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Bracket.Numerics;

/// <summary>Arrays that never move, so that kernels can hold pointers into them for as long as the array is referenced.</summary>
internal static unsafe class Pinned
{
    private const int CacheLine = 64;

    public static T[] Array<T>(int length)
        where T : unmanaged => GC.AllocateArray<T>(length, pinned: true);

    /// <summary>Room for one worker, with enough to spare that its writes share no cache line with the next array.</summary>
    public static T[] Scratch<T>(int length)
        where T : unmanaged => Array<T>(length + (2 * CacheLine / sizeof(T)));

    public static T[] Copy<T>(ReadOnlySpan<T> items)
        where T : unmanaged
    {
        var array = GC.AllocateUninitializedArray<T>(items.Length, pinned: true);
        items.CopyTo(array);
        return array;
    }

    /// <summary>The first element of an array made here.</summary>
    [MethodImpl(Lanes.Inline)]
    public static T* Start<T>(this T[] pinned)
        where T : unmanaged => (T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(pinned));
}
