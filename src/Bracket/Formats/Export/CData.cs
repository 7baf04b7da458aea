using System.Globalization;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Formats.Export;

/// <summary>Writes a controller as the constant arrays that <see cref="CTemplates"/> declares the types of, and runs on.</summary>
internal sealed class CData(Controller controller, TextWriter writer)
{
    private readonly Numbering<Policy> policies = new(ReferenceEqualityComparer.Instance);

    public void Write()
    {
        WriteRegions(controller.Requirement.Landscape);
        WriteAutomaton(controller.Requirement);
        WriteParts();
        WriteInputs();

        var choices = new Choices(policies.Items);
        WriteGrids([.. choices.Grids.Select(tree => tree.Grid)]);
        WriteSplits(choices.Grids);
        WriteChoices(choices);
    }

    /// <summary>Where each of several runs starts when they are laid end to end, and then their total.</summary>
    private static int[] Starts(IEnumerable<int> lengths)
    {
        int total = 0;
        return [0, .. lengths.Select(length => total = checked(total + length))];
    }

    private void Heading(string text) => writer.Write($"\n/* {text} */\n");

    private void Define(string name, int value) => writer.Write(string.Create(CultureInfo.InvariantCulture, $"#define {name} {value}u\n"));

    private void WriteRegions(Landscape landscape)
    {
        Polytope[] polytopes = [landscape.Cut, .. landscape.Regions.SelectMany(union => union)];
        HalfSpace[] faces = [.. polytopes.SelectMany(polytope => polytope.Faces)];

        // A zero coefficient adds nothing to the sum for a state in the box, so leaving it out changes no test.
        var terms = Array.ConvertAll(faces, face => face.Normal.ToArray().Index().Where(term => term.Item != 0).ToArray());

        Heading("The domain is the box and polytope 0. Region r is the union of polytopes first_polytope[r] up to the next region's.");
        Define("REGION_TOTAL", landscape.Regions.Count);
        writer.WriteDoubles("box_low", landscape.Box.Select(side => side.Low));
        writer.WriteDoubles("box_high", landscape.Box.Select(side => side.High));
        writer.WriteIndices("first_polytope", [.. Starts(landscape.Regions.Select(union => union.Length)).Select(start => start + 1)]);
        writer.WriteIndices("first_face", Starts(polytopes.Select(polytope => polytope.Faces.Count)));
        writer.WriteDoubles("face_offset", faces.Select(face => face.Offset));
        writer.WriteIndices("first_term", Starts(terms.Select(face => face.Length)));
        writer.WriteIndices("term_variable", [.. terms.SelectMany(face => face).Select(term => term.Index)]);
        writer.WriteDoubles("term_factor", terms.SelectMany(face => face).Select(term => term.Item));
    }

    private void WriteAutomaton(Requirement requirement)
    {
        var (automaton, alphabet) = (requirement.Automaton, requirement.Automaton.Alphabet);

        // Node n is entries 2n and 2n + 1. Node 0 leads only to itself, and entry 2 holds the root.
        List<int> tree = [0, 0, 0, 0];
        int NodeAt(int entry)
        {
            if (tree[entry] == 0)
            {
                tree[entry] = tree.Count / 2;
                tree.AddRange([0, 0]);
            }

            return tree[entry];
        }

        for (int letter = 0; letter < alphabet.Count; letter++)
        {
            int leaf = Enumerable.Range(0, requirement.Atoms.Count)
                .Aggregate(2, (entry, atom) => (2 * NodeAt(entry)) + (alphabet.Holds(letter, atom) ? 1 : 0));
            tree[leaf] = letter + 1;
        }

        Heading("Each region in turn leads from a node to another, and the last to a letter + 1, or to 0 if there is no such letter.");
        Define("LETTER_ROOT", tree[2]);
        writer.WriteIndices("letter_tree", tree);

        Heading("The automaton: each state's successor under each letter.");
        Define("VERDICT_FAILURE", Automaton.Failed);
        Define("VERDICT_SUCCESS", Automaton.Met);
        Define("AUTOMATON_START", automaton.Initial);
        Define("AUTOMATON_TOTAL", automaton.StateCount);
        Define("LETTER_TOTAL", alphabet.Count);
        Define("OPENING_TOTAL", automaton.OpeningStates.Length);
        writer.WriteIndices("successors", automaton.Transitions.ToArray());
        writer.WriteIndices("openings", [.. automaton.OpeningStates.Order()]);
    }

