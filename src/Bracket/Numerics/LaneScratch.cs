namespace Bracket.Numerics;

/// <summary>One worker's vectors, each within a cache line. The pointers that it hands out are valid while it is referenced.</summary>
internal sealed unsafe class LaneScratch<T>
    where T : unmanaged, ILanes<T>
{
    private const int CacheLine = 64;

    private readonly List<byte[]> held = [];

    public T* Take(int vectors)
    {
        held.Add(Pinned.Scratch<byte>(checked((vectors * sizeof(T)) + CacheLine)));
        return (T*)(((nint)held[^1].Start() + CacheLine - 1) & -CacheLine);
    }
}
