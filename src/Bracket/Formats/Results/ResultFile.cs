using Bracket.Formats;
using Bracket.Formats.Results;

namespace Bracket;

/// <summary>Saves and loads solutions, as the zip archive of docs/results.md.</summary>
public static class ResultFile
{
    /// <summary>Saves a solution. If writing fails, an earlier file of that name is left whole.</summary>
    /// <exception cref="InputException">The path cannot be written.</exception>
    /// <exception cref="IOException">Writing failed.</exception>
    public static void Save(Solution solution, string path)
    {
        OutputFile.Check(path);
        OutputFile.Write(path, stream => Save(solution, stream));
    }

    /// <summary>Writes a solution to a stream, and leaves the stream open.</summary>
    public static void Save(Solution solution, Stream stream) => ResultWriter.Write(solution, stream);

    /// <summary>Loads a solution, with the very bounds and decisions that were saved.</summary>
    /// <exception cref="InputException">The file cannot be read, is damaged or comes from a newer version.</exception>
    public static Solution Load(string path)
    {
        try
        {
            if (Directory.Exists(path))
                throw new InputException("this is a folder, not a result file");

            using var stream = File.OpenRead(path);
            return Load(stream);
        }
        catch (Exception fault) when (fault is InputException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = fault switch
            {
                InputException => fault.Message,
                FileNotFoundException or DirectoryNotFoundException => "there is no such file",
                _ => $"cannot be read: {fault.Message}",
            };
            throw path == "" ? new InputException("the result file's path is empty") : new InputException([new Diagnostic(cause, path)]);
        }
    }

    /// <summary>Reads a solution from a stream, and leaves the stream open.</summary>
    /// <exception cref="InputException">The archive is damaged or comes from a newer version.</exception>
    public static Solution Load(Stream stream)
    {
        using var archive = new ArchiveReader(stream);
        return ResultReader.Read(archive);
    }
}
