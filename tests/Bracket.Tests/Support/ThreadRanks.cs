using System.Collections.Concurrent;
using Bracket.Ranks;

namespace Bracket.Tests;

/// <summary>Stands in for MPI with a thread for each rank, so that many divisions can be tried in little time.</summary>
internal sealed class ThreadRanks(int rank, BlockingCollection<byte[]>[,] mail) : ITransport
{
    // Only a test that has already failed waits this long.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    public int Rank => rank;

    public int Size => mail.GetLength(0);

    /// <summary>Runs some work on every rank, and returns what each gave.</summary>
    public static T[] Run<T>(int size, Func<ITransport, T> work)
    {
        var mail = new BlockingCollection<byte[]>[size, size];
        for (int i = 0; i < mail.Length; i++)
            mail[i / size, i % size] = [];

        Task<T> Start(int rank) => Task.Factory.StartNew(
            () => work(new ThreadRanks(rank, mail)), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return Task.WhenAll([.. Enumerable.Range(0, size).Select(Start)]).GetAwaiter().GetResult();
    }

    public void AllGather(ReadOnlySpan<byte> own, Span<byte> all)
    {
        for (int other = 0; other < Size; other++)
            Swap(other, own, other, []);

        for (int other = 0; other < Size; other++)
            Swap(other, [], other, all.Slice(other * own.Length, own.Length));
    }

    public void Swap(int receiver, ReadOnlySpan<byte> sent, int sender, Span<byte> received)
    {
        if (!sent.IsEmpty)
            mail[rank, receiver].Add(sent.ToArray());

        if (received.IsEmpty)
            return;

        Assert.True(mail[sender, rank].TryTake(out byte[]? message, Patience), $"rank {rank} waits in vain for rank {sender}");
        Assert.Equal(received.Length, message.Length);
        message.CopyTo(received);
    }
}
