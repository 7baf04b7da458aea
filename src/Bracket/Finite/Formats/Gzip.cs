using System.IO.Compression;

namespace Bracket.Finite.Formats;

/// <summary>Unpacks gzip, which is held packed in memory so that it can be read more than once.</summary>
internal static class Gzip
{
    public const string Extension = ".gz";

    private static ReadOnlySpan<byte> Sentinel => "\0the end of the packed file\0"u8;

    /// <summary>A path without its .gz, if it has one.</summary>
    public static string PlainName(string path) =>
        path.EndsWith(Extension, StringComparison.OrdinalIgnoreCase) ? path[..^Extension.Length] : path;

    /// <summary>The content from its start. Only one such stream may be read at a time.</summary>
    public static Stream Unpack(MemoryStream packed)
    {
        packed.Position = 0;
        return new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
    }

    /// <summary>
    /// The length of the content. The runtime ends a file that was cut short without a word, and the rest could pass for a smaller
    /// model. So one more member is appended for the while, and it comes out whole only if those before it did.
    /// </summary>
    /// <exception cref="InvalidDataException">The file is damaged or cut short.</exception>
    public static long Measure(MemoryStream packed, Origin origin)
    {
        long packedLength = packed.Seek(0, SeekOrigin.End), length = -Sentinel.Length;
        using (var last = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            last.Write(Sentinel);

        // The block starts with the last bytes read.
        byte[] block = new byte[1 << 16];
        using var content = Unpack(packed);
        for (int count; (count = content.Read(block.AsSpan(Sentinel.Length))) > 0;)
        {
            block.AsSpan(count, Sentinel.Length).CopyTo(block);
            if ((length += count) > FiniteLimits.UnpackedBytes)
                throw origin.Refusal($"a gzip file may unpack to at most {FiniteLimits.UnpackedBytes >> 30} GB; unpack it first");
        }

        packed.SetLength(packedLength);
        return block.AsSpan().StartsWith(Sentinel) ? length : throw new InvalidDataException();
    }
}
