namespace Bracket.Control;

/// <summary>What can go wrong along a tube.</summary>
internal enum RiskKind
{
    /// <summary>The state leaves the domain.</summary>
    Domain,

    /// <summary>It enters a region to be avoided, or misses one to be in.</summary>
    Region,

    /// <summary>An input reaches its limit, beyond which the proof does not follow it.</summary>
    Saturation,

    /// <summary>A variable strays so far from the plan that the linearisation is given up.</summary>
    Stray,

    /// <summary>A variable wraps or is clipped, beyond which the proof does not follow it.</summary>
    Boundary,

    /// <summary>A variable whose law is unknown falls outside its samples.</summary>
    Unsampled,
}

/// <summary>One term of the bound on failure.</summary>
/// <param name="Step">The step.</param>
/// <param name="Kind">What goes wrong.</param>
/// <param name="Cause">The same in words that name the face, such as "enters wall across y = 1".</param>
/// <param name="Probability">A bound on its chance.</param>
internal sealed record Risk(int Step, RiskKind Kind, string Cause, double Probability);

/// <summary>A feedback law that serves one of the problem's starts, with what a report shows of it.</summary>
/// <param name="Start">The index of the start.</param>
/// <param name="Law">The law.</param>
/// <param name="Deviations">For each step that the proof followed, the standard deviation of each variable about the plan.</param>
/// <param name="Shifts">For each such step, how much further each variable may be off for reasons other than noise.</param>
/// <param name="Risks">The greatest terms of the bound on failure, the greatest first.</param>
internal sealed record Tube(int Start, TubeLaw Law, double[][] Deviations, double[][] Shifts, Risk[] Risks)
{
    /// <summary>The disturbances that seemed worst at each step, of which the last go on. It is empty if none were chosen.</summary>
    public double[][] Adversary { get; init; } = [];
}
