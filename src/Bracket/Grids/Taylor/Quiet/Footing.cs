using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Where a cell's image lies along one axis of a field: in centre ± radius, and in the cells from first to last.</summary>
/// <remarks>The radius includes the remainder, which is the part that is not a linear function of the cell's coordinates.</remarks>
internal record struct Extent(double Centre, double Radius, double Remainder, int First, int Last);

/// <summary>
/// Bounds a field from below, on the image of a cell, by one quadratic in the cell's coordinates. See "Across cells" in
/// docs/theory/quiet-axes.md. One thread uses it.
/// </summary>
internal sealed unsafe class Footing<TDimension>(int dimension, int mostCells)
    where TDimension : struct, IDimension
{
    // For each axis: a record for each cell that the image meets, and that overlap's place in the cell and in the image.
    private readonly double[] pieces = Pinned.Scratch<double>(dimension * mostCells * Field.RecordLength(dimension));
    private readonly Overlap[] overlaps = Pinned.Scratch<Overlap>(dimension * mostCells);
    private readonly double[] merged = Pinned.Scratch<double>(Field.RecordLength(dimension));
    private readonly double[] bends = Pinned.Scratch<double>(dimension), inverses = Pinned.Scratch<double>(dimension);
    private readonly double[] losses = Pinned.Scratch<double>(dimension);
    private readonly nint[] strides = Pinned.Scratch<nint>(dimension);
    private readonly int[] counts = Pinned.Scratch<int>(dimension);

    /// <summary>What the last bound gave up along each axis of the field, on average. It only guides.</summary>
    public double* Losses => losses.Start();

    /// <summary>What it gave up for the image's remainder.</summary>
    public double Bending { get; private set; }

    private int Size
    {
        [MethodImpl(Lanes.Inline)]
        get => TDimension.Value > 0 ? TDimension.Value : dimension;
    }

    /// <summary>The least floor and the greatest ceiling among the cells that an image meets.</summary>
    [MethodImpl(Lanes.Hot)]
    public Interval Range(Field field, Extent* extents)
    {
        double* row = field.Records + Quadratic.Terms(Size);
        int* along = counts.Start();
        for (int axis = 0; axis < Size; axis++)
            row += (along[axis] = extents[axis].First) * field.Strides[axis];

        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        for (int length = extents[Size - 1].Last - extents[Size - 1].First, axis = 0; axis >= 0;)
        {
            for (double* cell = row, end = row + (length * Field.RecordLength(Size)); cell <= end; cell += Field.RecordLength(Size))
                (low, high) = (double.MinNative(low, cell[0]), double.MaxNative(high, cell[1]));

            for (axis = Size - 2; axis >= 0 && along[axis] == extents[axis].Last; axis--)
            {
                row -= (along[axis] - extents[axis].First) * field.Strides[axis];
                along[axis] = extents[axis].First;
            }

            if (axis >= 0)
            {
                along[axis]++;
                row += field.Strides[axis];
            }
        }

        return new(low, high);
    }

    /// <summary>Writes a record for the image centre + jacobian × ξ ± remainder.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Bound(Field field, Extent* extents, double* jacobian, double* record)
    {
        double* onImage = Fit(field, extents);
        Compose(onImage, extents, jacobian, record);
        Bending = onImage[0] - record[0];
        Field.Complete(record, Size, onImage[Quadratic.Terms(Size)]);
    }

    /// <summary>A quadratic on the box around an image, in that box's coordinates, and a floor. The next call overwrites them.</summary>
    [MethodImpl(Lanes.Inline)]
    public double* Fit(Field field, Extent* extents)
    {
        double* corner = field.Records;
        for (int axis = 0; axis < Size; axis++)
        {
            corner += extents[axis].First * (strides.Start()[axis] = field.Strides[axis]);
            Divide(field.Axes[axis], extents[axis], axis);
            Losses[axis] = 0;
        }

        Merge<First>(0, corner, 1, merged.Start());
        return merged.Start();
    }

    /// <summary>The end pieces reach to the ends of the image, since no state is in the part of it beyond their cells.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Divide(FieldAxis cells, in Extent extent, int axis)
    {
        var overlap = overlaps.Start() + (axis * mostCells);
        double from = -extent.Radius, scale = 0.5 * (inverses.Start()[axis] = 1 / extent.Radius);
        counts.Start()[axis] = extent.Last - extent.First + 1;
        for (int cell = extent.First; cell <= extent.Last; cell++, overlap++)
        {
            double to = cell == extent.Last
                ? extent.Radius
                : double.ClampNative(cells.Edges[cell + 1] - extent.Centre, from, extent.Radius);
            double inverse = cells.InverseRadii[cell];
            *overlap = new Overlap(
                (extent.Centre - cells.Centres[cell] + (0.5 * (from + to))) * inverse, 0.5 * (to - from) * inverse, (from + to) * scale,
                    (to - from) * scale);
            from = to;
        }
    }

    /// <summary>One record for all the cells that differ from <paramref name="corner"/> along this axis and the later ones.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Merge<TAxis>(int anyAxis, double* corner, double weight, double* record)
        where TAxis : struct, IAxis
    {
        int axis = TAxis.Value >= 0 ? TAxis.Value : anyAxis, terms = Quadratic.Terms(Size), count = counts.Start()[axis];
        var overlap = overlaps.Start() + (axis * mostCells);
        double* first = count == 1 ? record : pieces.Start() + (axis * mostCells * Field.RecordLength(Size));
        double floor = double.PositiveInfinity;
        for (int i = 0; i < count; i++, corner += strides.Start()[axis])
        {
            double* piece = first + (i * Field.RecordLength(Size)), source = axis == Size - 1 ? corner : piece;
            if (axis < Size - 1 && TAxis.Value == 0)
                Merge<Second>(1, corner, weight * overlap[i].Radius, piece);
            else if (axis < Size - 1 && TAxis.Value == 1)
                Merge<Third>(2, corner, weight * overlap[i].Radius, piece);
            else if (axis < Size - 1)
                Merge<Later>(axis + 1, corner, weight * overlap[i].Radius, piece);

            Patch.Restrict(source, piece, Size, axis, overlap[i].CellMiddle, overlap[i].CellRadius);
            double own = double.MaxNative(source[terms], Patch.Range(piece, Size).Low);
            floor = double.MinNative(floor, own);

            // Beside a jump a quadratic dips, and there its floor is the better bound.
            if (Patch.Mean(piece, Size) < own)
                Field.SetFlat(piece, Size, own);
        }

        record[terms] = floor;
        if (count == 1)
            return;

        // Lowered by its greatest excess over any piece, any quadratic is below them all.
        Project(axis, first, overlap, count, record);
        double mean = Patch.Mean(record, Size), excess = double.NegativeInfinity;
        for (int i = 0; i < count; i++, first += Field.RecordLength(Size))
            excess = double.MaxNative(excess, Excess(axis, record, first, overlap[i].Middle, overlap[i].Radius));

        record[0] -= excess;
        if (!(mean - excess > floor))
            Field.SetFlat(record, Size, floor);

        Losses[axis] += weight * double.MinNative(excess, mean - floor);
    }

    /// <summary>The most that a quadratic exceeds a piece by, where the piece lies: the range of their difference, term by term.</summary>
    [MethodImpl(Lanes.Inline)]
    private double Excess(int axis, double* fit, double* piece, double middle, double radius)
    {
        double slope = fit[1 + axis], bend = fit[1 + Size + axis];
        double excess = fit[0] + (middle * (slope + (middle * bend))) - piece[0]
            + Math.Abs((radius * (slope + (2 * middle * bend))) - piece[1 + axis])
            + double.MaxNative((radius * radius * bend) - piece[1 + Size + axis], 0);
        for (int number = 0; number < Size - 1; number++)
        {
            int other = Patch.Other(axis, number), cross = Patch.Cross(Size, axis, other);
            excess += Math.Abs(fit[1 + other] + (middle * fit[cross]) - piece[1 + other]) + Math.Abs((radius * fit[cross]) - piece[cross])
                + double.MaxNative(fit[1 + Size + other] - piece[1 + Size + other], 0);
        }

        for (int number = 0; number < Patch.Apart(Size); number++)
            excess += Math.Abs(fit[Patch.Apart(Size, axis, number)] - piece[Patch.Apart(Size, axis, number)]);

        return excess;
    }

    /// <summary>The least-squares quadratic of pieces that lie side by side along an axis. No bound rests on it.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Project(int axis, double* piece, Overlap* overlap, int count, double* fit)
    {
        Unsafe.InitBlock(fit, 0, (uint)(Quadratic.Terms(Size) * sizeof(double)));
        double first = 0, second = 0, zeroth = 0;
        for (int i = 0; i < count; i++, piece += Field.RecordLength(Size))
        {
            double middle = overlap[i].Middle, radius = overlap[i].Radius;
            double bend = piece[1 + Size + axis], mean = piece[0] + (bend * (1.0 / 3)), tilt = piece[1 + axis] * radius * (1.0 / 3);
            zeroth += radius * mean;
            first += radius * ((middle * mean) + tilt);
            second += radius * ((middle * ((middle * mean) + (2 * tilt))) + (radius * radius * ((piece[0] * (1.0 / 3)) + (bend * 0.2))));
            for (int number = 0; number < Size - 1; number++)
            {
                int other = Patch.Other(axis, number), cross = Patch.Cross(Size, axis, other);
                fit[1 + other] += radius * piece[1 + other];
                fit[1 + Size + other] += radius * piece[1 + Size + other];
                fit[cross] += radius * ((3 * middle * piece[1 + other]) + (radius * piece[cross]));
            }

            for (int number = 0; number < Patch.Apart(Size); number++)
                fit[Patch.Apart(Size, axis, number)] += radius * piece[Patch.Apart(Size, axis, number)];
        }

        fit[1 + axis] = 3 * first;
        fit[1 + Size + axis] = 11.25 * (second - (zeroth * (1.0 / 3)));
        fit[0] = zeroth - (fit[1 + Size + axis] * (1.0 / 3));
    }

    /// <summary>Substitutes the image into a quadratic on its box. The remainder costs its size times the steepest slope there.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Compose(double* outer, Extent* extents, double* jacobian, double* terms)
    {
        // With H for half the Hessian in the field's own units, this is a row of H × the Jacobian.
        double* bent = bends.Start(), inverse = inverses.Start();
        Field.SetFlat(terms, Size, outer[0]);
        for (int k = 0; k < Size; k++)
        {
            double steepest = Math.Abs(outer[1 + k]) + (2 * Math.Abs(outer[1 + Size + k]));
            double slope = outer[1 + k] * inverse[k], own = outer[1 + Size + k] * inverse[k] * inverse[k];
            double* row = jacobian + (k * Size);
            for (int j = 0; j < Size; j++)
                (terms[1 + j], bent[j]) = (terms[1 + j] + (slope * row[j]), own * row[j]);

            for (int number = 0; number < Size - 1; number++)
            {
                int l = Patch.Other(k, number);
                double cross = outer[Patch.Cross(Size, k, l)], factor = 0.5 * cross * inverse[k] * inverse[l];
                steepest += Math.Abs(cross);
                for (int j = 0; j < Size; j++)
                    bent[j] += factor * jacobian[(l * Size) + j];
            }

            terms[0] -= steepest * extents[k].Remainder * inverse[k];
            for (int i = 0, cross = 1 + (2 * Size); i < Size; i++)
            {
                terms[1 + Size + i] += row[i] * bent[i];
                for (int j = i + 1; j < Size; j++)
                    terms[cross++] += 2 * row[i] * bent[j];
            }
        }
    }

    /// <summary>The part of an image in one cell, as a middle and a radius: in the cell's coordinate, and in the image's.</summary>
    private readonly record struct Overlap(double CellMiddle, double CellRadius, double Middle, double Radius);

    /// <summary>An axis known to the compiler, which can then fix the places of its terms. -1 leaves it to run time.</summary>
    private interface IAxis
    {
        static abstract int Value { get; }
    }

    private readonly struct First : IAxis
    {
        public static int Value => 0;
    }

    private readonly struct Second : IAxis
    {
        public static int Value => 1;
    }

    private readonly struct Third : IAxis
    {
        public static int Value => 2;
    }

    private readonly struct Later : IAxis
    {
        public static int Value => -1;
    }
}
