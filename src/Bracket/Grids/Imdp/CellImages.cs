using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>Where one action sends the mean from the cells of one grid, in the coordinates of the action's own grid.</summary>
internal sealed class CellImages
{
    // Past this many dimensions a skewed image has too many vertices, and is enclosed in a box.
    private const int MostSkewedDimensions = 10;

    // In deviations: an axis of the source that moves one of the target by less than this does so only by rounding.
    private const double LeastCoupling = 1e-11;

    private readonly Scene scene;
    private readonly Branch branch;
    private readonly bool centresOnly;
    private readonly Interval[,] toState, toTarget, map;
    private readonly Interval[] offset;
    private readonly double[] roundTrip;
    private readonly int[] axes;

    public CellImages(Scene scene, Grid source, Grid target, Branch branch, Whitening whitening, bool centresOnly)
    {
        this.scene = scene;
        this.branch = branch;
        this.centresOnly = centresOnly;
        Source = source;
        Target = target;
        Deviations = whitening.Deviations;

        int size = scene.Dimension;
        axes = [.. Enumerable.Range(0, size)];
        toState = (source.Frame?.ToState ?? Matrices.Identity(size)).Exactly();
        toTarget = (target.Frame?.ToGrid ?? Matrices.Identity(size)).Exactly();
        roundTrip = RoundTripError(source);

        var driftToTarget = toTarget.Times(Drift.Matrix);
        Interval[] stateError = [.. roundTrip.Select(error => new Interval(-error, error))];
        map = driftToTarget.Times(toState);
        offset = [.. axes.Select(k => toTarget.Apply(k, branch.Offset) + driftToTarget.Apply(k, stateError))];

        IsSkewed = !centresOnly && Drift.IsLinear && size <= MostSkewedDimensions && axes.Any(MovesSeveralAxes);
        Resolution = DistanceRounding();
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
            var side = toState.Apply(i, box).Widen(roundTrip[i]);
            var range = scene.Landscape.Box[i];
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

    private double[] RoundTripError(Grid grid) => grid.Frame?.RoundTripError(scene.Landscape.Box) ?? new double[scene.Dimension];

    /// <summary>An axis of the source that moves only one axis of the target keeps the image a box.</summary>
    private bool MovesSeveralAxes(int j) =>
        axes.Count(k => map[k, j].Magnitude * Source.Extent(j).Width / Deviations[k] > LeastCoupling) > 1;

    /// <summary>η: the errors of the offset, of the edge, of the map and of locating a state, on the axis where they are worst.</summary>
    private double DistanceRounding()
    {
        double relative = 4 * (scene.Dimension + 2) * Rounding.Epsilon;
        double[] targetTrip = RoundTripError(Target);
        double Error(Interval number) => number.Radius + (relative * number.Magnitude);
        double Through(int k, int j) => (Error(map[k, j]) * Source.Extent(j).Magnitude) + (toTarget[k, j].Magnitude * targetTrip[j]);
        double Along(int k) => Error(offset[k]) + Error(Target.Extent(k).Magnitude) + axes.Sum(j => Through(k, j));
        return axes.Max(k => Along(k) / Deviations[k]);
    }
}
