using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>The arrivals as a field, and for each noise a field below their expectation, as a function of the sheared mean.</summary>
internal sealed unsafe class Expectations<TDimension>
    where TDimension : struct, IDimension
{
    private readonly Grid grid;
    private readonly Workers workers;
    private readonly QuietLayout layout;
    private readonly Field arrived;
    private readonly IFieldPass[][] passes;
    private readonly RangeBody fillRows;
    private double[] arrivals = [];
    private double sign;

    public Expectations(Grid grid, QuietLayout layout, Workers workers)
    {
        (this.grid, this.layout, this.workers) = (grid, layout, workers);
        arrived = new Field([.. layout.Axes.Select(axis => new FieldAxis(axis.Edges))]);
        passes = [.. layout.Noises.Select(PassesOf)];
        Fields = [.. passes.Select(steps => steps.Length == 0 ? arrived : steps[^1].Target)];
        fillRows = FillRows;
    }

    /// <summary>One for each noise.</summary>
    public Field[] Fields { get; }

    /// <summary>The least that a value can be, in the sign of the fields.</summary>
    public double Bottom => sign > 0 ? 0 : -1;

    public void Fit(double[] encoded, Side side, double flatness)
    {
        (arrivals, sign) = (encoded, side == Side.Lower ? 1 : -1);
        int rowLength = arrived.Axes[^1].Count;
        workers.For(arrived.Count / rowLength, 1 + (8192 / rowLength), fillRows);
        foreach (var steps in passes)
        {
            foreach (var pass in steps)
                pass.Run(flatness);
        }
    }

    private IFieldPass[] PassesOf(QuietNoise noise)
    {
        List<IFieldPass> steps = noise.Shear is null
            ? []
            : [new Unshear<TDimension>(arrived, noise, layout.Sheared(noise), () => 0, workers)];
        for (int axis = grid.Dimension - 1; axis >= 0; axis--)
        {
            var source = steps.Count == 0 ? arrived : steps[^1].Target;
            if (noise.Deviations[axis] is > 0 and double deviation)
                steps.Add(new Blur(source, axis, deviation, QuietLayout.Coarsened(source.Axes[axis].FiniteEdges, deviation), workers));
        }

        return [.. steps];
    }

    [MethodImpl(Lanes.Hot)]
    private void FillRows(int worker, int start, int end)
    {
        int size = TDimension.Value > 0 ? TDimension.Value : grid.Dimension, terms = Quadratic.Terms(size);
        int[] origins = layout.Axes[^1].Origins;
        for (int row = start; row < end; row++)
        {
            // The first cell of the grid's row that this row shows, or a negative number if it lies outside.
            int first = 0;
            for (int axis = size - 2, rest = row, stride = grid.Counts[^1]; axis >= 0 && first >= 0; stride *= grid.Counts[axis--])
            {
                (rest, int index) = Math.DivRem(rest, arrived.Axes[axis].Count);
                first = layout.Axes[axis].Origins[index] is >= 0 and int origin ? first + (origin * stride) : -1;
            }

            double* record = arrived.Records + ((nint)row * origins.Length * arrived.Length);
            for (int index = 0; index < origins.Length; index++, record += arrived.Length)
            {
                if (first < 0 || origins[index] < 0)
                {
                    Field.SetFlat(record, size, 0);
                    continue;
                }

                // A search may offer more than any value is. To lower it is always safe, and hurries the search.
                ArrivalCode.Decode(arrivals.AsSpan((first + origins[index]) * terms, terms), size, sign, record);
                record[0] -= double.MaxNative(0, Patch.Mean(record, size) - (Bottom + 1));
                Field.Complete(record, size, Bottom);
            }
        }
    }
}
