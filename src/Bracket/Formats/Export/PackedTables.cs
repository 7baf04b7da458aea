using System.Numerics;
using Bracket.Numerics;

namespace Bracket.Formats.Export;

/// <summary>
/// Tables compressed so that an entry is still found in a few steps. They are cut into blocks, and each distinct block is kept once,
/// whichever tables and places hold it. The tables of block numbers that result are treated in the same way, for as long as it pays.
/// </summary>
internal sealed class PackedTables
{
    // A block has about this many bits: fewer would not pay for its number, and more would rarely repeat.
    private const int BlockBits = 64;

    private readonly List<uint> words = [];
    private readonly List<Stage> stages = [];

    public PackedTables(IReadOnlyList<ushort[]> tables)
    {
        // Stopping at once leaves the tables as they are, so the outcome is never larger than plain packing.
        List<Level> levels = [Level.Of(tables)];
        while (levels[^1].Length > tables.Count)
            levels.Add(levels[^1].Fold());

        int top = Enumerable.Range(0, levels.Count)
            .MinBy(last => levels[last].BitsAsTop + levels.Take(last).Sum(level => level.BitsFolded));
        Starts = new long[tables.Count];
        for (int table = 1; table < tables.Count; table++)
            Starts[table] = Starts[table - 1] + levels[top].Lengths[table - 1];

        if (levels[top].Length > uint.MaxValue)
            throw new InputException("the action tables are too large to write as C; solve on a coarser grid");

        for (int level = top; level >= 0; level--)
        {
            int shift = levels.Take(level).Sum(below => below.FanBits);
            stages.Add(new Stage(words.Count, levels[level].Width, shift));
            Append(level == top ? levels[level].Entries : levels[level].BlockEntries, levels[level].Width);
        }

        // Reading an entry fetches the word after its first one.
        words.Add(0);
    }

    /// <summary>The entries of all stages, each packed from the low bit of a word up.</summary>
    public IReadOnlyList<uint> Words => words;

    /// <summary>From the top down. An entry of the last is an action, and one of any other is a block of the next.</summary>
    public IReadOnlyList<Stage> Stages => stages;

    /// <summary>Where each table starts among the entries of the first stage.</summary>
    public long[] Starts { get; }

    private void Append(IEnumerable<int> entries, int width)
    {
        ulong pending = 0;
        int bits = 0;
        foreach (int entry in entries)
        {
            pending |= (ulong)entry << bits;
            if ((bits += width) >= 32)
            {
                words.Add((uint)pending);
                (pending, bits) = (pending >> 32, bits - 32);
            }
        }

        if (bits > 0)
            words.Add((uint)pending);
    }

    /// <param name="FirstWord">Where the stage starts.</param>
    /// <param name="Width">The bits of an entry.</param>
    /// <param name="Shift">An entry stands for 2 to this power cells.</param>
    internal sealed record Stage(int FirstWord, int Width, int Shift);

    /// <summary>The tables after some number of foldings.</summary>
    private sealed class Level(int[] lengths, int greatest, Func<int, int, int> entry)
    {
        private readonly Numbering<UInt128> blocks = new();

        public int[] Lengths => lengths;

        public long Length { get; } = lengths.Sum(length => (long)length);

        public int Width { get; } = BitOperations.Log2((uint)greatest) + 1;

        public int FanBits => Math.Max(2, BitOperations.Log2((uint)(BlockBits / Width)));

        public long BitsAsTop => Length * Width;

        public long BitsFolded => (long)blocks.Count * Width << FanBits;

        public IEnumerable<int> Entries =>
            lengths.SelectMany((length, table) => Enumerable.Range(0, length).Select(at => entry(table, at)));

        public IEnumerable<int> BlockEntries => blocks.Items.SelectMany(block =>
            Enumerable.Range(0, 1 << FanBits).Select(place => (int)((block >> (place * Width)) & ((1UL << Width) - 1))));

        public static Level Of(IReadOnlyList<ushort[]> tables)
        {
            ushort[][] rows = [.. tables];
            return new Level([.. rows.Select(row => row.Length)], rows.Max(row => row.Max()), (table, at) => rows[table][at]);
        }

        /// <summary>Numbers this level's blocks, and returns the tables of those numbers. A short block repeats its end.</summary>
        public Level Fold()
        {
            int fan = 1 << FanBits;
            int Block(int table, int start)
            {
                UInt128 block = 0;
                for (int place = fan - 1; place >= 0; place--)
                    block = (block << Width) | (uint)entry(table, Math.Min(start + place, lengths[table] - 1));

                return blocks.Add(block);
            }

            int[] Blocks(int length, int table) => [.. Enumerable.Range(0, (length + fan - 1) / fan).Select(i => Block(table, i * fan))];
            int[][] folded = [.. lengths.Select(Blocks)];
            return new Level([.. folded.Select(row => row.Length)], blocks.Count - 1, (table, at) => folded[table][at]);
        }
    }
}
