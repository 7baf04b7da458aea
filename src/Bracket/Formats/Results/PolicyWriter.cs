using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Formats.Results;

/// <summary>Writes a controller's tables. A policy, grid or table that is shared is written once.</summary>
internal sealed class PolicyWriter(ArchiveWriter archive)
{
    private readonly Numbering<Policy> policies = new(ReferenceEqualityComparer.Instance);
    private readonly Numbering<Grid> grids = new();

    // Parts number the policies, and policies the grids, so the order matters.
    public (Manifest.Part[] Parts, Manifest.Policy[] Policies, Manifest.Grid[] Grids) Write(IEnumerable<Part> parts) =>
        ([.. parts.Select(Describe)], [.. policies.Items.Select(WritePolicy)], [.. grids.Items.Select(WriteGrid)]);

    private Manifest.Part Describe(Part part) =>
        new(part.Subsystem.Variables, part.Subsystem.Inputs, part.Subsystem.ChoosesMode, policies.Add(part.Policy));

    private Manifest.Policy WritePolicy(Policy policy, int index)
    {
        string folder = $"policy{index}";
        var tables = SharedTables.Of(policy);
        archive.Vector($"{folder}/grid_after", policy.GridAfter);
        archive.Vector($"{folder}/table_of", tables.IndexOf);
        archive.Array($"{folder}/tables", [tables.Distinct.Count, policy.Grids.Sum(grid => grid.Count)], tables.Distinct);

        int[] pictured = [.. policy.Layers.Keys.Order()], shape = [pictured.Length, policy.Grids[0].Count];
        archive.Array($"{folder}/lower", shape, pictured.Select(state => policy.Layers[state].Lower));
        archive.Array($"{folder}/best", shape, pictured.Select(state => policy.Layers[state].Best));
        archive.Array($"{folder}/gap", shape, pictured.Select(state => policy.Layers[state].Gap));
        return new Manifest.Policy(
            [.. policy.Grids.Select(grids.Add)],
            tables.Distinct.Count,
            pictured,
            [.. policy.Openings.Keys.Order().Select(state => WriteOpening($"{folder}/opening{state}", state, policy.Openings[state]))]);
    }

    private Manifest.Opening WriteOpening(string folder, int state, Opening opening)
    {
        archive.Vector($"{folder}/actions", opening.Actions);
        archive.Vector($"{folder}/lower", opening.Lower);
        archive.Vector($"{folder}/upper", opening.Upper);
        archive.Vector($"{folder}/best", opening.Best);
        if (opening.Shape is { } shape)
            archive.Array($"{folder}/shape", [opening.Grid.Count, Quadratic.Terms(opening.Grid.Dimension) - 1], [shape]);

        return new Manifest.Opening(state, grids.Add(opening.Grid), Shaped: opening.Shape is not null);
    }

    private Manifest.Grid WriteGrid(Grid grid, int index)
    {
        string folder = $"grid{index}";
        archive.Vector<double>($"{folder}/edges", [.. Enumerable.Range(0, grid.Dimension).SelectMany(axis => grid.Edges(axis).ToArray())]);
        if (grid.Frame is { } frame)
        {
            archive.Array($"{folder}/to_grid", [grid.Dimension, grid.Dimension], [frame.ToGrid.Entries()]);
            archive.Array($"{folder}/to_state", [grid.Dimension, grid.Dimension], [frame.ToState.Entries()]);
        }

        if (grid.Splits.ToArray() is { Length: > 0 } splits)
        {
            archive.Vector($"{folder}/split_cell", Array.ConvertAll(splits, split => split.Cell));
            archive.Vector($"{folder}/split_axis", Array.ConvertAll(splits, split => split.Axis));
            archive.Vector($"{folder}/split_at", Array.ConvertAll(splits, split => split.At));
        }

        return new Manifest.Grid(grid.Counts, Rotated: grid.Frame is not null, grid.Splits.Length);
    }
}
