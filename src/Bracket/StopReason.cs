namespace Bracket;

/// <summary>Why a solve ended.</summary>
public enum StopReason
{
    /// <summary>The tolerance was reached, or the grid asked for was solved.</summary>
    Converged,

    /// <summary>The time ran out, or the next grid would not have been solved in what was left.</summary>
    TimeLimit,

    /// <summary>A finer grid would not fit in the memory budget.</summary>
    MemoryLimit,

    /// <summary>More sweeps or finer grids no longer narrowed the bounds.</summary>
    Stalled,

    /// <summary>It was cancelled.</summary>
    Interrupted,
}
