using System.Runtime.CompilerServices;
using System.Text;
using Bracket.Numerics;

namespace Bracket.Finite.Formats;

/// <summary>A text file that may be far larger than memory allows, read as lines of bytes. Any line end will do, and UTF-16 too.</summary>
internal sealed class TextInput : Origin, IDisposable
{
    private readonly Stream stream;
    private byte[] buffer = new byte[1 << 16];
    private int start, end, lastStart;
    private bool exhausted;

    public TextInput(string path, Action<Diagnostic>? warn)
        : base(path, warn)
    {
        try
        {
            stream = Open(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw Directory.Exists(path) ? Refusal($"this is a folder, not a model file")
                : fault is FileNotFoundException or DirectoryNotFoundException ? Refusal($"there is no such file")
                : Refusal($"cannot be read: {fault.Message}");
        }

        Refill();
        start = buffer.AsSpan(0, end).StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;
    }

    public long Length => stream.Length;

    /// <summary>An upper bound on the number of lines, for a format that does not declare its transitions.</summary>
    public long CountLines()
    {
        long position = stream.Position, feeds = 0, loneReturns = 0;
        byte[] block = new byte[1 << 16];
        stream.Position = 0;
        for (int count; (count = stream.Read(block)) > 0;)
        {
            var bytes = block.AsSpan(0, count);
            feeds += bytes.Count((byte)'\n');
            loneReturns += bytes.Contains((byte)'\r') ? bytes.Count((byte)'\r') - bytes.Count("\r\n"u8) : 0;
        }

        stream.Position = position;
        return feeds + loneReturns + 1;
    }

    /// <summary>The next line that is not blank, valid until the next call.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool Next(out Scanner line)
    {
        while (true)
        {
            var rest = buffer.AsSpan(start, end - start);
            int length = rest.IndexOfAny((byte)'\n', (byte)'\r');
            if (!exhausted && (length < 0 || length == rest.Length - 1))
            {
                Refill();
                continue;
            }

            length = length < 0 ? rest.Length : length;
            line = new Scanner(rest[..length], this);
            if (rest.IsEmpty)
                return false;

            lastStart = start;
            start += Math.Min(rest.Length, length + (rest[length..] is [(byte)'\r', (byte)'\n', ..] ? 2 : 1));
            Line++;
            if (!line.AtEnd)
                return true;
        }
    }

    /// <summary>Makes the line just read the next one again.</summary>
    public void Unread() => (start, Line) = (lastStart, Line - 1);

    public void Dispose() => stream.Dispose();

    private Stream Open(string path)
    {
        Stream source = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        source = source.CanSeek ? source : Buffered(source);
        int count = source.ReadAtLeast(buffer.AsSpan(0, 4), 4, throwOnEndOfStream: false);
        source.Position = 0;
        var head = buffer.AsSpan(0, count);
        if (head is [0x1F, 0x8B, ..] or [0xFD, 0x37, ..] or [0x50, 0x4B, 3, 4])
        {
            source.Dispose();
            throw Refusal($"this file is compressed; unpack it first");
        }

        var encoding = head switch
        {
            [0xFF, 0xFE, 0, 0] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [> 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        return encoding is null ? source : Buffered(Encoding.CreateTranscodingStream(source, encoding, Encoding.UTF8));
    }

    /// <summary>Holds a stream that has no length in memory, so that declared counts can be checked against it.</summary>
    private MemoryStream Buffered(Stream source)
    {
        using (source)
        {
            var copy = new MemoryStream();
            for (int count; (count = source.Read(buffer)) > 0; copy.Write(buffer, 0, count))
            {
                if (copy.Length + count > FiniteLimits.BufferedBytes)
                    throw Refusal($"a pipe or a file in UTF-16 may be at most {FiniteLimits.BufferedBytes >> 20} MB; save it as UTF-8");
            }

            copy.Position = 0;
            return copy;
        }
    }

    private void Refill()
    {
        buffer.AsSpan(start, end - start).CopyTo(buffer);
        (start, end) = (0, end - start);
        if (end >= FiniteLimits.LineBytes)
            throw Refusal($"a line may be at most {FiniteLimits.LineBytes >> 20} MB long", Line + 1);

        if (end == buffer.Length - Scanner.Padding)
            Array.Resize(ref buffer, 2 * end);

        var room = buffer.AsSpan(end..^Scanner.Padding);
        int count = stream.ReadAtLeast(room, room.Length, throwOnEndOfStream: false);
        (end, exhausted) = (end + count, count < room.Length);
        buffer[end] = 0;
    }
}
