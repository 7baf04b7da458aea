using System.Runtime.CompilerServices;
using System.Text;
using Bracket.Numerics;

namespace Bracket.Finite.Formats;

/// <summary>A text file that may be far larger than memory allows, read as lines of bytes. Any line end will do.</summary>
internal sealed class TextInput : Origin, IDisposable
{
    private readonly ByteSource source;
    private byte[] buffer = new byte[1 << 16];
    private int start, end, lastStart;
    private bool exhausted;

    public TextInput(string path, Action<Diagnostic>? warn)
        : base(path, warn)
    {
        try
        {
            source = new ByteSource(path, this);
        }
        catch (InvalidDataException)
        {
            throw Refusal($"this gzip file is damaged or cut short");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw Directory.Exists(path) ? Refusal($"this is a folder, not a model file")
                : fault is FileNotFoundException or DirectoryNotFoundException ? Refusal($"there is no such file")
                : Refusal($"cannot be read: {fault.Message}");
        }

        Restart();
    }

    public long Length => source.Length;

    /// <summary>An upper bound on the number of lines, for a format that does not declare its transitions.</summary>
    public long CountLines()
    {
        long feeds = 0, loneReturns = 0;
        byte[] block = new byte[1 << 16];
        source.Rewind();
        for (int count; (count = source.Stream.Read(block)) > 0;)
        {
            var bytes = block.AsSpan(0, count);
            feeds += bytes.Count((byte)'\n');
            loneReturns += bytes.Contains((byte)'\r') ? bytes.Count((byte)'\r') - bytes.Count("\r\n"u8) : 0;
        }

        ReturnTo(Line);
        return feeds + loneReturns + 1;
    }

    /// <summary>Goes back to just after a line that was read. The lines read so far are no longer valid.</summary>
    public void ReturnTo(int line)
    {
        Restart();
        while (Line < line && Next(out _))
            continue;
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

    /// <summary>The first line, which stays the next one.</summary>
    /// <exception cref="InputException">There is none.</exception>
    public Scanner First()
    {
        if (!Next(out var line))
            throw Refusal($"this file is empty", line: 0);

        Unread();
        return line;
    }

    /// <summary>Makes the line just read the next one again.</summary>
    public void Unread() => (start, Line) = (lastStart, Line - 1);

    public void Dispose() => source.Dispose();

    private void Restart()
    {
        source.Rewind();
        (start, end, Line) = (0, 0, 0);
        Refill();
        start = buffer.AsSpan(0, end).StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;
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
        int count = source.Stream.ReadAtLeast(room, room.Length, throwOnEndOfStream: false);
        (end, exhausted) = (end + count, count < room.Length);
        buffer[end] = 0;
    }
}
