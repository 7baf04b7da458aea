using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>One step on the way from the arrivals to their expectation.</summary>
internal interface IFieldPass
{
    Field Target { get; }

    /// <summary>Fills as much of the target as the valid cells of the source allow.</summary>
    /// <param name="flatness">A stretch that varies by less than this is taken at its least.</param>
    /// <param name="wanted">A box in the noise's coordinates, beyond which nothing is needed.</param>
    /// <param name="bottom">The least that a value can be.</param>
    void Run(double flatness, Interval[] wanted, double bottom);
}

/// <summary>Reads a field over the state in sheared coordinates, in which the noise is independent along the axes.</summary>
internal sealed unsafe class Unshear<TDimension> : IFieldPass
    where TDimension : struct, IDimension
{
    private readonly Field source;
    private readonly Workers workers;
    private readonly double[,] toState;
    private readonly double[] errors;

    // The axes that the shear leaves exactly as they are.
    private readonly bool[] kept;
    private readonly Footing<TDimension>[] footings;
    private readonly RangeBody readCells;
    private readonly bool isClosed;
    private double negligible, unknown;

    /// <param name="source">The field over the state.</param>
    /// <param name="noise">The noise.</param>
    /// <param name="edges">The cells in its coordinates.</param>
    /// <param name="isClosed">Whether the source is 0 everywhere beyond those cells. Otherwise nothing is known there.</param>
    /// <param name="workers">The threads.</param>
    public Unshear(Field source, QuietNoise noise, double[][] edges, bool isClosed, Workers workers)
    {
        (this.source, this.isClosed, this.workers) = (source, isClosed, workers);
        int size = edges.Length;
        Target = new Field([.. edges.Select(axis => new FieldAxis(axis))]);
        toState = noise.ToState;

        // With S for the computed inverse, x = S η + (I - S M) x. A quiet axis may stray, too.
        var defect = toState.Exactly().Times(noise.Shear!.Exactly());
        double Reach(int k) => Math.Max(Math.Abs(edges[k][0]), Math.Abs(edges[k][^1])) + noise.Strays[k];
        double[] sizes = [.. Enumerable.Range(0, size).Select(i => Enumerable.Range(0, size).Sum(k => Math.Abs(toState[i, k]) * Reach(k)))];
        errors = [.. Enumerable.Range(0, size).Select(i => (8 * (size + 2) * Rounding.Epsilon * sizes[i]) + Enumerable.Range(0, size)
            .Sum(k => (2 * (defect[i, k] - (i == k ? 1 : 0)).Magnitude * sizes[k]) + (Math.Abs(toState[i, k]) * noise.Strays[k])))];
        kept = [.. Enumerable.Range(0, size).Select(i => noise.Strays[i] == 0
            && Enumerable.Range(0, size).All(k => noise.Shear![i, k] == (i == k ? 1 : 0) && toState[i, k] == noise.Shear[i, k]))];
        footings = workers.Each(() => new Footing<TDimension>(size, source.Axes.Max(axis => axis.Count)));
        readCells = ReadCells;
    }

    public Field Target { get; }

    public void Run(double flatness, Interval[] wanted, double bottom)
    {
        (negligible, unknown, Target.Valid) = (flatness, bottom, Target.CellsOn(wanted));
        workers.For(Target.Valid.Lines(errors.Length - 1), 8, readCells);
    }

    [MethodImpl(Lanes.Hot)]
    private void ReadCells(int worker, int start, int end)
    {
        int size = TDimension.Value > 0 ? TDimension.Value : errors.Length;
        var extents = stackalloc Extent[size];
        double* jacobian = stackalloc double[size * size], centres = stackalloc double[size], radii = stackalloc double[size];
        Span<int> indices = stackalloc int[size];
        for (int length = Target.Valid.Length(size - 1), cell = start * length; cell < end * length; cell++, indices[^1]++)
        {
            if (cell % length == 0)
                Target.Valid.Line(size - 1, cell / length, indices);

            double* record = Target.At(indices);
            bool isEnd = false, isValid = true;
            for (int k = 0; k < size; k++)
            {
                var (axis, index) = (Target.Axes[k], indices[k]);
                isEnd |= index == 0 || index == axis.Count - 1;
                (centres[k], radii[k]) = (axis.Centres[index], 0.5 * (axis.Edges[index + 1] - axis.Edges[index]));
            }

            if (isEnd)
            {
                Field.SetFlat(record, size, isClosed ? 0 : unknown);
                continue;
            }

            for (int i = 0; i < size; i++)
            {
                double centre = 0, radius = errors[i];
                for (int k = 0; k < size; k++)
                {
                    centre += toState[i, k] * centres[k];
                    radius += Math.Abs(jacobian[(i * size) + k] = toState[i, k] * radii[k]);
                }

                // Along a kept axis, a neighbour that is touched by rounding alone could cost a whole jump.
                double* edges = Target.Axes[i].Edges + indices[i];
                var (low, high) = kept[i] ? (edges[0], Math.BitDecrement(edges[1])) : (centre - radius, centre + radius);
                int first = source.Axes[i].Locate(low);
                extents[i] = new Extent(centre, radius, errors[i], first, source.Axes[i].Advance(first, high));
                isValid &= source.Holds(i, extents[i]);
            }

            var range = isValid ? footings[worker].Range(source, extents) : unknown;
            if (range.Width <= negligible)
                Field.SetFlat(record, size, range.Low);
            else
                footings[worker].Bound(source, extents, jacobian, record);
        }
    }
}
