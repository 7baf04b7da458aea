using System.Runtime.CompilerServices;
using Bracket.Finite;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>Rows that are no product, because the image is skewed or the target is refined, and so are kept whole.</summary>
internal sealed unsafe class StoredRows : IRows
{
    private readonly StoredRow?[] rows;

    public StoredRows(CellImages images, CellLetters sourceLetters, Extrema extrema, Workers workers)
    {
        var cells = new TargetCells(images.Target);
        var builders = workers.Each(() => new RowBuilder(images, cells, extrema));
        rows = new StoredRow[images.Source.Count];
        workers.For(rows.Length, 4, (worker, start, end) =>
        {
            for (int cell = start; cell < end; cell++)
                rows[cell] = sourceLetters.IsBeyond(cell) ? null : builders[worker].Build(cell);
        });
        LongestRow = rows.Max(row => row?.Lower.Length ?? 0);
    }

    public int LongestRow { get; }

    [MethodImpl(Lanes.Hot)]
    public Row Load(int cell, ReadOnlySpan<double> values, RowBuffer buffer)
    {
        var row = rows[cell]!;
        int[] targets = row.Targets;
        double* gathered = buffer.Values.Start();
        for (int i = 0; i < targets.Length; i++)
            gathered[i] = values[targets[i]];

        return new Row(row.Lower.Start(), row.Gap.Start(), gathered, row.Lower.Length, row.Spare);
    }
}
