using System.Runtime.CompilerServices;
using Bracket.Numerics;
using Bracket.Product;
using static System.FormattableString;

namespace Bracket.Finite.Checking;

/// <summary>
/// Finds a row in which nature holds its ground only because upper ends just short of 1 count as 1. With the file's exact numbers it
/// leaks at every visit. Which of a row's ends matter depends on the query, so this cannot be seen when the file is read.
/// </summary>
internal static class NarrowStays
{
    /// <summary>Looks at the bound that more room for nature could make wrong.</summary>
    public static Diagnostic? Find(Arena arena, CandidateSearch search)
    {
        bool rises = arena.Game.NatureMaximises;
        double[] values = search[rises ? Side.Lower : Side.Upper];
        for (int node = 0; node < arena.Count; node++)
        {
            for (var (row, end) = arena.RowsOf(node); row < end && arena.Offset[node] >= 0 && values[node] != (rises ? 0 : 1); row++)
            {
                var header = arena.Table.Rows[row];
                if (header.Spare == 0 || Leak(arena, node, header, values) is not { } leak)
                    continue;

                string place = Invariant($"state {node % arena.Table.StateCount}, choice {row - arena.RowsOf(node).First}");
                return new Diagnostic(
                    Invariant($"{place} can stay only because upper ends that miss 1 by {leak:G2} count as 1, ")
                    + "which can change an unbounded answer entirely",
                    null,
                    header.Line);
            }
        }

        return null;
    }

    [MethodImpl(Lanes.Hot)]
    private static double? Leak(Arena arena, int node, RowHeader row, double[] values)
    {
        var (table, missing) = (arena.Table, default(Shortfall));
        bool ties = false, avoids = false;
        for (int entry = row.Start; entry < row.End; entry++)
        {
            double loss = (values[arena.Offset[node] + table.Targets[entry]] - values[node]) * (arena.Game.NatureMaximises ? -1 : 1);
            if (loss > 0 && table.Lower[entry] > 0)
                return null;

            (ties, avoids) = (ties || loss == 0, avoids || loss > 0);
            missing.Add(loss > 0 ? 0 : table.Lower[entry]);
            missing.Add(loss > 0 ? 0 : table.Gap[entry]);
        }

        return ties && avoids && missing.IsReal && missing.Value <= 2 * BellmanStep.Tolerance(row.Count) ? missing.Value : null;
    }
}