    private void WriteParts()
    {
        var parts = controller.Parts;
        Heading("The independent parts of the state. Equal parts share a policy.");
        Define("MOST_AXES", parts.Max(part => part.Subsystem.Variables.Length));
        writer.WriteIndices("part_policy", [.. parts.Select(part => policies.Add(part.Policy))]);
        writer.WriteIndices("first_variable", Starts(parts.Select(part => part.Subsystem.Variables.Length)));
        writer.WriteIndices("part_variables", [.. parts.SelectMany(part => part.Subsystem.Variables)]);

        // A policy with one grid needs no list: its start equals the next policy's.
        int[][] gridAfter = [.. policies.Items.Select(policy => policy.Grids.Count > 1 ? policy.GridAfter : [])];
        Heading("For a policy with several grids, the grid on which the state is located after each action.");
        writer.WriteIndices("first_grid_after", Starts(gridAfter.Select(list => list.Length)));
        writer.WriteIndices("grid_after", [.. gridAfter.SelectMany(list => list)]);
    }

    /// <summary>Mirrors <see cref="Controller.Combine"/>: the mode and each input is a digit of one part's action.</summary>
    private void WriteInputs()
    {
        var system = controller.System;
        string firstValue = CText.Struct(0, 1, 1), mode = firstValue;
        string[] inputs = [.. system.Inputs.Select(_ => firstValue)];
        foreach (var (part, (subsystem, _)) in controller.Parts.Index())
        {
            int stride = 1;
            foreach (int input in subsystem.Inputs.Reverse())
            {
                inputs[input] = CText.Struct(part, stride, system.Inputs[input].Values.Count);
                stride *= system.Inputs[input].Values.Count;
            }

            mode = subsystem.ChoosesMode ? CText.Struct(part, stride, system.Modes.Count) : mode;
        }

        Heading("The mode, and then each input.");
        writer.WriteStructs("digit", "digits", [mode, .. inputs]);
        writer.WriteIndices("first_value", Starts(system.Inputs.Select(input => input.Values.Count)));
        writer.WriteDoubles("input_values", system.Inputs.SelectMany(input => input.Values));
    }

    private void WriteGrids(Grid[] grids)
    {
        double[][] axes = [.. grids.SelectMany(grid => Enumerable.Range(0, grid.Dimension).Select(axis => grid.Edges(axis).ToArray()))];
        double[][] frames = [.. grids.Select(grid => grid.Frame?.ToGrid.Entries() ?? [])];
        Heading("The lattices. One without a frame lies along the state's own axes.");
        writer.WriteIndices("first_axis", Starts(grids.Select(grid => grid.Dimension)));
        writer.WriteIndices("first_edge", Starts(axes.Select(edges => edges.Length)));
        writer.WriteDoubles("edges", axes.SelectMany(edges => edges));
        writer.WriteIndices("first_frame_entry", Starts(frames.Select(entries => entries.Length)));
        writer.WriteDoubles("frame_entries", frames.SelectMany(entries => entries));
    }

    private void WriteSplits(IReadOnlyList<SplitTree> trees)
    {
        var groups = trees.Select(tree => tree.Divided.Select(split => split.Node).GroupBy(node => node / 32).ToArray()).ToArray();
        var all = groups.SelectMany(ofTree => ofTree).ToArray();
        Heading("The nodes that are divided, as the set bits of groups of 32. Groups with none are left out.");
        writer.WriteIndices("first_group", Starts(groups.Select(ofTree => ofTree.Length)));
        writer.WriteIndices("group_number", [.. all.Select(group => group.Key)]);
        writer.WriteWords("group_bits", all.Select(group => group.Aggregate(0u, (bits, node) => bits | (1u << (node % 32)))));
        writer.WriteIndices("first_split", Starts(all.Select(group => group.Count())));

        var cuts = new Numbering<Cut>();
        writer.WriteIndices("split_cut", [.. trees.SelectMany(tree => tree.Divided).Select(split => cuts.Add(split.Cut))]);
        writer.WriteStructs("cut", "cuts", cuts.Items.Select(cut => CText.Struct(cut.At ?? 0.0, cut.Axis, cut.At is null ? 1 : 0)));
    }

    private void WriteChoices(Choices choices)
    {
        var packed = new PackedTables(choices.Tables);
        Heading("Each policy's choice at the first step, by opening, and at later steps, by automaton state.");
        writer.WriteIndices("first_choices", choices.First);
        writer.WriteIndices("later_choices", choices.Later);
        writer.WriteStructs("choice", "choices", choices.Items.Select(choice => CText.Struct(choice.Grid, packed.Starts[choice.Table])));

        Heading("The action tables, in which equal blocks are stored once.");
        Define("STAGE_TOTAL", packed.Stages.Count);
        writer.WriteStructs("stage", "stages", packed.Stages.Select(stage => CText.Struct(stage.FirstWord, stage.Width, stage.Shift)));
        writer.WriteWords("words", packed.Words);
    }
}
