using System.Diagnostics;

namespace Bracket.Tests.Formats.Results;

/// <summary>Finds and runs the other programs that read what Bracket writes.</summary>
internal static class Programs
{
    /// <summary>Every program of one of these names on the PATH.</summary>
    public static IEnumerable<string> OnPath(params string[] names) =>
        from name in names
        from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        let path = Path.Combine(folder, OperatingSystem.IsWindows() ? name + ".exe" : name)
        where File.Exists(path)
        select path;

    /// <summary>A Python that can import some modules. The test is skipped if there is none.</summary>
    public static string Python(string modules)
    {
        string? python = OnPath("python3").FirstOrDefault(path => Try(path, ".", "-c", $"import {modules}").ExitCode == 0);
        Assert.SkipWhen(python is null, $"No python3 on the PATH has {modules}.");
        return python!;
    }

    /// <summary>Runs a program in a folder, requires exit status 0, and returns what it printed.</summary>
    public static string Run(string program, string folder, params string[] arguments)
    {
        var (exitCode, output, error) = Try(program, folder, arguments);
        Assert.True(exitCode == 0, $"{program} ended with status {exitCode}: {error}");
        return output;
    }

    public static (int ExitCode, string Output, string Error) Try(string program, string folder, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, Environment = { ["MPLBACKEND"] = "Agg" } };
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start)!;
        string error = "";
        var listener = new Thread(() => error = process.StandardError.ReadToEnd());
        listener.Start();
        string output = process.StandardOutput.ReadToEnd();
        listener.Join();
        process.WaitForExit();
        return (process.ExitCode, output, error);
    }

    /// <summary>A block of code in a language on a page of the manual.</summary>
    public static string Snippet(string page, string language, int index = 0) =>
        File.ReadAllText(Path.Combine(Repository.Root, "docs", page)).Split($"```{language}\n")[1 + index].Split("```")[0];
}
