using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bracket.Ranks;

/// <summary>
/// A long vector, of which each rank holds one stretch. Stretches are made of whole blocks. A sum is taken within each block and then
/// over the blocks in order, and blocks do not depend on the number of ranks, so neither does any sum.
/// </summary>
internal sealed class Division
{
    // Blocks are short enough to share evenly, and long enough to sum quickly.
    private const long MostBlocks = 4096, LeastBlock = 128;

    private readonly long block, blocks;
    private readonly long[] starts;
    private readonly int parts, mostBlocks;
    private double[] ownSums = [], allSums = [];

    /// <param name="team">The ranks.</param>
    /// <param name="total">The entries of the whole vector.</param>
    /// <param name="unit">A number of entries that stay together.</param>
    public Division(Team team, long total, long unit = 1)
        : this(team, total, unit * Math.Max((LeastBlock + unit - 1) / unit, ((total / unit) + MostBlocks - 1) / MostBlocks), parts: 1)
    {
    }

    private Division(Team team, long total, long block, int parts)
    {
        (Team, Total, this.block, this.parts) = (team, total, block, parts);
        blocks = (total + block - 1) / block;
        mostBlocks = (int)((blocks + team.Size - 1) / team.Size);
        starts = [.. Enumerable.Range(0, team.Size + 1).Select(rank => Math.Min(total, block * (blocks * rank / team.Size)))];
        (First, Length) = (Start(team.Rank), LengthOf(team.Rank));
    }

    public Team Team { get; }

    public long Total { get; }

    /// <summary>Where this rank's stretch starts.</summary>
    public long First { get; }

    /// <summary>The entries of this rank's stretch, which may be none.</summary>
    public int Length { get; }

    /// <summary>The entries of all ranks, in all the vectors of <see cref="Repeated"/>.</summary>
    public long Count => parts * Total;

    public long Start(int rank) => starts[rank];

    public int LengthOf(int rank) => checked((int)(Start(rank + 1) - Start(rank)));

    public bool Holds(long index) => (ulong)(index - First) < (ulong)Length;

    /// <summary>The rank that holds an entry.</summary>
    public int RankOf(long index) => (int)((((index / block) + 1) * Team.Size - 1) / blocks);

    /// <summary>For summing over several such vectors, whose stretches a rank holds one after another.</summary>
    public Division Repeated(int count) => new(Team, Total, block, count);

    /// <summary>What a rank holds of a stretch of the whole vector, to be copied to where that stretch starts in a target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Run Overlap(int rank, long start, long length, long target)
    {
        long from = Math.Max(start, starts[rank]), to = Math.Min(start + length, starts[rank + 1]);
        return to > from ? new((int)(from - starts[rank]), (int)(target + from - start), (int)(to - from)) : default;
    }

    /// <summary>The whole vector on the rank that leads, and nothing on the others.</summary>
    public T[] Collect<T>(T[] own)
        where T : unmanaged => Assemble(own, rank => rank == 0);

    /// <summary>Completes a whole vector on every rank, each of which has written its own stretch of it.</summary>
    /// <param name="whole">The vector.</param>
    /// <param name="width">The numbers that make up one entry.</param>
    public void Complete(double[] whole, int width)
    {
        Run Of(int rank) => new((int)Start(rank) * width, (int)Start(rank) * width, LengthOf(rank) * width);
        Team.Move<double>(new Route(Team, (from, to) => from == to ? [] : [Of(from)]), whole, whole);
    }

    /// <summary>The whole vector on every rank.</summary>
    public T[] Whole<T>(T[] own)
        where T : unmanaged => Assemble(own, _ => true);

    /// <summary>The sum of a whole vector, from this rank's stretch.</summary>
    public double Sum(ReadOnlySpan<double> own)
    {
        double sum = 0;
        Dots(own, [null], new(ref sum));
        return sum;
    }

    /// <summary>The inner products of a whole vector with several others, from this rank's stretches. Null stands for ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Dots(ReadOnlySpan<double> own, ReadOnlySpan<double[]?> others, Span<double> products)
    {
        int slots = others.Length * parts * mostBlocks;
        if (ownSums.Length < slots)
            (ownSums, allSums) = (new double[slots], new double[Team.Size * slots]);

        // A slot that a rank has no block for stays 0, which changes no sum.
        for (int part = 0; part < parts; part++)
        {
            for (int at = part * Length, end = at + Length, slot = part * mostBlocks, count; at < end; at += count, slot++)
            {
                count = (int)Math.Min(block, end - at);
                for (int i = 0; i < others.Length; i++)
                    ownSums[(i * parts * mostBlocks) + slot] = BlockSum(own.Slice(at, count), Part(others[i], at, count));
            }
        }

        Team.Gather<double>(ownSums.AsSpan(0, slots), allSums.AsSpan(0, Team.Size * slots));
        for (int i = 0; i < others.Length; i++)
        {
            double sum = 0;
            for (int turn = 0; turn < parts * Team.Size; turn++)
            {
                var (part, rank) = Math.DivRem(turn, Team.Size);
                foreach (double term in allSums.AsSpan((rank * slots) + (((i * parts) + part) * mostBlocks), mostBlocks))
                    sum += term;
            }

            products[i] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<double> Part(double[]? vector, int start, int count) => vector is null ? [] : vector.AsSpan(start, count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double BlockSum(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Vector<double> sums = default;
        int i = 0;
        for (; i <= a.Length - Vector<double>.Count; i += Vector<double>.Count)
            sums += Vector.LoadUnsafe(in a[i]) * (b.IsEmpty ? Vector<double>.One : Vector.LoadUnsafe(in b[i]));

        double sum = Vector.Sum(sums);
        for (; i < a.Length; i++)
            sum += a[i] * (b.IsEmpty ? 1 : b[i]);

        return sum;
    }

    private T[] Assemble<T>(T[] own, Func<int, bool> wants)
        where T : unmanaged
    {
        if (Team.Size == 1)
            return own;

        var whole = new T[wants(Team.Rank) ? Total : 0];
        Team.Move<T>(new Route(Team, (from, to) => wants(to) ? [Overlap(from, 0, Total, 0)] : []), own, whole);
        return whole;
    }
}
