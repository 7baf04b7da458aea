using System.Text.Json;
using Bracket.Cli;

namespace Bracket.Tests;

/// <summary>What one run of the tool did. It runs in this process, through the same entry as the real one.</summary>
internal sealed record CliRun(int ExitCode, string Output, string Error)
{
    /// <summary>The output, which must be exactly one JSON value.</summary>
    public JsonElement Json => JsonElement.Parse(Output);

    public static CliRun Of(params string[] arguments) => Interruptible(arguments, TestContext.Current.CancellationToken);

    public static CliRun Interruptible(string[] arguments, CancellationToken interruption)
    {
        using StringWriter output = new(), error = new();
        int exitCode = Tool.Run(arguments, new Shell(output, error, ShowsProgress: false, interruption));
        return new CliRun(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>Runs the tool, and requires exit status 0.</summary>
    public static CliRun Succeeds(params string[] arguments)
    {
        var run = Of(arguments);
        Assert.True(run.ExitCode == 0, $"exit status {run.ExitCode}: {run.Error}");
        return run;
    }
}
