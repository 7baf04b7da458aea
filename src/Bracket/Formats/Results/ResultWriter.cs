using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.Results;

/// <summary>Lays a solution out as the entries of a result. A policy, grid or table that is shared is written once.</summary>
internal sealed class ResultWriter(ZipArchive zip)
{
    private readonly Numbering<Policy> policies = new(ReferenceEqualityComparer.Instance);
    private readonly Numbering<Grid> grids = new();

    public static void Write(Solution solution, Stream stream)
    {
        string model = solution.Problem.SourceText ?? ModelFile.Format(solution.Problem);
        if (model.Length > Limits.ModelBytes)
            throw InputException.Because($"a result holds its model as text of at most {Limits.ModelBytes >> 20} MB; this one is longer");

        using var zip = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        new ResultWriter(zip).Write(solution, model);
    }

    private static Manifest.Figures Figures(Solution solution)
    {
        static Manifest.Spread Spread(Statistics statistics) => new(statistics.Min, statistics.Mean, statistics.Max);
        return new Manifest.Figures(
            solution.IsVerification,
            Manifest.Word(solution.Method),
            solution.Cells,
            solution.Sweeps,
            solution.Elapsed.TotalSeconds,
            Manifest.Word(solution.StopReason),
            solution.Tolerance,
            Manifest.Word(solution.Over),
            Spread(solution.Lower),
            Spread(solution.Error),
            Spread(solution.Gap));
    }

    private void Write(Solution solution, string model)
    {
        // Parts number the policies, and policies the grids, so the order of these arguments matters.
        var manifest = new Manifest(
            Manifest.FormatName,
            Manifest.CurrentVersion,
            solution.Problem.Property,
            [.. solution.Points.Select(point => new Manifest.Point([.. point.X], point.Lower, point.Upper, point.Best))],
            Figures(solution),
            [.. solution.Problem.System.Scope.Variables],
            WriteAutomaton(solution.Controller.Requirement),
            [.. solution.Controller.Parts.Select(Describe)],
            [.. policies.Items.Select(WritePolicy)],
            [.. grids.Items.Select(WriteGrid)]);

        WriteBytes(Manifest.Entry, JsonSerializer.SerializeToUtf8Bytes(manifest, ManifestJson.Default.Manifest));
        WriteBytes(Manifest.ModelEntry, Encoding.UTF8.GetBytes(model));
    }

    private Manifest.Part Describe(Part part) =>
        new(part.Subsystem.Variables, part.Subsystem.Inputs, part.Subsystem.ChoosesMode, policies.Add(part.Policy));

    private Manifest.Machine WriteAutomaton(Requirement requirement)
    {
        var (automaton, alphabet) = (requirement.Automaton, requirement.Automaton.Alphabet);
        byte[] Truths(int letter) => [.. requirement.Atoms.Select((_, atom) => (byte)(alphabet.Holds(letter, atom) ? 1 : 0))];
        WriteArray("automaton/letters", [alphabet.Count, requirement.Atoms.Count], Enumerable.Range(0, alphabet.Count).Select(Truths));
        WriteArray("automaton/transitions", [automaton.StateCount, alphabet.Count], [automaton.Transitions.ToArray()]);
        return new Manifest.Machine([.. requirement.Atoms], alphabet.Count, automaton.StateCount, automaton.Initial);
    }

    private Manifest.Policy WritePolicy(Policy policy, int index)
    {
        string folder = $"policy{index}";
        var tables = SharedTables.Of(policy);
        WriteVector($"{folder}/grid_after", policy.GridAfter);
        WriteVector($"{folder}/table_of", tables.IndexOf);
        WriteArray($"{folder}/tables", [tables.Distinct.Count, policy.Grids.Sum(grid => grid.Count)], tables.Distinct);

        int[] pictured = [.. policy.Layers.Keys.Order()], shape = [pictured.Length, policy.Grids[0].Count];
        WriteArray($"{folder}/lower", shape, pictured.Select(state => policy.Layers[state].Lower));
        WriteArray($"{folder}/best", shape, pictured.Select(state => policy.Layers[state].Best));
        WriteArray($"{folder}/gap", shape, pictured.Select(state => policy.Layers[state].Gap));
        return new Manifest.Policy(
            [.. policy.Grids.Select(grids.Add)],
            tables.Distinct.Count,
            pictured,
            [.. policy.Openings.Keys.Order().Select(state => WriteOpening($"{folder}/opening{state}", state, policy.Openings[state]))]);
    }

    private Manifest.Opening WriteOpening(string folder, int state, Opening opening)
    {
        WriteVector($"{folder}/actions", opening.Actions);
        WriteVector($"{folder}/lower", opening.Lower);
        WriteVector($"{folder}/upper", opening.Upper);
        WriteVector($"{folder}/best", opening.Best);
        if (opening.Shape is { } shape)
            WriteArray($"{folder}/shape", [opening.Grid.Count, Quadratic.Terms(opening.Grid.Dimension) - 1], [shape]);

        return new Manifest.Opening(state, grids.Add(opening.Grid), Shaped: opening.Shape is not null);
    }

    private Manifest.Grid WriteGrid(Grid grid, int index)
    {
        string folder = $"grid{index}";
        WriteVector<double>($"{folder}/edges", [.. Enumerable.Range(0, grid.Dimension).SelectMany(axis => grid.Edges(axis).ToArray())]);
        if (grid.Frame is { } frame)
        {
            WriteArray($"{folder}/to_grid", [grid.Dimension, grid.Dimension], [frame.ToGrid.Entries()]);
            WriteArray($"{folder}/to_state", [grid.Dimension, grid.Dimension], [frame.ToState.Entries()]);
        }

        if (grid.Splits.ToArray() is { Length: > 0 } splits)
        {
            WriteVector($"{folder}/split_cell", Array.ConvertAll(splits, split => split.Cell));
            WriteVector($"{folder}/split_axis", Array.ConvertAll(splits, split => split.Axis));
            WriteVector($"{folder}/split_at", Array.ConvertAll(splits, split => split.At));
        }

        return new Manifest.Grid(grid.Counts, Rotated: grid.Frame is not null, grid.Splits.Length);
    }

    private void WriteBytes(string name, byte[] bytes)
    {
        using var entry = zip.CreateEntry(name).Open();
        entry.Write(bytes);
    }

    private void WriteVector<T>(string name, T[] values)
        where T : unmanaged => WriteArray(name, [values.Length], [values]);

    private void WriteArray<T>(string name, int[] shape, IEnumerable<T[]> pieces)
        where T : unmanaged
    {
        // The digits of a bound look random, so deflating them would cost much time and save little room.
        var level = default(T) is float or double ? CompressionLevel.NoCompression : CompressionLevel.Fastest;
        using var entry = zip.CreateEntry(name + ".npy", level).Open();
        entry.Write(Npy.Header<T>(shape));
        foreach (var piece in pieces)
        {
            for (int done = 0; done < piece.Length; done += Math.Min(1 << 20, piece.Length - done))
                entry.Write(MemoryMarshal.AsBytes(piece.AsSpan(done, Math.Min(1 << 20, piece.Length - done))));
        }
    }
}
