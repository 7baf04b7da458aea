using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Formats.Export;

/// <summary>The C that reads action tables: the twin of <see cref="Policy.Choose"/> and <see cref="Controller.Combine"/>.</summary>
internal sealed class CTables(Controller controller, TextWriter writer)
{
    public const string Functions = """

        /* Whether a node is divided; and if so, which split of all the grids' does it. */
        static int find_split(uint32_t grid, uint32_t node, uint32_t *split)
        {
            uint32_t bits, bit = (uint32_t)1 << node % 32, low = first_group[grid], high = first_group[grid + 1];
            while (low < high) {
                uint32_t middle = low + (high - low) / 2;
                if (group_number[middle] < node / 32) {
                    low = middle + 1;
                } else if (group_number[middle] > node / 32) {
                    high = middle;
                } else {
                    *split = first_split[middle];
                    for (bits = group_bits[middle] & (bit - 1); bits != 0; bits &= bits - 1)
                        ++*split;
                    return (group_bits[middle] & bit) != 0;
                }
            }
            return 0;
        }

        /* The last of an axis's edges at or below a coordinate, kept within the axis. */
        static uint32_t find_edge(uint32_t axis, double coordinate)
        {
            uint32_t low = first_edge[axis], high = (uint32_t)first_edge[axis + 1] - 1;
            while (high - low > 1) {
                uint32_t middle = low + (high - low) / 2;
                if (edges[middle] <= coordinate)
                    low = middle;
                else
                    high = middle;
            }
            return low;
        }

        /* The node that holds a part's share of the state. The lattice's cells come first, and then two for each split. */
        static uint32_t locate(uint32_t grid, uint32_t part, const double *state)
        {
            struct { double at, low, high; } sides[MOST_AXES] = {{0, 0, 0}};
            uint32_t i, j, split = 0, node = 0, cells = 1, variables = first_variable[part], entry = first_frame_entry[grid];
            uint32_t axis = first_axis[grid], axes = first_axis[grid + 1] - axis;
            int rotated = entry != first_frame_entry[grid + 1];
            for (i = 0; i != MOST_AXES && i != axes; i++, axis++) {
                uint32_t edge, count = (uint32_t)first_edge[axis + 1] - first_edge[axis] - 1;
                if (!rotated)
                    sides[i].at = state[part_variables[variables + i]];
                for (j = 0; rotated && j != axes; j++)
                    sides[i].at = add_product(sides[i].at, frame_entries[entry++], state[part_variables[variables + j]]);
                edge = find_edge(axis, sides[i].at);
                sides[i].low = edges[edge];
                sides[i].high = edges[edge + 1];
                node = node * count + edge - first_edge[axis];
                cells *= count;
            }
            while (find_split(grid, node, &split)) {
                const struct cut *cut = cuts + split_cut[split];
                double at = cut->halves ? add_product(0.5 * sides[cut->axis].low, 0.5, sides[cut->axis].high) : cut->at;
                node = cells + 2 * (split - first_split[first_group[grid]]);
                if (sides[cut->axis].at >= at) {
                    sides[cut->axis].low = at;
                    node++;
                } else {
                    sides[cut->axis].high = at;
                }
            }
            return node;
        }

        static uint32_t unpack(const struct stage *stage, uint32_t index)
        {
            uint64_t bit = (uint64_t)index * stage->width;
            const uint32_t *word = words + stage->first_word + (uint32_t)(bit >> 5);
            uint64_t pair = (uint64_t)word[1] << 32 | word[0];
            return (uint32_t)(pair >> (bit & 31)) & (((uint32_t)1 << stage->width) - 1);
        }

        static uint16_t look_up(uint32_t start, uint32_t node)
        {
            uint32_t i, entry = unpack(stages, start + (uint32_t)((uint64_t)node >> stages[0].shift));
            for (i = 1; i != STAGE_TOTAL; i++) {
                uint32_t block = (uint32_t)1 << (stages[i - 1].shift - stages[i].shift);
                entry = unpack(stages + i, entry * block + (node >> stages[i].shift & (block - 1)));
            }
            return (uint16_t)entry;
        }

        static uint32_t find_choice(const @_run *run, uint32_t part)
        {
            uint32_t i, choice, policy = part_policy[part];
            if (!run->started) {
                for (i = 0; i != OPENING_TOTAL; i++) {
                    if (openings[i] == run->automaton)
                        return first_choices[policy * OPENING_TOTAL + i];
                }
            }
            choice = later_choices[policy * AUTOMATON_TOTAL + run->automaton];
            if (choice != 0 && first_grid_after[policy] != first_grid_after[policy + 1])
                choice += grid_after[(uint32_t)first_grid_after[policy] + run->actions[part]];
            return choice;
        }

        static uint32_t read_digit(const @_run *run, const struct digit *digit)
        {
            return run->actions[digit->part] / digit->stride % digit->count;
        }

        static void follow_tables(@_run *run, const double *state, @_action *action)
        {
            uint32_t i;
            for (i = 0; i != $_PARTS; i++) {
                const struct choice *choice = choices + find_choice(run, i);
                run->actions[i] = look_up(choice->start, locate(choice->grid, i, state));
            }
            action->mode = read_digit(run, digits);
            for (i = 0; i != $_INPUTS; i++)
                action->inputs[i] = input_values[first_value[i] + read_digit(run, digits + 1 + i)];
        }

        """;

