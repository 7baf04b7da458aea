using Bracket.Control;

namespace Bracket;

/// <summary>How a run failed.</summary>
public enum FailureKind
{
    /// <summary>The state was outside the domain.</summary>
    Domain,

    /// <summary>It was in a region to be avoided, or outside one to be in.</summary>
    Region,

    /// <summary>Time ran out: the same regions would not have failed the property a step earlier.</summary>
    Deadline,
}

/// <summary>One way in which simulated runs failed.</summary>
public sealed class FailureCause
{
    internal FailureCause(Fault fault, int runs) => ((Kind, Name, Description), Runs) = (fault, runs);

    /// <summary>The domain, a region or a deadline.</summary>
    public FailureKind Kind { get; }

    /// <summary>The variable that left its range, or the region; null if it was no single one.</summary>
    public string? Name { get; }

    /// <summary>What such a run does, such as <c>leaves the domain: x &gt; 7</c> or <c>enters wall</c>.</summary>
    public string Description { get; }

    /// <summary>The runs that failed so.</summary>
    public int Runs { get; }
}
