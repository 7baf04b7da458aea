using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Bracket.Benchmarks;

/// <summary>What a process did.</summary>
/// <param name="Seconds">The median wall time, from start to exit.</param>
/// <param name="Megabytes">The peak resident memory.</param>
/// <param name="Output">Its standard output.</param>
internal sealed record Measurement(double Seconds, double Megabytes, string Output)
{
    public JsonElement Json => JsonElement.Parse(Output);

    /// <summary>A number in the JSON output, by a path such as <c>gap.max</c>.</summary>
    public double this[string path] => path.Split('.').Aggregate(Json, (element, name) => element.GetProperty(name)).GetDouble();
}

/// <summary>Times whole processes of the tool as it is packaged: precompiled for this platform.</summary>
internal sealed class Bench(int runs, double scale, string? tool, string? prism) : IDisposable
{
    private const double LongSeconds = 5;

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("bracket-benchmarks");

    public static string Root { get; } = FindRoot();

    /// <summary>This machine's times as a multiple of those of the machine that the plants' targets were set for.</summary>
    public double Scale => scale;

    /// <summary>PRISM's launcher, if it was given.</summary>
    public string? Prism => prism;

    public string Tool => tool ??= Publish();

    public static string Example(string name) => Path.Combine(Root, "examples", name + ".yaml");

    /// <summary>Runs a program once, watching its memory if asked, which costs it a little time.</summary>
    public static Measurement Once(string program, IEnumerable<string> arguments, bool watchMemory = true)
    {
        var launch = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        long start = Stopwatch.GetTimestamp();
        using var process = Process.Start(launch)!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        long peak = 0;
        while (!process.WaitForExit(watchMemory ? 3 : Timeout.Infinite))
            peak = Math.Max(peak, PeakBytes(process));

        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        return process.ExitCode is 0 or 3
            ? new Measurement(seconds, peak / 1e6, output.Result)
            : throw new InvalidOperationException($"{program} {string.Join(' ', arguments)} failed: {error.Result}{output.Result}");
    }

    /// <summary>Prints a table's title and header.</summary>
    public static void Table(string title, params string[] columns)
    {
        Console.WriteLine($"\n### {title}\n");
        Row(columns);
        Console.WriteLine($"|{string.Concat(columns.Select(_ => "---|"))}");
    }

    public static void Row(params IEnumerable<string> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>The path of a file that is removed when the benchmarks end.</summary>
    public string Scratch(string name) => Path.Combine(scratch.FullName, name);

    /// <summary>Runs the tool once for its memory, which also warms the file cache, and then, unless it was long, for its time.</summary>
    public Measurement Time(params string[] arguments)
    {
        var first = Once(Tool, arguments);
        if (first.Seconds > LongSeconds)
            return first;

        var timed = Enumerable.Range(0, runs).Select(_ => Once(Tool, arguments, watchMemory: false)).OrderBy(run => run.Seconds).ToArray();
        return timed[runs / 2] with { Megabytes = first.Megabytes };
    }

    public Measurement Solve(string model, params string[] flags) => Time(["solve", model, "--json", .. flags]);

    /// <summary>Solves once, where only the bounds matter.</summary>
    public Measurement Bounds(string model, params string[] flags) => Once(Tool, ["solve", model, "--json", .. flags], watchMemory: false);

    /// <summary>The paper's third case study in any dimension.</summary>
    public string Scaling(int dimension)
    {
        string path = Scratch($"scaling-{dimension}d.yaml");
        string state = string.Join(", ", Enumerable.Range(1, dimension).Select(i => $"x{i}: [-1, 1]"));
        File.WriteAllText(path, $"state: {{ {state} }}\ndynamics: {{ A: -0.95, noise: {{ std: 0.1 }} }}\nproperty: G<=50 domain\n");
        return path;
    }

    public void Dispose() => scratch.Delete(recursive: true);

    private static long PeakBytes(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (Exception ended) when (ended is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            return 0;
        }
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Bracket.slnx")))
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The benchmarks must run inside the checkout.");

        return folder.FullName;
    }

    private string Publish()
    {
        string project = Path.Combine(Root, "src", "Bracket.Cli"), folder = Scratch("tool");
        string[] precompiled = ["-r", RuntimeInformation.RuntimeIdentifier, "--self-contained", "false", "-p:PublishReadyToRun=true"];
        Once("dotnet", ["publish", project, "-c", "Release", .. precompiled, "--disable-build-servers", "-o", folder], watchMemory: false);
        return Path.Combine(folder, OperatingSystem.IsWindows() ? "Bracket.Cli.exe" : "Bracket.Cli");
    }
}