    private const string Types = """

        /* Divides a node of a grid along an axis: in its middle if `halves`, or else `at` a given place. */
        struct cut { double at; uint32_t axis, halves; };

        /* A grid, and where the table over its nodes starts in the first stage. */
        struct choice { uint32_t grid, start; };

        /* Entries of `width` bits, each standing for 2^shift nodes: a block of the next stage, or in the last an action. */
        struct stage { uint32_t first_word, width, shift; };

        /* The number (action of a part) / stride % count. */
        struct digit { uint32_t part, stride, count; };

        """;

    private readonly Numbering<Policy> policies = new(ReferenceEqualityComparer.Instance);

    public void WriteData()
    {
        writer.Write(Types);
        WriteParts();
        WriteInputs();

        var choices = new Choices(policies.Items);
        WriteGrids([.. choices.Grids.Select(tree => tree.Grid)]);
        WriteSplits(choices.Grids);
        WriteChoices(choices);
    }

    private void WriteParts()
    {
        var parts = controller.Parts;
        writer.Heading("The independent parts of the state. Equal parts share a policy.");
        writer.Define("MOST_AXES", parts.Max(part => part.Subsystem.Variables.Length));
        writer.WriteIndices("part_policy", [.. parts.Select(part => policies.Add(part.Policy))]);
        writer.WriteIndices("first_variable", CText.Starts(parts.Select(part => part.Subsystem.Variables.Length)));
        writer.WriteIndices("part_variables", [.. parts.SelectMany(part => part.Subsystem.Variables)]);

        // A policy with one grid needs no list: its start equals the next policy's.
        int[][] gridAfter = [.. policies.Items.Select(policy => policy.Grids.Count > 1 ? policy.GridAfter : [])];
        writer.Heading("For a policy with several grids, the grid on which the state is located after each action.");
        writer.WriteIndices("first_grid_after", CText.Starts(gridAfter.Select(list => list.Length)));
        writer.WriteIndices("grid_after", [.. gridAfter.SelectMany(list => list)]);
    }

