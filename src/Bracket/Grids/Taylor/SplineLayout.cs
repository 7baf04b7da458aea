using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The lattice of one noise's spline, and how far that spline is from the true expectation. The spline's own weights stand in for a
/// small share of the noise.
/// </summary>
internal abstract class SplineLayout(Scene scene, int noise)
{
    /// <summary>How many times wider than the noise suggests a cell may usefully be, where its image is small.</summary>
    public const double WidestCell = 3;

    /// <summary>Covers the products of the errors with each other.</summary>
    protected const double CrossTerms = 1.01;

    // An image that reaches further than this many deviations is of no use to a Taylor expansion.
    private const double FurthestReach = 3;

    // Out to 13 deviations, a total variation of rounding changes no density by more than this many times as large a share.
    private const double RatioPerVariation = 400;

    // Past this many steps, the spline's share of the chance of failure adds up to more than the cells lose.
    private const double LongHorizon = 50, LongestHorizon = 1e4;

    // In deviations. Third differences go with its cube, and single precision adds about 2e-5 to them.
    private const double CoarseStep = 0.3;

    private const double FewDrifts = 8, MostGrowthForDrifts = 4;

    // No axis is resolved as if its cells were finer than this share of the coarsest axis's.
    private const double LeastCoarseness = 0.7;

    /// <summary>Takes a mean to the spline's coordinates. Row k has 1 on the diagonal and otherwise only later axes.</summary>
    public double[,] Shear { get; protected init; } = Matrices.Identity(scene.Dimension);

    public LatticeAxis[] Axes { get; } = new LatticeAxis[scene.Dimension];

    /// <summary>The points along each axis that this rank holds: all, unless it has been told to <see cref="Hold"/> fewer.</summary>
    public Stretch[] Held { get => field ??= [.. Axes.Select(axis => new Stretch(0, axis.Count))]; private set; }

    /// <summary>How many steps from its centre an image may reach and still be covered by the spline's local bounds.</summary>
    public double[] Reach { get; } = new double[scene.Dimension];

    /// <summary>In steps from the origin, the means from which the domain can be reached at all.</summary>
    public Interval[] Near { get; } = new Interval[scene.Dimension];

    /// <summary>Bounds on the difference between the spline of any value in [0, 1] and that value's true expectation.</summary>
    public Charge[] Charges { get; protected init; } = [];

    /// <summary>Whether the spline's bounds are much of the work, and its differences large enough to find in single precision.</summary>
    public bool IsCoarse =>
        Axes.Length > 3 || (Axes.Length == 3 && Axes.Zip(Totals).All(axis => axis.First.Step > CoarseStep * axis.Second));

    /// <summary>What the held points along an axis must be a multiple of. They start at an even one, as blocks do.</summary>
    protected virtual int HeldUnit => 2;

    /// <summary>The standard deviation of the whole sheared noise along each axis.</summary>
    protected double[] Totals { get; init; } = [];

    /// <summary>
    /// The step, in deviations, that keeps the spline's error below that of cells of the given width, as far as it is cheap to.
    /// </summary>
    public static double Spacing(double cellWidth, int dimension, double most) =>
        Math.Clamp((dimension <= 2 ? 0.48 : 0.62) * Math.Pow(cellWidth, 0.75), 0.01, most);

    public static bool IsDiagonal(Interval[,] covariance) =>
        covariance.Entries().Index().All(entry => entry.Index % (covariance.GetLength(0) + 1) == 0 || entry.Item.IsZero);

    /// <summary>
    /// The points that images from a box read, with those that the bounds of their blocks read. With these, a cell gets the bounds that
    /// the whole lattice would give it. No bound rests on that: an image that left them would count as unknown.
    /// </summary>
    public Stretch[] ReadFrom(Interval[] box) => [.. Images(box).Select((means, k) =>
    {
        // The centre of a curved image need not be a mean, but it is within the reach of one.
        var at = ((means - Axes[k].Origin) / Axes[k].Step).Widen(1e-3 + (scene.Plant.IsLinear ? 0 : Reach[k]));
        double margin = Math.Ceiling(Reach[k] + 1e-9), total = Axes[k].Count;
        double first = 2 * Math.Floor(((2 * Math.Floor(at.Low / 2)) - margin - 1) / 2), end = (2 * Math.Floor(at.High / 2)) + margin + 4;
        (first, end) = (first > 0 ? Math.Min(first, total) : 0, end < total ? end : total);
        int count = (int)Math.Min(total, HeldUnit * Math.Ceiling(Math.Max(8, end - first) / HeldUnit));
        return new Stretch((int)Math.Min(first, total - count), count);
    })];

    public void Hold(Stretch[] points) => Held = points;

    /// <summary>A branch's offset, sheared and in steps from the lattice's origin.</summary>
    public void InSteps(Interval[] offset, Span<double> steps)
    {
        for (int k = 0; k < Axes.Length; k++)
        {
            double sheared = 0;
            for (int i = 0; i < offset.Length; i++)
                sheared += Shear[k, i] * offset[i].Middle;

            steps[k] = (sheared - Axes[k].Origin) / Axes[k].Step;
        }
    }

