using System.CommandLine;
using Bracket.Cli.Commands;

namespace Bracket.Cli;

/// <summary>The command line, and the turning of every failure into a message and an exit status.</summary>
internal static class Tool
{
    private const string Purpose =
        "Controllers for noisy systems, with proved bounds on the probability of meeting a temporal-logic requirement.";

    public static int Run(string[] arguments, Shell shell)
    {
        try
        {
            return shell.Team.Together(() => Invoke(arguments, shell));
        }
        catch (InputException refusal)
        {
            foreach (var diagnostic in refusal.Diagnostics)
                shell.Error.WriteLine(Text.Printable($"error: {diagnostic}"));

            return ExitCode.Refused;
        }
        catch (OperationCanceledException)
        {
            shell.Error.WriteLine("interrupted");
            return ExitCode.Interrupted;
        }
        catch (Exception failure)
        {
            shell.Error.WriteLine(failure switch
            {
                IOException or UnauthorizedAccessException => $"error: {failure.Message}",
                OutOfMemoryException => "error: the machine ran out of memory; set a smaller --max-memory",
                _ when Environment.GetEnvironmentVariable("BRACKET_DEBUG") is not null => failure.ToString(),
                _ => $"error: a fault in Bracket itself ({failure.GetType().Name}: {failure.Message}); "
                    + "set BRACKET_DEBUG=1 for details to report",
            });
            return ExitCode.Failure;
        }
    }

    private static int Invoke(string[] arguments, Shell shell)
    {
        var parsing = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = Root(shell).Parse(arguments.Length == 0 ? ["--help"] : arguments, parsing);
        UsageErrors.ThrowIfAny(parsed);
        return parsed.Invoke(new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            Output = shell.Output,
            Error = shell.Error,
        });
    }

    private static Command Root(Shell shell)
    {
        var root = new Command("bracket", Purpose)
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
        };
        Command[] commands =
        [
            SolveCommand.Create(shell, verifies: false),
            SolveCommand.Create(shell, verifies: true),
            .. ResultCommands.Create(shell),
            .. IntervalMdpCommands.Create(shell),
        ];
        foreach (var command in commands)
            root.Add(command);

        return root;
    }
}
