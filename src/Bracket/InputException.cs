using System.Globalization;

namespace Bracket;

/// <summary>One fault or warning about an input, with its place where that is known.</summary>
/// <param name="Message">The cause, in words.</param>
/// <param name="File">The file that holds the input.</param>
/// <param name="Line">The line, from 1; 0 if unknown.</param>
/// <param name="Column">The column, from 1; 0 if unknown. Without a line, it counts within a formula or expression.</param>
public sealed record Diagnostic(string Message, string? File = null, int Line = 0, int Column = 0)
{
    /// <summary>The diagnostic as <c>file:line:column: message</c>, leaving out what is unknown.</summary>
    public override string ToString() => (Line, Column) switch
    {
        ( > 0, > 0) => string.Create(CultureInfo.InvariantCulture, $"{File ?? "input"}:{Line}:{Column}: {Message}"),
        ( > 0, _) => string.Create(CultureInfo.InvariantCulture, $"{File ?? "input"}:{Line}: {Message}"),
        (_, > 0) => string.Create(CultureInfo.InvariantCulture, $"{File}{(File is null ? "" : ", ")}column {Column}: {Message}"),
        _ => File is null ? Message : $"{File}: {Message}",
    };
}

/// <summary>An input was refused: it is malformed, meaningless or past a limit.</summary>
public sealed class InputException : Exception
{
    /// <summary>Refuses an input for one cause that has no place.</summary>
    public InputException(string message)
        : this([new Diagnostic(message)])
    {
    }

    /// <summary>Refuses an input for all the given causes.</summary>
    public InputException(IReadOnlyList<Diagnostic> diagnostics)
        : base(string.Join(Environment.NewLine, diagnostics)) => Diagnostics = diagnostics;

    /// <summary>Every fault that was found.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }

    /// <summary>A refusal whose numbers read the same in every locale.</summary>
    internal static InputException Because(FormattableString message) => new(FormattableString.Invariant(message));

    /// <summary>A fault at a zero-based position in a formula or expression.</summary>
    internal static InputException At(int position, FormattableString message) =>
        new([new Diagnostic(FormattableString.Invariant(message), Column: position + 1)]);
}
