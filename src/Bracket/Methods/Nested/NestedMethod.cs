using Bracket.Numerics;

namespace Bracket.Methods.Nested;

/// <summary>First-order bounds by eliminating one axis at a time. It takes every model.</summary>
internal sealed class NestedMethod : IMethod
{
    private const double FirstGridCells = 4000;

    public Method Name => Method.Nested;

    public double Order => 1;

    public string? Objection(Scene scene) => null;

    /// <summary>Somewhat more cells along the axes where the noise is small, and enough to respect the regions if that is cheap.</summary>
    public double[] FirstCells(Scene scene)
    {
        int size = scene.Dimension;
        double[] logSpans = [.. Enumerable.Range(0, size).Select(axis =>
            0.5 * Math.Log(Math.Clamp(scene.Landscape.Box[axis].Width / Math.Sqrt(scene.Plant.Noises.Min(covariance => covariance[axis, axis].Magnitude)), 4, 400)))];
        double logEach = Math.Log(Math.Min(FirstGridCells / Math.Sqrt(scene.Plant.Actions.Length), Math.Pow(64, size))) / size;
        return [.. logSpans.Select(logSpan => Math.Max(1, Math.Round(Math.Exp(logEach + logSpan - logSpans.Average()))))];
    }

    public Footprint Estimate(Scene scene, Resolution resolution)
    {
        var plant = scene.Plant;
        double[] counts = [.. AxisEdges.Measure(scene, resolution).Select(axis => axis.Cells)];
        double cells = counts.Aggregate(1.0, (product, count) => product * count), bytes = 4 * cells, work = 0, longest = cells * scene.Dimension;
        foreach (var branches in plant.Actions.SelectMany(branches => branches).GroupBy(branch => branch.Noise))
        {
            var innovations = Elimination.Factorise(scene, branches.Key, counts);
            var drifts = branches.Select(branch => branch.Drift).Distinct().Select(drift => plant.Drifts[drift]).ToArray();
            double items = cells * branches.Count(), nodes = 1, lines = cells;
            HashSet<int> sources = [];
            foreach (int axis in Enumerable.Reverse(innovations.Order))
            {
                // Nodes are limited by the intervals of this axis, and by the cells of the variables that the axes so far depend on.
                bool conditional = innovations.Rows.Row(axis).Count(entry => entry != 0) > 1;
                int[] own = [.. Enumerable.Range(0, counts.Length).Where(j => conditional || drifts.Any(drift => !drift.IsLinear || !drift.Matrix[axis, j].IsZero))];
                sources.UnionWith(own);
                double Combinations(IEnumerable<int> variables) => variables.Aggregate((double)branches.Count(), (product, j) => product * counts[j]);
                double intervals = Math.Min(Combinations(own), NestedAxis.ExactPerCell * counts[axis]);
                double perDeviation = innovations.Deviations[axis] * counts[axis] / scene.Landscape.Box[axis].Width;
                double stretches = perDeviation > 0 ? Math.Clamp(Math.Ceiling(1.2 / perDeviation), 1, Stencil.MostStretches) : 1;
                double edges = stretches * (2 + Math.Min(counts[axis], 2 * Stencil.Cutoff * perDeviation));
                (nodes, lines) = (Math.Min(nodes * intervals, Combinations(sources)), lines / counts[axis]);
                work += nodes * (10 + (lines * (2 + edges) * (conditional ? 5 : lines > 4 ? 0.7 : 2)));
                bytes += (12 * nodes) + (intervals * (200 + (40 * edges)) * (conditional ? 2 : 1)) + (lines * 32);
            }

            bytes += (items * (20 + (4 * scene.Dimension))) + (cells * (16 + (16.0 * scene.Dimension * drifts.Count(drift => !drift.IsLinear))));
            work += 8 * items;
            longest = Math.Max(longest, Math.Max(items, 3 * cells));
        }

        return new Footprint(counts, cells, bytes, 18 * cells, cells, work, longest);
    }

    public IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) => new NestedAbstraction(scene, resolution, workers);
}
