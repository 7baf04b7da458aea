using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Each drift on each cell, as centre + jacobian × ξ ± remainder, in that order in one span. Enclosing a nonlinear one is slow, so
/// those are kept if there is room.
/// </summary>
internal sealed class DriftImages
{
    private const double MostKeptBytes = 600e6;

    private readonly Scene scene;
    private readonly double[]?[] kept;

    // For each drift and variable, the furthest that the image of a cell reaches from its centre.
    private readonly double[][] reach;

    public DriftImages(Scene scene, Grid grid, double[] widest, Workers workers)
    {
        this.scene = scene;
        var drifts = scene.Plant.Drifts;
        bool hasRoom = KeptBytes(scene.Plant, grid.Count) != 0;
        kept = [.. drifts.Select(drift => !drift.IsLinear && hasRoom ? new double[grid.Count * Length(grid.Dimension)] : null)];
        reach = [.. drifts.Select((drift, index) => drift.IsLinear ? LinearReach(drift.Middle, widest) : Survey(index, grid, workers))];
    }

    [MethodImpl(Lanes.Inline)]
    public static int Length(int dimension) => dimension * (dimension + 2);

    public static double KeptBytes(Plant plant, double cells)
    {
        double bytes = sizeof(double) * cells * Length(plant.Dimension) * plant.Drifts.Count(drift => !drift.IsLinear);
        return bytes <= MostKeptBytes ? bytes : 0;
    }

    /// <summary>How far a linear map carries a point from the centre of the widest cell.</summary>
    public static double[] LinearReach(double[,] map, double[] widest) =>
        [.. widest.Select((_, i) => widest.Select((width, j) => Math.Abs(map[i, j]) * width / 2).Sum())];

    /// <summary>How far the sheared image of a cell reaches along each axis, under any drift that comes with a noise.</summary>
    public static double[] ShearedReach(Scene scene, int noise, double[,] shear, Func<int, double[]> reachOf)
    {
        // An unbounded reach must not make a NaN along an axis that it has no part in.
        double Sheared(int k, double[] lengths) =>
            lengths.Select((length, i) => shear[k, i] == 0 ? 0 : Math.Abs(shear[k, i]) * length).Sum();

        double[][] reaches = [.. scene.BranchesWith(noise).Select(branch => branch.Drift).Distinct().Select(reachOf)];
        return [.. Enumerable.Range(0, scene.Dimension).Select(k => reaches.Max(lengths => Sheared(k, lengths)))];
    }

    public double[] ShearedReach(int noise, double[,] shear) => ShearedReach(scene, noise, shear, drift => reach[drift]);

    /// <summary>The image of a box, which is that of a lattice cell unless <paramref name="cell"/> is negative.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Get(int drift, int cell, ReadOnlySpan<Interval> box, Span<double> image)
    {
        if (cell >= 0 && kept[drift] is { } images)
            images.AsSpan(cell * image.Length, image.Length).CopyTo(image);
        else
            Compute(drift, box, image);
    }

    /// <summary>How far an image reaches from its centre along variable i: its remainder, and its row of the Jacobian.</summary>
    [MethodImpl(Lanes.Inline)]
    private static double ReachAlong(int i, ReadOnlySpan<double> image, int size)
    {
        double sum = image[image.Length - size + i];
        foreach (double side in image.Slice(size + (i * size), size))
            sum += Math.Abs(side);

        return sum;
    }

    /// <summary>Encloses a nonlinear drift on every cell, keeps the images if there is room, and returns their furthest reach.</summary>
    private double[] Survey(int drift, Grid grid, Workers workers)
    {
        int size = grid.Dimension;
        double[][] furthest = workers.Each(() => new double[size]);
        workers.For(grid.Count, 256, (worker, start, end) =>
        {
            Span<Interval> box = stackalloc Interval[size];
            Span<double> image = stackalloc double[Length(size)];
            for (int cell = start; cell < end; cell++)
            {
                grid.Box(cell, box);
                Compute(drift, box, image);
                if (kept[drift] is { } images)
                    image.CopyTo(images.AsSpan(cell * image.Length));

                for (int i = 0; i < size; i++)
                    furthest[worker][i] = Math.Max(furthest[worker][i], ReachAlong(i, image, size));
            }
        });
        return [.. Enumerable.Range(0, size).Select(i => furthest.Max(lengths => lengths[i]))];
    }

    private void Compute(int drift, ReadOnlySpan<Interval> box, Span<double> image) =>
        scene.Plant.Drifts[drift].Linearise(box, image[..box.Length], image[box.Length..^box.Length], image[^box.Length..]);
}
