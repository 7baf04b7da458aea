using System.Runtime.CompilerServices;
using Bracket.Numerics;
using MathNet.Numerics.LinearAlgebra.Double;

namespace Bracket.Grids.Taylor;

/// <summary>One step on the way from the arrivals to their expectation.</summary>
internal interface IFieldPass
{
    Field Target { get; }

    /// <param name="flatness">A stretch that varies by less than this is taken at its least.</param>
    void Run(double flatness);
}

/// <summary>Reads a field over the state in sheared coordinates, in which the noise is independent along the axes.</summary>
internal sealed unsafe class Unshear<TDimension> : IFieldPass
    where TDimension : struct, IDimension
{
    private readonly Field source;
    private readonly Workers workers;
    private readonly double[,] toState;
    private readonly double[] errors;
    private readonly Footing<TDimension>[] footings;
    private readonly RangeBody readCells;
    private readonly Func<double> beyond;
    private double negligible;

    /// <param name="source">The field over the state.</param>
    /// <param name="noise">The noise.</param>
    /// <param name="edges">The cells in its coordinates.</param>
    /// <param name="beyond">A constant below the source everywhere beyond those cells.</param>
    /// <param name="workers">The threads.</param>
    public Unshear(Field source, QuietNoise noise, double[][] edges, Func<double> beyond, Workers workers)
    {
        (this.source, this.beyond, this.workers) = (source, beyond, workers);
        int size = edges.Length;
        Target = new Field([.. edges.Select(axis => new FieldAxis(axis))]);
        toState = DenseMatrix.OfArray(noise.Shear!).Inverse().ToArray();

        // With S for the computed inverse, x = S η + (I - S M) x. A quiet axis may stray, too.
        var defect = toState.Exactly().Times(noise.Shear!.Exactly());
        double Reach(int k) => Math.Max(Math.Abs(edges[k][0]), Math.Abs(edges[k][^1])) + noise.Strays[k];
        double[] sizes = [.. Enumerable.Range(0, size).Select(i => Enumerable.Range(0, size).Sum(k => Math.Abs(toState[i, k]) * Reach(k)))];
        errors = [.. Enumerable.Range(0, size).Select(i => (8 * (size + 2) * Rounding.Epsilon * sizes[i]) + Enumerable.Range(0, size)
            .Sum(k => (2 * (defect[i, k] - (i == k ? 1 : 0)).Magnitude * sizes[k]) + (Math.Abs(toState[i, k]) * noise.Strays[k])))];
        footings = workers.Each(() => new Footing<TDimension>(size, source.Axes.Max(axis => axis.Count)));
        readCells = ReadCells;
    }

    public Field Target { get; }

    public void Run(double flatness)
    {
        negligible = flatness;
        workers.For(Target.Count, 2048, readCells);
    }

    [MethodImpl(Lanes.Hot)]
    private void ReadCells(int worker, int start, int end)
    {
        int size = TDimension.Value > 0 ? TDimension.Value : errors.Length;
        double outside = beyond();
        var extents = stackalloc Extent[size];
        double* jacobian = stackalloc double[size * size], centres = stackalloc double[size], radii = stackalloc double[size];
        for (int cell = start; cell < end; cell++)
        {
            double* record = Target.Records + ((nint)cell * Target.Length);
            bool isEnd = false;
            for (int k = size - 1, rest = cell; k >= 0; k--)
            {
                var axis = Target.Axes[k];
                (rest, int index) = Math.DivRem(rest, axis.Count);
                isEnd |= index == 0 || index == axis.Count - 1;
                (centres[k], radii[k]) = (axis.Centres[index], 0.5 * (axis.Edges[index + 1] - axis.Edges[index]));
            }

            if (isEnd)
            {
                Field.SetFlat(record, size, outside);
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

                int first = source.Axes[i].Locate(centre - radius);
                extents[i] = new Extent(centre, radius, errors[i], first, source.Axes[i].Advance(first, centre + radius));
            }

            var range = footings[worker].Range(source, extents);
            if (range.Width <= negligible)
                Field.SetFlat(record, size, range.Low);
            else
                footings[worker].Bound(source, extents, jacobian, record);
        }
    }
}
