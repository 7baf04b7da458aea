using Bracket.Control;
using Bracket.Formats.Results;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Formats.Export;

/// <summary>Every way in which some policies choose an action, each as a reduced grid and a table over its nodes.</summary>
internal sealed class Choices
{
    // It has no axes and one cell, and serves the automaton states that have no table.
    private static readonly SplitTree Everywhere = new(new Grid([]));
    private static readonly ushort[] FirstAction = [0];

    private readonly List<(Grid Grid, ushort[] Table)> choices = [(Everywhere.Grid, FirstAction)];
    private readonly Numbering<SplitTree> grids = new();
    private readonly Numbering<ushort[]> tables = new(SharedTables.ByContent);

    public Choices(IEnumerable<Policy> policies)
    {
        foreach (var policy in policies)
            Add(policy);

        Items = new (int, int)[choices.Count];
        foreach (var sharing in choices.Index().GroupBy(choice => choice.Item.Grid))
        {
            var (grid, oldCell) = GridReduction.Reduce(sharing.Key, [.. sharing.Select(choice => choice.Item.Table)]);
            var tree = grid.Count == 1 ? Everywhere : new SplitTree(grid);
            int[] sources = [.. tree.CellOf.Select(cell => oldCell[cell])];
            foreach (var (index, (_, table)) in sharing)
                Items[index] = (grids.Add(tree), tables.Add(Array.ConvertAll(sources, cell => table[cell])));
        }
    }

    public IReadOnlyList<SplitTree> Grids => grids.Items;

    public IReadOnlyList<ushort[]> Tables => tables.Items;

    /// <summary>Each choice's grid and table. Choice 0 is action 0 everywhere.</summary>
    public (int Grid, int Table)[] Items { get; }

    /// <summary>For each policy and opening state, in increasing order, the choice of the first step.</summary>
    public List<int> First { get; } = [];

    /// <summary>For each policy and automaton state, the choice on the first grid. Unless it is 0, the other grids' follow.</summary>
    public List<int> Later { get; } = [];

    private void Add(Policy policy)
    {
        foreach (var (_, opening) in policy.Openings.OrderBy(entry => entry.Key))
        {
            First.Add(choices.Count);
            choices.Add((opening.Grid, opening.Actions));
        }

        var shared = SharedTables.Of(policy);
        Later.AddRange(shared.IndexOf.Select(table => table < 0 ? 0 : choices.Count + (table * policy.Grids.Count)));
        foreach (ushort[] table in shared.Distinct)
        {
            int start = 0;
            foreach (var grid in policy.Grids)
                choices.Add((grid, grid.Count == table.Length ? table : table[start..(start += grid.Count)]));
        }
    }
}
