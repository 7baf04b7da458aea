using System.IO.Compression;
using System.Text;
using Bracket.Formats.Results;

namespace Bracket.Formats;

/// <summary>A kind of file that Bracket writes, and how to tell an earlier one, which may be replaced, from a person's work.</summary>
/// <param name="Noun">What a message calls it.</param>
/// <param name="Recognises">Whether the content of a file is of this kind.</param>
internal sealed record OutputKind(string Noun, Func<Stream, bool> Recognises)
{
    private const int HeadBytes = 1 << 18;

    public static OutputKind Result { get; } = new("a result", HasManifest);

    // These two lines together open every page, and those of earlier releases have no plainer mark.
    public static OutputKind Report { get; } = ByHead("a report", head =>
        head.Contains("img-src data: blob:\">\n<link rel=\"icon\" href=\"data:,\">\n<title>", StringComparison.Ordinal));

    /// <summary>A kind that the start of its text shows. The test sees Unix line ends.</summary>
    public static OutputKind ByHead(string noun, Func<string, bool> test) => new(noun, stream => test(Head(stream)));

    private static string Head(Stream stream)
    {
        byte[] head = new byte[HeadBytes];
        int count = stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        return Encoding.UTF8.GetString(head, 0, count).Replace("\r\n", "\n", StringComparison.Ordinal);
    }

    private static bool HasManifest(Stream stream)
    {
        try
        {
            using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            using var manifest = zip.GetEntry(Manifest.Entry)?.Open();
            return manifest is not null && Head(manifest).Contains($"\"{Manifest.FormatName}\"", StringComparison.Ordinal);
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }
}
