using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>A field with its cells merged along some axes.</summary>
internal sealed class Storey(Field cells, float[]? lost)
{
    public Field Field => cells;

    /// <summary>For each cell, roughly what merging gave up; null for the field itself.</summary>
    public float[]? Lost => lost;

    /// <summary>The sweep whose values it holds.</summary>
    public volatile int Sweep;
}

/// <summary>
/// Coarser copies of a field, so that a wide image meets few cells of one of them. Each is made when a sweep first needs it.
/// </summary>
internal sealed unsafe class Pyramid<TDimension>
    where TDimension : struct, IDimension
{
    /// <summary>The most cells that an image meets along an axis of its storey.</summary>
    public const int MostSpan = 5;

    // Each level joins four cells.
    private const int Shift = 2;

    private readonly FieldAxis[][] levels;
    private readonly int[] strides;
    private readonly Storey?[] storeys;
    private readonly Lock building = new();
    private int sweep;

    public Pyramid(Field finest)
    {
        static FieldAxis[] Levels(FieldAxis cells) => cells.Count <= MostSpan ? [cells]
            : [cells, .. Levels(new([.. cells.FiniteEdges[..^1].ToArray().Where((_, i) => i % (1 << Shift) == 0), cells.FiniteEdges[^1]]))];
        levels = Array.ConvertAll(finest.Axes, Levels);
        int count = 1;
        strides = [.. levels.Select(axis => (count *= axis.Length) / axis.Length)];
        storeys = new Storey[count];
        storeys[0] = new Storey(finest, null);
    }

    public Field Finest => storeys[0]!.Field;

    /// <summary>Must be called whenever the field has changed.</summary>
    public void Forget() => storeys[0]!.Sweep = ++sweep;

    /// <summary>The storey for an image whose extents are on the field itself. They are moved to that storey's cells.</summary>
    [MethodImpl(Lanes.Hot)]
    public Storey For(Extent* extents, Footing<TDimension> footing)
    {
        int index = 0;
        for (int axis = 0; axis < levels.Length; axis++)
        {
            ref var extent = ref extents[axis];
            for (int level = 0; extent.Last - extent.First >= MostSpan; level++, index += strides[axis])
                (extent.First, extent.Last) = (Above(axis, level, extent.First), Above(axis, level, extent.Last));
        }

        return Volatile.Read(ref storeys[index]) is { } storey && storey.Sweep == sweep ? storey : Build(index, footing);
    }

    /// <summary>Roughly what merging gave up on an image, from the cells on its diagonal.</summary>
    [MethodImpl(Lanes.Inline)]
    public static double Lost(Storey storey, Extent* extents)
    {
        const int Samples = MostSpan - 1;
        double sum = 0;
        for (int sample = 0; sample <= Samples && storey.Lost is not null; sample++)
        {
            int cell = 0;
            for (int axis = 0; axis < storey.Field.Axes.Length; axis++)
            {
                var (first, last) = (extents[axis].First, extents[axis].Last);
                cell = (cell * storey.Field.Axes[axis].Count) + first + ((((last - first) * sample) + (Samples / 2)) / Samples);
            }

            sum += storey.Lost[cell];
        }

        return sum / (Samples + 1);
    }

    /// <summary>The cell of the next level that holds a cell. The two infinite cells stay alone.</summary>
    [MethodImpl(Lanes.Inline)]
    private int Above(int axis, int level, int cell) =>
        cell == levels[axis][level].Count - 1 ? levels[axis][level + 1].Count - 1 : (cell + (1 << Shift) - 1) >> Shift;

    private int LevelOf(int index, int axis) => index / strides[axis] % levels[axis].Length;

    private Storey Build(int index, Footing<TDimension> footing)
    {
        lock (building)
        {
            if (storeys[index] is null)
            {
                FieldAxis[] axes = [.. levels.Select((own, axis) => own[LevelOf(index, axis)])];
                var empty = new Storey(new Field(axes), new float[axes.Aggregate(1, (count, cells) => count * cells.Count)]);
                Volatile.Write(ref storeys[index], empty);
            }

            var storey = storeys[index]!;
            if (storey.Sweep != sweep)
            {
                int axis = Enumerable.Range(0, levels.Length).Last(axis => LevelOf(index, axis) > 0);
                Merge(Build(index - strides[axis], footing), storey, axis, footing);
                storey.Sweep = sweep;
            }

            return storey;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Merge(Storey below, Storey storey, int along, Footing<TDimension> footing)
    {
        var (size, field, finer) = (levels.Length, storey.Field, below.Field.Axes[along].Count);
        var extents = stackalloc Extent[size];
        for (int cell = 0; cell < storey.Lost!.Length; cell++)
        {
            for (int axis = size - 1, rest = cell; axis >= 0; axis--)
            {
                var cells = field.Axes[axis];
                (rest, int index) = Math.DivRem(rest, cells.Count);
                var (first, last) = axis != along || index == 0 ? (index, index)
                    : index == cells.Count - 1 ? (finer - 1, finer - 1)
                    : (((index - 1) << Shift) + 1, Math.Min(index << Shift, finer - 2));
                extents[axis] = cells.Whole(index) with { First = first, Last = last };
            }

            double* record = field.Records + ((nint)cell * field.Length);
            var range = footing.Range(below.Field, extents);
            if (range.Width == 0)
            {
                Field.SetFlat(record, size, range.Low);
                storey.Lost[cell] = 0;
                continue;
            }

            Patch.Copy(footing.Fit(below.Field, extents), record, field.Length);
            Field.Complete(record, size, record[Quadratic.Terms(size)]);
            record[field.Length - 1] = range.High;
            storey.Lost[cell] = (float)(footing.Losses[along] + Lost(below, extents));
        }
    }
}
