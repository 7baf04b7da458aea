using System.Text;
using System.Text.Unicode;

namespace Bracket.Formats.ModelFiles;

/// <summary>Reads a file as text, in whichever encoding an editor saved it.</summary>
internal static class ModelText
{
    public static string Read(string path)
    {
        try
        {
            if (Directory.Exists(path))
                throw Refusal(path, "this is a folder, not a model file");

            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            string text = Decode(ReadBounded(stream, path));
            return !text.Contains('\0') ? text : throw Refusal(path, text.StartsWith("PK\u0003\u0004", StringComparison.Ordinal)
                ? "this is a zip archive, such as a result file, not a model file"
                : "this is a binary file, but a model file is YAML or JSON text");
        }
        catch (Exception fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            throw Refusal(path, $"there is no such file{Spelling.Hint(Path.GetFileName(path), Neighbours(path))}");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw path == "" ? new InputException("the model file's path is empty") : Refusal(path, $"cannot be read: {fault.Message}");
        }
    }

    public static InputException TooLarge(string? path) =>
        Refusal(path, FormattableString.Invariant($"a model file may be at most {Limits.ModelBytes >> 20} MB"));

    private static InputException Refusal(string? path, string message) => new([new Diagnostic(message, path)]);

    // A pipe has no length to check beforehand.
    private static ReadOnlySpan<byte> ReadBounded(FileStream stream, string path)
    {
        if (stream.CanSeek && stream.Length > Limits.ModelBytes)
            throw TooLarge(path);

        var bytes = new MemoryStream(stream.CanSeek ? (int)stream.Length : 0);
        byte[] block = new byte[1 << 16];
        for (int count; (count = stream.Read(block)) > 0;)
        {
            if (bytes.Length + count > Limits.ModelBytes)
                throw TooLarge(path);

            bytes.Write(block, 0, count);
        }

        return bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
    }

    // Without a byte-order mark, the zero bytes of the first character tell the wide encodings apart, as YAML prescribes.
    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [> 0, 0, 0, 0, > 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, > 0, 0, 0, 0, > 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [> 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, > 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252(),
        };
        return encoding.GetString(bytes).TrimStart('\uFEFF');
    }

    // Apart, so that the code pages' assembly loads only when it is needed.
    private static Encoding Windows1252() => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static string[] Neighbours(string path)
    {
        try
        {
            return [.. new DirectoryInfo(Path.GetDirectoryName(Path.GetFullPath(path))!).EnumerateFiles().Take(1000).Select(file => file.Name)];
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return [];
        }
    }
}
