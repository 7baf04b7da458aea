using Bracket.Formats.Samples;

namespace Bracket.Formats.ModelFiles;

/// <summary>The files of samples that one model names. Each is read once, so that its variables share their rows.</summary>
/// <param name="folder">Where relative paths start; null if the model may name no file, as in a result.</param>
internal sealed class SampleFiles(string? folder)
{
    private readonly Dictionary<string, Lazy<SampleTable>> tables =
        new(OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);

    public bool WereRead => tables.Count > 0;

    /// <summary>The files beside a model. One that comes through a pipe has no folder of its own.</summary>
    public static SampleFiles Beside(string? model) =>
        new(Path.GetDirectoryName(model) is { } own and not ("/dev" or "/dev/fd" or "/proc/self/fd") ? own : "");

    public SampleTable Open(string name)
    {
        if (folder is null)
            throw new InputException("here the samples must be given as a list, and not as a file");

        if (string.IsNullOrWhiteSpace(name) || name.Contains('\0'))
            throw new InputException("samples needs a file's name, or a list of numbers");

        // A model written on Windows should open elsewhere.
        string path = Path.Combine(folder, name.Replace('\\', '/')), key = Path.GetFullPath(path);
        if (!tables.ContainsKey(key) && tables.Count == Limits.SampleFiles)
            throw InputException.Because($"a model may name at most {Limits.SampleFiles} files of samples");

        tables.TryAdd(key, new(() => SampleReader.Read(path)));
        return tables[key].Value;
    }
}
