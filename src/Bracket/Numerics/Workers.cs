using System.Runtime.ExceptionServices;
using Bracket.Ranks;

namespace Bracket.Numerics;

/// <summary>Does the items from <paramref name="start"/> up to <paramref name="end"/> with one worker's scratch space.</summary>
internal delegate void RangeBody(int worker, int start, int end);

/// <summary>
/// The parallel loop. Ranges depend only on the item count and the grain, so no result depends on the number of
/// threads, and a loop allocates nothing.
/// </summary>
internal sealed class Workers : IDisposable
{
    private const int MostThreads = 1024;

    private readonly Thread?[] helpers;
    private readonly SemaphoreSlim invitations = new(0);
    private readonly SemaphoreSlim departures = new(0);
    private RangeBody? body;
    private ExceptionDispatchInfo? failure;
    private int items;
    private int grain;
    private long next;

    public Workers(int count, Budget budget)
    {
        helpers = new Thread?[count - 1];
        Budget = budget;
    }

    public int Count => helpers.Length + 1;

    public Budget Budget { get; }

    /// <summary>The processes that share a grid. Only the thread that calls <see cref="For"/> may use it, and not within a loop.</summary>
    public Team Team { get; init; } = Team.Alone;

    /// <summary>The threads to use for a user's request: one for each core by default.</summary>
    public static int CountFor(int? requested) => requested switch
    {
        null => Environment.ProcessorCount,
        >= 1 and <= MostThreads => requested.Value,
        _ => throw InputException.Because($"the number of threads must be between 1 and {MostThreads:N0}, not {requested}"),
    };

    /// <summary>One scratch object for each worker.</summary>
    public T[] Each<T>(Func<T> create) => [.. Enumerable.Range(0, Count).Select(_ => create())];

    public void For(int count, int rangeLength, RangeBody rangeBody)
    {
        (items, grain, body, next, failure) = (count, Math.Max(1, rangeLength), rangeBody, 0, null);
        int invited = Math.Min(helpers.Length, (count - 1) / grain);
        for (int helper = 0; helper < invited; helper++)
        {
            helpers[helper] ??= Start(helper + 1);
            invitations.Release();
        }

        Work(0);

        // A helper that has not woken yet is not waited for.
        while (invited > 0 && invitations.Wait(0))
            invited--;

        for (; invited > 0; invited--)
            departures.Wait();

        // The body would keep all that it works on from being collected.
        body = static (_, _, _) => { };
        failure?.Throw();
    }

    public void Dispose()
    {
        body = null;
        invitations.Release(Count);
        foreach (var helper in helpers)
            helper?.Join();

        invitations.Dispose();
        departures.Dispose();
    }

    private Thread Start(int worker)
    {
        var thread = new Thread(() =>
        {
            for (invitations.Wait(); body is not null; invitations.Wait())
            {
                Work(worker);
                departures.Release();
            }
        })
        { IsBackground = true };
        thread.Start();
        return thread;
    }

    private void Work(int worker)
    {
        try
        {
            for (long start; failure is null && (start = Interlocked.Add(ref next, grain) - grain) < items;)
            {
                Budget.ThrowIfSpent();
                body!(worker, (int)start, (int)Math.Min(items, start + grain));
            }
        }
        catch (Exception exception)
        {
            failure = ExceptionDispatchInfo.Capture(exception);
        }
    }
}
