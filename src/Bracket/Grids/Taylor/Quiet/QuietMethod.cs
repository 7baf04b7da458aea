using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary><see cref="Method.Taylor"/> where the cells do not resolve the noise on every axis. It takes every noise.</summary>
internal sealed class QuietMethod : IMethod
{
    // The cells of a first grid, in one dimension and for each further one, and the share of them that a general step begins with.
    private const double FirstCount = 400, FirstGrowth = 6, GeneralShare = 0.25;

    // Each grid of a scene builds on what the last one found.
    private readonly ConditionalWeakTable<Scene, StrongBox<Chart?>> charts = [];

    public Method Name => Method.Taylor;

    /// <summary>Smooth stretches converge with the third power, and jumps across a quiet axis with the first.</summary>
    public double Order => 1.5;

    public bool IsShared => true;

    public string? Objection(Scene scene) => scene.Plant.Motion is not { } motion ? null
        : motion.Disturbances > Limits.GridDisturbances ? $"more than {Limits.GridDisturbances} disturbances"
        : motion.Sources.Sum(source => source.Variables.Length) > Limits.GridRandoms ? $"more than {Limits.GridRandoms} random variables"
        : null;

    /// <summary>Cells in proportion to how far noise moves each variable, by itself or within a few steps through the others.</summary>
    public double[] FirstCells(Scene scene)
    {
        var (size, box) = (scene.Dimension, scene.Landscape.Box);
        double[] spreads = [.. Enumerable.Range(0, size).Select(i => scene.Plant.Noises.Max(noise => Math.Sqrt(noise[i, i].Magnitude)))];
        spreads = scene.Plant.Motion is null ? spreads : GeneralCost.Spreads(scene);
        for (int step = 1; step < size && scene.Plant.Motion is null; step++)
        {
            double Carried(int i) => scene.Slopes.Max(slopes => spreads.Select((spread, j) => j == i ? 0 : slopes[i, j] * spread).Max());
            spreads = [.. spreads.Select((spread, i) => Math.Max(spread, double.IsFinite(Carried(i)) ? Carried(i) : 0))];
        }

        // The square root leaves room for features that noise has nothing to do with.
        double[] shape =
            [.. spreads.Select((spread, i) => scene.IsDivisible(i) ? Math.Sqrt(Math.Clamp(box[i].Width / spread, 4, 2000)) : 1)];
        int divisible = Math.Max(1, Enumerable.Range(0, size).Count(scene.IsDivisible));
        double count = FirstCount * Math.Pow(FirstGrowth, divisible - 1) * (scene.Plant.Motion is null ? 1 : GeneralShare);
        double scale = Math.Pow(count / Footprint.Entries(shape), 1.0 / divisible);
        var first = new Resolution([.. shape.Select((cells, i) => Math.Ceiling(cells * scale) + scene.Landscape.Crossings(i).Length)]);
        return QuietEdges.Counts(scene, first);
    }

    public Footprint Estimate(Scene scene, Resolution resolution)
    {
        double[] counts = QuietEdges.Counts(scene, resolution);
        int terms = Quadratic.Terms(scene.Dimension), branches = scene.Plant.Actions.Sum(action => action.Length);
        double cells = Footprint.Entries(counts), fields = 0, longest = 0, tables = 0, work = 0;
        foreach (var noise in Enumerable.Range(0, scene.Plant.Noises.Length).Select(noise => new QuietNoise(scene, noise)))
        {
            double[] padded = [.. counts.Select((count, axis) => count * PaddedAxis.Growth(scene, axis))];
            double[] sides =
                [.. padded.Select((count, axis) => (count * (noise.Shear is null ? 1 : 2)) + (noise.Deviations[axis] > 0 ? 28 : 2))];
            fields += (noise.Shear is null ? 1 : 1.25) * Footprint.Entries(sides);
            longest = Math.Max(longest, Footprint.Entries(sides));
            foreach (var (axis, deviation) in noise.Deviations.Index().Where(axis => axis.Item > 0))
            {
                double perDeviation = deviation * counts[axis] / scene.Landscape.Box[axis].Width;
                double taps = Math.Min(sides[axis], 4 + (2 * BlurTable.Cutoff * perDeviation));
                sides[axis] = 28 + (padded[axis] / Math.Max(1, Math.Sqrt(perDeviation)));
                (fields, tables) = (fields + Footprint.Entries(sides), tables + (sides[axis] * taps * BlurTable.Entries));
                work += 0.4 * terms * (20 + taps) * Footprint.Entries(sides);
            }
        }

        work += cells * terms * (24 + (Math.Pow(2, scene.Dimension) * (4 + (0.4 * branches))));
        if (scene.Plant.Motion is { } motion)
        {
            // A pyramid's storeys, the models of the tapes' nodes, and the adversary's tables.
            tables += GeneralCost.Numbers(motion);
            double pyramid = Math.Pow(1.4, scene.Dimension);
            fields *= motion.Winds is null ? pyramid : scene.Dimension + (pyramid * (scene.Dimension > 2 ? 1 : 2));
            work += cells * GeneralCost.CellWork(motion);
            tables += motion.Disturbances > 0 ? cells * scene.Requirement.Automaton.StateCount / 4 : 0;
        }

        double images =
            scene.Plant.Drifts.Length * (16 * scene.Dimension * cells / Math.Pow(Tiling.SideIn(scene.Dimension), scene.Dimension));
        double bytes = (sizeof(double) * ((fields * Field.RecordLength(scene.Dimension)) + tables)) + images + (8 * cells)
            + Math.Min(Chart.MostBytes, Chart.Bytes(scene.Dimension, 2 * cells * scene.Requirement.Automaton.StateCount))
            + (scene.Plant.IsLinear ? 0 : Math.Min(200e6, 20 * terms * cells));
        double arrivals = scene.Requirement.Horizon is null ? terms * cells : 0;
        return new Footprint(counts, cells, bytes, sizeof(double) * ((terms * cells) + arrivals), arrivals, work, longest * (terms + 2));
    }

    public IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) => scene.Dimension switch
    {
        2 => new QuietAbstraction<TwoDimensions>(scene, resolution, charts.GetOrCreateValue(scene), workers),
        3 => new QuietAbstraction<ThreeDimensions>(scene, resolution, charts.GetOrCreateValue(scene), workers),
        4 => new QuietAbstraction<FourDimensions>(scene, resolution, charts.GetOrCreateValue(scene), workers),
        _ => new QuietAbstraction<AnyDimension>(scene, resolution, charts.GetOrCreateValue(scene), workers),
    };
}
