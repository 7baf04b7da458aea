using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Nested;

/// <summary>First-order bounds by eliminating one axis at a time. It takes every model.</summary>
internal sealed class NestedMethod : IMethod
{
    private const double FirstGridCells = 4000;
    private const double MostFirstCellsPerAxis = 64;

    public Method Name => Method.Nested;

    public double Order => 1;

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
        double bytes = sizeof(int) * cells;
        double work = 0;
        double longest = cells * scene.Dimension;
        foreach (var branches in scene.Plant.Actions.SelectMany(branches => branches).GroupBy(branch => branch.Noise))
        {
            Drift[] drifts = [.. branches.Select(branch => branch.Drift).Distinct().Select(drift => scene.Plant.Drifts[drift])];
            foreach (var level in LevelCosts(scene, branches.Key, [.. branches], counts))
            {
                bytes += level.Bytes;
                work += level.Work;
                longest = Math.Max(longest, level.Entries);
            }

            // An item is a cell with a branch. A nonlinear drift keeps its image of every cell.
            double items = cells * branches.Count();
            double imageBytes = 16.0 * scene.Dimension * drifts.Count(drift => !drift.IsLinear);
            bytes += (items * (20 + (4 * scene.Dimension))) + (cells * (16 + imageBytes));
            work += 8 * items;
            longest = Math.Max(longest, Math.Max(items, 3 * cells));
        }

        return new Footprint(counts, cells, bytes, CellAbstraction.VectorBytesPerCell * cells, cells, work, longest);
    }

    public IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) => new NestedAbstraction(scene, resolution, workers);

    /// <summary>The memory, the nanoseconds and the tensor of each level of one noise's <see cref="Elimination"/>.</summary>
    private static IEnumerable<(double Bytes, double Work, double Entries)> LevelCosts(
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
            double bytes = (12 * nodes) + stencilBytes + (lines * 32) + (sizeof(double) * added);
            yield return (bytes, nodes * (10 + (lines * (2 + edges) * workPerEdge)), entries);
        }
    }

    /// <summary>The edges that one stencil weighs, if its means span a little more than a cell.</summary>
    private static double StencilEdges(double cells, double cellsPerDeviation)
    {
        double stretches = cellsPerDeviation > 0 ? Math.Clamp(Math.Ceiling(1.2 / cellsPerDeviation), 1, Stencil.MostStretches) : 1;
        return stretches * (2 + Math.Min(cells, 2 * Stencil.Cutoff * cellsPerDeviation));
    }
}
