using System.Diagnostics;

namespace Bracket.Numerics;

/// <summary>The time that a computation may take, and the request to interrupt it.</summary>
internal sealed class Budget(double seconds, CancellationToken interruption)
{
    private readonly long start = Stopwatch.GetTimestamp();
    private double firstSeenSpent = double.NaN;

    public static Budget Unlimited => new(double.PositiveInfinity, CancellationToken.None);

    public double Elapsed => Stopwatch.GetElapsedTime(start).TotalSeconds;

    public bool IsInterrupted => interruption.IsCancellationRequested;

    public double Remaining => IsInterrupted ? 0 : Math.Max(0, seconds - Elapsed);

    /// <summary>
    /// Seconds that work may go on after the budget is spent, to turn what it has proved into a result. A time limit is overrun by no
    /// more than a twentieth.
    /// </summary>
    public double Grace { get; set; }

    /// <summary>Abandons the work in hand once the budget and the grace are spent.</summary>
    public void ThrowIfSpent()
    {
        if (Remaining > 0)
            return;

        Interlocked.CompareExchange(ref firstSeenSpent, Elapsed, double.NaN);
        if (Elapsed - firstSeenSpent >= (IsInterrupted ? Grace : Math.Min(Grace, seconds / 20)))
            throw new OperationCanceledException(interruption);
    }
}
