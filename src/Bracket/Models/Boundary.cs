namespace Bracket;

/// <summary>What becomes of a variable that a step takes past an end of its range. It applies after the noise is added.</summary>
public enum Boundary
{
    /// <summary>The state has left the domain.</summary>
    Fail,

    /// <summary>It moves by a whole number of periods, high − low, into [low, high), as an angle does.</summary>
    Wrap,

    /// <summary>It stops at that end, as a level that saturates does.</summary>
    Clip,
}
