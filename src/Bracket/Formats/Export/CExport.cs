using Bracket.Formats;
using Bracket.Formats.Export;

namespace Bracket;

/// <summary>Writes a controller as C99 that needs no library and allocates nothing. See docs/deployment.md.</summary>
public static class CExport
{
    private static readonly OutputKind Kind = OutputKind.ByHead("an exported controller", head =>
        head.Split('\n', 11).Take(10).Any(line => line.StartsWith($" * {CCode.Signature}", StringComparison.Ordinal)));

    /// <summary>Writes a header and a source file. Their name also starts every identifier that they declare.</summary>
    /// <param name="solution">The solution whose controller is written.</param>
    /// <param name="path">The path of either file, with or without <c>.c</c> or <c>.h</c>.</param>
    /// <exception cref="InputException">A file cannot be written or is no earlier export, or C cannot include its name.</exception>
    /// <exception cref="IOException">Writing failed.</exception>
    public static void Save(Solution solution, string path)
    {
        var (headerPath, sourcePath) = CheckPaths(path);
        var code = new CCode(solution, Path.GetFileNameWithoutExtension(headerPath));

        // The header is written within the source's writing, so that neither is replaced unless both could be written out.
        OutputFile.WriteText(sourcePath, source =>
        {
            code.WriteSource(source);
            source.Flush();
            OutputFile.WriteText(headerPath, code.WriteHeader);
        });
    }

    /// <summary>Writes the text of the two files.</summary>
    /// <param name="solution">The solution whose controller is written.</param>
    /// <param name="name">The files' name without an extension. The source includes the header by it.</param>
    /// <param name="header">Takes the header.</param>
    /// <param name="source">Takes the source.</param>
    /// <exception cref="InputException">C cannot include a file of that name.</exception>
    public static void Write(Solution solution, string name, TextWriter header, TextWriter source)
    {
        CText.CheckFileName(name);
        var code = new CCode(solution, name);
        code.WriteHeader(header);
        code.WriteSource(source);
    }

    /// <summary>The two files that a path stands for, once both are known to be writable and to hold nobody's work.</summary>
    internal static (string Header, string Source) CheckPaths(string path, params string[] inputs)
    {
        string stem = Path.GetExtension(path) is ".c" or ".h" ? path[..^2] : path;
        if (Path.GetFileName(stem) == "" || Directory.Exists(path))
            throw new InputException([new Diagnostic("name the source file, such as controller.c; the header goes beside it", path)]);

        CText.CheckFileName(Path.GetFileName(stem));
        OutputFile.Check(stem + ".c", Kind, [.. inputs, stem + ".h"]);
        OutputFile.Check(stem + ".h", Kind, inputs);
        return (stem + ".h", stem + ".c");
    }
}
