using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Bracket.Formats.Results;

/// <summary>Writes the entries of a zip archive, straight from the arrays that hold them, and none that its reader would refuse.</summary>
internal sealed class ArchiveWriter(Stream stream) : IDisposable
{
    private const int BlockBytes = 1 << 16;

    private readonly ZipArchive zip = new(stream, ZipArchiveMode.Create, leaveOpen: true);
    private int entries;

    public void Bytes(string name, byte[] bytes, int most)
    {
        if (bytes.Length > most)
            throw InputException.Because($"the {name} of a result may be at most {most >> 20} MB; solve for fewer starts");

        using var entry = Open(name, CompressionLevel.Optimal);
        entry.Write(bytes);
    }

    public void Vector<T>(string name, T[] values)
        where T : unmanaged => Array(name, [values.Length], [values]);

    /// <summary>An array whose numbers are those of the pieces in turn. Each is written before the next is asked for.</summary>
    public void Array<T>(string name, int[] shape, IEnumerable<T[]> pieces)
        where T : unmanaged
    {
        // The digits of a bound look random, so deflating them would cost much time and save little room.
        using var entry = Open(name + ".npy", default(T) is float or double ? CompressionLevel.NoCompression : CompressionLevel.Fastest);
        entry.Write(Npy.Header<T>(shape));
        int block = BlockBytes / Unsafe.SizeOf<T>();
        foreach (var piece in pieces)
        {
            for (int done = 0; done < piece.Length; done += Math.Min(block, piece.Length - done))
                entry.Write(MemoryMarshal.AsBytes(piece.AsSpan(done, Math.Min(block, piece.Length - done))));
        }
    }

    public void Dispose() => zip.Dispose();

    private Stream Open(string name, CompressionLevel level) => ++entries <= ArchiveReader.MostEntries
        ? zip.CreateEntry(name, level).Open()
        : throw InputException.Because($"a result may have at most {ArchiveReader.MostEntries:N0} entries; solve for fewer starts");
}
