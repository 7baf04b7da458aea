using System.Diagnostics;
using Bracket.Mpi;

namespace Bracket.Tests;

/// <summary>Real processes, under the launchers of both libraries and under none. All run on this machine.</summary>
public sealed class LauncherTests : IDisposable
{
    // Only a test that has already failed waits this long.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private static readonly string Model = Repository.Example("switched-2d");

    // Refines until it is stopped.
    private static readonly string[] Endless = ["solve", Model, "--tolerance", "1e-9", "--threads", "1"];

    private readonly ScratchFolder folder = new();
    private Process? process;

    public static TheoryData<string> Libraries => ["mpich", "openmpi"];

    private string Result => folder["result.zip"];

    [Theory]
    [InlineData("", null)]
    [InlineData("PMI_RANK=0 PMI_SIZE=1", null)]
    [InlineData("SLURM_PROCID=0 SLURM_NTASKS=8", null)]
    [InlineData("PMI_RANK=1 PMI_SIZE=4 BRACKET_MPI=off", null)]
    [InlineData("PMI_RANK=1 PMI_SIZE=4 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=2", "1 4 libmpich.so.12")]
    [InlineData("OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=3 PMIX_RANK=2", "2 3 libmpi.so.40")]
    [InlineData("SLURM_PROCID=5 SLURM_STEP_NUM_TASKS=8 PMIX_RANK=5", "5 8 libmpi.so.40")]
    [InlineData("SLURM_PROCID=5 SLURM_STEP_NUM_TASKS=8", "5 8 ")]
    [InlineData("PMI_RANK=1 PMI_SIZE=4 BRACKET_MPI=/opt/libmpi.so", "1 4 /opt/libmpi.so")]
    public void The_environment_tells_the_launcher_and_its_library(string variables, string? expected)
    {
        var environment = variables.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]);

        var launch = Launch.Find(environment.GetValueOrDefault);

        Assert.Equal(expected, launch is null ? null : $"{launch.Rank} {launch.Size} {launch.Libraries.FirstOrDefault()}");
    }

    [Theory]
    [InlineData("libabsent.so", "its MPI library (libabsent.so) cannot be loaded")]
    [InlineData(null, "add --mpi=pmix")]
    public void A_missing_library_is_refused_with_the_remedy(string? library, string message)
    {
        var refusal = Assert.Throws<InputException>(new Launch(0, 2, library is null ? [] : [library]).Join);

        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Libraries))]
    public async Task Three_ranks_print_once_and_write_the_file_of_one_process(string library)
    {
        string[] arguments = ["solve", Model, "--cells", "120", "--json", "--out"];
        var alone = CliRun.Succeeds([.. arguments, folder["alone.zip"]]);

        var run = await Finish(Start(library, [.. Enumerable.Repeat<string[]>([.. arguments, Result], 3)]));

        Assert.Equal(0, run.ExitCode);
        Assert.Equal(alone.Json.GetProperty("points").GetRawText(), run.Json.GetProperty("points").GetRawText());
        Assert.Equal(DividedSolveTests.Contents(folder["alone.zip"]), DividedSolveTests.Contents(Result));
    }

    [Theory]
    [MemberData(nameof(Libraries))]
    public async Task One_rank_that_refuses_ends_the_job_with_its_message(string library)
    {
        var run = await Finish(Start(library, ["solve", Model], ["solve", folder["missing.yaml"]]));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("rank 1: ", Assert.Single(run.Error.Split('\n'), line => line.StartsWith("error", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task Another_command_runs_once()
    {
        var run = await Finish(Start("mpich", ["example", "rare"], ["example", "rare"]));

        Assert.Equal((0, CliRun.Succeeds("example", "rare").Output), (run.ExitCode, run.Output));
    }

    [Theory]
    [InlineData("mpich", "KILL")]
    [InlineData("openmpi", "KILL")]
    [InlineData("mpich", "TERM")]
    [InlineData("openmpi", "TERM")]
    [InlineData(null, "TERM")]
    public async Task A_signal_to_the_last_rank_ends_the_job_and_leaves_a_whole_result(string? library, string signal)
    {
        string[][] ranks = [.. Enumerable.Repeat<string[]>([.. Endless, "--out", Result], library is null ? 1 : 2)];
        var job = Start(library, ranks);
        for (var clock = Stopwatch.StartNew(); !File.Exists(Result); await Task.Delay(50, TestContext.Current.CancellationToken))
        {
            if (job.HasExited || clock.Elapsed > Patience)
                Assert.Fail($"nothing was saved on the way: {await Finish(job)}");
        }

        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {File.ReadAllText(folder[$"{ranks.Length - 1}.pid"])}"]);
        var run = await Finish(job);

        Assert.True(signal == "TERM" ? run.ExitCode == 130 : run.ExitCode != 0, $"exit status {run.ExitCode}: {run.Error}");
        Assert.Equal(signal == "TERM", run.Output.Contains("at least", StringComparison.Ordinal));
        var saved = ResultFile.Load(Result);
        Assert.Equal(StopReason.Interrupted, saved.StopReason);
        Assert.InRange(saved.Gap.Mean, 1e-9, 0.9);
    }

    public void Dispose()
    {
        process?.Kill(entireProcessTree: true);
        process?.Dispose();
        folder.Dispose();
    }

    private static async Task<CliRun> Finish(Process job)
    {
        var token = TestContext.Current.CancellationToken;
        var (output, error) = (job.StandardOutput.ReadToEndAsync(token), job.StandardError.ReadToEndAsync(token));
        await job.WaitForExitAsync(token).WaitAsync(Patience, token);
        return new CliRun(job.ExitCode, await output, await error);
    }

    private static string Launcher(string library)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(directory => Path.Combine(directory, $"mpiexec.{library}")).FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"mpiexec.{library} is not installed; Debian has it in mpich or openmpi-bin");
        return path;
    }

    /// <summary>Starts a process for each command line. Each notes its id in a file.</summary>
    private Process Start(string? library, params string[][] ranks)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no such signals or launchers");
        string tool = Path.Combine(AppContext.BaseDirectory, "Bracket.Cli.dll");
        string[] Command(int rank) => ["sh", "-c", "echo $$ > \"$0\"; exec \"$@\"", folder[$"{rank}.pid"], "dotnet", tool, .. ranks[rank]];

        // Open MPI must be told that root may run it, that ranks may outnumber cores, and that shared memory will do.
        string[] flags = library == "openmpi"
            ? ["--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl", "self,vader"]
            : ["-launcher", "fork"];
        string[] words = library is null ? Command(0)
            : [Launcher(library), .. flags, .. ranks.SelectMany((_, rank) => (string[])[":", "-n", "1", .. Command(rank)]).Skip(1)];
        var start = new ProcessStartInfo(words[0], words[1..]) { RedirectStandardInput = true, RedirectStandardOutput = true };
        start.RedirectStandardError = true;
        return process = Process.Start(start)!;
    }
}
