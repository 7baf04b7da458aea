using System.CommandLine;
using Bracket.Formats;

namespace Bracket.Cli.Commands;

/// <summary>The files that a solve can write.</summary>
internal sealed class SolveOutputs
{
    private readonly Option<string> result = Flags.Create("--out", "FILE", "Save the result, for simulate, report and export.");
    private readonly Option<string> report = Flags.Create("--report", "FILE.html", "Write a page of maps and simulated runs.");

    public IEnumerable<Option> All => [result, report];

    /// <summary>Checks the paths before a long solve, and returns what writes the files.</summary>
    public SolveFiles Prepare(ParseResult parsed, string modelPath, Shell shell)
    {
        string? resultPath = parsed.GetValue(result), reportPath = parsed.GetValue(report);
        if (resultPath is not null)
            OutputFile.Check(resultPath, OutputKind.Result, modelPath);

        if (Path.GetExtension(resultPath)?.ToLowerInvariant() is ".yaml" or ".yml" or ".html" or ".csv" or ".c" or ".h")
        {
            const string Advice = "--out saves a zip archive, such as result.zip; for a page use --report, and for C or CSV use export";
            throw new InputException([new Diagnostic(Advice, resultPath)]);
        }

        if (reportPath is not null)
            OutputFile.Check(reportPath, OutputKind.Report, resultPath is null ? [modelPath] : [modelPath, resultPath]);

        return new SolveFiles(resultPath, reportPath, shell);
    }
}
