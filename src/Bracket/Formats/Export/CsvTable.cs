using System.Text.RegularExpressions;
using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Solving;

namespace Bracket.Formats.Export;

/// <summary>The rows of an exported table. Those of an independent block leave the other blocks' columns empty.</summary>
internal sealed partial class CsvTable(Solution solution, TextWriter writer, CancellationToken cancellation)
{
    private readonly Requirement requirement = solution.Controller.Requirement;
    private readonly StochasticSystem system = solution.Problem.System;
    private readonly CsvWriter csv = new(writer);

    public static OutputKind Kind { get; } = OutputKind.ByHead("an exported table", Heading().IsMatch);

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

    // Within the first row: the bounds' columns as WriteHeading names them, or a plan's keys and its first deviation.
    [GeneratedRegex("""^(([^"\n]|"[^"]*")*,(block_)?lower,(block_)?(upper,(block_)?best|best,(block_)?gap),mode[,\n]"""
        + """|start,step,mode,([^"\n]|"[^"]*")*,"?std_)""")]
    private static partial Regex Heading();

    private void WriteHeading(string[] keys, string[] bounds)
    {
        // A block's bound is only a factor of the system's, and is named so that it cannot pass for that.
        (keys, bounds) = HasBlocks ? (["block", .. keys], [.. bounds.Select(bound => "block_" + bound)]) : (keys, bounds);
        string[] names = CsvWriter.Distinct([.. system.Scope.Variables, .. system.Scope.Inputs], [.. keys, .. bounds, "mode"]);
        csv.Names([.. keys, .. names[..system.State.Count], .. bounds, "mode", .. names[system.State.Count..]]).EndRow();
    }

    private void WriteInitial(int block, Part part)
    {
        var (subsystem, policy) = part;
        var own = HasBlocks ? Decomposition.RequirementOf(subsystem, requirement) : requirement;
        for (int cell = 0; cell < policy.Grids[0].Count; cell++)
        {
            double[] centre = CentreOf(policy.Grids[0], cell, subsystem);
            if (!own.Landscape.Contains(centre))
                continue;

            int state = own.StateAt(centre);
            if (!Automaton.IsOpen(state))
            {
                double decided = state == Automaton.Met ? 1 : 0;
                WriteRow(block, [], centre, [decided, decided, decided], Policy.NoAction);
            }
            else if (!HasBlocks && solution.Controller.TubeAt(centre) is { } tube)
            {
                WriteServed(tube, centre, policy.Openings[state].At(centre).Best);
            }
            else
            {
                var (lower, upper, best) = policy.Openings[state].At(centre);
                (lower, upper, best) = HasBlocks ? BesideTubes(subsystem, centre, new(lower, upper, best)) : new(lower, upper, best);
                WriteRow(block, [], centre, [lower, upper, best], policy.Choose(state, Policy.NoAction, centre));
            }
        }
    }

    /// <summary>Along a finite variable, a cell's centre is the value that it holds.</summary>
    private double[] CentreOf(Grid grid, int cell, Subsystem block) =>
        [.. grid.Centre(cell).Zip(block.Variables, (at, i) => system.State[i].IsListed ? system.State[i].Land(at) : at)];

    /// <summary>A tube serves this centre. Its start's lower bound holds throughout a box, but its upper bound only somewhere.</summary>
    private void WriteServed(Tube tube, double[] centre, double best)
    {
        var bounds = solution.AtStarts[tube.Start];
        bounds = solution.Problem.Starts[tube.Start].Kind == StartKind.Point ? bounds : new Bounds(bounds.Lower, best, best);
        var action = solution.Controller.Begin(tube.Start).Step(centre)!;
        csv.Numbers([.. centre]).Numbers(bounds.Lower, bounds.Upper, bounds.Best).Names(action.Mode).Numbers([.. action.Inputs]).EndRow();
    }

    /// <summary>
    /// Whether a tube serves a state depends on all its blocks. So a block's share of such a start gets bounds whose product holds
    /// under the tube as well as under the tables.
    /// </summary>
    private Bounds BesideTubes(Subsystem block, double[] centre, Bounds bounds)
    {
        foreach (var tube in solution.Controller.Dispatch.Tubes)
        {
            if (block.Variables.Zip(centre).All(pair => solution.Problem.Starts[tube.Start].Box[pair.First].Contains(pair.Second)))
                bounds = new Bounds(Math.Min(bounds.Lower, solution.AtStarts[tube.Start].Lower), bounds.Best, bounds.Best);
        }

        return bounds;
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
                    WriteRow(block, [state, index], CentreOf(grid, cell, part.Subsystem), bounds, policy.Tables[state]?[entry] ?? 0);
                }
            }
        }
    }

    private void WriteRow(int block, int[] keys, double[] centre, double?[] bounds, int action)
    {
        cancellation.ThrowIfCancellationRequested();
        var subsystem = solution.Controller.Parts[block].Subsystem;
        bool acts = action != Policy.NoAction;
        csv.Numbers(HasBlocks ? [block, .. keys] : [.. keys])
            .Numbers(Spread(centre, subsystem.Variables, system.State.Count))
            .Numbers(bounds)
            .Names(acts && subsystem.ChoosesMode ? system.Modes[subsystem.Actions.Mode(action)].Name : null)
            .Numbers(Spread(acts ? subsystem.Actions.Inputs(action) : [], subsystem.Inputs, system.Inputs.Count))
            .EndRow();

        static double?[] Spread(double[] values, int[] columns, int count)
        {
            double?[] spread = new double?[count];
            for (int i = 0; i < values.Length; i++)
                spread[columns[i]] = values[i];

            return spread;
        }
    }
}
