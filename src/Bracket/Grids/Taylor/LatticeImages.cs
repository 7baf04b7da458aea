using System.Runtime.CompilerServices;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The images of a batch of cells under one drift, in the steps of one noise's lattice. Branches that share both differ by an offset, so
/// that placing one costs a few additions. One thread uses it.
/// </summary>
internal sealed unsafe class LatticeImages<T>
    where T : unmanaged, ILanes<T>
{
    private readonly int size, drift;
    private readonly bool isLinear;
    private readonly SplineLayout layout;

    // These take a mean, and a state through the drift's matrix, to lattice steps.
    private readonly double[] fromMean, fromState;
    private readonly Axis* axes;

    public LatticeImages(Plant plant, int drift, SplineLayout layout, LaneScratch<T> scratch)
    {
        (size, this.drift, isLinear, this.layout) = (plant.Dimension, drift, plant.Drifts[drift].IsLinear, layout);
        var toSteps = Matrices.Create(size, size, (k, i) => layout.Shear[k, i] / layout.Axes[k].Step);
        fromMean = Pinned.Copy<double>(toSteps.Entries());
        fromState = Pinned.Copy<double>(toSteps.Times(plant.Drifts[drift].Middle).Entries());
        axes = (Axis*)scratch.Take(size * (size + (sizeof(Axis) / sizeof(T))));
        Jacobian = (T*)(axes + size);
        for (int k = 0; k < size; k++)
            (axes[k].First, axes[k].Blocks) = (T.All(layout.Held[k].First), T.All(layout.Held[k].Count >> SplineBounds.BlockShift));
    }

    /// <summary>The linear part, row by row, in coordinates that run from -1 to 1 across the cell.</summary>
    public T* Jacobian { get; }

    public bool IsLinear => isLinear;

    /// <summary>How far the linear part reaches along an axis.</summary>
    [MethodImpl(Lanes.Inline)]
    public T Reach(nint axis) => axes[axis].Reach;

    /// <summary>How far the true image can be from the linear part along an axis.</summary>
    [MethodImpl(Lanes.Inline)]
    public T Remainder(nint axis) => axes[axis].Remainder;

    /// <param name="batch">The cells.</param>
    /// <param name="drifts">The nonlinear terms.</param>
    /// <param name="curve">Room for one image of those, and three vectors more.</param>
    [MethodImpl(Lanes.Hot)]
    public void Load(CellBatch batch, DriftImages drifts, T* curve)
    {
        if (!isLinear)
            drifts.Read(drift, batch, curve);

        double* map = fromState.Start(), middles = batch.Middles, halves = batch.HalfWidths;
        T* row = Jacobian;
        for (int k = 0; k < size; k++, map += size, row += size)
        {
            T middle = default, reach = default, remainder = default;
            for (nint j = 0; j < size; j++)
            {
                middle = T.MultiplyAdd(T.All(map[j]), T.Load(middles + (j * T.Count)), middle);
                row[j] = T.All(map[j]) * T.Load(halves + (j * T.Count));
            }

            for (nint i = 0; !isLinear && i < size; i++)
            {
                // An unbounded remainder must not make a NaN along an axis that it has no part in.
                double entry = fromMean.Start()[(k * size) + i];
                if (entry == 0)
                    continue;

                T factor = T.All(entry);
                middle = T.MultiplyAdd(factor, curve[i], middle);
                remainder = T.MultiplyAdd(T.Abs(factor), curve[(size * (size + 1)) + i], remainder);
                for (nint j = 0; j < size; j++)
                    row[j] = T.MultiplyAdd(factor, curve[(size * (1 + i)) + j], row[j]);
            }

            for (nint j = 0; j < size; j++)
                reach += T.Abs(row[j]);

            // A spline is defined from its second point to its last but one.
            T whole = reach + remainder;
            T margin = T.Select(T.AtMost(whole, T.All(layout.Reach[k])), whole + T.All(1e-9), T.All(double.PositiveInfinity));
            ref Axis axis = ref axes[k];
            axis.Centre = middle;
            axis.Least = T.All(layout.Held[k].First + 1) + margin;
            axis.Greatest = T.All(layout.Held[k].End - 2) - margin;
            axis.Reach = reach;
            axis.Remainder = remainder;
        }
    }

    /// <summary>
    /// The lanes whose image, with a branch's offset, is on the lattice and within the reach of its local bounds. For those it finds the
    /// block that holds the centre, as <see cref="Lanes.Places"/>; the others get the first.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public T Cover(double* offset, T* blocks)
    {
        T covered = ~default(T), block = default;
        for (Axis* axis = axes, end = axis + size; axis < end; axis++, offset++)
        {
            T at = axis->Centre + T.All(*offset);
            covered &= T.AtMost(axis->Least, at) & T.AtMost(at, axis->Greatest);
            block = T.MultiplyAdd(block, axis->Blocks, T.Floor((at - axis->First) * T.All(1.0 / (1 << SplineBounds.BlockShift))));
        }

        *blocks = Lanes.Places(T.Keep(covered, block));
        return covered;
    }

    /// <summary>
    /// The centres of the covered images, from the first held point; to take that whole number off is exact. The other lanes get a point
    /// that is safe to read.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public void Centres(double* offset, T covered, T* point)
    {
        for (nint k = 0; k < size; k++)
            point[k] = T.Select(covered, axes[k].Centre + T.All(offset[k]) - axes[k].First, T.All(2));
    }

    /// <summary>The lanes whose image is so far from the domain that the expectation is 0.</summary>
    [MethodImpl(Lanes.Inline)]
    public T Far(double* offset)
    {
        T far = default;
        for (int k = 0; k < size; k++)
        {
            T at = axes[k].Centre + T.All(offset[k]), reach = axes[k].Reach + axes[k].Remainder;
            far |= T.Less(T.All(layout.Near[k].High), at - reach) | T.Less(at + reach, T.All(layout.Near[k].Low));
        }

        return far;
    }

    /// <summary>Along one axis: the centre; the least and the greatest at which it is covered; the reach; what is held.</summary>
    private struct Axis
    {
        public T Centre, Least, Greatest, Reach, Remainder, First, Blocks;
    }
}
