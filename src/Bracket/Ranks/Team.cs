using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Bracket.Ranks;

/// <summary>
/// The processes that solve a problem together; a lone process is a team of one. All ranks call its methods in the same order. Each
/// call begins with a roll call, which a rank that has stopped answers from <see cref="Together{T}"/>. So whatever stops one rank
/// stops all at their next call, and none is left waiting. See docs/cluster.md.
/// </summary>
internal sealed class Team
{
    // Messages are no longer than this, so that packing them stays in the cache and needs no memory to speak of.
    private const int MessageBytes = 1 << 18;

    private readonly ITransport? transport;
    private readonly CancellationTokenSource? interruption;
    private readonly Answer[] answers;
    private readonly byte[] outbox, inbox;

    // What the last roll call threw. Every rank has it already.
    private Exception? known;

    /// <param name="transport">Reaches the other ranks; null if there are none.</param>
    /// <param name="interruption">This rank's Ctrl-C. Roll calls pass it on to the others.</param>
    public Team(ITransport? transport, CancellationTokenSource? interruption = null)
    {
        (Rank, Size) = (transport?.Rank ?? 0, transport?.Size ?? 1);
        (this.transport, this.interruption, answers) = (Size > 1 ? transport : null, interruption, new Answer[Size]);
        (outbox, inbox) = Size > 1 ? (new byte[MessageBytes], new byte[MessageBytes]) : ([], []);
    }

    /// <summary>How a rank is doing, from best to worst.</summary>
    private enum State
    {
        Working,
        Cancelled,
        Refused,
        Failed,
    }

    public static Team Alone { get; } = new(null);

    public int Rank { get; }

    public int Size { get; }

    /// <summary>Whether this is the rank that decides, prints and writes.</summary>
    public bool Leads => Rank == 0;

    /// <summary>The bytes of data that this rank has sent.</summary>
    public long SentBytes { get; private set; }

    /// <summary>Does some work that either returns on every rank or throws on every rank.</summary>
    public T Together<T>(Func<T> work)
    {
        try
        {
            var result = work();
            Meet();
            return result;
        }
        catch (Exception failure) when (transport is not null && failure != known)
        {
            var state = failure is OperationCanceledException ? State.Cancelled : failure is InputException ? State.Refused : State.Failed;
            if (Call(state, 0, 0, failure) is { } worse)
                throw worse;

            throw;
        }
        finally
        {
            known = null;
        }
    }

    /// <summary>Returns once every rank has come this far.</summary>
    public void Meet([CallerLineNumber] int place = 0) => Max(0, place);

    /// <summary>The greatest of the ranks' numbers; NaN if any is.</summary>
    public double Max(double own, [CallerLineNumber] int place = 0)
    {
        if (transport is null)
            return own;

        if (Call(State.Working, place, own, null) is { } failure)
            throw known = failure;

        foreach (var answer in answers)
            own = Math.Max(own, answer.Number);

        return own;
    }

    public bool All(bool holds, [CallerLineNumber] int place = 0) => Max(holds ? 0 : 1, place) == 0;

    /// <summary>Gives every rank the items of all, in order of rank. All give as many.</summary>
    public void Gather<T>(ReadOnlySpan<T> own, Span<T> all, [CallerLineNumber] int place = 0)
        where T : unmanaged
    {
        Meet(place);
        own.CopyTo(all[(Rank * own.Length)..]);
        transport?.AllGather(MemoryMarshal.AsBytes(own), MemoryMarshal.AsBytes(all));
    }

    /// <summary>The items of all ranks, in order of rank. Each gives any number.</summary>
    public T[] Join<T>(ReadOnlySpan<T> own, [CallerLineNumber] int place = 0)
        where T : unmanaged
    {
        int[] starts = new int[Size + 1];
        Gather([own.Length], starts.AsSpan(1), place);
        for (int rank = 0; rank < Size; rank++)
            starts[rank + 1] = checked(starts[rank + 1] + starts[rank]);

        var all = new T[starts[^1]];
        Move(new Route(this, (from, _) => [new(0, starts[from], starts[from + 1] - starts[from])]), own, all, place);
        return all;
    }

