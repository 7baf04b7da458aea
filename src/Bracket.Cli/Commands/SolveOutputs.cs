using System.CommandLine;
using Bracket.Formats;

namespace Bracket.Cli.Commands;

/// <summary>The files that a solve can write.</summary>
internal sealed class SolveOutputs
{
    private readonly Option<string> result = Flags.Create("--out", "FILE", "Save the result, for simulate, report and export.");

    public IEnumerable<Option> All => [result];

    /// <summary>Checks the paths before a long solve, and returns what writes the files after it.</summary>
    public Action<Solution> Prepare(ParseResult parsed, string modelPath, Shell shell)
    {
        string? resultPath = parsed.GetValue(result);
        if (resultPath is not null)
            OutputFile.Check(resultPath, modelPath);

        return solution =>
        {
            if (resultPath is not null)
                ResultFile.Save(solution, resultPath);
        };
    }
}
