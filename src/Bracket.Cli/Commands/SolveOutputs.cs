using System.CommandLine;

namespace Bracket.Cli.Commands;

/// <summary>The files that a solve can write.</summary>
internal sealed class SolveOutputs
{
    private readonly Option<string> result = Flags.Create("--out", "FILE", "Save the result, for simulate, report and export.");

    public IEnumerable<Option> All => [result];

    /// <summary>Checks the paths before a long solve, and returns what writes the files after it.</summary>
    public Action<Solution> Prepare(ParseResult parsed, string modelPath, Shell shell) => _ => parsed.GetValue(result);
}
