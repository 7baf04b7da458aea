using System.Text;

namespace Bracket.Finite.Formats;

/// <summary>The text of a file or a pipe as single bytes, however it is packed or encoded. It can be read more than once.</summary>
internal sealed class ByteSource : IDisposable
{
    public const string UmbRefusal = "the binary format UMB is not supported; export the model as PRISM's explicit files or as DRN";

    // Enough to reach the mark of a tar archive.
    private const int HeadBytes = 262;

    private readonly Origin origin;
    private Stream stored;
    private bool isPacked;

    public ByteSource(string path, Origin origin)
    {
        this.origin = origin;
        Stream = stored = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        try
        {
            Length = Prepare();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The bytes, from where they were last read.</summary>
    public Stream Stream { get; private set; }

    public long Length { get; }

    public void Rewind()
    {
        if (Stream != stored)
            Stream.Dispose();

        stored.Position = 0;
        Stream = isPacked ? Gzip.Unpack((MemoryStream)stored) : stored;
    }

    public void Dispose()
    {
        Stream.Dispose();
        stored.Dispose();
    }

    private long Prepare()
    {
        if (!stored.CanSeek)
            Hold(stored);

        byte[] head = Head();
        if (head is [0x1F, 0x8B, ..])
        {
            Hold(stored);
            isPacked = true;
            head = Head();
        }

        if (head.Length == HeadBytes && head.AsSpan().EndsWith("ustar"u8))
            throw origin.Refusal($"this is a tar archive, as UMB files are; {UmbRefusal}");

        if (head is [0xFD, 0x37, ..])
            throw origin.Refusal($"this file is compressed with xz, and only gzip is read; unpack it first. If it is UMB: {UmbRefusal}");

        if (head is [0x50, 0x4B, 3, 4, ..] or [0x42, 0x5A, 0x68, ..] or [0x28, 0xB5, 0x2F, 0xFD, ..] or [0x1F, 0x8B, ..])
            throw origin.Refusal($"this file is compressed, and only one layer of gzip is read; unpack it first");

        long length = isPacked ? Gzip.Measure((MemoryStream)stored, origin) : stored.Length;
        var encoding = head switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [> 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        Rewind();
        if (encoding is null)
            return length;

        using var transcoded = Encoding.CreateTranscodingStream(Stream, encoding, Encoding.UTF8);
        Hold(transcoded);
        return stored.Length;
    }

    private byte[] Head()
    {
        byte[] head = new byte[HeadBytes];
        Rewind();
        int count = Stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        Rewind();
        return head[..count];
    }

    /// <summary>Goes on from a copy in memory, which has a length to check declared counts against.</summary>
    private void Hold(Stream source)
    {
        var copy = new MemoryStream();
        byte[] block = new byte[1 << 16];
        for (int count; (count = source.Read(block)) > 0; copy.Write(block, 0, count))
        {
            if (copy.Length + count > FiniteLimits.BufferedBytes)
            {
                throw origin.Refusal(
                    $"a pipe, or a file in gzip or UTF-16, may be at most {FiniteLimits.BufferedBytes >> 20} MB; use a plain file");
            }
        }

        Dispose();
        copy.Position = 0;
        (Stream, stored, isPacked) = (copy, copy, false);
    }
}
