using System.CommandLine;

namespace Bracket.Cli.Commands;

/// <summary>The commands that work on a saved result, and the one that hands out models to start from.</summary>
internal static class ResultCommands
{
    public static Command[] Create(Shell shell) =>
    [
        new SimulateCommand(shell).Declare(),
        new ReportCommand(shell).Declare(),
        new ExportCommand(shell).Declare(),
        new ExampleCommand(shell).Declare(),
    ];

    public static Argument<string> Result() => new("RESULT") { Description = "A result saved by solve --out or verify --out." };
}
