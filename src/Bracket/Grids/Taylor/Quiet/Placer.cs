using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Finds where the image of a cell, a box or a tile lies in the field of a branch's noise. One thread uses it.</summary>
internal sealed unsafe class Placer<TDimension>
    where TDimension : struct, IDimension
{
    private readonly Grid grid;
    private readonly QuietLayout layout;
    private readonly AffineImages[] drifts;
    private readonly Field[] fields;
    private readonly Plant plant;
    private readonly int dimension;
    private readonly int[] indices;
    private readonly double[] cell, images, errors;
    private readonly Interval[] box;
    private readonly long[] imageTurns;

    // For each axis and edge of the padded grid, whether a face lies on it.
    private readonly bool[][] faces;
    private long turn;
    private bool isCell;

    public Placer(Scene scene, Grid grid, QuietLayout layout, AffineImages[] drifts, Field[] fields)
    {
        (this.grid, this.layout, this.drifts, this.fields, plant, dimension) = (grid, layout, drifts, fields, scene.Plant, grid.Dimension);
        (indices, cell, box) = (Pinned.Scratch<int>(dimension), Pinned.Scratch<double>(4 * dimension), new Interval[dimension]);
        images = Pinned.Scratch<double>(drifts.Length * DriftImages.Length(dimension));
        imageTurns = Pinned.Scratch<long>(drifts.Length);

        // The doubling covers the rounding of a shear, and of an image's ends.
        errors = Pinned.Copy<double>([.. plant.MeanError.Select(error => 2 * error)]);
        faces = [.. layout.Axes.Select((axis, k) =>
        {
            HashSet<double> stops = [.. scene.Landscape.Crossings(k), grid.Extent(k).Low, grid.Extent(k).High];
            return (bool[])[false, .. axis.Edges.Select(edge => stops.Contains(edge) || stops.Contains(Math.BitDecrement(edge))), false];
        })];
    }

    private int Size
    {
        [MethodImpl(Lanes.Inline)]
        get => TDimension.Value > 0 ? TDimension.Value : dimension;
    }

    /// <summary>Takes up a cell, or a part of it.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Load(int latticeCell, Interval[]? part)
    {
        (turn, isCell) = (turn + 1, part is null);
        for (int axis = Size - 1; axis >= 0; axis--)
        {
            (latticeCell, int index) = Math.DivRem(latticeCell, grid.Counts[axis]);
            var edges = grid.Edges(axis);
            (indices.Start()[axis], box[axis]) = (index, new(edges[index], edges[index + 1]));
            (cell.Start()[axis], cell.Start()[Size + axis]) = (box[axis].Middle, 0.5 * box[axis].Width);
        }

        part?.CopyTo(box, 0);
    }

    /// <summary>Places the loaded box's image under a branch; false if it is unbounded, or leaves the valid cells.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool Place(Branch branch, Extent* extents, double* jacobian)
    {
        double* image = images.Start() + (branch.Drift * DriftImages.Length(Size));
        if (imageTurns[branch.Drift] != turn)
        {
            imageTurns[branch.Drift] = turn;
            if (isCell)
                drifts[branch.Drift].Get(Size, indices.Start(), cell.Start(), cell.Start() + Size, image);
            else
                drifts[branch.Drift].Get(box, image);
        }

        var (noise, field) = (layout.Noises[branch.Noise], fields[branch.Noise]);
        double* means = cell.Start() + (2 * Size), remainders = means + Size;
        for (int i = 0; i < Size; i++)
            (means[i], remainders[i]) = (image[i] + branch.Offset[i].Middle, image[Size + (Size * Size) + i] + errors.Start()[i]);

        for (int i = 0; i < Size && !layout.IsClosed; i++)
        {
            double radius = remainders[i];
            for (int j = 0; j < Size; j++)
                radius += Math.Abs(image[Size + (i * Size) + j]);

            remainders[i] += layout.Axes[i].MoveIn(ref means[i], radius);
        }

        for (int k = 0; k < Size; k++)
        {
            double centre = means[k], remainder = remainders[k] + (noise.Shear is null ? noise.Strays[k] : 0);
            double* row = jacobian + (k * Size);
            for (int j = 0; j < Size; j++)
                row[j] = image[Size + (k * Size) + j];

            for (int i = 0; i < Size && noise.Shear is not null; i++)
            {
                if (i == k || noise.Shear[k, i] is not (not 0 and double factor))
                    continue;

                (centre, remainder) = (centre + (factor * means[i]), remainder + (Math.Abs(factor) * remainders[i]));
                for (int j = 0; j < Size; j++)
                    row[j] += factor * image[Size + (i * Size) + j];
            }

            double radius = remainder;
            for (int j = 0; j < Size; j++)
                radius += Math.Abs(row[j]);

            if (!(Math.Abs(centre) + radius < Field.Furthest))
                return false;

            var axis = field.Axes[k];
            int first = axis.Locate(centre - radius), last = axis.Advance(first, centre + radius);
            extents[k] = new Extent(centre, radius, remainder, first, last);
            double graze = 2 * errors.Start()[k];
            if (last > first && (axis.Edges[first + 1] - (centre - radius) <= graze || centre + radius - axis.Edges[last] <= graze))
                Sharpen(branch, k, ref extents[k]);

            if (!field.Holds(k, extents[k]))
                return false;
        }

        return true;
    }

    /// <summary>The same for a tile's image. Only the cells that it meets are set.</summary>
    [MethodImpl(Lanes.Hot)]
    public bool Place(Branch branch, ReadOnlySpan<Interval> image, Extent* extents)
    {
        var noise = layout.Noises[branch.Noise];
        double* means = cell.Start() + (2 * Size), radii = means + Size;
        for (int i = 0; i < Size; i++)
        {
            (means[i], radii[i]) = (image[i].Middle + branch.Offset[i].Middle, (0.5 * image[i].Width) + errors[i]);
            radii[i] += layout.IsClosed ? 0 : layout.Axes[i].MoveIn(ref means[i], radii[i]);
        }

        for (int k = 0; k < Size; k++)
        {
            double centre = 0, radius = noise.Shear is null ? noise.Strays[k] : 0;
            for (int i = 0; i < Size; i++)
            {
                if ((noise.Shear?[k, i] ?? (i == k ? 1 : 0)) is not 0 and double factor)
                    (centre, radius) = (centre + (factor * means[i]), radius + (Math.Abs(factor) * radii[i]));
            }

            if (!(Math.Abs(centre) + radius < Field.Furthest))
                return false;

            var axis = fields[branch.Noise].Axes[k];
            extents[k].First = axis.Locate(centre - radius);
            extents[k].Last = axis.Locate(centre + radius);
            if (!fields[branch.Noise].Holds(k, extents[k]))
                return false;
        }

        return true;
    }

    /// <summary>
    /// Without noise, an image may touch a cell by rounding alone. Across a face that would cost the whole jump, so there the ends are
    /// enclosed exactly. A variable that never changes stays in its own cell.
    /// </summary>
    private void Sharpen(Branch branch, int axis, ref Extent extent)
    {
        var noise = layout.Noises[branch.Noise];
        if (noise.Shear is not null || noise.Deviations[axis] > 0 || noise.Strays[axis] > 0 || layout.Axes[axis].Wraps)
            return;

        var cells = fields[branch.Noise].Axes[axis];
        if (branch.Offset[axis].IsZero && plant.Drifts[branch.Drift].Keeps(axis))
        {
            extent.First = extent.Last = cells.Locate(box[axis].Low);
        }
        else if (faces[axis][extent.First + 1] || faces[axis][extent.Last])
        {
            Span<Interval> closure = stackalloc Interval[Size];
            for (int j = 0; j < Size; j++)
                closure[j] = layout.Seams.Side(j, box[j]).Closure;

            var exact = branch.Mean(axis, closure).Rounded;
            extent.First = exact.Low > cells.Edges[extent.First] ? Math.Min(extent.Last, cells.Locate(exact.Low)) : extent.First;
            extent.Last = exact.High < cells.Edges[extent.Last] ? Math.Max(extent.First, cells.Locate(exact.High)) : extent.Last;
        }
    }
}
