using Bracket.Finite;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>
/// The transition intervals from the cells of one grid under one action. Every row ends with two entries: the sink, which is
/// everything outside the target grid, and the rest, which is the cells too unlikely to list.
/// </summary>
internal interface IRows
{
    int LongestRow { get; }

    /// <summary>A cell's row, valid until the buffer is used again. The caller sets the values of the sink and the rest.</summary>
    /// <param name="cell">The source cell, which touches the domain.</param>
    /// <param name="values">A value for each cell of the target grid.</param>
    /// <param name="buffer">Room for the row.</param>
    Row Load(int cell, ReadOnlySpan<double> values, RowBuffer buffer);
}

/// <summary>One worker's room for a row.</summary>
internal sealed class RowBuffer(int longestRow)
{
    public double[] Lower { get; } = Pinned.Scratch<double>(longestRow);

    public double[] Gap { get; } = Pinned.Scratch<double>(longestRow);

    public double[] Values { get; } = Pinned.Scratch<double>(longestRow);

    public QuantileSelector Selector { get; } = new(longestRow);
}
