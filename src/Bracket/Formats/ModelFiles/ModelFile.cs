using System.Runtime.CompilerServices;
using Bracket.Formats.ModelFiles;

namespace Bracket;

/// <summary>Reads and writes model files: the YAML or JSON of docs/model-file.md.</summary>
public static class ModelFile
{
    // A longer text is not read again with another tab width, so that a refusal stays quick.
    private const int RetriedLength = 200_000;

    /// <summary>Reads the problem in a file.</summary>
    /// <exception cref="InputException">The file cannot be read or is refused. Each fault has its line and column.</exception>
    public static Problem Load(string path) => Load(path, warn: null);

    /// <summary>Reads the problem in a file, and passes on warnings about what is allowed but probably not meant.</summary>
    /// <inheritdoc cref="Load(string)"/>
    public static Problem Load(string path, Action<Diagnostic>? warn) => Load(path, property: null, initial: null, warn);

    /// <summary>Reads the text of a model file. Its name is for messages, and files of samples are sought beside it.</summary>
    /// <exception cref="InputException">The text is refused. Each fault has its line and column.</exception>
    public static Problem Parse(string text, string? fileName = null) => Parse(text, fileName, warn: null);

    /// <summary>Reads the text of a model file, and passes on warnings about what is allowed but probably not meant.</summary>
    /// <inheritdoc cref="Parse(string, string)"/>
    public static Problem Parse(string text, string? fileName, Action<Diagnostic>? warn) =>
        Parse(text, fileName, property: null, initial: null, warn);

    /// <summary>A problem as YAML that reads back to exactly the same numbers.</summary>
    public static string Format(Problem problem) => ModelWriter.Write(problem);

    /// <summary>Reads a file with its property or its points replaced. What is replaced may be missing or wrong in the file.</summary>
    internal static Problem Load(string path, string? property, IEnumerable<IReadOnlyList<double>>? initial, Action<Diagnostic>? warn) =>
        Parse(ModelText.Read(path, warn), path, property, initial, warn);

    /// <summary>Reads a text with its property or its points replaced. What is replaced may be missing or wrong in the text.</summary>
    internal static Problem Parse(
        string text, string? fileName, string? property, IEnumerable<IReadOnlyList<double>>? initial, Action<Diagnostic>? warn) =>
        Parse(text, fileName, property, starts: initial?.Select(Start.At), warn);

    /// <summary>Reads a file with its property or its starts replaced.</summary>
    [OverloadResolutionPriority(-1)]
    internal static Problem Load(string path, string? property, IEnumerable<Start>? starts, Action<Diagnostic>? warn) =>
        Parse(ModelText.Read(path, warn), path, property, starts, warn);

    /// <summary>Reads a text with its property or its starts replaced.</summary>
    [OverloadResolutionPriority(-1)]
    internal static Problem Parse(string text, string? fileName, string? property, IEnumerable<Start>? starts, Action<Diagnostic>? warn) =>
        Parse(text, fileName, property, starts, warn, SampleFiles.Beside(fileName));

    /// <summary>Reads a text that takes its samples from the given files.</summary>
    internal static Problem Parse(
        string text, string? fileName, string? property, IEnumerable<Start>? starts, Action<Diagnostic>? warn, SampleFiles files)
    {
        // YAML forbids indenting with tabs. Where they are mixed with spaces, only the editor's own tab width lines the keys up.
        InputException? fewest = null;
        foreach (int tabWidth in (ReadOnlySpan<int>)[4, 2, 8])
        {
            var source = new Source(text, fileName, tabWidth);
            var findings = new Findings(source, keepsWarnings: warn is not null);
            var reader = new ModelReader(findings, files);
            try
            {
                var problem = reader.Read(YamlTree.Read(source), property, starts, text);
                foreach (var warning in findings.Warnings)
                    warn?.Invoke(warning);

                return problem;
            }
            catch (InputException refusal) when (source.IsIndentedWithTabs && !reader.ReachedProperty && text.Length < RetriedLength)
            {
                fewest = fewest?.Diagnostics.Count <= refusal.Diagnostics.Count ? fewest : refusal;
            }
        }

        throw fewest!;
    }
}
