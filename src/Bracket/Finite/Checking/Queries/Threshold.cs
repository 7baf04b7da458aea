namespace Bracket.Finite.Checking;

/// <summary>What a query such as <c>P&gt;=0.5</c> compares the probability with.</summary>
internal sealed record Threshold(string Relation, double Value)
{
    /// <summary>Whether the probability must be high. Unless the query gives aims, both players then try to lower it.</summary>
    public bool IsFloor => Relation[0] == '>';

    /// <summary>What bounds on the probability prove of the comparison, if anything.</summary>
    public bool? Verdict(double lower, double upper)
    {
        // A decimal lies between the neighbours of its double, so only a bound that is strictly past the double is past it too.
        bool exact = Value is 0 or 1, above = lower > Value, below = upper < Value;
        bool atLeast = above || (exact && lower == Value), atMost = below || (exact && upper == Value);
        var (holds, fails) = Relation switch
        {
            ">=" => (atLeast, below),
            ">" => (above, atMost),
            "<=" => (atMost, above),
            _ => (below, atLeast),
        };
        return holds ? true : fails ? false : null;
    }
}
