using Bracket.Mpi;
using Bracket.Ranks;

namespace Bracket.Cli;

/// <summary>One of several processes that a launcher started with the same command. Rank 0 speaks for all.</summary>
internal static class Launched
{
    // Enough for rank 0 to say why, before a launcher that has seen a failure ends it.
    private static readonly TimeSpan Courtesy = TimeSpan.FromSeconds(2);

    public static int Run(Launch launch, string[] arguments, Shell shell, CancellationTokenSource interruption)
    {
        // Only these two have work to share.
        if (arguments is not ["solve" or "verify", ..])
            return launch.Rank == 0 ? Tool.Run(arguments, shell) : ExitCode.Done;

        using var transport = Join(launch, shell);
        return transport is null ? ExitCode.Refused : Run(new Team(transport, interruption), arguments, shell);
    }

    public static int Run(Team team, string[] arguments, Shell shell)
    {
        shell = team.Leads ? shell : new Shell(TextWriter.Null, TextWriter.Null, ShowsProgress: false, shell.Interruption);
        int status = Tool.Run(arguments, shell with { Team = team });
        return team.Leads ? status : ExitCode.Done;
    }

    private static MpiTransport? Join(Launch launch, Shell shell)
    {
        try
        {
            return launch.Join();
        }
        catch (InputException refusal)
        {
            // The ranks cannot talk. If rank 0 fails too, it is the one to say so; if it does not, it is waiting, and this one must.
            if (launch.Rank > 0)
                Thread.Sleep(Courtesy);

            shell.Error.WriteLine($"error: {refusal.Message}");
            return null;
        }
    }
}
