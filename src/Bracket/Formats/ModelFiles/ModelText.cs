using System.Text;
using System.Text.Unicode;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads a file as text, in whichever encoding an editor saved it.</summary>
internal static class ModelText
{
    public static readonly Kind Model = new("model file", "YAML or JSON text", "a result file");
    public static readonly Kind Samples = new("CSV file", "text", "a workbook");

    public static string Read(string path, Action<Diagnostic>? warn, Kind? kind = null)
    {
        kind ??= Model;
        var bytes = Bytes(path, kind);
        if (bytes.StartsWith("PK\u0003\u0004"u8))
            throw Refusal(path, $"this is a zip archive, such as {kind.Archive}, not a {kind.Name}");

        var wide = WideEncoding(bytes);
        string text = (wide ?? Encoding.UTF8).GetString(bytes);
        if (text.AsSpan().ContainsAnyInRange('\0', '\b'))
            throw Refusal(path, $"this is a binary file, but a {kind.Name} is {kind.Form}");

        if (wide is null && !Utf8.IsValid(bytes))
        {
            const string Guess = "this is not UTF-8, so it is read as Windows-1252; save the file as UTF-8 if its names look wrong";
            var before = text.AsSpan(0, text.IndexOf('\uFFFD'));
            warn?.Invoke(new Diagnostic(Guess, path, before.Count('\n') + 1, before.Length - before.LastIndexOf('\n')));
            text = DecodeMixed(bytes);
        }

        return text.TrimStart('\uFEFF');
    }

    public static InputException TooLarge(string? path, Kind? kind = null) =>
        Refusal(path, FormattableString.Invariant($"a {(kind ?? Model).Name} may be at most {Limits.ModelBytes >> 20} MB"));

    private static ReadOnlySpan<byte> Bytes(string path, Kind kind)
    {
        try
        {
            if (Directory.Exists(path))
                throw Refusal(path, $"this is a folder, not a {kind.Name}");

            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            return ReadBounded(stream, path, kind);
        }
        catch (Exception fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            throw Refusal(path, $"there is no such file{Spelling.Hint(Path.GetFileName(path), Neighbours(path))}");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw path == "" ? new InputException($"the {kind.Name}'s path is empty") : Refusal(path, $"cannot be read: {fault.Message}");
        }
    }

    private static InputException Refusal(string? path, string message) => new([new Diagnostic(message, path)]);

    // A pipe has no length to check beforehand.
    private static ReadOnlySpan<byte> ReadBounded(FileStream stream, string path, Kind kind)
    {
        if (stream.CanSeek && stream.Length > Limits.ModelBytes)
            throw TooLarge(path, kind);

        var bytes = new MemoryStream(stream.CanSeek ? (int)stream.Length : 0);
        byte[] block = new byte[1 << 16];
        for (int count; (count = stream.Read(block)) > 0;)
        {
            if (bytes.Length + count > Limits.ModelBytes)
                throw TooLarge(path, kind);

            bytes.Write(block, 0, count);
        }

        return bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
    }

    // Without a byte-order mark, the zero bytes of the first character tell the wide encodings apart, as YAML prescribes.
    private static Encoding? WideEncoding(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [> 0, 0, 0, 0, > 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, > 0, 0, 0, 0, > 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] or [> 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, > 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    /// <summary>Keeps what is valid UTF-8, since a file that two editors have saved may hold both encodings.</summary>
    private static string DecodeMixed(ReadOnlySpan<byte> bytes)
    {
        var windows = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
        char[] text = new char[bytes.Length];
        int length = 0;
        while (!bytes.IsEmpty)
        {
            Utf8.ToUtf16(bytes, text.AsSpan(length), out int read, out int written, replaceInvalidSequences: false);
            int stray = read < bytes.Length ? 1 : 0;
            length += written + windows.GetChars(bytes.Slice(read, stray), text.AsSpan(length + written));
            bytes = bytes[(read + stray)..];
        }

        return new string(text, 0, length);
    }

    private static string[] Neighbours(string path)
    {
        try
        {
            var folder = new DirectoryInfo(Path.GetDirectoryName(Path.GetFullPath(path))!);
            return [.. folder.EnumerateFiles().Take(1000).Select(file => file.Name)];
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return [];
        }
    }

    /// <summary>What messages call a kind of file, its form, and a zip archive that is mistaken for one.</summary>
    internal sealed record Kind(string Name, string Form, string Archive);
}
