using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>
/// Counts work in rough nanoseconds, so that how far a search goes depends on the problem and not on the machine. It also answers
/// to the time budget.
/// </summary>
internal sealed class Effort(Budget budget)
{
    private const double BetweenLooks = 1e6;

    private double nextLook;

    public double Spent { get; private set; }

    /// <summary>The work at which loops that can stop early do so.</summary>
    public double Limit { get; set; } = double.PositiveInfinity;

    public bool IsSpent => Spent >= Limit;

    public void Spend(double work)
    {
        if ((Spent += work) < nextLook)
            return;

        nextLook = Spent + BetweenLooks;
        budget.ThrowIfSpent();
    }

    /// <summary>Allows this much more work.</summary>
    public Effort Allow(double work)
    {
        Limit = Spent + work;
        return this;
    }
}
