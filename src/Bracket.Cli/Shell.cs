using Bracket.Ranks;

namespace Bracket.Cli;

/// <summary>Where a command's words go, and how it learns of Ctrl-C.</summary>
/// <param name="Output">Takes the result.</param>
/// <param name="Error">Takes messages.</param>
/// <param name="ShowsProgress">Whether messages go to a terminal, which can show a progress bar.</param>
/// <param name="Interruption">Set by Ctrl-C.</param>
internal sealed record Shell(TextWriter Output, TextWriter Error, bool ShowsProgress, CancellationToken Interruption)
{
    /// <summary>The processes that run this command together.</summary>
    public Team Team { get; init; } = Team.Alone;

    public void Warn(Diagnostic warning) => Error.WriteLine(Text.Printable($"warning: {warning}"));
}

/// <summary>The exit statuses.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int Failure = 1;
    public const int Refused = 2;
    public const int ToleranceMissed = 3;
    public const int OutOfReach = 4;
    public const int Interrupted = 130;
}
