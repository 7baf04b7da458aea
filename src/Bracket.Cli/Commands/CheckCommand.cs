using System.CommandLine;
using System.Diagnostics;
using Bracket.Finite.Checking;
using Bracket.Finite.Formats;

namespace Bracket.Cli.Commands;

/// <summary><c>bracket check</c>.</summary>
internal sealed class CheckCommand(Shell shell)
{
    private readonly Argument<string> file = new("FILE") { Description = "PRISM's .tra or .pexp, Storm's .drn, or bmdp-tool's text." };
    private readonly Option<string> property = Flags.Create(
        "--property", "Q", "A query such as 'Pmaxmin=? [ F \"goal\" ]', or a file of them. Default: the .props or .pctl beside FILE.");

    private readonly Option<string> precision = Flags.Create("--precision", "E", "The proved width of the answer. Default: 1e-6.");
    private readonly Option<string> output = Flags.Create("--out", "FILE", "Save every state's bounds and the strategy, as JSON or .csv.");
    private readonly Option<string> timeLimit = Flags.Create("--time-limit", "SECONDS", "Stop each query by then, with the bounds proved.");
    private readonly Option<string> maxMemory =
        Flags.Create("--max-memory", "SIZE", "A query's memory budget. Default: half the machine's.");
    private readonly Option<string> threads = Flags.Threads();
    private readonly Option<bool> json = Flags.Json();

    public static Command Create(Shell shell) => new CheckCommand(shell).Declare();

    /// <summary>The file of queries that is meant, or null if the flag holds the query itself.</summary>
    private static string? QueryPath(string? property, string model)
    {
        if (property is null)
        {
            return QueryFile.Extensions.Select(extension => Path.ChangeExtension(Gzip.PlainName(model), extension))
                .FirstOrDefault(File.Exists)
                ?? throw new InputException("give a query, as in --property 'Pmaxmin=? [ F \"goal\" ]', or a .props file beside the model");
        }

        string beside = Path.Combine(Path.GetDirectoryName(model) ?? "", property);
        return File.Exists(property) ? property
            : !QueryFile.Extensions.Any(extension => property.EndsWith(extension, StringComparison.OrdinalIgnoreCase)) ? null
            : File.Exists(beside) ? beside : property;
    }

    private Command Declare()
    {
        var command = new Command("check", "Solve a finite interval MDP from another tool, with proved bounds.")
        {
            file, property, precision, output, json, timeLimit, maxMemory, threads,
        };
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        long start = Stopwatch.GetTimestamp();
        string path = parsed.GetRequiredValue(file);
        IntervalMdpFile.CheckName(path);
        string? saveTo = parsed.GetValue(output), queryPath = QueryPath(parsed.GetValue(property), path);
        var options = ReadOptions(parsed) with { KeepStrategy = saveTo is not null, EveryState = saveTo is not null };
        var queries = queryPath is null ? [(parsed.GetRequiredValue(property), 0)] : QueryFile.Read(queryPath, shell.Warn);
        if (saveTo is not null && queries.Count > 1)
            throw new InputException($"--out saves one query's result, but {queryPath} holds {queries.Count}; give one with --property");

        if (saveTo is not null)
            ValuesFile.CheckPath(saveTo, [path, queryPath ?? path, .. PrismReader.Companions(path)]);

        var model = IntervalMdpFile.Load(path, shell.Warn);
        if (model.Labels[IntervalMdp.InitialLabel] is { Count: > 1 } initial)
            shell.Warn(new($"{initial.Count} states are labelled 'init'; the answer is for the first, and --out gives all", path));

        // A query that is refused does not keep the others in its file from being answered.
        List<CheckResult> results = [];
        List<Diagnostic> refusals = [];
        foreach (var (text, line) in queries.TakeWhile(_ => results.Count == 0 || !shell.Interruption.IsCancellationRequested))
        {
            try
            {
                results.Add(Check(model, text, options));
                foreach (var warning in results[^1].Warnings)
                    shell.Warn(warning with { File = path });
            }
            catch (InputException refusal)
            {
                refusals.AddRange(refusal.Diagnostics.Select(fault => fault with { File = queryPath, Line = line, Column = 0 }));
            }
        }

        if (results.Count > 0 && parsed.GetValue(json))
            CheckOutput.PrintJson(model, results, Stopwatch.GetElapsedTime(start), shell.Output);
        else if (results.Count > 0)
            CheckOutput.PrintText(model, results, Stopwatch.GetElapsedTime(start), shell.Output);

        string[] shortfalls = [.. results.Select(result => CheckOutput.Shortfall(result, everyState: saveTo is not null)).OfType<string>()];
        Array.ForEach(shortfalls, shell.Error.WriteLine);
        if (refusals.Count > 0)
            throw new InputException(refusals);

        if (saveTo is not null)
            Save(saveTo, model, results[0]);

        return shell.Interruption.IsCancellationRequested ? ExitCode.Interrupted
            : shortfalls.Length > 0 ? ExitCode.ToleranceMissed
            : ExitCode.Done;
    }

    private CheckOptions ReadOptions(ParseResult parsed)
    {
        var options = new CheckOptions
        {
            Precision = parsed.Number(precision) ?? new CheckOptions().Precision,
            TimeLimit = parsed.Seconds(timeLimit),
            MaxMemory = parsed.Bytes(maxMemory),
            Threads = parsed.Whole(threads),
        };
        options.Check();
        return options;
    }

    private CheckResult Check(IntervalMdp model, string text, CheckOptions options)
    {
        var query = Query.Parse(text, model);
        if (query.Reading is { } reading)
            shell.Error.WriteLine(Text.Printable($"note: {reading}"));

        return ProgressBar.While(shell, report =>
            CheckRun.Run(
                model, query, options with { Progress = new Relay<double>(share => report("checking", share)) }, shell.Interruption));
    }

    private void Save(string path, IntervalMdp model, CheckResult result)
    {
        ValuesFile.Write(path, model, result);
        if (ValuesFile.IsTable(path) && result.Strategy!.NeedsMemory)
            shell.Warn(new("the strategy needs memory, and a table holds only its first choice; save it as .json for all of it", path));
    }
}
