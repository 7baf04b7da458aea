using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>The cells whose index along each axis is from the first to the last. There are none if any first is past its last.</summary>
internal sealed record CellBox(int[] First, int[] Last)
{
    public static CellBox All(IEnumerable<int> counts) => new([.. counts.Select(_ => 0)], [.. counts.Select(count => count - 1)]);

    public static CellBox None(int dimension) => All(new int[dimension]);

    public int Length(int axis) => Math.Max(0, Last[axis] - First[axis] + 1);

    /// <summary>The number of lines along an axis.</summary>
    public int Lines(int axis) =>
        First.Select((_, other) => other == axis ? Math.Min(1, Length(axis)) : Length(other)).Aggregate((a, b) => a * b);

    /// <summary>Writes the indices of a line's first cell.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Line(int axis, int line, Span<int> indices)
    {
        for (int other = First.Length - 1; other >= 0; other--)
        {
            (line, int index) = other == axis ? (line, 0) : Math.DivRem(line, Length(other));
            indices[other] = First[other] + index;
        }
    }

    public CellBox With(int axis, int first, int last) =>
        new([.. First[..axis], first, .. First[(axis + 1)..]], [.. Last[..axis], last, .. Last[(axis + 1)..]]);
}
