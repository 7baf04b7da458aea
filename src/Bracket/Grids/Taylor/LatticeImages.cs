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
    private readonly double[] offsets, data, image;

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
        image = Pinned.Array<double>(DriftImages.Length(dimension));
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

    /// <summary>Takes up a box, which is a lattice cell unless <paramref name="cell"/> is negative.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Load(int cell, ReadOnlySpan<Interval> box)
    {
        for (int index = 0; index < shapes.Length; index++)
        {
            var shape = shapes[index];
            double* centre = data.Start() + (index * ShapeLength);
            double* jacobian = Jacobian(index);
            double* map = shape.Map.Start();
            double* source = image.Start();
            if (!shape.IsLinear)
                images.Get(shape.Drift, cell, box, image);

            for (int k = 0; k < Size; k++, map += Size, jacobian += Size)
            {
                double middle = 0, reach = 0, remainder = 0;
                for (int j = 0; j < Size; j++)
                {
                    double side = 0;
                    if (shape.IsLinear)
                    {
                        middle += map[j] * box[j].Middle;
                        side = map[j] * 0.5 * box[j].Width;
                    }
                    else
                    {
                        middle += map[j] * source[j];
                        remainder += map[j] == 0 ? 0 : Math.Abs(map[j]) * source[(Size * (Size + 1)) + j];
                        for (int i = 0; i < Size; i++)
                            side += map[i] * source[(Size * (1 + i)) + j];
                    }

                    jacobian[j] = side;
                    reach += Math.Abs(side);
                }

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

        /// <summary>Takes a mean to lattice steps; for a linear drift, takes the state there.</summary>
        public double[] Map { get; } = Pinned.Copy<double>(ToSteps(drift, layout).Entries());

        private static double[,] ToSteps(Drift drift, SplineLayout layout)
        {
            var fromMean = Matrices.Create(drift.Dimension, drift.Dimension, (k, i) => layout.Shear[k, i] / layout.Axes[k].Step);
            return fromMean.Times(drift.IsLinear ? drift.Middle : Matrices.Identity(drift.Dimension));
        }
    }
}
