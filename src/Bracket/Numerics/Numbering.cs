using System.Runtime.InteropServices;

namespace Bracket.Numerics;

/// <summary>Numbers distinct items from 0, in the order in which they are first seen.</summary>
internal sealed class Numbering<T>(IEqualityComparer<T>? comparer = null)
    where T : notnull
{
    private readonly Dictionary<T, int> numbers = new(comparer);
    private readonly List<T> items = [];

    public IReadOnlyList<T> Items => items;

    public int Count => items.Count;

    public T this[int number] => items[number];

    public int Add(T item)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, item, out bool known);
        if (!known)
        {
            number = items.Count;
            items.Add(item);
        }

        return number;
    }
}
