using System.CommandLine;
using System.Diagnostics;
using Bracket.Finite.Checking;
using Bracket.Finite.Formats;

namespace Bracket.Cli.Commands;

/// <summary><c>bracket check</c>.</summary>
internal sealed class CheckCommand(Shell shell)
{
    private readonly Argument<string> file = new("FILE") { Description = "A .tra, .pexp or .drn, or bmdp-tool's text; plain or in gzip." };
    private readonly Option<string> property = Flags.Create(
        "--property", "Q", "A query such as 'Pmaxmin=? [ F \"goal\" ]', or a file of them. Default: the .props or .pctl beside FILE.");

    private readonly Option<string[]> constants =
        new("--const") { Description = "Values for the queries' constants. Repeatable.", HelpName = "k=3,p=0.5" };

    private readonly Option<string> resolution =
        Flags.Create(Aims.ResolutionFlag, "AIM", "Nature's aim where a query has none, as in Storm: robust, cooperative, min or max.");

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
            file, property, constants, resolution, precision, output, json, timeLimit, maxMemory, threads,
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
        var statements = queryPath is null ? QueryFile.Split(parsed.GetRequiredValue(property)) : QueryFile.Read(queryPath, shell.Warn);
        var queries = statements.FindAll(statement => !statement.IsDeclaration);
        var definitions = ReadConstants(parsed);
        Aims.CheckResolution(parsed.GetValue(resolution));
        if (queries.Count == 0)
            throw new InputException([new Diagnostic($"{(queryPath is null ? "--property" : "this file")} holds no query", queryPath)]);

        if (saveTo is not null && queries.Count > 1)
            throw new InputException($"--out saves one query's result, but there are {queries.Count}; give one with --property");

        if (saveTo is not null)
            ValuesFile.CheckPath(saveTo, [path, queryPath ?? path, .. PrismReader.Companions(path)]);

        var model = IntervalMdpFile.Load(path, shell.Warn);
        if (model.Labels[IntervalMdp.InitialLabel] is { Count: > 1 } initial)
            shell.Warn(new($"{initial.Count} states are labelled 'init'; the answer is for the first, and --out gives all", path));

        // A statement that is refused does not keep the queries that do not need it from being answered.
        List<CheckResult> results = [];
        List<Diagnostic> refusals = [];
        void Attempt(Statement statement, Action action)
        {
            try
            {
                action();
            }
            catch (InputException refusal)
            {
                int line = queryPath is null ? 0 : statement.Line;
                refusals.AddRange(refusal.Diagnostics.Select(fault => fault with { File = queryPath, Line = line, Column = 0 }));
            }
        }

        var symbols = new Symbols(model);
        foreach (var statement in statements.Where(statement => statement.IsDeclaration))
            Attempt(statement, () => symbols.Declare(Declaration.Parse(statement.Text)));

        definitions.ForEach(constant => symbols.Define(constant.Name, constant.Value));
        foreach (var statement in queries.TakeWhile(_ => results.Count == 0 || !shell.Interruption.IsCancellationRequested))
        {
            var aimed = statement with { Resolution = statement.Resolution ?? parsed.GetValue(resolution) };
            Attempt(statement, () => results.Add(Check(model, new Query(aimed, symbols), options)));
        }

        foreach (var warning in results.SelectMany(result => result.Warnings))
            shell.Warn(warning with { File = path });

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

    private List<(string Name, string Value)> ReadConstants(ParseResult parsed) =>
    [
        .. (parsed.GetValue(constants) ?? []).SelectMany(list => list.Split(',')).Select(pair =>
            pair.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } value] ? (name, value)
            : throw new InputException($"--const takes names with values, as in k=3,p=0.5, not {Spelling.Quote(pair)}")),
    ];

    private CheckResult Check(IntervalMdp model, Query query, CheckOptions options)
    {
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
