using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The lattice of one noise's spline. Its coordinates are sheared so that the rest of the noise is independent along them, and the
/// spline's own weights stand in for a small share of that rest.
/// </summary>
internal sealed class SplineLayout
{
    /// <summary>How many times wider than the noise suggests a cell may usefully be, where its image is small.</summary>
    public const double WidestCell = 3;

    // An image that reaches further than this many deviations is of no use to a Taylor expansion.
    private const double FurthestReach = 3;

    // Covers the products of the first three errors with each other.
    private const double CrossTerms = 1.01;

    // Covers the quadrature of cell moments and the clipping of simplices.
    private const double MomentRounding = 1e-11;

    // No axis is resolved as if its cells were finer than this share of the coarsest axis's.
    private const double LeastCoarseness = 0.7;

    // Keeps a phase within a long, with room to add to it.
    private const double FurthestPhase = 1e17;

    private readonly Scene scene;
    private readonly TaylorLayout common;
    private readonly int[] axes;

    // Along each axis: the standard deviation of the whole sheared noise, and the lattice's step δ.
    private readonly double[] totals, steps;

    public SplineLayout(Scene scene, TaylorLayout common, int noise, double[] widest, Func<int, double[,], double[]> reachOf)
    {
        this.scene = scene;
        this.common = common;
        axes = [.. Enumerable.Range(0, scene.Dimension)];

        var rest = Innovations.Of(LessCommonPart(scene.Plant.Noises[noise]));
        double RestVariance(int k) => rest.Deviations[k] * rest.Deviations[k];
        Shear = rest.Rows;
        totals = [.. axes.Select(k => Math.Sqrt(RestVariance(k) + CommonCovariance(k, k)))];

        // The spline's own weights supply a variance of δ²/3, and the kernels the remainder of the rest.
        double[] imageReach = reachOf(noise, Shear);
        Ratios = ChooseRatios(imageReach, widest);
        steps = [.. axes.Select(k => common.Lattice[k].Step / Ratios[k])];
        Deviations = [.. axes.Select(k => Math.Sqrt(RestVariance(k) - (steps[k] * steps[k] / 3)))];
        KernelWidths = [.. axes.Select(k => 2 + Math.Floor(2 * common.Cutoff * Deviations[k] / steps[k]))];

        var images = Images(noise);
        Axes = new LatticeAxis[axes.Length];
        Phases = new long[axes.Length];
        Reach = new double[axes.Length];
        Near = new Interval[axes.Length];
        foreach (int k in axes)
            LayOut(k, images[k], imageReach[k]);

        double interpolation = SplineWeightsError();
        double lattice = LatticeSumError(rest);
        double tails = CutTailsError();
        Error = (CrossTerms * (interpolation + lattice + tails)) + RoundingError(rest);
    }

    /// <summary>Takes a mean to the spline's coordinates. Row k has 1 on the diagonal and otherwise only later axes.</summary>
    public double[,] Shear { get; }

    /// <summary>The standard deviations of the kernels that make the coefficients.</summary>
    public double[] Deviations { get; }

    /// <summary>The steps that those kernels span. Where one noise dwarfs another, they are too many to index.</summary>
    public double[] KernelWidths { get; }

    public LatticeAxis[] Axes { get; }

    /// <summary>The steps of this lattice in one step of the arrivals' lattice.</summary>
    public int[] Ratios { get; }

    /// <summary>The steps from the origin of the arrivals' lattice to this one's.</summary>
    public long[] Phases { get; }

    /// <summary>How many steps from its centre an image may reach and still be covered by the spline's local bounds.</summary>
    public double[] Reach { get; }

    /// <summary>In steps from the origin, the means from which the domain can be reached at all.</summary>
    public Interval[] Near { get; }

    /// <summary>A bound on the difference between the spline of any value in [0, 1] and that value's true expectation.</summary>
    public double Error { get; }

    /// <summary>
    /// The step, in deviations, that keeps the spline's error below that of cells of the given width, as far as it is cheap to.
    /// </summary>
    public static double Spacing(double cellWidth, int dimension) =>
        Math.Clamp((dimension <= 2 ? 0.48 : 0.62) * Math.Pow(cellWidth, 0.75), 0.01, 0.4);

    /// <summary>
    /// The weights of a cubic B-spline share three moments with a Gaussian of variance step²/3. The fourth differ by at most 1/16, the
    /// fifth by 0.098, and the sixth sum to at most 1.046. The n-th derivative of a smoothed value is at most cₙ, which is half
    /// the L1 norm of φ⁽ⁿ⁾.
    /// </summary>
    public static double InterpolationError(double step)
    {
        const double C4 = 1.4004, C5 = 2.9551, C6 = 6.9078;
        return Math.Pow(step, 4) * ((C4 / 16 / 24) + (step * C5 * 0.098 / 120) + (step * step * C6 * 1.046 / 720));
    }

    /// <summary>The spline's weights: Taylor's theorem along each axis, with δ in deviations given the other axes.</summary>
    private double SplineWeightsError()
    {
        double Covariance(int k, int l) => CommonCovariance(k, l) + (k == l ? Deviations[k] * Deviations[k] : 0);
        var smoothing = Innovations.Of(Matrices.Create(axes.Length, axes.Length, Covariance).Exactly());
        var precision = smoothing.Precision(smoothing.Deviations);
        return axes.Sum(k => InterpolationError(steps[k] * Math.Sqrt(precision[k, k]) * (1 + 1e-6)));
    }

