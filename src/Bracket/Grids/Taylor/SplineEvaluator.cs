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
        front = Pinned.Scratch<Vector256<double>>(6 * rowOffsets.Length);
        back = Pinned.Scratch<Vector256<double>>(6 * rowOffsets.Length);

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
        var last = Weights(Fraction(point[Size - 1])) * Spline.Sign;
        if (Size == 1)
            return Vector256.Dot(Vector256.Load(corner), last);

        nint stride = strides.Start()[0], across = strides.Start()[1];
        var first = new Taps(Weights(Fraction(point[0])));
        if (Size == 2)
            return Vector256.Dot(first.Of(corner, stride), last);

        var second = new Taps(Weights(Fraction(point[1])));
        if (Size == 3)
            return Vector256.Dot(Level(corner, stride, across, first, second), last);

        var sums = front.Start();
        int rows = rowOffsets.Length;
        for (int row = 0; row < rows; row++)
            sums[row] = Level(corner + rowOffsets.Start()[row], stride, across, first, second);

        for (int axis = 2; axis < Size - 1; axis++)
        {
            var taps = new Taps(Weights(Fraction(point[axis])));
            rows /= 4;
            for (int row = 0; row < rows; row++)
                sums[row] = taps.Of((double*)(sums + row), 4 * rows);
        }

        return Vector256.Dot(sums[0], last);
    }

    /// <summary>The value and the first and second derivatives, in the order of the terms of a <see cref="Quadratic"/>.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Derivatives(double* point, double* derivatives)
    {
        double* corner = Corner(point);
        if (Size != 2)
        {
            Contract(point, corner, derivatives);
            return;
        }

        var (first, last) = (Fraction(point[0]), Fraction(point[1]));
        nint stride = strides.Start()[0];
        var level = new Taps(Weights(first)).Of(corner, stride);
        var slope = new Taps(Slopes(first)).Of(corner, stride);
        var weights = Weights(last) * Spline.Sign;
        var slopes = Slopes(last) * Spline.Sign;
        derivatives[0] = Vector256.Dot(level, weights);
        derivatives[1] = Vector256.Dot(slope, weights);
        derivatives[2] = Vector256.Dot(level, slopes);
        derivatives[3] = Vector256.Dot(new Taps(Curvatures(first)).Of(corner, stride), weights);
        derivatives[4] = Vector256.Dot(level, Curvatures(last) * Spline.Sign);
        derivatives[5] = Vector256.Dot(slope, slopes);
    }

    /// <summary>Where each row of the 4ᵈ coefficients around a point starts, over all axes but the first two and the last.</summary>
    private static int[] RowOffsets(int[] strides)
    {
        int[] offsets = [0];
        foreach (int stride in strides.Skip(2).SkipLast(1))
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

    /// <summary>The weighted sum of 4 × 4 vectors.</summary>
    [MethodImpl(Lanes.Inline)]
    private static Vector256<double> Level(double* rows, nint stride, nint across, Taps first, Taps second) => second.Of(
        first.Of(rows, stride),
        first.Of(rows + across, stride),
        first.Of(rows + (2 * across), stride),
        first.Of(rows + (3 * across), stride));

    [MethodImpl(Lanes.Inline)]
    private static (Vector256<double> Level, Vector256<double> Slope, Vector256<double> Bend) Column(
        double* rows, nint stride, Taps weights, Taps slopes, Taps curvatures)
    {
        Vector256<double> a = Vector256.Load(rows), b = Vector256.Load(rows + stride);
        Vector256<double> c = Vector256.Load(rows + (2 * stride)), d = Vector256.Load(rows + (3 * stride));
        return (weights.Of(a, b, c, d), slopes.Of(a, b, c, d), curvatures.Of(a, b, c, d));
    }

    [MethodImpl(Lanes.Inline)]
    private double* Corner(double* point)
    {
        nint offset = 0;
        for (int axis = 0; axis < Size; axis++)
            offset += (double.ConvertToIntegerNative<int>(point[axis]) - 1) * strides.Start()[axis];

        return Spline.Coefficients + offset;
    }

    /// <summary>Sums over one axis after another, keeping only derivatives of total order at most two.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Contract(double* point, double* corner, double* derivatives)
    {
        Vector256<double>* sums = front.Start(), next = back.Start();
        int rows = rowOffsets.Length;
        if (Size == 1)
            sums[0] = Vector256.Load(corner);
        else
            ContractTwo(point, corner, sums, rows);

        for (int axis = 2; axis < Size - 1; axis++)
        {
            var u = Fraction(point[axis]);
            Taps weights = new(Weights(u)), slopes = new(Slopes(u)), curvatures = new(Curvatures(u));
            Vector256<double>* from = sums, to = next;
            rows /= 4;
            foreach (int used in orders[axis - 1])
            {
                for (int row = 0; row < rows; row++)
                {
                    Vector256<double> a = from[row], b = from[row + rows], c = from[row + (2 * rows)], d = from[row + (3 * rows)];
                    to[row] = weights.Of(a, b, c, d);
                    if (used < 2)
                        to[row + rows] = slopes.Of(a, b, c, d);

                    if (used < 1)
                        to[row + (2 * rows)] = curvatures.Of(a, b, c, d);
                }

                from += 4 * rows;
                to += (3 - used) * rows;
            }

            var done = sums;
            sums = next;
            next = done;
        }

        var last = Fraction(point[Size - 1]);
        Vector256<double> level = Weights(last) * Spline.Sign, slope = Slopes(last) * Spline.Sign, bend = Curvatures(last) * Spline.Sign;
        int* destination = destinations.Start();
        foreach (int used in Size == 1 ? (ReadOnlySpan<int>)[0] : orders[Size - 2])
        {
            var sum = *sums++;
            derivatives[*destination++] = Vector256.Dot(sum, level);
            if (used < 2)
                derivatives[*destination++] = Vector256.Dot(sum, slope);

            if (used < 1)
                derivatives[*destination++] = Vector256.Dot(sum, bend);
        }
    }

    /// <summary>The first two axes, in one pass over the coefficients.</summary>
    [MethodImpl(Lanes.Hot)]
    private void ContractTwo(double* point, double* corner, Vector256<double>* sums, int rows)
    {
        var (u, v) = (Fraction(point[0]), Fraction(point[1]));
        Taps weights = new(Weights(u)), slopes = new(Slopes(u)), curvatures = new(Curvatures(u));
        Taps acrossWeights = new(Weights(v)), acrossSlopes = new(Slopes(v)), acrossCurvatures = new(Curvatures(v));
        nint stride = strides.Start()[0], across = strides.Start()[1];
        for (int row = 0; row < rows; row++, sums++)
        {
            double* at = corner + rowOffsets.Start()[row];
            var (level0, slope0, bend0) = Column(at, stride, weights, slopes, curvatures);
            var (level1, slope1, bend1) = Column(at + across, stride, weights, slopes, curvatures);
            var (level2, slope2, bend2) = Column(at + (2 * across), stride, weights, slopes, curvatures);
            var (level3, slope3, bend3) = Column(at + (3 * across), stride, weights, slopes, curvatures);
            sums[0] = acrossWeights.Of(level0, level1, level2, level3);
            sums[rows] = acrossSlopes.Of(level0, level1, level2, level3);
            sums[2 * rows] = acrossCurvatures.Of(level0, level1, level2, level3);
            sums[3 * rows] = acrossWeights.Of(slope0, slope1, slope2, slope3);
            sums[4 * rows] = acrossSlopes.Of(slope0, slope1, slope2, slope3);
            sums[5 * rows] = acrossWeights.Of(bend0, bend1, bend2, bend3);
        }
    }

    /// <summary>Four weights, each in every lane.</summary>
    [method: MethodImpl(Lanes.Inline)]
    private readonly struct Taps(Vector256<double> weights)
    {
        private readonly Vector256<double> first = Vector256.Shuffle(weights, Vector256.Create(0L));
        private readonly Vector256<double> second = Vector256.Shuffle(weights, Vector256.Create(1L));
        private readonly Vector256<double> third = Vector256.Shuffle(weights, Vector256.Create(2L));
        private readonly Vector256<double> fourth = Vector256.Shuffle(weights, Vector256.Create(3L));

        [MethodImpl(Lanes.Inline)]
        public Vector256<double> Of(Vector256<double> a, Vector256<double> b, Vector256<double> c, Vector256<double> d) =>
            Vector256.MultiplyAddEstimate(
                a, first, Vector256.MultiplyAddEstimate(b, second, Vector256.MultiplyAddEstimate(c, third, d * fourth)));

        /// <summary>The weighted sum of four vectors that lie <paramref name="stride"/> doubles apart.</summary>
        [MethodImpl(Lanes.Inline)]
        public Vector256<double> Of(double* rows, nint stride) => Of(
            Vector256.Load(rows), Vector256.Load(rows + stride), Vector256.Load(rows + (2 * stride)), Vector256.Load(rows + (3 * stride)));
    }
}
