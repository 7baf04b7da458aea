using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Bounds the value on one cell by a <see cref="Quadratic"/>, from the splines. It always maximises: to minimise, the splines are of
/// the negated arrivals. One thread uses it.
/// </summary>
internal abstract class CellUpdate
{
    /// <summary>1 if the splines are of the arrivals, and -1 if they are of their negatives. Results come in the true sign.</summary>
    public double Direction { get; set; } = 1;

    /// <summary>A difference that is not worth resolving. It is given up, never ignored.</summary>
    public double Negligible { get; set; }

    public static CellUpdate Create(Plant plant, TaylorLayout layout, DriftImages images, Spline[] splines, double allowance) =>
        plant.Dimension switch
        {
            2 => new CellUpdate<TwoDimensions>(plant, layout, images, splines, allowance),
            3 => new CellUpdate<ThreeDimensions>(plant, layout, images, splines, allowance),
            4 => new CellUpdate<FourDimensions>(plant, layout, images, splines, allowance),
            _ => new CellUpdate<AnyDimension>(plant, layout, images, splines, allowance),
        };

    /// <summary>Takes up a box, which is a lattice cell unless <paramref name="cell"/> is negative.</summary>
    public abstract void Load(int cell, ReadOnlySpan<Interval> box);

    /// <summary>The action that is best at the centre. The hint stays unless another beats it by <paramref name="loyalty"/>.</summary>
    public abstract int Search(int hint, double loyalty);

    /// <summary>An action's value at the centre, without any remainder.</summary>
    public abstract double Estimate(int action);

    /// <summary>Bounds one action's value on the box.</summary>
    public abstract void Bound(int action, Side side, Span<double> terms);

    /// <summary>Bounds the best of all actions on the box, starting from one that is best at its centre.</summary>
    public abstract void Cover(int action, Span<double> terms);
}

