using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>The cells of a <see cref="Field"/> along one axis. The first and the last reach to infinity.</summary>
internal sealed unsafe class FieldAxis
{
    private const double Infinity = 1e150;
    private const int BucketsPerCell = 3;

    private readonly double[] edges, centres, inverseRadii;
    private readonly int[] buckets;
    private readonly double origin, scale, lastBucket;

    /// <param name="finiteEdges">Two or more, increasing.</param>
    public FieldAxis(double[] finiteEdges)
    {
        edges = Pinned.Copy<double>([-Infinity, .. finiteEdges, Infinity]);
        Count = edges.Length - 1;
        centres = Pinned.Copy<double>([.. Enumerable.Range(0, Count).Select(cell => Side(cell).Middle)]);
        inverseRadii = Pinned.Copy<double>([.. Enumerable.Range(0, Count).Select(cell => 2 / Side(cell).Width)]);

        // Each bucket names a cell that begins safely before it.
        (origin, lastBucket) = (finiteEdges[0], BucketsPerCell * Count);
        scale = lastBucket / (finiteEdges[^1] - origin);
        buckets = Pinned.Copy<int>(
            [.. Enumerable.Range(0, (int)lastBucket + 1).Select(i => Grid.IndexOn(edges, origin + ((i - 0.01) / scale)))]);
        buckets[0] = 0;
    }

    public int Count { get; }

    public ReadOnlySpan<double> FiniteEdges => edges.AsSpan(1..^1);

    public double* Edges => edges.Start();

    public double* Centres => centres.Start();

    public double* InverseRadii => inverseRadii.Start();

    public Interval Side(int cell) => new(edges[cell], edges[cell + 1]);

    [MethodImpl(Lanes.Inline)]
    public Extent Whole(int cell) => new(Centres[cell], 0.5 * (Edges[cell + 1] - Edges[cell]), 0, cell, cell);

    /// <summary>The cell with the last edge at or below a coordinate, which must be a number of moderate size.</summary>
    [MethodImpl(Lanes.Inline)]
    public int Locate(double coordinate)
    {
        int cell = buckets.Start()[double.ConvertToIntegerNative<int>(double.ClampNative((coordinate - origin) * scale, 0, lastBucket))];
        while (Edges[cell] > coordinate)
            cell--;

        return Advance(cell, coordinate);
    }

    /// <summary>The same, from a cell that is known not to be past it.</summary>
    [MethodImpl(Lanes.Inline)]
    public int Advance(int cell, double coordinate)
    {
        while (Edges[cell + 1] <= coordinate)
            cell++;

        return cell;
    }
}

/// <summary>
/// A lower bound on a function over all of space. Each cell has a <see cref="Quadratic"/> below the function, then a constant below
/// it, and then roughly the quadratic's greatest value, which only guides. An upper bound is kept as the lower bound of the negative.
/// </summary>
internal sealed unsafe class Field
{
    /// <summary>No coordinate that is looked up may be greater.</summary>
    public const double Furthest = 1e100;

    private readonly double[] records;

    public Field(FieldAxis[] axes)
    {
        Axes = axes;
        Length = RecordLength(axes.Length);
        Strides = new nint[axes.Length];
        nint stride = Length;
        for (int axis = axes.Length - 1; axis >= 0; stride *= axes[axis--].Count)
            Strides[axis] = stride;

        Valid = CellBox.All(axes.Select(axis => axis.Count));
        records = Pinned.Array<double>(checked((int)stride));
    }

    public FieldAxis[] Axes { get; }

    /// <summary>The numbers of one cell.</summary>
    public int Length { get; }

    /// <summary>The distance between neighbours along each axis, in numbers. The last axis is the fastest.</summary>
    public nint[] Strides { get; }

    /// <summary>The cells that hold the present function. The others are stale, and must not be read.</summary>
    public CellBox Valid { get; set; }

    public double* Records => records.Start();

    /// <summary>The cells that meet a box.</summary>
    public CellBox CellsOn(IReadOnlyList<Interval> box)
    {
        int At(int axis, double coordinate) => Axes[axis].Locate(Math.Clamp(coordinate, -Furthest, Furthest));
        return new([.. box.Select((side, axis) => At(axis, side.Low))], [.. box.Select((side, axis) => At(axis, side.High))]);
    }

    [MethodImpl(Lanes.Inline)]
    public double* At(ReadOnlySpan<int> indices)
    {
        double* record = Records;
        for (int axis = 0; axis < indices.Length; axis++)
            record += indices[axis] * Strides[axis];

        return record;
    }

    /// <summary>Whether the cells that an image meets along an axis are valid.</summary>
    [MethodImpl(Lanes.Inline)]
    public bool Holds(int axis, in Extent extent) => extent.First >= Valid.First[axis] && extent.Last <= Valid.Last[axis];

    [MethodImpl(Lanes.Inline)]
    public static int RecordLength(int dimension) => Quadratic.Terms(dimension) + 2;

    [MethodImpl(Lanes.Inline)]
    public static void SetFlat(double* record, int dimension, double value)
    {
        int terms = Quadratic.Terms(dimension);
        Unsafe.InitBlock(record, 0, (uint)(terms * sizeof(double)));
        record[0] = record[terms] = record[terms + 1] = value;
    }

    /// <summary>Completes a record less an allowance. One of 1 or more leaves nothing, whatever it is taken from.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void GiveUp(double* record, int dimension, double floor, double allowance, double bottom)
    {
        record[0] -= allowance;
        if (allowance < 1)
            Complete(record, dimension, double.MaxNative(bottom, floor - allowance));
        else
            SetFlat(record, dimension, bottom);
    }

    /// <summary>
    /// Completes a record from its quadratic and a constant that is known to be below the function. The constant takes the quadratic's
    /// place if it is better on average, or if the quadratic is so steep that sums of it could round by more than is allowed for.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public static void Complete(double* record, int dimension, double floor)
    {
        const double WidestRange = 4;
        int terms = Quadratic.Terms(dimension);
        var range = Patch.Range(record, dimension);
        if (Patch.Mean(record, dimension) > floor && range.Width < WidestRange)
        {
            record[terms] = double.MaxNative(floor, range.Low);
            record[terms + 1] = range.High;
        }
        else
        {
            SetFlat(record, dimension, floor);
        }
    }
}
