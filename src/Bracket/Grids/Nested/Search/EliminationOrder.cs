using Bracket.Geometry;
using Bracket.Models;

namespace Bracket.Grids.Nested;

/// <summary>One level of an elimination's tree, as predicted before it is built.</summary>
/// <param name="Axis">The axis that it eliminates.</param>
/// <param name="Intervals">The distinct intervals of means along that axis.</param>
/// <param name="Nodes">The distinct partial results.</param>
/// <param name="Lines">The entries of each.</param>
internal readonly record struct PlannedLevel(int Axis, double Intervals, double Nodes, double Lines);

/// <summary>Chooses the order in which axes are eliminated. It affects only how much work is shared.</summary>
internal static class EliminationOrder
{
    /// <summary>Correlated noise fixes the order. Otherwise each level takes the axis that leaves the fewest entries to compute.</summary>
    public static List<PlannedLevel> Plan(Plant plant, IReadOnlyList<Branch> branches, Innovations innovations, double[] counts)
    {
        Drift[] drifts = [.. branches.Select(branch => branch.Drift).Distinct().Select(drift => plant.Drifts[drift])];
        int[] axes = [.. Enumerable.Range(0, counts.Length)];
        bool[] conditional = [.. axes.Select(axis => Elimination.IsConditional(innovations, axis))];
        bool DependsOn(int axis, int j) => conditional[axis] || drifts.Any(drift => drift.Reads(axis, j));
        int[][] sourcesOf = [.. axes.Select(axis => Array.FindAll(axes, j => counts[j] > 1 && DependsOn(axis, j)))];
        int Equations(int axis) => branches.DistinctBy(branch => plant.EquationOf(branch, axis)).Count();
        int[] equations = [.. axes.Select(axis => conditional[axis] || branches.Count == 1 ? branches.Count : Equations(axis))];

        // Nodes are limited by the intervals of each axis, and by the branches and the cells that the axes so far tell apart.
        HashSet<int> sources = [];
        double choices = 1, places = 1;
        var last = new PlannedLevel(Axis: -1, Intervals: 1, Nodes: 1, Footprint.Entries(counts));
        double Cells(IEnumerable<int> variables) => variables.Aggregate(1.0, (product, j) => product * counts[j]);
        double ChoicesWith(int axis) => Math.Min(branches.Count, choices * equations[axis]);
        double PlacesWith(int axis) => places * Cells(sourcesOf[axis].Where(j => !sources.Contains(j)));
        PlannedLevel Next(int axis)
        {
            double intervals = Math.Min(equations[axis] * Cells(sourcesOf[axis]), NestedAxis.ExactPerCell * counts[axis]);
            double nodes = Math.Min(last.Nodes * intervals, ChoicesWith(axis) * PlacesWith(axis));
            return new PlannedLevel(axis, intervals, nodes, last.Lines / counts[axis]);
        }

        List<PlannedLevel> levels = [];
        List<int> waiting = conditional.Contains(true) ? [.. Enumerable.Reverse(innovations.Order)] : [.. axes];
        while (waiting.Count > 0)
        {
            last = conditional.Contains(true) ? Next(waiting[0]) : waiting.Select(Next).MinBy(level => level.Nodes * level.Lines);
            (choices, places) = (ChoicesWith(last.Axis), PlacesWith(last.Axis));
            sources.UnionWith(sourcesOf[last.Axis]);
            waiting.Remove(last.Axis);
            levels.Add(last);
        }

        return levels;
    }
}
