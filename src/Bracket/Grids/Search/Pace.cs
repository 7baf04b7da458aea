using Bracket.Numerics;

namespace Bracket.Grids;

/// <summary>Holds one grid to the time that it was given, so that a slow one is given up while there is time for another.</summary>
internal sealed class Pace(Budget budget, double seconds)
{
    // The pace is judged after this share of the time. Sweeps differ, so it must miss the time limit by the second factor.
    private const double TellingShare = 0.1, Doubt = 1.3;

    private readonly double start = budget.Worked, span = Math.Min(seconds, budget.Remaining);
    private (double Time, double Fraction)? first;

    public static Pace Unhurried(Budget budget) => new(budget, double.PositiveInfinity);

    /// <summary>The seconds that searches for cycles may still share.</summary>
    public double Left => Math.Min(budget.Remaining, Math.Max(0, seconds - Spent));

    public double Spent => budget.Worked - start;

    /// <summary>The seconds that all of the grid should take at its pace so far; 0 until that is known.</summary>
    public double Projected { get; private set; }

    /// <summary>Notes that the work is getting on. Without another such sign within its time, the budget ends it.</summary>
    public void Renew() => budget.TurnEnd = budget.Elapsed + seconds;

    /// <summary>Notes the share of the sweeps that are done, where each costs about the same.</summary>
    /// <exception cref="OperationCanceledException">The rest would take too long.</exception>
    public void Reach(double fraction)
    {
        var (then, done) = first ??= (Spent, fraction);
        if (double.IsInfinity(seconds) || fraction <= done || Spent - then < TellingShare * span)
            return;

        double rest = (Spent - then) * (1 - fraction) / (fraction - done);
        Projected = Spent + rest;
        if (rest > Math.Min(seconds, Doubt * budget.Remaining) && budget.Remaining > 0)
            throw new OperationCanceledException();
    }
}
