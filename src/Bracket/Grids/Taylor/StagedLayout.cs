using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// A spline that a <see cref="SecondKernel"/> makes from the arrivals. Its coordinates are sheared so that the noise, less the common
/// part, is independent along them.
/// </summary>
internal sealed class StagedLayout : SplineLayout
{
    /// <summary>In deviations.</summary>
    public const double WidestStep = 0.4;

    // Keeps a phase within a long, with room to add to it.
    private const double FurthestPhase = 1e17;

    private readonly TaylorLayout common;
    private readonly int[] axes;
    private readonly double[] steps;

    public StagedLayout(Scene scene, TaylorLayout common, int noise, double[] widest, Func<int, double[,], double[]> reachOf)
        : base(scene, noise)
    {
        this.common = common;
        axes = [.. Enumerable.Range(0, scene.Dimension)];

        var rest = Innovations.Of(LessCommonPart(scene.Plant.Noises[noise]));
        double RestVariance(int k) => rest.Deviations[k] * rest.Deviations[k];
        Shear = rest.Rows;
        Totals = [.. axes.Select(k => Math.Sqrt(RestVariance(k) + CommonCovariance(k, k)))];

        // The spline's own weights supply a variance of δ²/3, and the kernels the remainder of the rest.
        double[] imageReach = reachOf(noise, Shear);
        Ratios = [.. WantedSteps(imageReach, widest, WidestStep).Select((step, k) => (int)Math.Ceiling(common.Lattice[k].Step / step))];
        steps = [.. axes.Select(k => common.Lattice[k].Step / Ratios[k])];
        Deviations = [.. axes.Select(k => Math.Sqrt(RestVariance(k) - (steps[k] * steps[k] / 3)))];
        KernelWidths = [.. axes.Select(k => 2 + Math.Floor(2 * common.Cutoff * Deviations[k] / steps[k]))];
        Phases = new long[axes.Length];
        LayOut(steps, [.. scene.Landscape.Box], imageReach, common.Cutoff, Cover);

        double kernels = CrossTerms * (LatticeSumError(rest) + CutTailsError());
        double variation = rest.Inexactness + PositionError(common.Deviations, common.Cutoff);
        double taps = axes.Sum(k => Math.Min(common.Lattice[k].Count, 1 + (KernelWidths[k] / Ratios[k])));
        Charges = ChargesFor(StepsInDeviations(), kernels, variation, taps, far: 0);
    }

    /// <summary>The standard deviations of the kernels that make the coefficients.</summary>
    public double[] Deviations { get; }

    /// <summary>The steps that those kernels span. Where one noise dwarfs another, they are too many to index.</summary>
    public double[] KernelWidths { get; }

    /// <summary>The steps of this lattice in one step of the arrivals' lattice.</summary>
    public int[] Ratios { get; }

    /// <summary>The steps from the origin of the arrivals' lattice to this one's.</summary>
    public long[] Phases { get; }

    /// <summary>The second kernel writes whole vectors.</summary>
    protected override int HeldUnit => Lanes.Count;

    /// <summary>Each axis's δ, in deviations of the rest of the noise given the other axes.</summary>
    private double[] StepsInDeviations()
    {
        double Covariance(int k, int l) => CommonCovariance(k, l) + (k == l ? Deviations[k] * Deviations[k] : 0);
        var smoothing = Innovations.Of(Matrices.Create(axes.Length, axes.Length, Covariance).Exactly());
        var precision = smoothing.Precision(smoothing.Deviations);
        return [.. axes.Select(k => steps[k] * Math.Sqrt(precision[k, k]) * (1 + 1e-6))];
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

    /// <summary>Q = Σ - D.</summary>
    private Interval[,] LessCommonPart(Interval[,] covariance)
    {
        Interval Common(int i, int j) => i == j ? (Interval)common.Deviations[i] * common.Deviations[i] : 0;
        return Matrices.Create(axes.Length, axes.Length, (i, j) => covariance[i, j] - Common(i, j));
    }

    /// <summary>An entry of M D Mᵀ, the common part in sheared coordinates.</summary>
    private double CommonCovariance(int k, int l) => axes.Sum(i => Shear[k, i] * Shear[l, i] * common.Deviations[i] * common.Deviations[i]);

    /// <summary>A cubic B-spline needs points beyond both ends of the range on which it is read.</summary>
    private LatticeAxis Cover(int k, Interval means)
    {
        double origin = common.Lattice[k].Origin;
        Phases[k] = (long)Math.Clamp(Math.Floor((means.Low - origin) / steps[k]) - 2, -FurthestPhase, FurthestPhase);
        return LatticeAxis.Covering(origin + (Phases[k] * steps[k]), steps[k], means.High + (3 * steps[k]));
    }
}
