using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Taylor;

/// <summary>What one sweep writes for each cell that it works on.</summary>
/// <param name="Values">The quadratics.</param>
/// <param name="Actions">The actions.</param>
/// <param name="Worst">The worst disturbances, if they are kept.</param>
/// <param name="Chart">The chart, if there is one.</param>
internal readonly record struct TileResults(double[] Values, ushort[] Actions, ushort[]? Worst, Chart? Chart);

/// <summary>
/// Shares a sweep's tiles among the ranks, and then gives every rank the results of all. The work is in patches, which move from one
/// automaton state to the next, so the tiles that are visited are dealt out like cards.
/// </summary>
internal sealed class TileExchange(Tiling tiling, int terms, Team team)
{
    // Neighbours read much the same part of a field, so they go to one rank, a hand at a time.
    private const int HandsEach = 32;

    private readonly int[] dealtTo = new int[team.Size > 1 ? tiling.Tiles.Count : 0];
    private readonly int[] cells = new int[(int)Math.Pow(tiling.Side, tiling.Tiles.Dimension)];
    private readonly List<int>[] hands = [.. Enumerable.Range(0, team.Size).Select(_ => new List<int>())];
    private readonly List<int> visited = [];
    private ushort[] sent = [], received = [];

    public bool IsOwn(int tile) => team.Size == 1 || dealtTo[tile] == team.Rank;

    /// <summary>Deals the visited tiles. They claim their room in the chart here, so that it runs out alike on all ranks.</summary>
    public void Deal(Func<int, bool> visits, Chart? chart)
    {
        visited.Clear();
        for (int tile = 0; tile < dealtTo.Length; tile++)
        {
            if (visits(tile))
                visited.Add(tile);
        }

        Array.ForEach(hands, hand => hand.Clear());
        int length = 1 + (visited.Count / (HandsEach * team.Size));
        for (int i = 0; i < visited.Count; i++)
        {
            hands[dealtTo[visited[i]] = i / length % team.Size].Add(visited[i]);
            chart?.Block(visited[i], tiling.CellsOf(visited[i], cells));
        }
    }

    /// <summary>Sends the results of this rank's tiles to all others, and takes in theirs.</summary>
    public void Share(TileResults results, Backdrop backdrop)
    {
        if (team.Size == 1)
            return;

        // A tile that one rank took for another's, and the other for unvisited, would keep stale values.
        double digest = visited.Aggregate(0L, (sum, tile) => ((31 * sum) + tile + 1) % int.MaxValue);
        if (!team.All(team.Max(digest) == digest))
            throw new InvalidOperationException("the ranks visit different tiles");

        int perTile = cells.Length * ((4 * terms) + 2 + (results.Chart is null ? 0 : 2 + tiling.Tiles.Dimension));
        int Length(int rank) => checked(hands[rank].Count * perTile);
        int most = Enumerable.Range(0, team.Size).Max(Length);
        if (sent.Length < most)
            (sent, received) = (new ushort[most], new ushort[most]);

        Copy(hands[team.Rank], results, sent, packs: true);
        for (int distance = 1; distance < team.Size; distance++)
        {
            int sender = (team.Rank + team.Size - distance) % team.Size;
            team.Pass<ushort>(distance, sent.AsSpan(0, Length(team.Rank)), received.AsSpan(0, Length(sender)));
            Copy(hands[sender], results, received, packs: false);
            hands[sender].ForEach(backdrop.Forget);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void Copy(Span<ushort> own, ref Span<ushort> message, bool packs)
    {
        if (packs)
            own.CopyTo(message);
        else
            message[..own.Length].CopyTo(own);

        message = message[own.Length..];
    }

    /// <summary>Packs some tiles' results into a message, or unpacks them from it.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Copy(List<int> tiles, TileResults results, Span<ushort> message, bool packs)
    {
        foreach (int tile in tiles)
        {
            int count = tiling.CellsOf(tile, cells);
            Copy(results.Chart is null ? [] : results.Chart.Claimed(tile), ref message, packs);
            for (int i = 0, run; i < count; i += run)
            {
                for (run = 1; i + run < count && cells[i + run] == cells[i] + run;)
                    run++;

                Copy(MemoryMarshal.Cast<double, ushort>(results.Values.AsSpan(cells[i] * terms, run * terms)), ref message, packs);
                Copy(results.Actions.AsSpan(cells[i], run), ref message, packs);
                Copy(results.Worst is null ? [] : results.Worst.AsSpan(cells[i], run), ref message, packs);
            }
        }
    }
}