    /// <summary>The lattice sum: by Poisson summation, |e| ≤ (1 + 2q/(1 - q))ᵈ - 1, with q = exp(-2π² D / ((1 + λ) Δ²)).</summary>
    private double LatticeSumError(Innovations rest)
    {
        double lambda = TaylorLayout.LargestEigenvalue(rest.Precision(Deviations), common.Deviations);
        double q = Math.Exp(-2 * Math.PI * Math.PI / (common.Spacing * common.Spacing * (1 + lambda)));
        return Math.Pow(1 + (2 * q / (1 - q)), axes.Length) - 1;
    }

    /// <summary>
    /// Cut tails: the last kernel and the lattice's end lose at most 4d Φ̄(c), and the second 2 (Φ̄(c) + φ(c) Δ/τ') an axis.
    /// </summary>
    private double CutTailsError()
    {
        double tail = Gaussian.Tail(common.Cutoff);
        double density = Gaussian.Density(common.Cutoff);
        double secondKernel = axes.Sum(k => 2 * (tail + (common.Lattice[k].Step / Deviations[k] * density)));
        return (4 * axes.Length * tail) + secondKernel;
    }

    /// <summary>Rounding: the factorisation's error, and that of means and lattice points in deviations, as total variation.</summary>
    private double RoundingError(Innovations rest)
    {
        double Furthest(int i) => scene.Landscape.Box[i].Magnitude + (2 * common.Cutoff * totals[i]);
        double PositionError(int i) => scene.Plant.MeanError[i] + (32 * Rounding.Epsilon * Furthest(i));
        double ShearedError(int k) => axes.Sum(i => Math.Abs(Shear[k, i]) * PositionError(i));
        return MomentRounding + rest.Inexactness + axes.Sum(k => ShearedError(k) / common.Deviations[k]);
    }

    /// <summary>Q = Σ - D.</summary>
    private Interval[,] LessCommonPart(Interval[,] covariance)
    {
        Interval Common(int i, int j) => i == j ? (Interval)common.Deviations[i] * common.Deviations[i] : 0;
        return Matrices.Create(axes.Length, axes.Length, (i, j) => covariance[i, j] - Common(i, j));
    }

    /// <summary>An entry of M D Mᵀ, the common part in sheared coordinates.</summary>
    private double CommonCovariance(int k, int l) => axes.Sum(i => Shear[k, i] * Shear[l, i] * common.Deviations[i] * common.Deviations[i]);

    /// <summary>The spline need be no more exact than the cells' expansions, which the coarsest axis limits.</summary>
    private int[] ChooseRatios(double[] imageReach, double[] widest)
    {
        double[] coarseness = [.. axes.Select(k => Math.Clamp(2 * imageReach[k], widest[k] / WidestCell, widest[k]) / totals[k])];
        double least = LeastCoarseness * coarseness.Max();
        double WantedStep(int k) => totals[k] * Spacing(Math.Max(coarseness[k], least), axes.Length);
        return [.. axes.Select(k => (int)Math.Ceiling(common.Lattice[k].Step / WantedStep(k)))];
    }

    /// <summary>Lays axis k over the means that occur, as far as the domain can be reached from them.</summary>
    private void LayOut(int k, Interval means, double imageReach)
    {
        double step = steps[k];
        double origin = common.Lattice[k].Origin;
        double reach = (Math.Min(imageReach, FurthestReach * totals[k]) * (1 + 1e-9)) + (1e-9 * step);
        var near = Shear.Exactly().Apply(k, [.. scene.Landscape.Box]).Widen(common.Cutoff * totals[k]);

        var wanted = means.Widen(scene.Plant.IsLinear ? 0 : 2 * reach);
        var useful = near.Widen(2 * reach);
        double from = Math.Clamp(wanted.Low, useful.Low, useful.High);
        double to = Math.Clamp(wanted.High, useful.Low, useful.High);

        // A cubic B-spline needs points beyond both ends of the range on which it is read.
        Phases[k] = (long)Math.Clamp(Math.Floor((from - origin) / step) - 2, -FurthestPhase, FurthestPhase);
        Axes[k] = LatticeAxis.Covering(origin + (Phases[k] * step), step, to + (3 * step));
        Reach[k] = reach / step;
        Near[k] = (near - Axes[k].Origin) / step;
    }

    /// <summary>The hull of the sheared means from the whole domain, over all branches with this noise.</summary>
    private Interval[] Images(int noise)
    {
        var shear = Shear.Exactly();
        var hull = new Interval?[scene.Dimension];
        foreach (var branches in scene.BranchesWith(noise).GroupBy(branch => branch.Drift))
        {
            var image = new Interval[scene.Dimension];
            scene.Plant.Drifts[branches.Key].Enclose([.. scene.Landscape.Box], image);
            foreach (int k in axes)
            {
                var offsets = branches.Select(branch => shear.Apply(k, branch.Offset)).Aggregate((a, b) => a.Hull(b));
                var range = shear.Apply(k, image) + offsets;
                hull[k] = hull[k]?.Hull(range) ?? range;
            }
        }

        return [.. hull.Select(range => range!.Value)];
    }
}
