using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Bracket.Formats.Results;

/// <summary>Reads the entries of an untrusted zip archive. No size is believed until the file is seen to be able to hold it.</summary>
internal sealed class ArchiveReader : IDisposable
{
    public const int MostEntries = 1_000_000;

    private const int MostPipedBytes = 1 << 30;

    // Deflate spends at least two bits on a run of 258 bytes.
    private const int GreatestExpansion = 1032;

    private readonly ZipArchive zip;
    private readonly Dictionary<string, ZipArchiveEntry> entries = [];

    public ArchiveReader(Stream stream)
    {
        stream = stream.CanSeek ? stream : Buffered(stream);
        try
        {
            zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            Require(zip.Entries.Count <= MostEntries, $"it has more than {MostEntries:N0} entries");
        }
        catch (Exception fault) when (IsZipFault(fault))
        {
            throw new InputException("this is not a result file, or it is cut short or damaged; 'bracket solve --out' writes one");
        }

        double packed = 0, unpacked = 0, memory = 0.75 * Limits.MachineBytes;
        foreach (var entry in zip.Entries)
        {
            Require(entries.TryAdd(entry.FullName, entry), $"it holds {Spelling.Quote(entry.FullName)} twice");
            (packed, unpacked) = (packed + entry.CompressedLength, unpacked + entry.Length);
            Require(
                entry.Length >= 0 && entry.Length <= (double)GreatestExpansion * entry.CompressedLength && packed <= stream.Length,
                $"{Spelling.Quote(entry.FullName)} claims more data than the file can hold");
        }

        if (unpacked > memory)
            throw InputException.Because($"the result unpacks to {unpacked / 1e6:N0} MB, but only {memory / 1e6:N0} MB fit in memory");
    }

    private delegate void Fill(Span<byte> bytes);

    public static InputException Damaged(FormattableString cause) => new($"the result is damaged: {FormattableString.Invariant(cause)}");

    public static void Require([DoesNotReturnIf(false)] bool holds, FormattableString otherwise)
    {
        if (!holds)
            throw Damaged(otherwise);
    }

    public bool Has(string name) => entries.ContainsKey(name);

    public byte[] Bytes(string name, int most) => Read(name, (length, fill) =>
    {
        Require(length <= most, $"{name} is larger than {most >> 20} MB");
        byte[] bytes = new byte[length];
        fill(bytes);
        return bytes;
    });

    public T[] Vector<T>(string name, int length)
        where T : unmanaged => Array<T>(name, [length], 1, length)[0];

    /// <summary>A matrix as one array, row after row.</summary>
    public T[] Matrix<T>(string name, int rows, int columns)
        where T : unmanaged => Array<T>(name, [rows, columns], 1, (long)rows * columns)[0];

    /// <summary>A matrix as an array for each row. Without a column its size does not bound its rows, so the caller must.</summary>
    public T[][] Rows<T>(string name, int rows, int columns)
        where T : unmanaged => Array<T>(name, [rows, columns], rows, columns);

    /// <summary>A stack of matrices, as an array for each. The caller must have bounded their number.</summary>
    public T[][] Matrices<T>(string name, int count, int rows, int columns)
        where T : unmanaged => Array<T>(name, [count, rows, columns], count, (long)rows * columns);

    public void Dispose() => zip.Dispose();

    // Offsets that point nowhere surface as any of these.
    private static bool IsZipFault(Exception fault) =>
        fault is InvalidDataException or IOException or ArgumentException or NotSupportedException;

    private static MemoryStream Buffered(Stream pipe)
    {
        var copy = new MemoryStream();
        byte[] block = new byte[1 << 16];
        for (int count; (count = pipe.Read(block)) > 0; copy.Write(block, 0, count))
        {
            if (copy.Length + count > MostPipedBytes)
                throw InputException.Because($"a result read from a pipe may be at most {MostPipedBytes >> 20:N0} MB; save it as a file");
        }

        return copy;
    }

    private T[][] Array<T>(string name, int[] shape, int pieces, long pieceLength)
        where T : unmanaged => Read(name + ".npy", (length, fill) =>
    {
        byte[] start = new byte[Npy.Magic.Length + 2];
        fill(start);
        Require(start.AsSpan().StartsWith(Npy.Magic), $"{name}.npy is not a NumPy array");
        byte[] header = new byte[BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(^2))];
        fill(header);

        int size = Unsafe.SizeOf<T>();
        Require(
            Encoding.ASCII.GetString(header).TrimEnd() == Npy.Describe<T>(shape) && shape.Min() >= 0
                && pieceLength <= System.Array.MaxLength && length - start.Length - header.Length == (Int128)pieces * pieceLength * size,
            $"{name}.npy does not have the type and shape that the manifest implies");

        var result = new T[pieces][];
        foreach (ref var piece in result.AsSpan())
        {
            piece = new T[pieceLength];
            for (long done = 0; done < pieceLength; done += 1 << 16)
                fill(MemoryMarshal.AsBytes(piece.AsSpan((int)done, (int)Math.Min(1 << 16, pieceLength - done))));
        }

        return result;
    });

    /// <summary>Lets <paramref name="read"/> take all of an entry's bytes, and checks them against the entry's checksum.</summary>
    private T Read<T>(string name, Func<long, Fill, T> read)
    {
        Require(entries.TryGetValue(name, out var entry), $"{name} is missing");
        try
        {
            using var stream = entry.Open();
            uint checksum = 0;
            var result = read(entry.Length, bytes =>
            {
                stream.ReadExactly(bytes);
                checksum = Crc32.Extend(checksum, bytes);
            });
            Require(checksum == entry.Crc32, $"{name} does not match its checksum");
            return result;
        }
        catch (Exception fault) when (IsZipFault(fault))
        {
            throw Damaged($"{name} cannot be unpacked");
        }
    }
}
