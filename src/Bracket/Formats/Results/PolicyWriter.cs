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
        void WriteLayers(string name, Func<Layer, float[]> figure, Func<float, float, float> coarsen) =>
            archive.Computed($"{folder}/{name}", shape, pictured.SelectMany(state => policy.Openings.ContainsKey(state)
                ? figure(policy.Layers[state])
                : figure(policy.Layers[state]).Zip(policy.Layers[state].Gap, coarsen)));

        WriteLayers("lower", layer => layer.Lower, CoarseLayer.Lower);
        WriteLayers("best", layer => layer.Best, CoarseLayer.Best);
        WriteLayers("gap", layer => layer.Gap, (gap, _) => CoarseLayer.Gap(gap));
        return new Manifest.Policy(
            [.. policy.Grids.Select(grids.Add)],
            tables.Distinct.Count,
            pictured,
            [.. policy.Openings.Keys.Order().Select(state => WriteOpening($"{folder}/opening{state}", state, policy.Openings[state]))],
            policy.Adversary.Length == 0 ? null : WriteAdversary(folder, policy));
    }

    private int WriteAdversary(string folder, Policy policy)
    {
        var tables = SharedTables.Of(policy.Adversary);
        archive.Vector($"{folder}/adversary_of", tables.IndexOf);
        archive.Array($"{folder}/adversaries", [tables.Distinct.Count, policy.Grids[0].Count], tables.Distinct);
        return tables.Distinct.Count;
    }

    private Manifest.Opening WriteOpening(string folder, int state, Opening opening)
    {
        archive.Vector($"{folder}/actions", opening.Actions);
        archive.Vector($"{folder}/lower", opening.Lower);
        archive.Vector($"{folder}/upper", opening.Upper);
        archive.Vector($"{folder}/best", opening.Best);
        if (opening.Shape is { } shape)
            archive.Whole($"{folder}/shape", [opening.Grid.Count, Quadratic.Terms(opening.Grid.Dimension) - 1], shape);

        return new Manifest.Opening(state, grids.Add(opening.Grid), Shaped: opening.Shape is not null);
    }

    private Manifest.Grid WriteGrid(Grid grid, int index)
    {
        string folder = $"grid{index}";
        var edges = Enumerable.Range(0, grid.Dimension)
            .SelectMany(axis => Enumerable.Range(0, grid.Counts[axis] + 1).Select(index => grid.Edges(axis)[index]));
        archive.Computed($"{folder}/edges", [grid.Counts.Sum() + grid.Dimension], edges);
        if (grid.Frame is { } frame)
        {
            archive.Array($"{folder}/to_grid", [grid.Dimension, grid.Dimension], [frame.ToGrid.Entries()]);
            archive.Array($"{folder}/to_state", [grid.Dimension, grid.Dimension], [frame.ToState.Entries()]);
        }

        if (grid.Splits.Length is > 0 and int count)
        {
            var splits = Enumerable.Range(0, count).Select(index => grid.Splits[index]);
            archive.Computed($"{folder}/split_cell", [count], splits.Select(split => split.Cell));
            archive.Computed($"{folder}/split_axis", [count], splits.Select(split => split.Axis));
            archive.Computed($"{folder}/split_at", [count], splits.Select(split => split.At));
        }

        return new Manifest.Grid(grid.Counts, Rotated: grid.Frame is not null, grid.Splits.Length);
    }
}
