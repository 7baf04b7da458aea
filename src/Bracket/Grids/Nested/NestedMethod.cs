using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Nested;

/// <summary>First-order bounds by eliminating one axis at a time. It takes every model.</summary>
internal sealed class NestedMethod : IMethod
{
    private const double FirstGridCells = 4000;
    private const double BytesPerNode = 12;
    private const double MostFirstCellsPerAxis = 64;

    public Method Name => Method.Nested;

    public double Order => 1;

    public bool IsShared => true;

    public string? Objection(Scene scene) => scene.Plant.Motion?.Feature;

    /// <summary>Somewhat more cells along the axes where the noise is small, and enough to respect the regions if that is cheap.</summary>
    public double[] FirstCells(Scene scene)
    {
        int size = scene.Dimension;
        double LogSpan(int axis)
        {
            double deviation = Math.Sqrt(scene.Plant.Noises.Min(covariance => covariance[axis, axis].Magnitude));
            return 0.5 * Math.Log(Math.Clamp(scene.Landscape.Box[axis].Width / deviation, 4, 400));
        }

        double[] logSpans = [.. Enumerable.Range(0, size).Select(LogSpan)];
        double cells = Math.Min(FirstGridCells / Math.Sqrt(scene.Plant.Actions.Length), Math.Pow(MostFirstCellsPerAxis, size));
        double logEach = Math.Log(cells) / size;
        return [.. logSpans.Select(logSpan => Math.Max(1, Math.Round(Math.Exp(logEach + logSpan - logSpans.Average()))))];
    }

    public Footprint Estimate(Scene scene, Resolution resolution)
    {
        double[] counts = [.. AxisEdges.Measure(scene, resolution).Select(axis => axis.Cells)];
        double cells = Footprint.Entries(counts);
        double bytes = sizeof(int) * cells, divided = 0;
        double work = 0;
        double longest = cells * scene.Dimension, tensor = cells;
        foreach (var branches in scene.Plant.Actions.SelectMany(branches => branches).GroupBy(branch => branch.Noise))
        {
            Drift[] drifts = [.. branches.Select(branch => branch.Drift).Distinct().Select(drift => scene.Plant.Drifts[drift])];
            foreach (var level in LevelCosts(scene, branches.Key, [.. branches], counts))
            {
                (bytes, divided) = (bytes + level.Bytes, divided + (BytesPerNode * level.Nodes));
                work += level.Work;
                tensor = Math.Max(tensor, level.Entries);
            }

            // An item is a cell with a branch. A nonlinear drift keeps its image of every cell.
            double items = cells * branches.Count();
            double imageBytes = 16.0 * scene.Dimension * drifts.Count(drift => !drift.IsLinear);
            bytes += 16 * cells;
            divided += (items * (20 + (4 * scene.Dimension))) + (cells * imageBytes);
            work += 8 * items;
            longest = Math.Max(longest, Math.Max(items, 3 * cells));
        }

        // A rank's images may reach every cell.
        double vector = CellAbstraction.VectorBytesPerCell * cells;
        return new Footprint(counts, cells, bytes + divided, vector, cells, work, Math.Max(longest, tensor))
        {
            Among = ranks => (bytes + (sizeof(double) * cells) + (divided / ranks), Math.Max(longest / ranks, tensor)),
        };
    }

    public IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) => new NestedAbstraction(scene, resolution, workers);

    /// <summary>For each level of one noise's tree: its memory besides the nodes, those, its nanoseconds and its tensor.</summary>
    private static IEnumerable<(double Bytes, double Nodes, double Work, double Entries)> LevelCosts(
        Scene scene, int noise, Branch[] branches, double[] counts)
    {
        var innovations = Elimination.Factorise(scene, noise, counts);
        Unrolling[] unrollings = [.. counts.Select((count, axis) => new Unrolling(scene, noise, innovations, axis, count))];
        double growth = Footprint.Entries(unrollings.Select(unrolling => unrolling.Growth));
        foreach (var (axis, intervals, nodes, ownLines) in EliminationOrder.Plan(scene.Plant, branches, innovations, counts))
        {
            double entries = ownLines * counts[axis] * growth, added = entries - (ownLines * counts[axis]);
            double lines = ownLines * (growth /= unrollings[axis].Growth);

            // Lines that share a stencil fill vectors; those of a conditional axis look up two stencils each.
            bool conditional = Elimination.IsConditional(innovations, axis);
            double edges = StencilEdges(counts[axis] * unrollings[axis].Growth, unrollings[axis].Deviation / unrollings[axis].CellWidth);
            double workPerEdge = conditional ? 5 : lines > 4 ? 0.7 : 2;
            double stencilBytes = intervals * (200 + (40 * edges)) * (conditional ? 2 : 1);
            double bytes = stencilBytes + (lines * 32) + (sizeof(double) * added);
            yield return (bytes, nodes, nodes * (10 + (lines * (2 + edges) * workPerEdge)), entries);
        }
    }

    /// <summary>The edges that one stencil weighs, if its means span a little more than a cell.</summary>
    private static double StencilEdges(double cells, double cellsPerDeviation)
    {
        double stretches = cellsPerDeviation > 0 ? Math.Clamp(Math.Ceiling(1.2 / cellsPerDeviation), 1, Stencil.MostStretches) : 1;
        return stretches * (2 + Math.Min(cells, 2 * Stencil.Cutoff * cellsPerDeviation));
    }
}
