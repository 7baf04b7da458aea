using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Bracket.Cli;
using Bracket.Ranks;

namespace Bracket.Tests;

/// <summary>Several ranks must write the very result file that one process does.</summary>
public class DividedSolveTests
{
    [Theory]
    [InlineData(3, "solve ring-6d --method nested --cells 4")]
    [InlineData(5, "solve switched-2d --method nested --cells 30")]
    [InlineData(2, "solve package-delivery --method nested --cells 14")]
    [InlineData(3, "solve van-der-pol --method nested --cells 40")]
    [InlineData(4, "verify random-switching --method nested --cells 30")]
    [InlineData(3, "solve dubins --method nested --cells 10")]
    [InlineData(3, "solve building-4d --method nested --cells 7")]
    [InlineData(4, "solve safety-2d --method nested --cells 3")]
    [InlineData(3, "solve dubins --method taylor --cells 12")]
    [InlineData(2, "solve storm-basin --cells 60")]
    [InlineData(3, "solve gate --cells 10")]
    [InlineData(3, "solve switched-2d --cells 40")]
    [InlineData(2, "solve van-der-pol --cells 50")]
    [InlineData(5, "verify robot-reach-avoid --cells 30")]
    [InlineData(4, "solve safety-2d --method taylor --cells 3")]
    [InlineData(3, "solve anaesthesia --method taylor --cells 10")]
    [InlineData(4, "solve building-4d --method taylor --cells 6 --property G<=2_domain")]
    [InlineData(2, "solve switched-2d --method imdp --cells 12")]
    [InlineData(2, "solve scaling-11d --cells 20")]
    public void A_named_grid_gives_the_same_file_on_any_number_of_ranks(int ranks, string command)
    {
        using var folder = new ScratchFolder();
        string[] words = [.. command.Split(' ').Select(word => word.Replace('_', ' '))];
        string[] Arguments(string file) => [words[0], Repository.Example(words[1]), .. words[2..], "--threads", "1", "--out", folder[file]];
        var alone = CliRun.Of(Arguments("alone.zip"));

        var runs = OnRanks(ranks, _ => Arguments("divided.zip"));

        Assert.Equal((alone.ExitCode, alone.Error), (runs[0].ExitCode, runs[0].Error));
        Assert.Equal(Contents(folder["alone.zip"]), Contents(folder["divided.zip"]));
        Assert.All(runs[1..], run => Assert.Equal(new CliRun(0, "", ""), run));
    }

    [Theory]
    [InlineData("switched-2d", "auto", 0.003)]
    [InlineData("robot-reach-avoid", "nested", 0.05)]
    [InlineData("room-exponential", "taylor", 0.01)]
    public void A_tolerance_is_met_with_bounds_that_agree_with_those_of_one_process(string model, string method, double tolerance)
    {
        string[] arguments = ["solve", Repository.Example(model), "--method", method, "--over", "points", "--tolerance", $"{tolerance}"];
        var alone = CliRun.Succeeds([.. arguments, "--json"]).Json.GetProperty("points").EnumerateArray();

        var run = OnRanks(3, _ => [.. arguments, "--json", "--threads", "1"])[0];

        Assert.Equal(0, run.ExitCode);
        Assert.All(alone.Zip(run.Json.GetProperty("points").EnumerateArray()), pair =>
        {
            var (lower, best) = (pair.Second.GetProperty("lower").GetDouble(), pair.Second.GetProperty("best").GetDouble());
            Assert.InRange(best - lower, 0, tolerance);
            Assert.InRange(lower, 0, pair.First.GetProperty("best").GetDouble());
            Assert.InRange(best, pair.First.GetProperty("lower").GetDouble(), 1);
        });
    }

    [Theory]
    [InlineData(0, "missing.yaml", "error: ", "missing.yaml")]
    [InlineData(2, "missing.yaml", "error: rank 2: ", "missing.yaml")]
    [InlineData(1, "safety-2d", "error: rank 1 has another model", "BRACKET_MPI=off")]
    public void One_rank_that_refuses_ends_all_with_one_message(int odd, string model, string start, string cause)
    {
        using var folder = new ScratchFolder();
        string other = model.EndsWith(".yaml", StringComparison.Ordinal) ? folder[model] : Repository.Example(model);

        var runs = OnRanks(3, rank => ["solve", rank == odd ? other : Repository.Example("switched-2d"), "--out", folder["result.zip"]]);

        Assert.Equal([2, 0, 0], runs.Select(run => run.ExitCode));
        string message = Assert.Single(runs.SelectMany(run => (run.Output + run.Error).Split('\n', StringSplitOptions.RemoveEmptyEntries)));
        Assert.StartsWith(start, message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFiles(folder.Path));
    }

    [Fact]
    public void A_grid_that_only_the_leader_refuses_ends_all()
    {
        var runs = OnRanks(2, _ => ["solve", Repository.Example("switched-2d"), "--cells", "4000", "--max-memory", "100MB"]);

        Assert.Equal([2, 0], runs.Select(run => run.ExitCode));
        Assert.Contains("would fit", runs[0].Error, StringComparison.Ordinal);
    }

    /// <summary>A digest of each entry of a result file, apart from the seconds in its manifest.</summary>
    internal static string[] Contents(string path)
    {
        using var archive = ZipFile.OpenRead(path);
        return [.. archive.Entries.Select(entry =>
        {
            using var stream = entry.Open();
            if (!entry.Name.EndsWith(".json", StringComparison.Ordinal) || JsonNode.Parse(stream) is not JsonObject manifest)
                return $"{entry.FullName} {Convert.ToHexString(SHA256.HashData(stream))}";

            Assert.True(manifest["summary"]!.AsObject().Remove("seconds"));
            return manifest.ToJsonString();
        })];
    }

    /// <summary>What each rank of a team did with its command line.</summary>
    internal static CliRun[] OnRanks(int size, Func<int, string[]> arguments) =>
        ThreadRanks.Run(size, transport =>
        {
            using StringWriter output = new(), error = new();
            using var interruption = new CancellationTokenSource();
            var shell = new Shell(output, error, ShowsProgress: false, interruption.Token);
            int status = Launched.Run(new Team(transport, interruption), arguments(transport.Rank), shell);
            return new CliRun(status, output.ToString(), error.ToString());
        });
}