/// <inheritdoc/>
internal sealed unsafe class CellUpdate<TDimension>(
    Plant plant, TaylorLayout layout, DriftImages drifts, Spline[] splines, double allowance) : CellUpdate
    where TDimension : struct, IDimension
{
    // A quadratic that varies by more is not used, which keeps the sums within the allowance for rounding.
    private const double WidestRange = 4;

    private readonly int dimension = plant.Dimension;
    private readonly int actionCount = plant.Actions.Length;
    private readonly LatticeImages<TDimension> images = new(plant, layout, drifts);
    private readonly SplineEvaluator<TDimension>[] evaluators = [.. splines.Select(spline => new SplineEvaluator<TDimension>(spline))];
    private readonly double[][] ceilings = [.. splines.Select(spline => spline.Bounds.Ceilings)];
    private readonly double[] point = Pinned.Scratch<double>(plant.Dimension);

    // Two matrices: the Hessian H, and H J.
    private readonly double[] hessian = Pinned.Scratch<double>(2 * plant.Dimension * plant.Dimension);

    // Three quadratics: the spline's derivatives, one branch's bound, and a rival action's.
    private readonly double[] scratch = Pinned.Scratch<double>(3 * Quadratic.Terms(plant.Dimension));

    private int Size
    {
        [MethodImpl(Lanes.Inline)]
        get => TDimension.Value > 0 ? TDimension.Value : dimension;
    }

    private int Terms
    {
        [MethodImpl(Lanes.Inline)]
        get => Quadratic.Terms(Size);
    }

    /// <summary>The most that any value is; the least is 1 below.</summary>
    private double Top => Direction > 0 ? 1 : 0;

    [MethodImpl(Lanes.Hot)]
    public override void Load(int cell, ReadOnlySpan<Interval> box) => images.Load(cell, box);

    [MethodImpl(Lanes.Hot)]
    public override int Search(int hint, double loyalty)
    {
        if (actionCount == 1)
            return 0;

        int chosen = hint;
        double toBeat = Value(hint) + loyalty;
        for (int action = 0; action < actionCount; action++)
        {
            if (action != hint && Ceiling(action) > toBeat + Negligible && Value(action) is var value && value > toBeat)
                (chosen, toBeat) = (action, value);
        }

        return chosen;
    }

    public override double Estimate(int action) => Direction * Value(action);

    [MethodImpl(Lanes.Hot)]
    public override void Bound(int action, Side side, Span<double> terms)
    {
        fixed (double* bound = terms)
        {
            Expand(action, side == Side.Upper ? Direction : -Direction, bound);
            Restore(bound);
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override void Cover(int action, Span<double> terms)
    {
        fixed (double* cover = terms)
        {
            Expand(action, 1, cover);
            double* rival = scratch.Start() + (2 * Terms);
            double least = Quadratic.Range(terms, Size).Low - allowance;
            double highestSkipped = least;
            for (int other = 0; other < actionCount; other++)
            {
                if (other == action)
                    continue;

                // The cover only ever rises, so an action whose ceiling is below its first minimum stays below it.
                double ceiling = Ceiling(other);
                if (ceiling <= least + Negligible)
                {
                    highestSkipped = double.MaxNative(highestSkipped, ceiling);
                    continue;
                }

                Expand(other, 1, rival);
                RaiseOver(rival, cover);
            }

            cover[0] += highestSkipped - least;
            Restore(cover);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private void RaiseOver(double* rival, double* cover)
    {
        for (int term = 0; term < Terms; term++)
            rival[term] -= cover[term];

        // max(0, lead) is convex, so it lies below its chord over the lead's range [a, b]: max(P, P') ≤ P + b (P' - P - a) / (b - a).
        var lead = Quadratic.Range(new ReadOnlySpan<double>(rival, Terms), Size);
        if (lead.High <= 0)
            return;

        double behind = double.MinNative(lead.Low, 0);
        double share = lead.High / (lead.High - behind);
        rival[0] -= behind;
        for (int term = 0; term < Terms; term++)
            cover[term] += share * rival[term];
    }

    /// <summary>Takes a quadratic from the splines' sign back to the true one.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Restore(double* terms)
    {
        for (int term = 0; term < Terms; term++)
            terms[term] *= Direction;
    }

    /// <summary>A bound on an action's splines all over the image, by one look-up for each branch.</summary>
    [MethodImpl(Lanes.Inline)]
    private double Ceiling(int action)
    {
        double sum = 0;
        for (int branch = images.FirstBranch[action]; branch < images.FirstBranch[action + 1]; branch++)
        {
            var (probability, shape, noise) = images.Branches[branch];
            var placement = images.Place(branch, shape, point.Start(), out int block);
            sum += probability * (placement == Placement.Covered ? ceilings[noise][block] : placement == Placement.Far ? 0 : Top);
        }

        return sum;
    }

    [MethodImpl(Lanes.Hot)]
    private double Value(int action)
    {
        double sum = 0;
        for (int branch = images.FirstBranch[action]; branch < images.FirstBranch[action + 1]; branch++)
        {
            var (probability, shape, noise) = images.Branches[branch];
            var placement = images.Place(branch, shape, point.Start(), out _);
            double value = placement == Placement.Covered ? evaluators[noise].Value(point.Start())
                : placement == Placement.Far ? 0
                : Top - 1;
            sum += probability * value;
        }

        return sum;
    }

    /// <summary>A quadratic above (<paramref name="side"/> 1) or below (-1) an action's value.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Expand(int action, double side, double* terms)
    {
        double* part = scratch.Start() + Terms;
        for (int term = 0; term < Terms; term++)
            terms[term] = 0;

        // A spline can exceed 1 by its own error, so taking 1 from it would not make it a bound.
        if (allowance >= 1)
        {
            terms[0] = side > 0 ? Top : Top - 1;
            return;
        }

        terms[0] = side * allowance;
        for (int branch = images.FirstBranch[action]; branch < images.FirstBranch[action + 1]; branch++)
        {
            var (probability, shape, noise) = images.Branches[branch];
            var placement = images.Place(branch, shape, point.Start(), out int block);
            if (placement != Placement.Covered)
            {
                terms[0] += probability * (placement == Placement.Far ? 0 : side > 0 ? Top : Top - 1);
                continue;
            }

            // The spline's own range is the better bound where it is flat, or where the cell is too wide for an expansion.
            double ceiling = ceilings[noise][block];
            double floor = -splines[noise].Bounds.NegatedFloors[block];
            double flat = side > 0 ? ceiling : floor;
            if (ceiling - floor > Negligible)
            {
                ExpandBranch(shape, noise, block, side, part);
                var quadratic = new ReadOnlySpan<double>(part, Terms);
                if (side * (flat - Quadratic.Mean(quadratic, Size)) > 0 && Quadratic.Range(quadratic, Size).Width < WidestRange)
                {
                    for (int term = 0; term < Terms; term++)
                        terms[term] += probability * part[term];

                    continue;
                }
            }

            terms[0] += probability * flat;
        }
    }

    /// <summary>
    /// Taylor's theorem at the image's centre. A step v within the reach ρ has a third-order remainder of at most
    /// Σ T |v|³ / 6 ≤ Σ T ρ v² / 6, which goes into the Hessian. The nonlinear remainder is multiplied by the steepest slope.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private void ExpandBranch(int shape, int noise, int block, double side, double* terms)
    {
        var bounds = splines[noise].Bounds;
        double* derivatives = scratch.Start();
        double* curvature = hessian.Start();
        evaluators[noise].Derivatives(point.Start(), derivatives);
        terms[0] = derivatives[0];
        for (int k = 0; k < bounds.Slopes.Length; k++)
            terms[0] += side * bounds.Slopes[k][block] * images.Remainder(shape)[k];

        for (int k = 0, cross = 1 + (2 * Size); k < Size; k++)
        {
            double thirdOrder = side * (1.0 / 3) * bounds.Thirds.Start()[(block * Size) + k] * images.Reach(shape)[k];
            curvature[k * (Size + 1)] = derivatives[1 + Size + k] + thirdOrder;
            for (int l = k + 1; l < Size; l++)
                curvature[(k * Size) + l] = curvature[(l * Size) + k] = derivatives[cross++];
        }

        Substitute(derivatives + 1, curvature, images.Jacobian(shape), terms);
    }

    /// <summary>Puts v = J ξ into g·v + ½ vᵀ H v, which gives all the terms of a quadratic in ξ but its constant.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Substitute(double* gradient, double* curvature, double* jacobian, double* terms)
    {
        double* product = curvature + (Size * Size);
        for (int j = 0; j < Size; j++)
        {
            double slope = 0;
            for (int k = 0; k < Size; k++)
            {
                double sum = 0;
                for (int l = 0; l < Size; l++)
                    sum += curvature[(k * Size) + l] * jacobian[(l * Size) + j];

                product[(k * Size) + j] = sum;
                slope += gradient[k] * jacobian[(k * Size) + j];
            }

            terms[1 + j] = slope;
        }

        for (int i = 0, cross = 1 + (2 * Size); i < Size; i++)
        {
            for (int j = i; j < Size; j++)
            {
                double sum = 0;
                for (int k = 0; k < Size; k++)
                    sum += jacobian[(k * Size) + i] * product[(k * Size) + j];

                if (i == j)
                    terms[1 + Size + i] = 0.5 * sum;
                else
                    terms[cross++] = sum;
            }
        }
    }
}