    /// <summary>Copies along a route, from the source of each rank to the target of each.</summary>
    public void Move<T>(Route route, ReadOnlySpan<T> source, Span<T> target, [CallerLineNumber] int place = 0)
        where T : unmanaged
    {
        Meet(place);
        foreach (var run in route.To(Rank))
            source.Slice(run.Source, run.Length).CopyTo(target[run.Target..]);

        Span<T> outgoing = MemoryMarshal.Cast<byte, T>(outbox.AsSpan()), incoming = MemoryMarshal.Cast<byte, T>(inbox.AsSpan());
        for (int distance = 1; distance < Size; distance++)
        {
            int receiver = (Rank + distance) % Size, sender = (Rank + Size - distance) % Size;
            Route.Cursor sending = new(route.To(receiver)), receiving = new(route.From(sender));
            while (sending.Left > 0 || receiving.Left > 0)
            {
                var received = incoming[..(int)Math.Min(incoming.Length, receiving.Left)];
                Swap(distance, sending.Pack(source, outgoing), received);
                receiving.Unpack(received, target);
            }
        }
    }

    /// <summary>Sends to the rank that is some way further round the ring, and receives from the one as far back.</summary>
    public void Pass<T>(int distance, ReadOnlySpan<T> sent, Span<T> received, [CallerLineNumber] int place = 0)
        where T : unmanaged
    {
        Meet(place);
        for (int most = MessageBytes / Unsafe.SizeOf<T>(); !sent.IsEmpty || !received.IsEmpty;)
        {
            var (going, coming) = (Math.Min(most, sent.Length), Math.Min(most, received.Length));
            Swap(distance, sent[..going], received[..coming]);
            sent = sent[going..];
            received = received[coming..];
        }
    }

    private void Swap<T>(int distance, ReadOnlySpan<T> sent, Span<T> received)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(sent);
        transport!.Swap((Rank + distance) % Size, bytes, (Rank + Size - distance) % Size, MemoryMarshal.AsBytes(received));
        SentBytes += bytes.Length;
    }

    /// <summary>The roll call. Returns what to throw if some rank has stopped, unless this rank's own failure is as bad.</summary>
    private Exception? Call(State state, int place, double number, Exception? failure)
    {
        byte[] words = state > State.Cancelled ? Encoding.UTF8.GetBytes(Describe(failure!)) : [];
        Answer own = new(state, place, words.Length, interruption?.IsCancellationRequested ?? false, number);
        transport!.AllGather(MemoryMarshal.AsBytes([own]), MemoryMarshal.AsBytes(answers.AsSpan()));
        int worst = 0;
        bool inStep = true;
        for (int rank = 0; rank < Size; rank++)
        {
            worst = answers[rank].State > answers[worst].State ? rank : worst;
            inStep &= answers[rank].Place == place;
            if (answers[rank].IsInterrupted)
                interruption?.Cancel();
        }

        var (worstState, length) = (answers[worst].State, answers[worst].MessageLength);
        if (worstState == State.Working)
            return inStep ? null : new InvalidOperationException("the ranks are out of step");

        // The rank that leads tells the user.
        byte[] heard = Leads && worst > 0 ? new byte[length] : [];
        transport.Swap(0, Rank == worst && !Leads ? words : [], worst, heard);
        string message = $"rank {worst}: {Encoding.UTF8.GetString(heard)}";
        return worstState == state ? null : worstState switch
        {
            State.Cancelled => new OperationCanceledException(),
            State.Refused => new InputException(message),
            _ => new IOException(message),
        };
    }

    private static string Describe(Exception failure) => failure switch
    {
        InputException refusal => refusal.Diagnostics[0].ToString(),
        OutOfMemoryException => "it ran out of memory; set a smaller --max-memory, or use more machines",
        IOException => failure.Message,
        _ => $"a fault in Bracket itself ({failure.GetType().Name}: {failure.Message})",
    };

    /// <param name="State">How the rank is doing.</param>
    /// <param name="Place">The line that made the call, which is the same on all ranks that are in step.</param>
    /// <param name="MessageLength">The bytes of what it has to say about its failure.</param>
    /// <param name="IsInterrupted">Whether it has had a signal.</param>
    /// <param name="Number">What it gives to <see cref="Max"/>.</param>
    private readonly record struct Answer(State State, int Place, int MessageLength, bool IsInterrupted, double Number);
}
