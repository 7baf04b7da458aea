using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// One drift on each cell, as centre + jacobian × ξ ± remainder, in that order in one span. Enclosing a nonlinear term is slow, so
/// that is done once for all the cells that agree on the variables that it reads.
/// </summary>
internal sealed unsafe class AffineImages
{
    private readonly Drift drift;
    private readonly Grid grid;
    private readonly int[] strides;
    private readonly double[] kept;
    private readonly bool[] known;

    /// <param name="drift">The drift.</param>
    /// <param name="grid">The cells.</param>
    /// <param name="mostBytes">If the enclosures need more, none is kept.</param>
    public AffineImages(Drift drift, Grid grid, double mostBytes)
    {
        (this.drift, this.grid) = (drift, grid);
        strides = new int[grid.Dimension];
        int count = 1;
        for (int axis = 0; axis < strides.Length; count *= strides[axis] > 0 ? grid.Counts[axis] : 1, axis++)
            strides[axis] = drift.Bends(axis) ? count : 0;

        count = count == 1 || (double)count * sizeof(double) * DriftImages.Length(grid.Dimension) <= mostBytes ? count : 0;
        (kept, known) = (Pinned.Array<double>(count * DriftImages.Length(grid.Dimension)), new bool[count]);
    }

    public bool Bends(int axis) => strides[axis] > 0;

    /// <summary>The image of the cell that has these indices, centres and radii.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Get(int size, int* indices, double* centres, double* radii, double* image)
    {
        int entry = 0, length = DriftImages.Length(size);
        for (int axis = 0; axis < size; axis++)
            entry += indices[axis] * strides[axis];

        if (known.Length > 0 && Volatile.Read(ref known[entry]))
            Patch.Copy(kept.Start() + ((nint)entry * length), image, length);
        else
            Enclose(indices, entry, image);

        // The other axes were enclosed on [-1, 1], and the map is linear in them.
        for (int j = 0; j < size; j++)
        {
            for (int i = 0; i < size && strides[j] == 0; i++)
            {
                image[i] += image[size + (i * size) + j] * centres[j];
                image[size + (i * size) + j] *= radii[j];
            }
        }
    }

    /// <summary>The image of any box in the domain.</summary>
    public void Get(ReadOnlySpan<Interval> box, double* image)
    {
        // A cell may hold reals up to one double below its lower edge. Its coordinates then shift by no more than this share.
        int size = box.Length;
        Span<Interval> closure = stackalloc Interval[size];
        for (int j = 0; j < size; j++)
            closure[j] = Bends(j) ? box[j] with { Low = Math.Max(Math.BitDecrement(box[j].Low), grid.Extent(j).Low) } : box[j];

        var span = new Span<double>(image, DriftImages.Length(size));
        drift.Linearise(closure, span[..size], span[size..^size], span[^size..]);
        for (int entry = 0; entry < size * size; entry++)
        {
            double share = Bends(entry % size) ? 16 * Rounding.Epsilon * box[entry % size].Magnitude / box[entry % size].Width : 0;
            span[^size..][entry / size] += share * Math.Abs(span[size + entry]);
        }
    }

    private void Enclose(int* indices, int entry, double* image)
    {
        Span<Interval> box = stackalloc Interval[strides.Length];
        for (int axis = 0; axis < box.Length; axis++)
            box[axis] = Bends(axis) ? new(grid.Edges(axis)[indices[axis]], grid.Edges(axis)[indices[axis] + 1]) : new(-1, 1);

        Get(box, image);
        if (known.Length > 0)
        {
            Patch.Copy(image, kept.Start() + ((nint)entry * DriftImages.Length(box.Length)), DriftImages.Length(box.Length));
            Volatile.Write(ref known[entry], true);
        }
    }
}
