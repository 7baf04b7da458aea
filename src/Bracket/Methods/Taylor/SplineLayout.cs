using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Methods.Taylor;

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

    public SplineLayout(Scene scene, TaylorLayout common, int noise, double[] widest, Func<int, double[,], double[]> reachOf)
    {
        int size = scene.Dimension;
        int[] axes = [.. Enumerable.Range(0, size)];
        var covariance = scene.Plant.Noises[noise];
        var rest = Innovations.Of(Matrices.Create(size, size, (i, j) => covariance[i, j] - (i == j ? (Interval)common.Deviations[i] * common.Deviations[i] : 0)));
        Shear = rest.Rows;
        double CommonCovariance(int k, int l) => axes.Sum(i => Shear[k, i] * Shear[l, i] * common.Deviations[i] * common.Deviations[i]);
        double[] totals = [.. axes.Select(k => Math.Sqrt((rest.Deviations[k] * rest.Deviations[k]) + CommonCovariance(k, k)))];
        double[] reaches = reachOf(noise, Shear);

        // The spline need be no more exact than the cells' expansions, which the coarsest axis limits.
        double[] coarseness = [.. axes.Select(k => Math.Clamp(2 * reaches[k], widest[k] / WidestCell, widest[k]) / totals[k])];
        Ratios = [.. axes.Select(k => (int)Math.Ceiling(common.Lattice[k].Step / (totals[k] * Spacing(Math.Max(coarseness[k], 0.7 * coarseness.Max()), size))))];
        double[] steps = [.. axes.Select(k => common.Lattice[k].Step / Ratios[k])];
        Deviations = [.. axes.Select(k => Math.Sqrt((rest.Deviations[k] * rest.Deviations[k]) - (steps[k] * steps[k] / 3)))];

        double[] reach = [.. reaches.Select((length, k) => (Math.Min(length, FurthestReach * totals[k]) * (1 + 1e-9)) + (1e-9 * steps[k]))];
        Interval[] near = [.. axes.Select(k => Shear.Exactly().Apply(k, [.. scene.Landscape.Box]).Widen(common.Cutoff * totals[k]))];
        var images = Images(scene, noise);
        (Axes, Phases) = (new LatticeAxis[size], new long[size]);
        foreach (int k in axes)
        {
            var (wanted, useful) = (images[k].Widen(scene.Plant.IsLinear ? 0 : 2 * reach[k]), near[k].Widen(2 * reach[k]));
            double from = Math.Clamp(wanted.Low, useful.Low, useful.High), to = Math.Clamp(wanted.High, useful.Low, useful.High);
            Phases[k] = (long)Math.Clamp(Math.Floor((from - common.Lattice[k].Origin) / steps[k]) - 2, -1e17, 1e17);
            Axes[k] = LatticeAxis.Covering(common.Lattice[k].Origin + (Phases[k] * steps[k]), steps[k], to + (3 * steps[k]));
        }

        KernelWidths = [.. axes.Select(k => 2 + Math.Floor(2 * common.Cutoff * Deviations[k] / steps[k]))];
        Reach = [.. axes.Select(k => reach[k] / steps[k])];
        Near = [.. axes.Select(k => (near[k] - Axes[k].Origin) / steps[k])];

        // The four errors of docs/taylor.md: the spline's weights, the lattice sum, the cut tails, and rounding.
        var smoothed = Matrices.Create(size, size, (k, l) => CommonCovariance(k, l) + (k == l ? Deviations[k] * Deviations[k] : 0));
        var inverse = Innovations.Of(smoothed.Exactly());
        var precision = inverse.Precision(inverse.Deviations);
        double interpolation = axes.Sum(k => InterpolationError(steps[k] * Math.Sqrt(precision[k, k]) * (1 + 1e-6)));
        double alias = Math.Exp(-2 * Math.PI * Math.PI / (common.Spacing * common.Spacing * (1 + TaylorLayout.LargestEigenvalue(rest.Precision(Deviations), common.Deviations))));
        double lattice = Math.Pow(1 + (2 * alias / (1 - alias)), size) - 1;
        double tails = (4 * size * Gaussian.Tail(common.Cutoff))
            + axes.Sum(k => 2 * (Gaussian.Tail(common.Cutoff) + (common.Lattice[k].Step / Deviations[k] * Gaussian.Density(common.Cutoff))));
        double rounding = 1e-11 + rest.Inexactness + axes.Sum(k => axes.Sum(i => Math.Abs(Shear[k, i])
            * (scene.Plant.MeanError[i] + (32 * Rounding.Epsilon * (scene.Landscape.Box[i].Magnitude + (2 * common.Cutoff * totals[i]))))) / common.Deviations[k]);
        Error = (1.01 * (interpolation + lattice + tails)) + rounding;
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

    /// <summary>The step, in deviations, that keeps the spline's error below that of cells of the given width, as far as it is cheap to.</summary>
    public static double Spacing(double cellWidth, int dimension) =>
        Math.Clamp((dimension <= 2 ? 0.48 : 0.62) * Math.Pow(cellWidth, 0.75), 0.01, 0.4);

    /// <summary>
    /// The weights of a cubic B-spline share three moments with a Gaussian of variance step²/3. The fourth differ by at most 1/16, the
    /// fifth by 0.098, and the sixth sum to at most 1.046. The n-th derivative of a smoothed value is at most half the L1 norm of φ⁽ⁿ⁾.
    /// </summary>
    public static double InterpolationError(double step) =>
        Math.Pow(step, 4) * ((1.4004 / 16 / 24) + (step * 2.9551 * 0.098 / 120) + (step * step * 6.9078 * 1.046 / 720));

    /// <summary>The hull of the sheared means from the whole domain, over all branches with this noise.</summary>
    private Interval[] Images(Scene scene, int noise)
    {
        var shear = Shear.Exactly();
        var hull = new Interval?[scene.Dimension];
        foreach (var branches in scene.Plant.Actions.SelectMany(branches => branches).Where(branch => branch.Noise == noise).GroupBy(branch => branch.Drift))
        {
            var image = new Interval[scene.Dimension];
            scene.Plant.Drifts[branches.Key].Enclose([.. scene.Landscape.Box], image);
            for (int k = 0; k < hull.Length; k++)
            {
                var range = shear.Apply(k, image) + branches.Select(branch => shear.Apply(k, branch.Offset)).Aggregate((a, b) => a.Hull(b));
                hull[k] = hull[k]?.Hull(range) ?? range;
            }
        }

        return [.. hull.Select(range => range!.Value)];
    }
}
