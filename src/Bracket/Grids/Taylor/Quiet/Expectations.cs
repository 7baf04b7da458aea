using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>The arrivals as a field, and for each noise a field below their expectation, as a function of the sheared mean.</summary>
internal sealed unsafe class Expectations<TDimension>
    where TDimension : struct, IDimension
{
    private const int Spare = 2;

    private readonly Grid grid;
    private readonly Workers workers;
    private readonly QuietLayout layout;
    private readonly Field arrived;
    private readonly IFieldPass[][] passes;
    private readonly RangeBody fillRows;
    private Arrivals? arrivals;

    public Expectations(Grid grid, QuietLayout layout, Workers workers)
    {
        (this.grid, this.layout, this.workers) = (grid, layout, workers);
        arrived = new Field([.. layout.Axes.Select(axis => new FieldAxis(axis.Edges))]);
        passes = [.. layout.Noises.Select(PassesOf)];
        Fields = [.. passes.Select(steps => steps.Length == 0 ? arrived : steps[^1].Target)];
        Calm = [.. passes.Select(steps => steps.LastOrDefault(pass => pass is not Erosion<TDimension>)?.Target ?? arrived)];
        fillRows = FillRows;
    }

    /// <summary>One for each noise.</summary>
    public Field[] Fields { get; }

    /// <summary>The same before the worst of any <see cref="QuietLayout.Winds"/> is taken.</summary>
    public Field[] Calm { get; }

    /// <summary>The least that a value can be, in the sign of the fields.</summary>
    public double Bottom { get; private set; }

    /// <inheritdoc cref="CellLetters.BlurChance"/>
    public double LabelDoubt => arrivals!.Letters.BlurChance;

    /// <summary>The grid's cells whose arrivals are read for means in a box.</summary>
    public CellBox Sources(Interval[] means)
    {
        var cells = Needed(means);
        int[][] origins =
            [.. layout.Axes.Select((axis, k) => Array.FindAll(axis.Origins[cells.First[k]..(cells.Last[k] + 1)], origin => origin >= 0))];
        return new([.. origins.Select(axis => axis.DefaultIfEmpty().Min())], [.. origins.Select(axis => axis.DefaultIfEmpty(-1).Max())]);
    }

    /// <summary>Makes the fields valid for means in a box. Of the arrivals, only their <see cref="Sources"/> are read.</summary>
    public void Fit(Arrivals source, Interval[] means, double flatness)
    {
        (arrivals, Bottom, arrived.Valid) = (source, source.Bottom, Needed(means));
        workers.For(arrived.Valid.Lines(grid.Dimension - 1), 1 + (4096 / arrived.Axes[^1].Count), fillRows);
        foreach (var (noise, steps) in layout.Noises.Zip(passes))
        {
            foreach (var pass in steps)
                pass.Run(flatness, Wanted(noise, means), Bottom);
        }
    }

    /// <summary>Where the noise can carry the means, in its own coordinates, and the width of a smoothed cell further.</summary>
    private Interval[] Wanted(QuietNoise noise, Interval[] means)
    {
        var shear = noise.Shear?.Exactly();
        means = layout.IsClosed ? means : [.. means.Zip(layout.Axes, (side, axis) => axis.MoveIn(side))];
        return [.. means.Select((side, k) =>
            (shear?.Apply(k, means) ?? side).Widen(((BlurTable.Cutoff + 0.6) * noise.Deviations[k]) + noise.Strays[k]))];
    }

    /// <summary>Cells to spare on each side cover rounding, and a target that is wider than the noise.</summary>
    private CellBox Needed(Interval[] means)
    {
        Interval[] InState(QuietNoise noise) => noise.Shear is null ? Wanted(noise, means)
            : [.. means.Select((_, i) => noise.ToState.Exactly().Apply(i, Wanted(noise, means)))];
        var cells = arrived.CellsOn(layout.Noises.Select(InState).Aggregate((hull, box) => [.. hull.Zip(box, (a, b) => a.Hull(b))]));
        return new(
            [.. cells.First.Select(first => Math.Max(0, first - Spare))],
            [.. cells.Last.Select((last, k) => Math.Min(arrived.Axes[k].Count - 1, last + Spare))]);
    }

    private IFieldPass[] PassesOf(QuietNoise noise)
    {
        List<IFieldPass> steps = noise.Shear is null
            ? []
            : [new Unshear<TDimension>(arrived, noise, layout.Sheared(noise), layout.IsClosed, workers)];
        for (int axis = grid.Dimension - 1; axis >= 0; axis--)
        {
            var source = steps.Count == 0 ? arrived : steps[^1].Target;
            if (noise.Deviations[axis] is not (> 0 and double deviation))
                continue;

            double[] edges = QuietLayout.Coarsened(source.Axes[axis].FiniteEdges, deviation);
            steps.Add(Lanes.Count switch
            {
                8 => new Blur<TDimension, Lanes512>(source, axis, deviation, edges, workers),
                4 => new Blur<TDimension, Lanes256>(source, axis, deviation, edges, workers),
                _ => new Blur<TDimension, Lanes128>(source, axis, deviation, edges, workers),
            });
        }

        foreach (var (axis, wind) in layout.Winds.Index().Where(wind => wind.Item != default))
            steps.Add(new Erosion<TDimension>(steps[^1].Target, axis, wind, grid.Edges(axis), workers));

        return [.. steps];
    }

    [MethodImpl(Lanes.Hot)]
    private void FillRows(int worker, int start, int end)
    {
        int size = TDimension.Value > 0 ? TDimension.Value : grid.Dimension, terms = Quadratic.Terms(size);
        int[] origins = layout.Axes[^1].Origins;
        Span<int> indices = stackalloc int[size];
        double* scratch = stackalloc double[terms];
        var (source, bottom, isClosed) = (arrivals!, Bottom, layout.IsClosed);
        for (int row = start; row < end; row++)
        {
            // The first cell of the grid's row that this row shows; or else Outside, which decides the matter, or Unknown.
            arrived.Valid.Line(size - 1, row, indices);
            int first = 0;
            for (int axis = size - 2, stride = grid.Counts[^1]; axis >= 0 && first != PaddedAxis.Outside; stride *= grid.Counts[axis--])
            {
                int origin = layout.Axes[axis].Origins[indices[axis]];
                first = origin < 0 ? origin : first < 0 ? first : first + (origin * stride);
            }

            double* record = arrived.At(indices);
            for (int index = indices[^1]; index <= arrived.Valid.Last[^1]; index++, record += Field.RecordLength(size))
            {
                if (first < 0 || origins[index] < 0)
                {
                    Field.SetFlat(record, size, first == PaddedAxis.Outside || origins[index] == PaddedAxis.Outside ? 0 : bottom);
                    continue;
                }

                source.Read(first + origins[index], size, record, scratch);
                for (int axis = 0; axis < size && !isClosed; axis++)
                {
                    if (layout.Axes[axis].Pin(axis == size - 1 ? index : indices[axis]) is not 0 and int pin)
                        Patch.Restrict(record, record, size, axis, pin, 0);
                }

                Field.Complete(record, size, bottom);
            }
        }
    }
}
