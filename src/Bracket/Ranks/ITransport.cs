namespace Bracket.Ranks;

/// <summary>Carries bytes between the processes of one job, which are numbered from 0. One thread uses it.</summary>
internal interface ITransport
{
    int Rank { get; }

    int Size { get; }

    /// <summary>Gives every rank the bytes of all, in order of rank. All give as many.</summary>
    void AllGather(ReadOnlySpan<byte> own, Span<byte> all);

    /// <summary>Sends to one rank while receiving from another. An empty span is no message.</summary>
    void Swap(int receiver, ReadOnlySpan<byte> sent, int sender, Span<byte> received);
}
