using System.Runtime.InteropServices;
using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Formats.Results;

/// <summary>A policy's action tables, with each distinct one listed once.</summary>
/// <param name="Distinct">The tables.</param>
/// <param name="IndexOf">For each automaton state, its table's index; -1 for action 0 everywhere.</param>
internal sealed record SharedTables(IReadOnlyList<ushort[]> Distinct, int[] IndexOf)
{
    /// <summary>Compares tables by their entries, hashing many at a time.</summary>
    public static IEqualityComparer<ushort[]> ByContent { get; } = new ContentComparer();

    public static SharedTables Of(Policy policy) => Of(policy.Tables);

    public static SharedTables Of(ushort[]?[] tables)
    {
        // An array that many states share is hashed once.
        var arrays = new Numbering<ushort[]>();
        var contents = new Numbering<ushort[]>(ByContent);
        int[] arrayOf = [.. tables.Select(table => table is null ? -1 : arrays.Add(table))];
        int[] contentOf = [.. arrays.Items.Select(contents.Add)];
        return new SharedTables(contents.Items, [.. arrayOf.Select(array => array < 0 ? -1 : contentOf[array])]);
    }

    private sealed class ContentComparer : IEqualityComparer<ushort[]>
    {
        public bool Equals(ushort[]? x, ushort[]? y) => x.AsSpan().SequenceEqual(y);

        public int GetHashCode(ushort[] table)
        {
            var hash = new HashCode();
            hash.AddBytes(MemoryMarshal.AsBytes(table.AsSpan()));
            return hash.ToHashCode();
        }
    }
}
