using System.Globalization;
using System.Text.RegularExpressions;
using Bracket.Control;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Solving;

namespace Bracket.Formats.Export;

/// <summary>The rows of an exported table. Those of an independent block leave the other blocks' columns empty.</summary>
internal sealed partial class CsvTable(Solution solution, TextWriter writer, CancellationToken cancellation)
{
    private readonly Requirement requirement = solution.Controller.Requirement;
    private readonly StochasticSystem system = solution.Problem.System;
    private readonly string[] modes = [.. solution.Problem.System.Modes.Select(mode => Field(mode.Name))];

    private bool HasBlocks => solution.Blocks > 1;

    public void Write(CsvRows rows)
    {
        if (rows == CsvRows.Initial)
            WriteHeading([], ["lower", "upper", "best"]);
        else
            WriteHeading(["automaton_state", "grid"], ["lower", "best", "gap"]);

        foreach (var (block, part) in solution.Controller.Parts.Index())
        {
            if (rows == CsvRows.Initial)
                WriteInitial(block, part);
            else
                WriteStates(block, part);
        }
    }

    /// <summary>A name as a field. An apostrophe makes text of what a spreadsheet would take for a formula.</summary>
    private static string Field(string name)
    {
        string text = FormulaStart().Replace(name, "'");
        return text.Any(",;\"\t\r\n".Contains) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    // A spreadsheet that expects another separator starts a cell after it, quotes or no quotes.
    [GeneratedRegex("""(?<=^|[,;\t\r\n])(?=[\s"]*[-=+@－＝＋＠])|^(?=[\t\r])""")]
    private static partial Regex FormulaStart();

    private static string Number(double number) => number.ToString(CultureInfo.InvariantCulture);

    private void WriteHeading(string[] keys, string[] bounds)
    {
        // A block's bound is only a factor of the system's, and is named so that it cannot pass for that.
        (keys, bounds) = HasBlocks ? (["block", .. keys], [.. bounds.Select(bound => "block_" + bound)]) : (keys, bounds);
        HashSet<string> taken = [.. keys, .. bounds, "mode"];
        string Column(string name) => taken.Add(Field(name)) ? Field(name) : Column(name + "_");
        string[] variables = [.. system.Scope.Variables.Select(Column)], inputs = [.. system.Inputs.Select(input => Column(input.Name))];
        writer.WriteLine(string.Join(',', [.. keys, .. variables, .. bounds, "mode", .. inputs]));
    }

    private void WriteInitial(int block, Part part)
    {
        var (subsystem, policy) = part;
        var own = HasBlocks ? Decomposition.RequirementOf(subsystem, requirement) : requirement;
        for (int cell = 0; cell < policy.Grids[0].Count; cell++)
        {
            double[] centre = policy.Grids[0].Centre(cell);
            if (!own.Landscape.Contains(centre))
                continue;

            int state = own.StateAt(centre);
            double decided = state == Automaton.Met ? 1 : 0;
            var (lower, upper, best) = Automaton.IsOpen(state) ? policy.Openings[state].At(centre) : (decided, decided, decided);
            int action = Automaton.IsOpen(state) ? policy.Choose(state, Policy.NoAction, centre) : Policy.NoAction;
            WriteRow(block, [], centre, [lower, upper, best], action);
        }
    }

    private void WriteStates(int block, Part part)
    {
        var policy = part.Policy;
        var entered = requirement.Automaton.Transitions.ToArray().Where(Automaton.IsOpen).Distinct().Order();
        foreach (int state in entered)
        {
            int entry = 0;
            foreach (var (index, grid) in policy.Grids.Index())
            {
                var layer = index == 0 ? policy.Layers.GetValueOrDefault(state) : null;
                for (int cell = 0; cell < grid.Count; cell++, entry++)
                {
                    double?[] bounds = [layer?.Lower[cell], layer?.Best[cell], layer?.Gap[cell]];
                    WriteRow(block, [state, index], grid.Centre(cell), bounds, policy.Tables[state]?[entry] ?? 0);
                }
            }
        }
    }

    private void WriteRow(int block, int[] keys, double[] centre, double?[] bounds, int action)
    {
        cancellation.ThrowIfCancellationRequested();
        var subsystem = solution.Controller.Parts[block].Subsystem;
        bool acts = action != Policy.NoAction;
        string[] fields =
        [
            .. (HasBlocks ? [block, .. keys] : keys).Select(key => Number(key)),
            .. Spread(centre, subsystem.Variables, system.State.Count),
            .. bounds.Select(bound => bound is { } known ? Number(known) : ""),
            acts && subsystem.ChoosesMode ? modes[subsystem.Actions.Mode(action)] : "",
            .. Spread(acts ? subsystem.Actions.Inputs(action) : [], subsystem.Inputs, system.Inputs.Count),
        ];
        writer.WriteLine(string.Join(',', fields));

        static string[] Spread(double[] values, int[] columns, int count)
        {
            string[] spread = new string[count];
            for (int i = 0; i < values.Length; i++)
                spread[columns[i]] = Number(values[i]);

            return spread;
        }
    }
}
