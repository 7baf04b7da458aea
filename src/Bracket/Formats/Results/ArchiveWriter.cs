using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Bracket.Formats.Results;

/// <summary>Writes the entries of a zip archive, straight from the arrays that hold them, and none that its reader would refuse.</summary>
internal sealed class ArchiveWriter(Stream stream) : IDisposable
{
    private const int BlockBytes = 1 << 16;

    // Past this size, deflating well would take seconds.
    private const double LargeBytes = 32e6;

    private readonly ZipArchive zip = new(stream, ZipArchiveMode.Create, leaveOpen: true);
    private readonly byte[] block = new byte[BlockBytes];
    private int entries;

    public void Bytes(string name, byte[] bytes, int most)
    {
        if (bytes.Length > most)
            throw InputException.Because($"the {name} of a result may be at most {most >> 20} MB; solve for fewer starts");

        using var entry = Open(name, CompressionLevel.Optimal);
        entry.Write(bytes);
    }

    public void Vector<T>(string name, T[] numbers)
        where T : unmanaged => Whole<T>(name, [numbers.Length], numbers);

    /// <summary>An array that lies in memory as it does in the file.</summary>
    public void Whole<T>(string name, int[] shape, ReadOnlySpan<T> numbers)
        where T : unmanaged
    {
        using var entry = Open<T>(name, shape, Shrinks(numbers));
        Write(entry, numbers);
    }

    /// <summary>An array whose numbers are those of the pieces in turn.</summary>
    public void Array<T>(string name, int[] shape, IEnumerable<T[]> pieces)
        where T : unmanaged
    {
        using var entry = Open<T>(name, shape, deflates: true);
        foreach (var piece in pieces)
            Write<T>(entry, piece);
    }

    /// <summary>An array whose numbers are made as they are written, so that it never lies in memory.</summary>
    public void Computed<T>(string name, int[] shape, IEnumerable<T> numbers)
        where T : unmanaged
    {
        using var entry = Open<T>(name, shape, deflates: true);
        Span<T> buffer = MemoryMarshal.Cast<byte, T>(block.AsSpan());
        int count = 0;
        foreach (var number in numbers)
        {
            buffer[count++] = number;
            if (count == buffer.Length)
            {
                entry.Write(block);
                count = 0;
            }
        }

        Write<T>(entry, buffer[..count]);
    }

    public void Dispose() => zip.Dispose();

    private static void Write<T>(Stream entry, ReadOnlySpan<T> numbers)
        where T : unmanaged
    {
        // A span of bytes is too short for the largest arrays.
        for (int count; !numbers.IsEmpty; numbers = numbers[count..])
            entry.Write(MemoryMarshal.AsBytes(numbers[..(count = Math.Min(numbers.Length, BlockBytes / Unsafe.SizeOf<T>()))]));
    }

    /// <summary>The digits of most bounds look random, and deflating them costs much time for little room. A sample tells.</summary>
    private static bool Shrinks<T>(ReadOnlySpan<T> numbers)
        where T : unmanaged
    {
        const int Slices = 8, SliceLength = 1024;
        if (numbers.Length <= Slices * SliceLength)
            return true;

        using var packed = new MemoryStream();
        using (var deflate = new DeflateStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            for (int slice = 0; slice < Slices; slice++)
                Write(deflate, numbers.Slice(numbers.Length / Slices * slice, SliceLength));
        }

        return packed.Length < 0.85 * Slices * SliceLength * Unsafe.SizeOf<T>();
    }

    private Stream Open<T>(string name, int[] shape, bool deflates)
        where T : unmanaged
    {
        bool isLarge = shape.Aggregate((double)Unsafe.SizeOf<T>(), (bytes, side) => bytes * side) > LargeBytes;
        var level = !deflates ? CompressionLevel.NoCompression : isLarge ? CompressionLevel.Fastest : CompressionLevel.Optimal;
        var entry = Open(name + ".npy", level);
        entry.Write(Npy.Header<T>(shape));
        return entry;
    }

    private Stream Open(string name, CompressionLevel level) => ++entries <= ArchiveReader.MostEntries
        ? zip.CreateEntry(name, level).Open()
        : throw InputException.Because($"a result may have at most {ArchiveReader.MostEntries:N0} entries; solve for fewer starts");
}
