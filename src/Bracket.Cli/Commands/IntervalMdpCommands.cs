using System.CommandLine;

namespace Bracket.Cli.Commands;

/// <summary>The commands that exchange finite interval MDPs with other tools.</summary>
internal static class IntervalMdpCommands
{
    public static Command[] Create(Shell shell) => [AbstractCommand.Create(shell), CheckCommand.Create(shell)];
}
