using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using static Bracket.Formats.Results.ArchiveReader;

namespace Bracket.Formats.Results;

/// <summary>Reads the policies of a result. Each is read once, however many parts share it.</summary>
internal sealed class PolicyReader(ArchiveReader archive, Manifest manifest, Automaton automaton)
{
    private readonly Policy?[] policies = new Policy?[manifest.Policies.Length];
    private readonly Grid?[] grids = new Grid?[manifest.Grids.Length];

    public Policy Read(int index, Subsystem subsystem)
    {
        Require(index >= 0 && index < policies.Length, $"there is no policy {index}");
        var policy = policies[index] ??= Read($"policy{index}", manifest.Policies[index], subsystem);
        Require(
            policy.Grids[0].Dimension == subsystem.Variables.Length && policy.GridAfter.Length == subsystem.Actions.Count,
            $"parts of different sizes share policy{index}");
        return policy;
    }

    private static void CheckActions(string folder, ushort[] actions, Subsystem subsystem) => Require(
        !actions.AsSpan().ContainsAnyExceptInRange((ushort)0, (ushort)(subsystem.Actions.Count - 1)),
        $"{folder} holds an action that the model lacks");

    private Policy Read(string folder, Manifest.Policy stored, Subsystem subsystem)
    {
        Grid[] own = [.. stored.Grids.Select(grid => GridOf(grid, subsystem))];
        long cells = own.Sum(grid => (long)grid.Count);
        Require(cells is >= 1 and <= Limits.Cells, $"{folder} has {cells:N0} cells");

        int[] gridAfter = archive.Vector<int>($"{folder}/grid_after", subsystem.Actions.Count);
        int[] tableOf = archive.Vector<int>($"{folder}/table_of", automaton.StateCount);
        Require(
            gridAfter.All(grid => grid >= 0 && grid < own.Length) && tableOf.All(table => table >= -1 && table < stored.Tables)
                && stored.Tables <= automaton.StateCount && own.Length <= gridAfter.Length,
            $"{folder} refers to a grid or a table that it lacks");

        ushort[][] tables = archive.Rows<ushort>($"{folder}/tables", stored.Tables, (int)cells);
        Array.ForEach(tables, table => CheckActions(folder, table, subsystem));
        Require(
            stored.Openings.Select(opening => opening.State).SequenceEqual(automaton.OpeningStates.Order()),
            $"the openings of {folder} are not those of the automaton");

        return new Policy(
            own,
            gridAfter,
            [.. tableOf.Select(table => table < 0 ? null : tables[table])],
            stored.Openings.ToDictionary(opening => opening.State, opening => ReadOpening(folder, opening, subsystem)),
            ReadLayers(folder, stored.Layers, own[0].Count))
        {
            Adversary = stored.Adversaries is int count ? ReadAdversary(folder, count, own[0].Count, subsystem.Adversary.Count) : [],
        };
    }

    private ushort[]?[] ReadAdversary(string folder, int count, int cells, int choices)
    {
        int[] tableOf = archive.Vector<int>($"{folder}/adversary_of", automaton.StateCount);
        Require(
            count >= 0 && count <= automaton.StateCount && tableOf.All(table => table >= -1 && table < count),
            $"{folder} refers to an adversary's table that it lacks");

        ushort[][] tables = archive.Rows<ushort>($"{folder}/adversaries", count, cells);
        Require(
            !tables.Any(table => table.AsSpan().ContainsAnyExceptInRange((ushort)0, (ushort)(choices - 1))),
            $"{folder} holds a disturbance that the model lacks");
        return [.. tableOf.Select(table => table < 0 ? null : tables[table])];
    }

    private Grid GridOf(int index, Subsystem subsystem)
    {
        Require(
            index >= 0 && index < grids.Length && manifest.Grids[index].Counts.Length == subsystem.Variables.Length,
            $"there is no grid {index} of the right dimension");
        return grids[index] ??= GridReader.Read(archive, $"grid{index}", manifest.Grids[index]);
    }

    private Opening ReadOpening(string policyFolder, Manifest.Opening stored, Subsystem subsystem)
    {
        string folder = $"{policyFolder}/opening{stored.State}";
        var grid = GridOf(stored.Grid, subsystem);
        var opening = new Opening(
            grid,
            archive.Vector<ushort>($"{folder}/actions", grid.Count),
            archive.Vector<double>($"{folder}/lower", grid.Count),
            archive.Vector<double>($"{folder}/upper", grid.Count),
            archive.Vector<double>($"{folder}/best", grid.Count),
            stored.Shaped ? archive.Matrix<double>($"{folder}/shape", grid.Count, Quadratic.Terms(grid.Dimension) - 1) : null);
        CheckActions(folder, opening.Actions, subsystem);

        // With a shape, a bound is cut to [0, 1] only after the shape is added.
        var (least, greatest) = stored.Shaped ? (-Limits.Magnitude, Limits.Magnitude) : (0, 1);
        bool ordered = (opening.Shape ?? []).All(term => Math.Abs(term) <= Limits.Magnitude);
        for (int cell = 0; cell < grid.Count; cell++)
        {
            double lower = opening.Lower[cell], upper = opening.Upper[cell], best = opening.Best[cell];
            ordered &= least <= lower && lower <= upper && upper <= best && best <= greatest;
        }

        Require(ordered, $"the bounds of {folder} are out of range or out of order");
        return opening;
    }

    private Dictionary<int, Layer> ReadLayers(string folder, int[] states, int cells)
    {
        Require(
            states.All(state => Automaton.IsOpen(state) && state < automaton.StateCount) && states.Distinct().Count() == states.Length
                && !automaton.OpeningStates.Except(states).Any(),
            $"the layers of {folder} do not fit the automaton");

        float[][] Rows(string name) => archive.Rows<float>($"{folder}/{name}", states.Length, cells);
        Layer[] layers = [.. Rows("lower").Zip(Rows("best"), Rows("gap")).Select(rows => new Layer(rows.First, rows.Second, rows.Third))];
        bool ordered = true;
        foreach (var (lower, best, gap) in layers)
        {
            for (int cell = 0; cell < cells; cell++)
                ordered &= lower[cell] >= 0 && lower[cell] <= best[cell] && best[cell] <= 1 && gap[cell] is >= 0 and <= 1;
        }

        Require(ordered, $"the bounds of {folder} are out of range or out of order");
        return states.Zip(layers).ToDictionary();
    }
}
