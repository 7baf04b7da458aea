using System.Runtime.CompilerServices;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Where a cell's image lies on a spline's lattice.</summary>
internal enum Placement
{
    /// <summary>On the lattice, and within the reach of the local bounds.</summary>
    Covered,

    /// <summary>So far from the domain that the expectation is 0.</summary>
    Far,

    /// <summary>Too large to expand, so only the range of all values bounds it.</summary>
    Unknown,
}

/// <summary>
/// One cell's images in lattice steps. Branches with the same drift and noise share a shape, and differ by an offset, so that placing
/// one costs a few additions. One thread uses it.
/// </summary>
internal sealed unsafe class LatticeImages<TDimension>
    where TDimension : struct, IDimension
{
    private readonly int dimension;
    private readonly DriftImages images;
    private readonly Shape[] shapes;
    private readonly double[] offsets, data, image, sides;

    public LatticeImages(Plant plant, TaylorLayout layout, DriftImages images)
    {
        dimension = plant.Dimension;
        this.images = images;
        Branch[] branches = [.. plant.Actions.SelectMany(action => action)];
        var distinct = new Numbering<(int Drift, int Noise)>();
        Branches = [.. branches.Select(branch => (branch.Probability, distinct.Add((branch.Drift, branch.Noise)), branch.Noise))];
        FirstBranch = new int[plant.Actions.Length + 1];
        for (int action = 0; action < plant.Actions.Length; action++)
            FirstBranch[action + 1] = FirstBranch[action] + plant.Actions[action].Length;

        shapes = [.. distinct.Items.Select(pair => new Shape(pair.Drift, plant.Drifts[pair.Drift], layout.Splines[pair.Noise]))];
        offsets = Pinned.Copy<double>([.. branches.SelectMany(branch => OffsetInSteps(branch, layout.Splines[branch.Noise]))]);
        data = Pinned.Scratch<double>(shapes.Length * ShapeLength);
        image = Pinned.Scratch<double>(DriftImages.Length(dimension));
        sides = Pinned.Scratch<double>(2 * dimension);
    }

    /// <summary>The branches of all actions, one action after another.</summary>
    public (double Probability, int Shape, int Noise)[] Branches { get; }

    /// <summary>Where each action's branches start, and at the end their total.</summary>
    public int[] FirstBranch { get; }

    private int Size
    {
        [MethodImpl(Lanes.Inline)]
        get => TDimension.Value > 0 ? TDimension.Value : dimension;
    }

    // For each axis: the centre; the least and the greatest covered point; the reach of the linear part; the remainder. Then the Jacobian.
    private int ShapeLength
    {
        [MethodImpl(Lanes.Inline)]
        get => Size * (5 + Size);
    }

    /// <summary>How far the linear part of a shape reaches along each axis.</summary>
    [MethodImpl(Lanes.Inline)]
    public double* Reach(int shape) => data.Start() + (shape * ShapeLength) + (3 * Size);

    /// <summary>How far the true image can be from the linear part along each axis.</summary>
    [MethodImpl(Lanes.Inline)]
    public double* Remainder(int shape) => Reach(shape) + Size;

    [MethodImpl(Lanes.Inline)]
    public double* Jacobian(int shape) => Reach(shape) + (2 * Size);

    /// <summary>Takes up a box within a lattice cell.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Load(int cell, ReadOnlySpan<Interval> box)
    {
        double* middles = sides.Start(), halves = middles + Size;
        for (int j = 0; j < Size; j++)
            (middles[j], halves[j]) = (box[j].Middle, 0.5 * box[j].Width);

        int entry = images.Entry(cell, box);
        for (int index = 0; index < shapes.Length; index++)
        {
            var shape = shapes[index];
            double* centre = data.Start() + (index * ShapeLength);
            double* jacobian = Jacobian(index);
            double* map = shape.FromState.Start(), shear = shape.FromMean.Start();
            double* curve = shape.IsLinear ? null : images.Get(shape.Drift, entry, box, image.Start());
            for (int k = 0; k < Size; k++, map += Size, shear += Size, jacobian += Size)
            {
                double middle = 0, reach = 0, remainder = 0;
                for (int j = 0; j < Size; j++)
                {
                    middle += map[j] * middles[j];
                    jacobian[j] = map[j] * halves[j];
                }

                for (int i = 0; curve is not null && i < Size; i++)
                {
                    // An unbounded remainder must not make a NaN along an axis that it has no part in.
                    double factor = shear[i];
                    if (factor == 0)
                        continue;

                    middle += factor * curve[i];
                    remainder += Math.Abs(factor) * curve[(Size * (Size + 1)) + i];
                    for (int j = 0; j < Size; j++)
                        jacobian[j] += factor * curve[(Size * (1 + i)) + j];
                }

                for (int j = 0; j < Size; j++)
                    reach += Math.Abs(jacobian[j]);

                // A spline is defined from its second point to its last but one.
                double margin = reach + remainder <= shape.Layout.Reach[k] ? reach + remainder + 1e-9 : double.PositiveInfinity;
                centre[k] = middle;
                centre[Size + k] = 1 + margin;
                centre[(2 * Size) + k] = shape.Layout.Axes[k].Count - 2 - margin;
                centre[(3 * Size) + k] = reach;
                centre[(4 * Size) + k] = remainder;
            }
        }
    }

    /// <summary>Finds the centre of a branch's image, and the block of the lattice that holds it.</summary>
    [MethodImpl(Lanes.Inline)]
    public Placement Place(int branch, int shape, double* point, out int block)
    {
        double* centre = data.Start() + (shape * ShapeLength);
        double* offset = offsets.Start() + (branch * Size);
        int* blockCounts = shapes[shape].BlockCounts.Start();
        bool covered = true;
        block = 0;
        for (int k = 0; k < Size; k++)
        {
            double at = point[k] = centre[k] + offset[k];
            covered &= (at >= centre[Size + k]) & (at <= centre[(2 * Size) + k]);
            block = (block * blockCounts[k]) + (double.ConvertToIntegerNative<int>(at) >> SplineBounds.BlockShift);
        }

        return covered ? Placement.Covered : Uncovered(shape, point);
    }

    /// <summary>A branch's sheared offset, in steps from the lattice's origin.</summary>
    private static IEnumerable<double> OffsetInSteps(Branch branch, SplineLayout spline)
    {
        double Sheared(int k) => branch.Offset.Select((offset, i) => spline.Shear[k, i] * offset.Middle).Sum();
        return spline.Axes.Select((axis, k) => (Sheared(k) - axis.Origin) / axis.Step);
    }

    [MethodImpl(Lanes.Hot)]
    private Placement Uncovered(int shape, double* point)
    {
        var near = shapes[shape].Layout.Near;
        for (int k = 0; k < Size; k++)
        {
            double reach = Reach(shape)[k] + Remainder(shape)[k];
            if (point[k] - reach > near[k].High || point[k] + reach < near[k].Low)
                return Placement.Far;
        }

        return Placement.Unknown;
    }

    private sealed class Shape(int index, Drift drift, SplineLayout layout)
    {
        public int Drift => index;

        public SplineLayout Layout => layout;

        public bool IsLinear { get; } = drift.IsLinear;

        public int[] BlockCounts { get; } = Pinned.Copy<int>([.. layout.Axes.Select(axis => axis.Count >> SplineBounds.BlockShift)]);

        /// <summary>Takes a mean to lattice steps.</summary>
        public double[] FromMean { get; } = Pinned.Copy<double>(ToSteps(layout).Entries());

        /// <summary>Takes a state through the drift's matrix to lattice steps.</summary>
        public double[] FromState { get; } = Pinned.Copy<double>(ToSteps(layout).Times(drift.Middle).Entries());

        private static double[,] ToSteps(SplineLayout layout) =>
            Matrices.Create(layout.Axes.Length, layout.Axes.Length, (k, i) => layout.Shear[k, i] / layout.Axes[k].Step);
    }
}
