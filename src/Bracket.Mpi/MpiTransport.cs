using System.Diagnostics;
using Bracket.Ranks;

namespace Bracket.Mpi;

/// <summary>
/// The processes of an MPI job. MPI's own waits spin, which would take a core from a rank that works, so this starts each transfer and
/// then waits for it gently.
/// </summary>
internal sealed unsafe class MpiTransport : ITransport, IDisposable
{
    // A sleep can overrun by a millisecond, so it begins only once the wait is far longer than that.
    private static readonly TimeSpan SleepsAfter = TimeSpan.FromMilliseconds(20);

    // A transfer moves on by one step for each question, and a gathering has several steps.
    private const int QuestionsPerPause = 8;

    private readonly MpiLibrary library;

    public MpiTransport(MpiLibrary library)
    {
        this.library = library;
        (Rank, Size) = library.Initialise();
    }

    public int Rank { get; }

    public int Size { get; }

    public void AllGather(ReadOnlySpan<byte> own, Span<byte> all)
    {
        fixed (byte* source = own, target = all)
        {
            if (!own.IsEmpty)
                Wait(library.StartGathering(source, own.Length, target));
        }
    }

    public void Swap(int receiver, ReadOnlySpan<byte> sent, int sender, Span<byte> received)
    {
        fixed (byte* source = sent, target = received)
        {
            nint? receiving = received.IsEmpty ? null : library.StartReceiving(target, received.Length, sender);
            if (!sent.IsEmpty)
                Wait(library.StartSending(source, sent.Length, receiver));

            if (receiving is { } request)
                Wait(request);
        }
    }

    public void Dispose() => library.Finalise();

    private void Wait(nint request)
    {
        long start = Stopwatch.GetTimestamp();
        for (long question = 1; !library.IsDone(request); question++)
        {
            if (question % QuestionsPerPause != 0)
                continue;

            if (Stopwatch.GetElapsedTime(start) < SleepsAfter)
                Thread.Yield();
            else
                Thread.Sleep(1);
        }
    }
}
