namespace Bracket.Formats;

/// <summary>Writes files so that nothing is lost: a kill or a full disk leaves the earlier file whole.</summary>
internal static class OutputFile
{
    /// <summary>Refuses, before any long work, a path that cannot be written, is read-only or is one of the inputs.</summary>
    public static void Check(string path, params IEnumerable<string> inputs) => Check(path, kind: null, inputs);

    /// <summary>Also refuses a file that is neither empty nor an earlier output of this kind. Every command checks so.</summary>
    public static void Check(string path, OutputKind? kind, params IEnumerable<string> inputs)
    {
        if (path == "")
            throw new InputException("the name of the file to write is empty");

        try
        {
            string target = Resolve(path);
            if (Directory.Exists(target) || Path.GetFileName(target) == "")
                throw Refusal(path, "is a folder; name a file");

            if (inputs.FirstOrDefault(input => IsSame(path, input)) is { } overwritten)
                throw Refusal(path, $"would overwrite {overwritten}, which this command needs; choose another name");

            if (!Directory.Exists(Path.GetDirectoryName(target)))
                throw Refusal(path, "cannot be written, because its folder does not exist");

            if (IsDevice(path))
                return;

            if (new FileInfo(target) is { Exists: true } earlier)
                CheckReplaceable(path, earlier, kind);

            File.Create(Temporary(target), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = failure switch
            {
                UnauthorizedAccessException => "permission denied",
                FileNotFoundException => "its folder takes no new files",
                _ => failure.Message,
            };
            throw Refusal(path, $"cannot be written: {cause}");
        }
    }

    /// <summary>
    /// Writes to a temporary file beside the target, and renames it once it is whole. The writer must leave the stream open.
    /// </summary>
    public static void Write(string path, Action<Stream> write)
    {
        if (IsDevice(path))
        {
            using var device = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
            write(device);
            return;
        }

        string target = Resolve(path), temporary = Temporary(target);
        try
        {
            using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(target))
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));

            File.Move(temporary, target, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string cause = failure.Message.Replace(temporary, path, StringComparison.Ordinal);
            throw new IOException($"{path} could not be written, and is as it was: {cause}", failure);
        }
        finally
        {
            if (File.Exists(temporary))
                File.Delete(temporary);
        }
    }

    /// <summary>Writes text as UTF-8 with Unix line ends.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });

    public static bool IsSame(string a, string b) =>
        string.Equals(Resolve(a), Resolve(b), OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    private static void CheckReplaceable(string path, FileInfo earlier, OutputKind? kind)
    {
        // Renaming over a file ignores its permissions, and the system lets root write to any, so the owner's bit is read too.
        if (earlier.IsReadOnly || (!OperatingSystem.IsWindows() && !earlier.UnixFileMode.HasFlag(UnixFileMode.UserWrite)))
            throw Refusal(path, "is read-only, so it is kept; choose another name, or make it writable");

        if (kind is null || earlier.Length == 0)
            return;

        using var content = earlier.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        if (!kind.Recognises(content))
            throw Refusal(path, $"would be lost, and Bracket did not write it as {kind.Noun}; choose another name, or remove it");
    }

    /// <summary>A device such as /dev/null or /dev/stdout is written in place; renaming over it would replace it.</summary>
    public static bool IsDevice(string path) =>
        Path.GetDirectoryName(Path.GetFullPath(path)) is "/dev" or "/dev/fd" or "/dev/pts" or "/proc/self/fd" && File.Exists(path);

    /// <summary>The path with every link followed, so that two names of one file compare equal.</summary>
    private static string Resolve(string path)
    {
        string full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } folder)
            return full;

        var entry = new FileInfo(Path.Combine(Resolve(folder), Path.GetFileName(full)));
        return entry.LinkTarget is null ? entry.FullName : Resolve(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    private static string Temporary(string target) => Path.Combine(Path.GetDirectoryName(target)!, $".bracket-{Path.GetRandomFileName()}");

    private static InputException Refusal(string path, string message) => new([new Diagnostic(message, path)]);
}
