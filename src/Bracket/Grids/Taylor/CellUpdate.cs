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

    /// <summary>
    /// A difference within the allowance, cut to this range, is not worth resolving. It is given up, never ignored.
    /// </summary>
    public Interval Negligible { get; set; }

    public static CellUpdate Create(Plant plant, TaylorLayout layout, DriftImages images, Spline[] splines, Allowance allowance) =>
        plant.Dimension switch
        {
            2 => new CellUpdate<TwoDimensions>(plant, layout, images, splines, allowance),
            3 => new CellUpdate<ThreeDimensions>(plant, layout, images, splines, allowance),
            4 => new CellUpdate<FourDimensions>(plant, layout, images, splines, allowance),
            5 => new CellUpdate<FiveDimensions>(plant, layout, images, splines, allowance),
            _ => new CellUpdate<AnyDimension>(plant, layout, images, splines, allowance),
        };

    /// <summary>Takes up a box within a lattice cell.</summary>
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
    Plant plant, TaylorLayout layout, DriftImages drifts, Spline[] splines, Allowance allowance) : CellUpdate
    where TDimension : struct, IDimension
{
    // A quadratic that varies by more is not used, which keeps the sums within the allowance for rounding.
    private const double WidestRange = 4;

    // Below this value, the allowance is too near its greatest to be worth working out.
    private const double LikelySuccess = 0.75;

    private readonly int dimension = plant.Dimension;
    private readonly int actionCount = plant.Actions.Length;
    private readonly LatticeImages<TDimension> images = new(plant, layout, drifts);
    private readonly SplineEvaluator<TDimension>[] evaluators = [.. splines.Select(spline => new SplineEvaluator<TDimension>(spline))];
    private readonly double[][] ceilings = [.. splines.Select(spline => spline.Bounds.Ceilings)];
    private readonly double[] point = Pinned.Scratch<double>(plant.Dimension);

    // Two matrices: the Hessian H, and H J.
    private readonly double[] hessian = Pinned.Scratch<double>(2 * plant.Dimension * plant.Dimension);

    // The spline's derivatives, one branch's bound, and a rival action's.
    private readonly double[] derivatives = NewQuadratic(plant), branchBound = NewQuadratic(plant), rivalBound = NewQuadratic(plant);
    private readonly Envelope<TDimension> envelope = new(plant.Dimension);

    // Each action's ceiling on the loaded box, which the search and the cover both read.
    private readonly double[] actionCeilings = Pinned.Scratch<double>(plant.Actions.Length);
    private bool knowsCeilings;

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
    public override void Load(int cell, ReadOnlySpan<Interval> box)
    {
        images.Load(cell, box);
        knowsCeilings = false;
    }

    [MethodImpl(Lanes.Hot)]
    public override int Search(int hint, double loyalty)
    {
        if (actionCount == 1)
            return 0;

        int chosen = hint;
        double* highest = ActionCeilings();
        double toBeat = Value(hint) + loyalty, negligible = NegligibleAt(toBeat);
        for (int action = 0; action < actionCount; action++)
        {
            if (highest[action] > toBeat + negligible && action != hint && Value(action) is var value && value > toBeat)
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
            double* rival = rivalBound.Start(), highest = actionCount > 1 ? ActionCeilings() : null;
            double least = Quadratic.Range(terms, Size).Low;
            double beaten = least - AllowanceAt(least) + NegligibleAt(least), highestSkipped = double.NegativeInfinity;
            for (int other = 0; other < actionCount; other++)
            {
                if (other == action)
                    continue;

                // The cover only ever rises, so an action whose ceiling is below its first minimum stays below it.
                double ceiling = highest[other];
                if (ceiling <= beaten)
                {
                    highestSkipped = double.MaxNative(highestSkipped, ceiling);
                    continue;
                }

                Expand(other, 1, rival);
                envelope.Add(rival, cover);
            }

            envelope.Finish(cover);
            if (highestSkipped > double.NegativeInfinity)
                cover[0] += double.MaxNative(highestSkipped + AllowanceAt(highestSkipped) - least, 0);

            Restore(cover);
        }
    }

    private static double[] NewQuadratic(Plant plant) => Pinned.Scratch<double>(Quadratic.Terms(plant.Dimension));

    [MethodImpl(Lanes.Inline)]
    private double AllowanceAt(double spline) => allowance.At(Direction * spline);

    [MethodImpl(Lanes.Inline)]
    private double AllowanceOn(double* terms)
    {
        var range = Quadratic.Range(new ReadOnlySpan<double>(terms, Terms), Size);
        return AllowanceAt(Direction > 0 ? range.Low : range.High);
    }

    [MethodImpl(Lanes.Inline)]
    private double NegligibleAt(double spline) => double.ClampNative(AllowanceAt(spline), Negligible.Low, Negligible.High);

    /// <summary>Takes a quadratic from the splines' sign back to the true one.</summary>
    [MethodImpl(Lanes.Inline)]
    private void Restore(double* terms)
    {
        for (int term = 0; term < Terms; term++)
            terms[term] *= Direction;
    }

    [MethodImpl(Lanes.Hot)]
    private double* ActionCeilings()
    {
        double* highest = actionCeilings.Start();
        for (int action = knowsCeilings ? actionCount : 0; action < actionCount; action++)
            highest[action] = Ceiling(action);

        knowsCeilings = true;
        return highest;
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
        double* part = branchBound.Start();
        for (int term = 0; term < Terms; term++)
            terms[term] = 0;

        // A spline can exceed 1 by its own error, so taking 1 from it would not make it a bound.
        if (allowance.Most >= 1)
        {
            terms[0] = side > 0 ? Top : Top - 1;
            return;
        }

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
            if (ceiling - floor > Negligible.High || ceiling - floor > NegligibleAt(ceiling))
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

        terms[0] += side * (Direction * terms[0] < LikelySuccess ? allowance.Most : AllowanceOn(terms));
    }

    /// <summary>
    /// Taylor's theorem at the image's centre. A step v within the reach ρ has a third-order remainder of at most
    /// Σ T |v|³ / 6 ≤ Σ T ρ v² / 6, which goes into the Hessian. The nonlinear remainder r adds to the step, and the most that it changes
    /// each order by goes into the constant.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private void ExpandBranch(int shape, int noise, int block, double side, double* terms)
    {
        var bounds = splines[noise].Bounds;
        double* found = derivatives.Start(), curvature = hessian.Start(), thirds = bounds.Thirds.Start() + block;
        double* reach = images.Reach(shape), remainder = images.Remainder(shape);
        evaluators[noise].Derivatives(point.Start(), found);
        for (int k = 0, cross = 1 + (2 * Size); k < Size; k++)
        {
            curvature[k * (Size + 1)] = found[1 + Size + k];
            for (int l = k + 1; l < Size; l++)
                curvature[(k * Size) + l] = curvature[(l * Size) + k] = found[cross++];
        }

        double bending = 0;
        for (int k = 0; k < Size; k++, thirds += bounds.Blocks)
        {
            if (remainder[k] > 0)
            {
                double outer = reach[k] + remainder[k];
                double slope = Math.Abs(found[1 + k]) + (*thirds * (1.0 / 6) * ((outer * (outer + reach[k])) + (reach[k] * reach[k])));
                for (int l = 0; l < Size; l++)
                    slope += Math.Abs(curvature[(k * Size) + l]) * (reach[l] + (0.5 * remainder[l]));

                bending += slope * remainder[k];
            }

            curvature[k * (Size + 1)] += side * (1.0 / 3) * *thirds * reach[k];
        }

        terms[0] = found[0] + (side * bending);
        Substitute(found + 1, curvature, images.Jacobian(shape), terms);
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
