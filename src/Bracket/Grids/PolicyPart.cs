using Bracket.Control;
using Bracket.Geometry;
using Bracket.Ranks;

namespace Bracket.Grids;

/// <summary>
/// The tables, openings and pictures of one grid, for a rank's own cells. They are put together on the rank that leads only once the
/// sweeps have given their memory back, so that it never holds both.
/// </summary>
internal sealed class PolicyPart(Division cells, int states)
{
    // Less than this is not worth the pause of a full collection.
    private const int CellsWorthCollecting = 50_000;

    private readonly List<(ushort[] Actions, List<int> States)> tables = [];

    /// <summary>Each has its whole grid, and rows for this rank's cells and then for those that were split from them.</summary>
    public Dictionary<int, Opening> Openings { get; } = [];

    public Dictionary<int, Layer> Layers { get; } = [];

    private Team Team => cells.Team;

    /// <summary>Keeps a state's actions, unless they are all 0. Those that are like the last state's share its table.</summary>
    public void AddTable(int state, ushort[] actions)
    {
        if (Team.All(!actions.AsSpan().ContainsAnyExcept((ushort)0)))
            return;

        if (tables.Count == 0 || !Team.All(actions.AsSpan().SequenceEqual(tables[^1].Actions)))
            tables.Add(([.. actions], []));

        tables[^1].States.Add(state);
    }

    /// <summary>The policy for all cells. On the other ranks its arrays are empty.</summary>
    public Policy Collect(Grid[] grids, int[] gridAfter)
    {
        if (Team.Size > 1 && cells.Total > CellsWorthCollecting)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

        var whole = new ushort[states][];
        foreach (var (actions, sharing) in tables)
        {
            ushort[] table = cells.Collect(actions);
            sharing.ForEach(state => whole[state] = table);
        }

        Layer Whole(Layer own) => new(cells.Collect(own.Lower), cells.Collect(own.Best), cells.Collect(own.Gap));
        return new Policy(
            grids,
            gridAfter,
            whole,
            Openings.ToDictionary(pair => pair.Key, pair => Collect(pair.Value)),
            Layers.ToDictionary(pair => pair.Key, pair => Whole(pair.Value)));
    }

    private Opening Collect(Opening own)
    {
        if (Team.Size == 1)
            return own;

        var grid = own.Grid;
        var splitOff = Enumerable.Range(grid.LatticeCount, grid.Splits.Length).ToLookup(cell => cells.RankOf(grid.Ancestor(cell)));
        IEnumerable<Run> Rows(int rank) => splitOff[rank].Select((cell, i) => new Run(cells.LengthOf(rank) + i, cell, 1))
            .Prepend(cells.Overlap(rank, 0, cells.Total, 0));

        T[] Whole<T>(T[] rows, int width = 1)
            where T : unmanaged
        {
            var all = new T[Team.Leads ? grid.Count * width : 0];
            Run Widened(Run run) => new(run.Source * width, run.Target * width, run.Length * width);
            Team.Move<T>(new Route(Team, (from, to) => to == 0 ? Rows(from).Select(Widened) : []), rows, all);
            return all;
        }

        double[]? shape = own.Shape is null ? null : Whole(own.Shape, Quadratic.Terms(grid.Dimension) - 1);
        return new Opening(grid, Whole(own.Actions), Whole(own.Lower), Whole(own.Upper), Whole(own.Best), shape);
    }
}
