using System.CommandLine;
using System.CommandLine.Parsing;

namespace Bracket.Cli;

/// <summary>Words the faults of a command line, suggesting what a misspelt flag or command was meant to be.</summary>
internal static class UsageErrors
{
    public static void ThrowIfAny(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        if (parsed.Action is not (null or System.CommandLine.Invocation.ParseErrorAction) && parsed.Action != command.Action)
            return;

        // The parser takes an unknown flag for a file name if it has none yet.
        var flagsTakenForFiles = parsed.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value)
            .Where(word => word.StartsWith("--", StringComparison.Ordinal));
        string[] strays = [.. flagsTakenForFiles, .. parsed.UnmatchedTokens];
        string help = command.Subcommands.Count > 0 ? "bracket --help" : $"bracket {command.Name} --help";
        if (command.Subcommands.Count > 0 && strays.Length > 0)
            throw new InputException($"unknown command '{strays[0]}'{HintOr(strays[0], command.Subcommands, help)}");

        // It also takes the next flag for a value that was left out.
        if (parsed.CommandResult.Children.OfType<OptionResult>().FirstOrDefault(TookAFlag) is { } hungry)
            throw new InputException($"{hungry.Option.Name} needs a value, but is followed by the flag {hungry.Tokens[^1].Value}");

        if (strays.FirstOrDefault(IsFlag)?.Split('=')[0] is { } flag)
            throw new InputException($"unknown flag '{flag}'{HintOr(flag, command.Options, help)}");

        if (strays.Length > 0)
            throw new InputException($"unexpected argument '{strays[0]}'; put quotes around a value with spaces, or see '{help}'");

        if (parsed.Errors.Count > 0)
            throw new InputException([.. parsed.Errors.Select(error => new Diagnostic($"{error.Message.TrimEnd('.')}; see '{help}'"))]);
    }

    private static bool TookAFlag(OptionResult option) => option.Tokens is [.., { Value: ['-', '-', >= 'a' and <= 'z', ..] }];

    /// <summary>Whether a word starts with a dash, and is not a negative number.</summary>
    private static bool IsFlag(string word) => word.StartsWith('-') && !char.IsAsciiDigit(word.ElementAtOrDefault(1));

    private static string HintOr(string word, IEnumerable<Symbol> known, string help) =>
        Spelling.Hint(word, known.Select(symbol => symbol.Name)) is { Length: > 0 } hint ? hint : $"; see '{help}'";
}
