using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>
/// Maximises the logarithm of a target box's mass as the mean ranges over centre + sides × ξ, with ξ in [-1, 1] on each axis.
/// It is concave in ξ, so its tangent plane at any point bounds the maximum: the search affects tightness only.
/// </summary>
internal sealed class KernelMaximum(int size)
{
    private const int MostSteps = 40;

    // A step is halved while it loses more than rounding explains, down to this share of its length.
    private const double ToleratedLoss = 1e-12, ShortestStep = 1e-6;

    // The derivatives of the logarithm at the point: along each axis of the mean, and then in ξ, with the Hessian negated.
    private readonly double[] slopes = new double[size], curvatures = new double[size];
    private readonly double[] gradient = new double[size];
    private readonly double[,] hessian = new double[size, size];

    // The step, and the point that it starts from.
    private readonly double[] step = new double[size];
    private readonly double[] previous = new double[size];

    // The coordinates that may not move, the others, and Newton's equations for those.
    private readonly bool[] held = new bool[size];
    private readonly int[] free = new int[size];
    private readonly double[,] factor = new double[size, size];
    private readonly double[] reduced = new double[size];

    public double[] Centre { get; } = new double[size];

    /// <summary>Row k says how each coordinate of ξ moves the mean along axis k.</summary>
    public double[] Sides { get; } = new double[size * size];

    /// <summary>The target's sides, in standard deviations like the rest.</summary>
    public Interval[] Target { get; } = new Interval[size];

    /// <summary>The point that <see cref="ByNewton"/> starts from.</summary>
    public double[] Point { get; } = new double[size];

    /// <summary>Whether a bound on the logarithm is so near a value attained that the probabilities differ by about 1e-12.</summary>
    public static bool IsSettled(double logMass, double rise) => rise < 1e-11 || (rise < 1e-3 && rise * Math.Exp(logMass) < 1e-12);

    /// <summary>
    /// The most that the tangent plane at <see cref="Point"/> rises on the cell, given the slope along each axis of the mean.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public double Rise(ReadOnlySpan<double> meanSlopes)
    {
        double rise = 0;
        for (int j = 0; j < size; j++)
        {
            double slope = 0;
            for (int k = 0; k < size; k++)
                slope += meanSlopes[k] * Sides[(k * size) + j];

            gradient[j] = slope;
            rise += Math.Abs(slope) - (slope * Point[j]);
        }

        return rise;
    }

    /// <summary>An upper bound on the logarithm, by projected Newton steps.</summary>
    [MethodImpl(Lanes.Hot)]
    public double ByNewton() => Climb(fixedAxes: 0, confined: true);

    /// <summary>
    /// The same bound by the Karush-Kuhn-Tucker conditions: the maximum is a stationary point of one face of the cell, be it the
    /// interior, a facet, an edge or a vertex, and the tangent plane there does not rise.
    /// </summary>
    public double ByFaces()
    {
        double bound = 0;
        for (int face = 0; face < Math.Pow(3, size); face++)
        {
            int fixedAxes = 0;
            for (int j = 0, digits = face; j < size; j++, digits /= 3)
            {
                Point[j] = (digits % 3) - 1;
                fixedAxes |= Point[j] == 0 ? 0 : 1 << j;
            }

            bound = Math.Min(bound, Climb(fixedAxes, confined: false));
        }

        return bound;
    }

    /// <summary>Newton's method with backtracking, on one face. Returns the least tangent bound met on the way.</summary>
    [MethodImpl(Lanes.Hot)]
    private double Climb(int fixedAxes, bool confined)
    {
        double value = Evaluate();
        double bound = 0;
        for (int steps = 0; steps < MostSteps; steps++)
        {
            double rise = Rise(slopes);
            if (value + rise < bound && IsInCell())
                bound = value + rise;

            if ((confined && IsSettled(value, rise)) || !FindStep(fixedAxes, confined))
                break;

            value = TakeStep(value);
        }

        return bound;
    }

    /// <summary>Moves the point as far along the step as does not lose, and returns the value there.</summary>
    [MethodImpl(Lanes.Inline)]
    private double TakeStep(double value)
    {
        Point.CopyTo(previous, 0);
        double reached = double.NaN;
        for (double length = 1; !(reached >= value - ToleratedLoss) && length > ShortestStep; length /= 2)
        {
            for (int j = 0; j < size; j++)
                Point[j] = previous[j] + (length * step[j]);

            reached = Evaluate();
        }

        return reached;
    }

    /// <summary>A tangent plane from further away would be a bound too, but the error of its slope is not allowed for.</summary>
    [MethodImpl(Lanes.Inline)]
    private bool IsInCell()
    {
        double furthest = 0;
        foreach (double coordinate in Point)
            furthest = Math.Max(furthest, Math.Abs(coordinate));

        return furthest <= 1 + 1e-6;
    }

    [MethodImpl(Lanes.Hot)]
    private double Evaluate()
    {
        double sum = 0;
        for (int k = 0; k < size; k++)
        {
            double mean = Centre[k];
            for (int j = 0; j < size; j++)
                mean += Sides[(k * size) + j] * Point[j];

            (double logMass, slopes[k], curvatures[k]) = Gaussian.LogMass(Target[k].Low - mean, Target[k].High - mean);
            sum += logMass;
        }

        return sum;
    }

    /// <summary>
    /// Climbs the quadratic model; if confined, a coordinate that meets the cell's wall is held there. False if it cannot move.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private bool FindStep(int fixedAxes, bool confined)
    {
        for (int i = 0; i < size; i++)
        {
            step[i] = 0;
            held[i] = confined ? Math.Abs(Point[i]) >= 1 - 1e-14 && gradient[i] * Point[i] >= 0 : ((fixedAxes >> i) & 1) == 1;
        }

        FillHessian();
        for (int count; (count = SolveFree()) > 0;)
        {
            double length = 1;
            int wall = -1;
            for (int f = 0; f < count && confined; f++)
            {
                double room = (Math.CopySign(1, reduced[f]) - Point[free[f]] - step[free[f]]) / reduced[f];
                if (room < length)
                    (length, wall) = (Math.Max(0, room), free[f]);
            }

            for (int f = 0; f < count; f++)
                step[free[f]] += length * reduced[f];

            if (wall < 0)
                break;

            held[wall] = true;
        }

        double distance = 0;
        foreach (double move in step)
            distance += Math.Abs(move);

        return distance > 1e-12;
    }

    [MethodImpl(Lanes.Inline)]
    private void FillHessian()
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                double sum = 0;
                for (int k = 0; k < size; k++)
                    sum += Math.Max(-curvatures[k], 0) * Sides[(k * size) + i] * Sides[(k * size) + j];

                // The small ridge makes a singular drift no special case.
                hessian[i, j] = i == j ? (sum * (1 + 1e-9)) + 1e-13 : sum;
            }
        }
    }

    /// <summary>
    /// The Newton step of the coordinates that are not held, from the end of the step so far. Returns how many there are.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private int SolveFree()
    {
        int count = 0;
        for (int i = 0; i < size; i++)
        {
            if (held[i])
                continue;

            free[count] = i;
            reduced[count] = gradient[i];
            for (int j = 0; j < size; j++)
                reduced[count] -= hessian[i, j] * step[j];

            for (int f = 0; f <= count; f++)
                factor[count, f] = hessian[i, free[f]];

            count++;
        }

        return Matrices.SolvePositiveDefinite(factor, reduced.AsSpan(0, count)) ? count : 0;
    }
}
