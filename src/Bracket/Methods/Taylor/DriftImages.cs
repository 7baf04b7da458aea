using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Methods.Taylor;

/// <summary>
/// Each drift on each cell, as centre + jacobian × ξ ± remainder, in that order in one span. Enclosing a nonlinear one is slow, so
/// those are kept if there is room.
/// </summary>
internal sealed class DriftImages
{
    private const double MostKeptBytes = 600e6;

    private readonly Plant plant;
    private readonly double[]?[] kept;

    // For each drift and variable, the furthest that the image of a cell reaches from its centre.
    private readonly double[][] reach;

    public DriftImages(Plant plant, Grid grid, double[] widest, Workers workers)
    {
        this.plant = plant;
        int size = plant.Dimension, length = Length(size);
        kept = [.. plant.Drifts.Select(drift => drift.IsLinear || KeptBytes(plant, grid.Count) == 0 ? null : new double[grid.Count * length])];
        reach = [.. plant.Drifts.Select(drift => LinearReach(drift.Middle, widest))];
        foreach (int drift in Enumerable.Range(0, kept.Length).Where(drift => !plant.Drifts[drift].IsLinear))
        {
            double[][] furthest = workers.Each(() => new double[size]);
            workers.For(grid.Count, 256, (worker, start, end) =>
            {
                Span<Interval> box = stackalloc Interval[size];
                Span<double> image = stackalloc double[length];
                for (int cell = start; cell < end; cell++)
                {
                    grid.Box(cell, box);
                    Compute(drift, box, image);
                    image.TryCopyTo(kept[drift].AsSpan(kept[drift] is null ? 0 : cell * length));
                    for (int i = 0; i < size; i++)
                    {
                        double sum = image[length - size + i];
                        foreach (double side in image.Slice(size + (i * size), size))
                            sum += Math.Abs(side);

                        furthest[worker][i] = Math.Max(furthest[worker][i], sum);
                    }
                }
            });
            reach[drift] = [.. Enumerable.Range(0, size).Select(i => furthest.Max(lengths => lengths[i]))];
        }
    }

    [MethodImpl(Lanes.Inline)]
    public static int Length(int dimension) => dimension * (dimension + 2);

    public static double KeptBytes(Plant plant, double cells) =>
        8 * cells * Length(plant.Dimension) * plant.Drifts.Count(drift => !drift.IsLinear) is var bytes and <= MostKeptBytes ? bytes : 0;

    /// <summary>How far a linear map carries a point from the centre of the widest cell.</summary>
    public static double[] LinearReach(double[,] map, double[] widest) =>
        [.. widest.Select((_, i) => widest.Select((width, j) => Math.Abs(map[i, j]) * width / 2).Sum())];

    /// <summary>How far the sheared image of a cell reaches along each axis, under any drift that comes with a noise.</summary>
    public static double[] ShearedReach(Plant plant, int noise, double[,] shear, Func<int, double[]> reachOf)
    {
        double[][] reaches = [.. plant.Actions.SelectMany(branches => branches).Where(branch => branch.Noise == noise).Select(branch => branch.Drift).Distinct().Select(reachOf)];
        return [.. Enumerable.Range(0, plant.Dimension).Select(k => reaches.Max(lengths => lengths.Select((length, i) => shear[k, i] == 0 ? 0 : Math.Abs(shear[k, i]) * length).Sum()))];
    }

    public double[] ShearedReach(int noise, double[,] shear) => ShearedReach(plant, noise, shear, drift => reach[drift]);

    /// <summary>The image of a box, which is that of a lattice cell unless <paramref name="cell"/> is negative.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Get(int drift, int cell, ReadOnlySpan<Interval> box, Span<double> image)
    {
        if (cell >= 0 && kept[drift] is { } images)
            images.AsSpan(cell * image.Length, image.Length).CopyTo(image);
        else
            Compute(drift, box, image);
    }

    private void Compute(int drift, ReadOnlySpan<Interval> box, Span<double> image) =>
        plant.Drifts[drift].Linearise(box, image[..box.Length], image[box.Length..^box.Length], image[^box.Length..]);
}
