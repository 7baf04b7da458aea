using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Methods.Imdp;

/// <summary>Where one action sends the mean from the cells of one grid, in the coordinates of the action's own grid.</summary>
internal sealed class CellImages
{
    // Past this many dimensions a skewed image has too many vertices, and is enclosed in a box.
    private const int MostSkewedDimensions = 10;

    private readonly Scene scene;
    private readonly Branch branch;
    private readonly bool centresOnly;
    private readonly Interval[,] toState, toTarget, map;
    private readonly Interval[] offset;
    private readonly double[] roundTrip;

    public CellImages(Scene scene, Grid source, Grid target, Branch branch, Whitening whitening, bool centresOnly)
    {
        (this.scene, this.branch, this.centresOnly) = (scene, branch, centresOnly);
        (Source, Target, Deviations) = (source, target, whitening.Deviations);
        int size = scene.Dimension;
        int[] axes = [.. Enumerable.Range(0, size)];
        toState = (source.Frame?.ToState ?? Matrices.Identity(size)).Exactly();
        toTarget = (target.Frame?.ToGrid ?? Matrices.Identity(size)).Exactly();
        roundTrip = source.Frame?.RoundTripError(scene.Landscape.Box) ?? new double[size];
        var driftToTarget = toTarget.Times(Drift.Matrix);
        map = driftToTarget.Times(toState);
        offset = [.. axes.Select(k => toTarget.Apply(k, branch.Offset) + driftToTarget.Apply(k, [.. roundTrip.Select(error => new Interval(-error, error))]))];

        // An axis of the source that moves only one axis of the target, beyond rounding, keeps the image a box.
        double Reach(int k, int j) => map[k, j].Magnitude * source.Extent(j).Width / Deviations[k];
        IsSkewed = !centresOnly && Drift.IsLinear && size <= MostSkewedDimensions && axes.Any(j => axes.Count(k => Reach(k, j) > 1e-11) > 1);

        double relative = 4 * (size + 2) * Rounding.Epsilon;
        double Error(Interval number) => number.Radius + (relative * number.Magnitude);
        double[] targetTrip = target.Frame?.RoundTripError(scene.Landscape.Box) ?? new double[size];
        Resolution = axes.Max(k => (Error(offset[k]) + Error(target.Extent(k).Magnitude) + axes.Sum(j =>
            (Error(map[k, j]) * source.Extent(j).Magnitude) + (toTarget[k, j].Magnitude * targetTrip[j]))) / Deviations[k]);
    }

    public Grid Source { get; }

    public Grid Target { get; }

    /// <summary>The noise's standard deviation along each axis of the target.</summary>
    public double[] Deviations { get; }

    /// <summary>Whether images are parallelotopes, to be had from <see cref="Parallelotope"/>. Otherwise boxes hold them well.</summary>
    public bool IsSkewed { get; }

    /// <summary>A bound, in standard deviations, on the rounding in the distance from a mean to an edge.</summary>
    public double Resolution { get; }

    private Drift Drift => scene.Plant.Drifts[branch.Drift];

    /// <summary>Encloses a cell's image in a box.</summary>
    public void Box(int cell, Span<Interval> image)
    {
        int size = scene.Dimension;
        Span<Interval> box = stackalloc Interval[size], states = stackalloc Interval[size];
        Source.Box(cell, box);
        for (int axis = 0; axis < size && centresOnly; axis++)
            box[axis] = box[axis].Middle;

        if (Drift.IsLinear)
        {
            for (int k = 0; k < size; k++)
                image[k] = map.Apply(k, box) + offset[k];

            return;
        }

        // A rotated cell may stick out of the domain, where expressions need not be defined.
        for (int i = 0; i < size; i++)
        {
            var (side, range) = (toState.Apply(i, box).Widen(roundTrip[i]), scene.Landscape.Box[i]);
            states[i] = new(Math.Clamp(side.Low, range.Low, range.High), Math.Clamp(side.High, range.Low, range.High));
        }

        Drift.Enclose(states, box);
        for (int k = 0; k < size; k++)
            image[k] = toTarget.Apply(k, box) + toTarget.Apply(k, branch.Offset);
    }

    /// <summary>A cell's image as centre + sides × ξ, for ξ in [-1, 1] on each axis, in standard deviations.</summary>
    public void Parallelotope(int cell, Span<double> centre, Span<double> sides)
    {
        int size = scene.Dimension;
        Span<Interval> box = stackalloc Interval[size];
        Source.Box(cell, box);
        for (int k = 0; k < size; k++)
        {
            centre[k] = offset[k].Middle / Deviations[k];
            for (int j = 0; j < size; j++)
            {
                centre[k] += map[k, j].Middle * box[j].Middle / Deviations[k];
                sides[(k * size) + j] = map[k, j].Middle * 0.5 * box[j].Width / Deviations[k];
            }
        }
    }

    /// <summary>
    /// A bound on the relative error of a product of masses of target cells no narrower than <paramref name="width"/> deviations.
    /// A tail errs by its own accuracy and by its argument's, and a mass is at least 1/(3 + 3/width) of the two tails that make it.
    /// </summary>
    public double RelativeError(double width) => scene.Dimension * (Gaussian.TailError + (41 * Resolution)) * (3 + (3 / width));
}