    /// <summary>Mirrors <see cref="Controller.Combine"/>: the mode and each input is a digit of one part's action.</summary>
    private void WriteInputs()
    {
        var system = controller.System;
        string firstValue = CText.Struct(0, 1, 1), mode = firstValue;
        IReadOnlyList<double>[] values = [.. Enumerable.Range(0, system.Inputs.Count).Select(controller.ValuesOf)];
        string[] inputs = [.. system.Inputs.Select(_ => firstValue)];
        foreach (var (part, (subsystem, _)) in controller.Parts.Index())
        {
            int stride = 1;
            foreach (int input in subsystem.Inputs.Reverse())
            {
                inputs[input] = CText.Struct(part, stride, values[input].Count);
                stride *= values[input].Count;
            }

            mode = subsystem.ChoosesMode ? CText.Struct(part, stride, system.Modes.Count) : mode;
        }

        writer.Heading("The mode, and then each input.");
        writer.WriteStructs("digit", "digits", [mode, .. inputs]);
        writer.WriteIndices("first_value", CText.Starts(values.Select(own => own.Count)));
        writer.WriteDoubles("input_values", values.SelectMany(own => own));
    }

    private void WriteGrids(Grid[] grids)
    {
        double[][] axes = [.. grids.SelectMany(grid => Enumerable.Range(0, grid.Dimension).Select(axis => grid.Edges(axis).ToArray()))];
        double[][] frames = [.. grids.Select(grid => grid.Frame?.ToGrid.Entries() ?? [])];
        writer.Heading("The lattices. One without a frame lies along the state's own axes.");
        writer.WriteIndices("first_axis", CText.Starts(grids.Select(grid => grid.Dimension)));
        writer.WriteIndices("first_edge", CText.Starts(axes.Select(edges => edges.Length)));
        writer.WriteDoubles("edges", axes.SelectMany(edges => edges));
        writer.WriteIndices("first_frame_entry", CText.Starts(frames.Select(entries => entries.Length)));
        writer.WriteDoubles("frame_entries", frames.SelectMany(entries => entries));
    }

    private void WriteSplits(IReadOnlyList<SplitTree> trees)
    {
        var groups = trees.Select(tree => tree.Divided.Select(split => split.Node).GroupBy(node => node / 32).ToArray()).ToArray();
        var all = groups.SelectMany(ofTree => ofTree).ToArray();
        writer.Heading("The nodes that are divided, as the set bits of groups of 32. Groups with none are left out.");
        writer.WriteIndices("first_group", CText.Starts(groups.Select(ofTree => ofTree.Length)));
        writer.WriteIndices("group_number", [.. all.Select(group => group.Key)]);
        writer.WriteWords("group_bits", all.Select(group => group.Aggregate(0u, (bits, node) => bits | (1u << (node % 32)))));
        writer.WriteIndices("first_split", CText.Starts(all.Select(group => group.Count())));

        var cuts = new Numbering<Cut>();
        writer.WriteIndices("split_cut", [.. trees.SelectMany(tree => tree.Divided).Select(split => cuts.Add(split.Cut))]);
        writer.WriteStructs("cut", "cuts", cuts.Items.Select(cut => CText.Struct(cut.At ?? 0.0, cut.Axis, cut.At is null ? 1 : 0)));
    }

    private void WriteChoices(Choices choices)
    {
        var (packed, automaton) = (new PackedTables(choices.Tables), controller.Requirement.Automaton);
        writer.Heading("Each policy's choice at the first step, by opening, and at later steps, by automaton state.");
        writer.Define("AUTOMATON_TOTAL", automaton.StateCount);
        writer.Define("OPENING_TOTAL", automaton.OpeningStates.Length);
        writer.WriteIndices("openings", [.. automaton.OpeningStates.Order()]);
        writer.WriteIndices("first_choices", choices.First);
        writer.WriteIndices("later_choices", choices.Later);
        writer.WriteStructs("choice", "choices", choices.Items.Select(choice => CText.Struct(choice.Grid, packed.Starts[choice.Table])));

        writer.Heading("The action tables, in which equal blocks are stored once.");
        writer.Define("STAGE_TOTAL", packed.Stages.Count);
        writer.WriteStructs("stage", "stages", packed.Stages.Select(stage => CText.Struct(stage.FirstWord, stage.Width, stage.Shift)));
        writer.WriteWords("words", packed.Words);
    }
}
