namespace Bracket.Models;

/// <summary>What a grid does with a state that lands beyond one end of an axis.</summary>
internal enum End
{
    /// <summary>It has left the domain, so every bound takes 0.</summary>
    Fail,

    /// <summary>
    /// It moves by whole periods into [low, high), the period being high − low in real arithmetic. So one that lands on high goes to
    /// low. A start may still lie on high, so the last cell is closed as a source.
    /// </summary>
    Wrap,

    /// <summary>It lands exactly on the end, which the outermost cell holds.</summary>
    Clip,

    /// <summary>It has left a window onto an infinite range. Nothing is known there: a lower bound takes 0, and an upper bound 1.</summary>
    Open,
}

/// <summary>The two ends of one variable's axis. If one wraps or clips, so does the other.</summary>
internal readonly record struct Ends(string Variable, End Low, End High)
{
    /// <summary>Whether the variable wraps or clips.</summary>
    public bool Folds => Low is End.Wrap or End.Clip;

    /// <summary>Whether the variable's own range is infinite, even if both ends of its window fail.</summary>
    public bool IsWindowed { get; init; }

    /// <summary>The ends as a noun phrase, for a method that takes only those that fail; null if both do.</summary>
    public string? Objection => (Low, High) switch
    {
        (End.Fail, End.Fail) => null,
        (End.Wrap, _) => $"the wrapped variable {Variable}",
        (End.Clip, _) => $"the clipped variable {Variable}",
        _ => $"the infinite range of {Variable}",
    };

    public static Ends Of(Variable variable)
    {
        End At(double end) => variable.Boundary switch
        {
            Boundary.Wrap => End.Wrap,
            Boundary.Clip => End.Clip,
            _ => double.IsFinite(end) ? End.Fail : End.Open,
        };
        return new(variable.Name, At(variable.Low), At(variable.High)) { IsWindowed = !double.IsFinite(variable.High - variable.Low) };
    }
}
