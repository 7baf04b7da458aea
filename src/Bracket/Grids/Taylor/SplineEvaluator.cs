using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Evaluates one spline at points measured in lattice steps. The four coefficients along the last axis are one vector. One thread uses
/// it.
/// </summary>
internal sealed unsafe class SplineEvaluator<TDimension>
    where TDimension : struct, IDimension
{
    private readonly int dimension;
    private readonly int[] strides, rowOffsets, destinations;
    private readonly Vector256<double>[] front, back;

    // After each axis, the order of derivative that each partial sum has used up.
    private readonly int[][] orders;

    public SplineEvaluator(Spline spline)
    {
        Spline = spline;
        dimension = spline.Layout.Axes.Length;
        strides = Pinned.Copy<int>([.. Enumerable.Range(0, dimension).Select(k => LatticeAxis.Points(spline.Layout.Axes.Skip(k + 1)))]);
        rowOffsets = Pinned.Copy<int>(RowOffsets(strides));
        front = Pinned.Scratch<Vector256<double>>(3 * rowOffsets.Length);
        back = Pinned.Scratch<Vector256<double>>(3 * rowOffsets.Length);

        // The derivatives of total order at most two, in the order in which Contract makes them.
        int[][] powers = [[]];
        orders = new int[dimension][];
        for (int axis = 0; axis < dimension; axis++)
        {
            powers = [.. powers.SelectMany(term => Enumerable.Range(0, 3 - term.Sum()).Select(order => (int[])[.. term, order]))];
            orders[axis] = [.. powers.Select(term => term.Sum())];
        }

        int[][] terms = Quadratic.Powers(dimension);
        destinations = Pinned.Copy<int>([.. powers.Select(made => Array.FindIndex(terms, term => term.SequenceEqual(made)))]);
    }

    public Spline Spline { get; }

    private int Size
    {
        [MethodImpl(Lanes.Inline)]
        get => TDimension.Value > 0 ? TDimension.Value : dimension;
    }

    [MethodImpl(Lanes.Inline)]
    public double Value(double* point)
    {
        double* corner = Corner(point);
        var last = Weights(Fraction(point[Size - 1]));
        if (Size == 1)
            return Vector256.Dot(Vector256.Load(corner), last);

        var weights = Weights(Fraction(point[0]));
        if (Size == 2)
            return Vector256.Dot(Blend(corner, strides.Start()[0], weights), last);

        var sums = front.Start();
        int rows = rowOffsets.Length;
        for (int row = 0; row < rows; row++)
            sums[row] = Blend(corner + rowOffsets.Start()[row], strides.Start()[0], weights);

        for (int axis = 1; axis < Size - 1; axis++)
        {
            weights = Weights(Fraction(point[axis]));
            rows /= 4;
            for (int row = 0; row < rows; row++)
                sums[row] = Blend((double*)(sums + row), 4 * rows, weights);
        }

        return Vector256.Dot(sums[0], last);
    }

    /// <summary>The value and the first and second derivatives, in the order of the terms of a <see cref="Quadratic"/>.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Derivatives(double* point, double* derivatives)
    {
        double* corner = Corner(point);
        var (first, last) = (Fraction(point[0]), Fraction(point[Size - 1]));
        if (Size != 2)
        {
            Contract(point, corner, derivatives);
            return;
        }

        nint stride = strides.Start()[0];
        var level = Blend(corner, stride, Weights(first));
        var slope = Blend(corner, stride, Slopes(first));
        var weights = Weights(last);
        var slopes = Slopes(last);
        derivatives[0] = Vector256.Dot(level, weights);
        derivatives[1] = Vector256.Dot(slope, weights);
        derivatives[2] = Vector256.Dot(level, slopes);
        derivatives[3] = Vector256.Dot(Blend(corner, stride, Curvatures(first)), weights);
        derivatives[4] = Vector256.Dot(level, Curvatures(last));
        derivatives[5] = Vector256.Dot(slope, slopes);
    }

    /// <summary>Where each row of the 4ᵈ coefficients around a point starts, over all axes but the first and the last.</summary>
    private static int[] RowOffsets(int[] strides)
    {
        int[] offsets = [0];
        foreach (int stride in strides.Skip(1).SkipLast(1))
            offsets = [.. offsets.SelectMany(offset => Enumerable.Range(0, 4).Select(i => offset + (i * stride)))];

        return offsets;
    }

    [MethodImpl(Lanes.Inline)]
    private static Vector256<double> Fraction(double coordinate) => Vector256.Create(coordinate - Math.Floor(coordinate));

    // The four cubic B-splines that are not 0 between two points, and their derivatives, by Horner's rule.
    [MethodImpl(Lanes.Inline)]
    private static Vector256<double> Weights(Vector256<double> u)
    {
        var sum = Horner(Vector256.Create(-1.0 / 6, 0.5, -0.5, 1.0 / 6), u, Vector256.Create(0.5, -1, 0.5, 0));
        sum = Horner(sum, u, Vector256.Create(-0.5, 0, 0.5, 0));
        return Horner(sum, u, Vector256.Create(1.0 / 6, 2.0 / 3, 1.0 / 6, 0));
    }

    [MethodImpl(Lanes.Inline)]
    private static Vector256<double> Slopes(Vector256<double> u) =>
        Horner(Horner(Vector256.Create(-0.5, 1.5, -1.5, 0.5), u, Vector256.Create(1.0, -2, 1, 0)), u, Vector256.Create(-0.5, 0, 0.5, 0));

    [MethodImpl(Lanes.Inline)]
    private static Vector256<double> Curvatures(Vector256<double> u) =>
        Horner(Vector256.Create(-1.0, 3, -3, 1), u, Vector256.Create(1.0, -2, 1, 0));

    [MethodImpl(Lanes.Inline)]
    private static Vector256<double> Horner(Vector256<double> a, Vector256<double> u, Vector256<double> b) =>
        Vector256.MultiplyAddEstimate(a, u, b);

    /// <summary>The weighted sum of four vectors that lie <paramref name="stride"/> doubles apart.</summary>
    [MethodImpl(Lanes.Inline)]
    private static Vector256<double> Blend(double* rows, nint stride, Vector256<double> weights)
    {
        var second = Vector256.Load(rows + stride) * Vector256.Shuffle(weights, Vector256.Create(1L));
        var fourth = Vector256.Load(rows + (3 * stride)) * Vector256.Shuffle(weights, Vector256.Create(3L));
        return Horner(Vector256.Load(rows), Vector256.Shuffle(weights, Vector256.Create(0L)), second)
            + Horner(Vector256.Load(rows + (2 * stride)), Vector256.Shuffle(weights, Vector256.Create(2L)), fourth);
    }

    [MethodImpl(Lanes.Inline)]
    private double* Corner(double* point)
    {
        nint offset = 0;
        for (int axis = 0; axis < Size; axis++)
            offset += (double.ConvertToIntegerNative<int>(point[axis]) - 1) * strides.Start()[axis];

        return Spline.Coefficients.Start() + offset;
    }

    /// <summary>Sums over one axis after another, keeping only derivatives of total order at most two.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Contract(double* point, double* corner, double* derivatives)
    {
        Vector256<double>* sums = front.Start(), next = back.Start();
        var weights = stackalloc Vector256<double>[3];
        sums[0] = Vector256.Load(corner);
        for (int axis = 0, rows = rowOffsets.Length; axis < Size; axis++, rows /= 4)
        {
            var u = Fraction(point[axis]);
            weights[0] = Weights(u);
            weights[1] = Slopes(u);
            weights[2] = Curvatures(u);
            for (int term = 0, made = 0; term < (axis == 0 ? 1 : orders[axis - 1].Length); term++)
            {
                for (int order = 0; order <= 2 - (axis == 0 ? 0 : orders[axis - 1][term]); order++, made++)
                {
                    var weight = weights[order];
                    if (axis == Size - 1)
                    {
                        derivatives[destinations.Start()[made]] = Vector256.Dot(sums[term], weight);
                        continue;
                    }

                    for (int row = 0; row < rows; row++)
                    {
                        next[(made * rows) + row] = axis == 0
                            ? Blend(corner + rowOffsets.Start()[row], strides.Start()[0], weight)
                            : Blend((double*)(sums + (4 * term * rows) + row), 4 * rows, weight);
                    }
                }
            }

            var done = sums;
            sums = next;
            next = done;
        }
    }
}
