using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Where a cell's image lies along one axis of a field: in centre ± radius, and in the cells from first to last.</summary>
/// <remarks>The radius includes the remainder, which is the part that is not a linear function of the cell's coordinates.</remarks>
internal record struct Extent(double Centre, double Radius, double Remainder, int First, int Last);

/// <summary>
/// Bounds a field from below, on the image of a cell, by one quadratic in the cell's coordinates. See "Across cells" in
/// docs/quiet-axes.md. One thread uses it.
/// </summary>
internal sealed unsafe class Footing<TDimension>(int dimension, int mostCells)
    where TDimension : struct, IDimension
{
    // For each axis: a record for each cell that the image meets, and that overlap's place in the cell and in the image.
    private readonly double[] pieces = Pinned.Scratch<double>(dimension * mostCells * Field.RecordLength(dimension));
    private readonly Overlap[] overlaps = Pinned.Scratch<Overlap>(dimension * mostCells);
    private readonly double[] merged = Pinned.Scratch<double>(2 * Field.RecordLength(dimension));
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
        double* corner = field.Records, onImage = merged.Start();
        for (int axis = 0; axis < Size; axis++)
        {
            corner += extents[axis].First * (strides.Start()[axis] = field.Strides[axis]);
            Divide(field.Axes[axis], extents[axis], axis);
            Losses[axis] = 0;
        }

        Merge<First>(0, corner, 1, onImage);
        Compose(onImage, extents, jacobian, record);
        Bending = onImage[0] - record[0];
        Field.Complete(record, Size, onImage[Quadratic.Terms(Size)]);
    }

    /// <summary>The end pieces reach to the ends of the image, since no state is in the part of it beyond their cells.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Divide(FieldAxis cells, in Extent extent, int axis)
    {
        var overlap = overlaps.Start() + (axis * mostCells);
        double from = -extent.Radius, scale = 0.5 / extent.Radius;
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
        for (int i = 0; i < count; i++, corner += strides.Start()[axis])
        {
            double* piece = first + (i * Field.RecordLength(Size));
            if (axis == Size - 1)
                Unsafe.CopyBlock(piece, corner, (uint)(sizeof(double) * (terms + 1)));
            else if (TAxis.Value == 0)
                Merge<Second>(1, corner, weight * overlap[i].Radius, piece);
            else if (TAxis.Value == 1)
                Merge<Third>(2, corner, weight * overlap[i].Radius, piece);
            else
                Merge<Later>(axis + 1, corner, weight * overlap[i].Radius, piece);

            Patch.Restrict(piece, Size, axis, overlap[i].CellMiddle, overlap[i].CellRadius);
        }

        if (count == 1)
            return;

        Project(axis, first, overlap, count, record);
        double mean = Patch.Mean(record, Size), excess = double.NegativeInfinity, floor = double.PositiveInfinity;
        double* difference = merged.Start() + Field.RecordLength(Size);
        for (int i = 0; i < count; i++)
        {
            double* piece = first + (i * Field.RecordLength(Size));
            Unsafe.CopyBlock(difference, record, (uint)(sizeof(double) * terms));
            Patch.Restrict(difference, Size, axis, overlap[i].Middle, overlap[i].Radius);
            for (int term = 0; term < Quadratic.Terms(Size); term++)
                difference[term] -= piece[term];

            excess = double.MaxNative(excess, Patch.Range(difference, Size).High);
            floor = double.MinNative(floor, double.MaxNative(piece[terms], Patch.Range(piece, Size).Low));
        }

        // Lowered by its greatest excess over any piece, any quadratic is below them all.
        record[0] -= excess;
        record[terms] = floor;
        if (!(mean - excess > floor))
            Field.SetFlat(record, Size, floor);

        Losses[axis] += weight * double.MinNative(excess, mean - floor);
    }

    /// <summary>The least-squares quadratic of pieces that lie side by side along an axis. No bound rests on it.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Project(int axis, double* piece, Overlap* overlap, int count, double* fit)
    {
        for (int term = 0; term < Quadratic.Terms(Size); term++)
            fit[term] = 0;

        double first = 0, second = 0, zeroth = 0;
        for (int i = 0; i < count; i++, piece += Field.RecordLength(Size))
        {
            var (middle, radius) = (overlap[i].Middle, overlap[i].Radius);
            double bend = piece[1 + Size + axis], mean = piece[0] + (bend * (1.0 / 3)), tilt = piece[1 + axis] * radius * (1.0 / 3);
            zeroth += radius * mean;
            first += radius * ((middle * mean) + tilt);
            second += radius * ((middle * ((middle * mean) + (2 * tilt))) + (radius * radius * ((piece[0] * (1.0 / 3)) + (bend * 0.2))));
            for (int other = 0; other < Size; other++)
            {
                if (other == axis)
                    continue;

                int cross = Patch.Cross(Size, axis, other);
                fit[1 + other] += radius * piece[1 + other];
                fit[1 + Size + other] += radius * piece[1 + Size + other];
                fit[cross] += radius * ((3 * middle * piece[1 + other]) + (radius * piece[cross]));
                for (int third = other + 1; third < Size && Size > 2; third++)
                {
                    if (third != axis)
                        fit[Patch.Cross(Size, other, third)] += radius * piece[Patch.Cross(Size, other, third)];
                }
            }
        }

        fit[1 + axis] = 3 * first;
        fit[1 + Size + axis] = 11.25 * (second - (zeroth * (1.0 / 3)));
        fit[0] = zeroth - (fit[1 + Size + axis] * (1.0 / 3));
    }

    /// <summary>Substitutes the image into a quadratic on its box. The remainder costs its size times the steepest slope there.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Compose(double* outer, Extent* extents, double* jacobian, double* terms)
    {
        for (int term = 1; term < Quadratic.Terms(Size); term++)
            terms[term] = 0;

        terms[0] = outer[0];
        for (int k = 0; k < Size; k++)
        {
            double scale = 1 / extents[k].Radius, steepest = Math.Abs(outer[1 + k]) + (2 * Math.Abs(outer[1 + Size + k]));
            double* row = jacobian + (k * Size);
            for (int i = 0; i < Size; i++)
            {
                terms[1 + i] += outer[1 + k] * scale * row[i];
                steepest += i == k ? 0 : Math.Abs(outer[Patch.Cross(Size, k, i)]);
            }

            terms[0] -= steepest * extents[k].Remainder * scale;
            for (int l = k; l < Size; l++)
            {
                double factor = outer[l == k ? 1 + Size + k : Patch.Cross(Size, k, l)] * scale / extents[l].Radius;
                double* other = jacobian + (l * Size);
                for (int i = 0, cross = 1 + (2 * Size); i < Size; i++)
                {
                    terms[1 + Size + i] += factor * row[i] * other[i];
                    for (int j = i + 1; j < Size; j++)
                        terms[cross++] += factor * ((row[i] * other[j]) + (row[j] * other[i]));
                }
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
