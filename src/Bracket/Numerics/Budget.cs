using System.Diagnostics;
using System.Runtime;

namespace Bracket.Numerics;

/// <summary>The time that a computation may take, and the request to interrupt it.</summary>
internal sealed class Budget(double seconds, CancellationToken interruption)
{
    private readonly long start = Stopwatch.GetTimestamp();
    private double firstSeenSpent = double.NaN;
    private long allocatedAtCollection = GC.GetTotalAllocatedBytes();
    private int collections;

    public static Budget Unlimited => new(double.PositiveInfinity, CancellationToken.None);

    /// <summary>Gives the seconds since the start, in place of the wall clock.</summary>
    public Func<double>? Clock { get; init; }

    public double Elapsed => Clock?.Invoke() ?? Stopwatch.GetElapsedTime(start).TotalSeconds;

    /// <summary>A clock for measuring work on one thread. It leaves out compiling, which is paid once and can dwarf a first grid.</summary>
    public double Worked => Elapsed - (Clock is null ? JitInfo.GetCompilationTime(currentThread: true).TotalSeconds : 0);

    /// <summary>When, by <see cref="Elapsed"/>, the work in hand is abandoned in favour of other work.</summary>
    public double TurnEnd { get; set; } = double.PositiveInfinity;

    public bool IsInterrupted => interruption.IsCancellationRequested;

    public double Remaining => IsInterrupted ? 0 : Math.Max(0, seconds - Elapsed);

    /// <summary>
    /// Seconds that work may go on after the budget is spent, to turn what it has proved into a result. A time limit is overrun by no
    /// more than a twentieth.
    /// </summary>
    public double Grace { get; set; }

    /// <summary>The memory that the results of finished grids hold, which the next grid of any block cannot use.</summary>
    public double HeldBytes { get; set; }

    /// <summary>
    /// The bytes that may be allocated between collections. Left alone, the runtime lets at least as much garbage pile up as the
    /// processor's cache holds, which can be most of a small memory budget.
    /// </summary>
    public double GarbageBytes { get; set; } = double.PositiveInfinity;

    /// <summary>Abandons the work in hand once its turn, or the budget and the grace, are spent. Every long loop calls this.</summary>
    public void ThrowIfSpent()
    {
        if (double.IsFinite(GarbageBytes))
            CollectGarbage();

        if (Remaining > 0)
        {
            if (double.IsFinite(TurnEnd) && Elapsed > TurnEnd)
                throw new OperationCanceledException();

            return;
        }

        Interlocked.CompareExchange(ref firstSeenSpent, Elapsed, double.NaN);
        if (Elapsed - firstSeenSpent >= (IsInterrupted ? Grace : Math.Min(Grace, seconds / 20)))
            throw new OperationCanceledException(interruption);
    }

    /// <summary>Only a full collection frees large arrays.</summary>
    private void CollectGarbage()
    {
        long allocated = GC.GetTotalAllocatedBytes(), before = allocatedAtCollection;
        if (allocated - before > GarbageBytes && Interlocked.CompareExchange(ref allocatedAtCollection, allocated, before) == before)
            GC.Collect(++collections % 2 == 0 ? GC.MaxGeneration : 1);
    }
}