    /// <summary>
    /// The spline need be no more exact than the cells' expansions, which the coarsest axis limits. But those lose nothing where the value
    /// is flat, and the spline loses its share, which goes with δ⁴, at every step.
    /// </summary>
    protected double[] WantedSteps(double[] imageReach, double[] widest, double most)
    {
        double[] coarseness = [.. Totals.Select((total, k) => Math.Clamp(2 * imageReach[k], widest[k] / WidestCell, widest[k]) / total)];
        double least = LeastCoarseness * coarseness.Max();
        double horizon = Math.Clamp(scene.Requirement.Horizon ?? 0, LongHorizon, Totals.Length <= 2 ? LongestHorizon : LongHorizon);
        double finer = Math.Pow(LongHorizon / horizon, 0.25);

        // Where a cell has many drifts to try, a finer lattice costs little beside them, and its local bounds are closer.
        finer *= Math.Pow(Math.Clamp(scene.Plant.Drifts.Length / FewDrifts, 1, MostGrowthForDrifts), -1.0 / Math.Max(3, Totals.Length));
        return [.. Totals.Select((total, k) => finer * total * Spacing(Math.Max(coarseness[k], least), Totals.Length, most))];
    }

    /// <summary>Lays each axis over the means that occur from a box, as far as the domain can be reached from them.</summary>
    /// <param name="steps">The steps.</param>
    /// <param name="from">The box.</param>
    /// <param name="imageReach">How far an image reaches from its centre.</param>
    /// <param name="cutoff">In deviations, how far from the domain a mean is out of reach.</param>
    /// <param name="cover">Makes an axis that covers a range.</param>
    protected void LayOut(double[] steps, Interval[] from, double[] imageReach, double cutoff, Func<int, Interval, LatticeAxis> cover)
    {
        foreach (var (k, means) in Images(from).Index())
        {
            double reach = (Math.Min(imageReach[k], FurthestReach * Totals[k]) * (1 + 1e-9)) + (1e-9 * steps[k]);
            var near = Shear.Exactly().Apply(k, [.. scene.Landscape.Box]).Widen(cutoff * Totals[k]);
            var wanted = means.Widen(scene.Plant.IsLinear ? 0 : 2 * reach);
            var useful = near.Widen(2 * reach);
            Axes[k] = cover(k, new(Math.Clamp(wanted.Low, useful.Low, useful.High), Math.Clamp(wanted.High, useful.Low, useful.High)));
            Reach[k] = reach / steps[k];
            Near[k] = (near - Axes[k].Origin) / steps[k];
        }
    }

    /// <summary>The rounding of means and lattice points, in the given deviations. It bounds the total variation that it causes.</summary>
    protected double PositionError(double[] deviations, double cutoff)
    {
        double Furthest(int i) => scene.Landscape.Box[i].Magnitude + (2 * cutoff * Totals[i]);
        double Error(int i) => scene.Plant.MeanError[i] + (32 * Rounding.Epsilon * Furthest(i));
        return deviations.Select((deviation, k) => Totals.Select((_, i) => Math.Abs(Shear[k, i]) * Error(i)).Sum() / deviation).Sum();
    }

    /// <summary>Adds the other errors to each bound on that of the spline's weights. Every layout has as many, in the same order.</summary>
    /// <param name="spacings">Each axis's δ, in deviations of the rest of the noise given the other axes.</param>
    /// <param name="kernels">The error of lattice sums and cut tails.</param>
    /// <param name="variation">The total variation that rounding causes.</param>
    /// <param name="taps">The terms that the second kernel sums, over all axes.</param>
    /// <param name="far">The chance of reaching the domain from beyond <see cref="Near"/>.</param>
    protected Charge[] ChargesFor(double[] spacings, double kernels, double variation, double taps, double far)
    {
        // Derivatives are multiplied by the reach, and so is their rounding.
        double sums = Rounding.Epsilon * ((taps / 2) + (Axes.Length * (40 + (12 * Math.Pow(1 + Reach.Sum(), 2)))));
        double masses = 4 * Axes.Length * Gaussian.TailError;
        Charge Absolute(Charge weights) => new(weights.Share, weights.Rest + kernels + variation + masses + sums + far);

        // Rounding multiplies the chance of failure by 1 ± a share, and from far away failure is all but sure.
        double share = (RatioPerVariation * variation) + masses + (2 * far);
        Charge Relative(Charge weights) =>
            new(weights.Share + share + (weights.Share * share), (1 + share) * (weights.Rest + (3 * kernels) + sums));

        var anywhere = new Charge(0, CrossTerms * spacings.Sum(SplineError.Anywhere));
        bool independent = IsDiagonal(scene.Plant.Noises[noise]);
        var bySpread = SplineError.BySpread([.. Axes.Select((axis, k) => axis.Step / Totals[k] * (1 + 1e-6))]);
        return
        [
            Absolute(anywhere),
            .. bySpread.Select(weights => Absolute(independent ? weights : anywhere)),
            .. SplineError.ByFailure(spacings).Select(Relative),
        ];
    }

    /// <summary>The hull of the sheared means from a box, over all branches with this noise.</summary>
    private Interval[] Images(Interval[] box)
    {
        var shear = Shear.Exactly();
        var hull = new Interval?[scene.Dimension];
        foreach (var branches in scene.BranchesWith(noise).GroupBy(branch => branch.Drift))
        {
            var image = new Interval[scene.Dimension];
            scene.Plant.Drifts[branches.Key].Enclose(box, image);
            for (int k = 0; k < hull.Length; k++)
            {
                var offsets = branches.Select(branch => shear.Apply(k, branch.Offset)).Aggregate((a, b) => a.Hull(b));
                var range = shear.Apply(k, image) + offsets;
                hull[k] = hull[k]?.Hull(range) ?? range;
            }
        }

        return [.. hull.Select(range => range!.Value)];
    }
}
