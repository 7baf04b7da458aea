using System.Text.Json;

namespace Bracket.Tests.Finite;

/// <summary>A model in PRISM's explicit files, in a folder of its own.</summary>
internal sealed class PrismFiles : IDisposable
{
    /// <param name="transitions">The lines of the .tra file, with ';' between them.</param>
    /// <param name="labels">The lines of the .lab file after the one that declares init, goal and bad; null for no file.</param>
    public PrismFiles(string transitions, string? labels = "0: 0;1: 1")
    {
        Path = Folder.Write("model.tra", transitions.Replace(';', '\n'));
        if (labels is not null)
            Folder.Write("model.lab", "0=\"init\" 1=\"goal\" 2=\"bad\"\n" + labels.Replace(';', '\n'));
    }

    public ScratchFolder Folder { get; } = new();

    public string Path { get; }

    public static void AssertEncloses(double expected, JsonElement result, double precision = 1e-6, double doubt = 1e-16)
    {
        var (lower, upper) = (result.GetProperty("lower").GetDouble(), result.GetProperty("upper").GetDouble());
        Assert.InRange(expected, lower - doubt, upper + doubt);
        Assert.InRange(upper - lower, 0, precision);
    }

    public CliRun Check(string query, params string[] flags) => CliRun.Of(["check", Path, "--property", query, "--json", .. flags]);

    public void AssertAnswer(double expected, string query)
    {
        var run = Check(query);
        Assert.True(run.ExitCode == 0, run.Error);
        AssertEncloses(expected, run.Json);
    }

    public void Dispose() => Folder.Dispose();
}
