namespace Bracket.Finite;

/// <summary>Where a model is being read from, so that a fault can name its place.</summary>
internal class Origin(string? file, Action<Diagnostic>? warn)
{
    public string? File => file;

    /// <summary>The line being read, from 1; 0 if there is none.</summary>
    public int Line { get; protected set; }

    public InputException Refusal(FormattableString cause) => Refusal(cause, Line);

    public InputException Refusal(FormattableString cause, int line, int column = 0) =>
        new([new Diagnostic(FormattableString.Invariant(cause), file, line, column)]);

    public void Warn(FormattableString message, int line = 0) =>
        warn?.Invoke(new Diagnostic(FormattableString.Invariant(message), file, line));
}
