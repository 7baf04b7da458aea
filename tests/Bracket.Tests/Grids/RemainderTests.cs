using Bracket.Geometry;
using Bracket.Grids.Nested;
using Bracket.Grids.Taylor;
using Bracket.Numerics;
using Bracket.Tests.Soundness;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Grids;

/// <summary>Each constant and remainder of the derivations, on its own.</summary>
public class RemainderTests
{
    [Fact]
    public void The_spline_error_bounds_the_total_variation_and_is_not_far_above_it()
    {
        foreach (double step in (double[])[0.05, 0.2, 0.5])
        {
            double worst = 0, inner = Math.Sqrt(1 - (step * step / 3));
            foreach (double u in (double[])[0, 0.2, 0.5, 0.7])
            {
                double[] weights =
                [
                    Math.Pow(1 - u, 3) / 6,
                    ((3 * u * u * u) - (6 * u * u) + 4) / 6,
                    ((-3 * u * u * u) + (3 * u * u) + (3 * u) + 1) / 6,
                    u * u * u / 6,
                ];
                double Spline(double x) => weights.Select((w, i) => w * Density((x - ((i - 1 - u) * step)) / inner) / inner).Sum();
                double Difference(double x) => Density(x) - Spline(x);
                worst = Math.Max(worst, Quadrature.Along(-9, 9, [], 0.05, 4).Sum(node => node.Weight * Math.Abs(Difference(node.At))) / 2);
            }

            Assert.InRange(SplineError.Anywhere(step / inner), worst, 2.5 * worst);
        }
    }

    [Theory]
    [InlineData(-0.01, 0.02)]
    [InlineData(1.2, 1.9)]
    [InlineData(-3, 4)]
    [InlineData(-50, 0.3)]
    public void Cell_moments_match_quadrature(double low, double high)
    {
        double[] moments = new double[4];
        CellConvolution.Moments(low, high, cutoff: 7, moments);
        var nodes = Quadrature.Along(low, high, [], 0.2, 20).ToArray();
        double Xi(double x) => ((2 * x) - low - high) / (high - low);
        for (int power = 0; power < 3; power++)
            Assert.Equal(nodes.Sum(node => node.Weight * Density(node.At) * Math.Pow(Xi(node.At), power)), moments[power], 2e-15);

        double envelope = 0.5731 * moments[3] / (high - low);
        Assert.All(nodes, node => Assert.True(Math.Abs((node.At * node.At) - 1) * Density(node.At) / 2 <= envelope));
    }

    /// <summary>
    /// One step into a half-space has a closed form in any dimension, and tests the cut cells and the sheared convolution.
    /// </summary>
    [Theory]
    [InlineData(1, 40, 1e-4)]
    [InlineData(2, 30, 0.03)]
    [InlineData(2, 120, 6e-4)]
    [InlineData(3, 36, 0.06)]
    public void A_step_into_a_half_space_is_enclosed(int dimension, int cells, double gap)
    {
        var random = new Random(dimension);
        int[] axes = [.. Enumerable.Range(0, dimension)];
        var g = Matrices.Create(dimension, dimension, (i, j) => i == j ? 0.12 : j < i ? 0.03 : 0);
        var a = Matrices.Create(dimension, dimension, (_, _) => 0.2 / dimension * ((2 * random.NextDouble()) - 1));
        var system = new StochasticSystem(axes.Select(i => new Variable($"x{i}", -1, 1)), Dynamics.Linear(a, Noise.FromFactor(g)));
        var half = Region.Where(string.Join(" + ", axes.Select(i => $"{i + 1}*x{i}")) + " <= 0.05");
        var problem = new Problem(system, "X half", new Dictionary<string, Region> { ["half"] = half });
        Solution taylor = Solve(problem, On(Method.Taylor, cells)), nested = Solve(problem, On(Method.Nested, Math.Min(cells, 20)));

        double deviation = Math.Sqrt(axes.Sum(c => Math.Pow(axes.Sum(i => (i + 1) * g[i, c]), 2)));
        for (int probe = 0; probe < 200; probe++)
        {
            double[] x = [.. axes.Select(_ => (2 * random.NextDouble()) - 1)];
            double exact = Quadrature.NormalMass(-40, (0.05 - axes.Sum(i => (i + 1) * axes.Sum(j => a[i, j] * x[j]))) / deviation);
            Encloses(taylor.At(x), exact, 1e-9, "taylor");
            Encloses(nested.At(x), exact, 1e-9, "nested");
        }

        Assert.InRange(taylor.Gap.Max, 0, gap);
    }

    /// <summary>A sliver holds no volume to speak of, so a fit without its remainder would put the mass in the wrong place.</summary>
    [Fact]
    public void A_cut_cell_covers_its_misfit()
    {
        var dynamics = Dynamics.Linear(new[,] { { 1e-3, 0 }, { 0, 1e-3 } }, Noise.FromStd(0.15, 0.15));
        var system = new StochasticSystem([new("x", -1, 1), new("y", -1, 1)], dynamics);
        var regions = new Dictionary<string, Region> { ["strip"] = Region.Where("-0.012 <= x + 1e-9*y <= 0.012") };
        var problem = new Problem(system, "X strip", regions);

        Encloses(Solve(problem, On(Method.Taylor, 41)).At(0, 0), Quadrature.NormalMass(-0.08, 0.08), 1e-9);
    }

    [Fact]
    public unsafe void A_stencil_is_below_every_mean_and_close_to_the_least_in_every_width()
    {
        var random = new Random(1);
        const int Lines = 19;
        for (int round = 0; round < 120; round++)
        {
            double[] edges = [.. Enumerable.Range(0, 7).Select(i => i + (0.5 * random.NextDouble()))];
            double deviation = Math.Exp(-3 * random.NextDouble());
            double low = (8 * random.NextDouble()) - 1, high = low + (2 * random.NextDouble());
            double[] padding = new double[Lines];
            double[] lines = [.. padding, .. Enumerable.Range(0, 6 * Lines).Select(_ => random.Next(3) / 2.0), .. padding];
            double[] CellMasses(double mean) =>
                [.. edges.Zip(edges.Skip(1), (a, b) => Gaussian.Mass((a - mean) / deviation, (b - mean) / deviation))];
            double[][] masses = [.. Enumerable.Range(0, 61).Select(i => CellMasses(double.Lerp(low, high, i / 60.0)))];
            var stencil = Stencil.Create(edges, new(low, high), deviation);
            double[][] bounds = [new double[Lines], new double[Lines], new double[Lines], new double[Lines]];
            fixed (double* start = lines, chosen = bounds[0], narrow = bounds[1], middle = bounds[2], wide = bounds[3])
            {
                stencil.Least(start, Lines, chosen);
                (stencil as CubicStencil)?.Least<Lanes128>(start, Lines, narrow);
                (stencil as CubicStencil)?.Least<Lanes256>(start, Lines, middle);
                (stencil as CubicStencil)?.Least<Lanes512>(start, Lines, wide);
                for (int line = 0; line < Lines; line++)
                {
                    double scalar = stencil.Least(start + line, Lines);
                    int column = line;
                    double least = masses.Min(row => row.Select((mass, cell) => mass * lines[((cell + 1) * Lines) + column]).Sum());
                    Assert.InRange(scalar, stencil is CubicStencil ? least - 0.06 : -1, least + Stencil.CutMass);
                    Assert.All(stencil is CubicStencil ? bounds : bounds[..1], each => Assert.Equal(scalar, each[column], 1e-14));
                }
            }
        }
    }

    /// <summary>Two spikes make a value that is level at both ends of a stretch and dips between them, where no cubic can follow.</summary>
    [Fact]
    public unsafe void A_stencil_covers_a_dip_between_two_level_ends()
    {
        double* line = stackalloc double[] { 0, 1, 0, 1, 0 };
        double atMiddle = 2 * Quadrature.NormalMass(0.945, 1.145);

        double bound = Stencil.Create([-1.145, -0.945, 0.945, 1.145], new(-0.5, 0.5), deviation: 1).Least(line, stride: 1);

        Assert.InRange(bound, atMiddle - 0.01, atMiddle);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Moments_of_a_corner_simplex_are_exact(int dimension)
    {
        // In t = (ξ + 1) / 2 the piece is the unit simplex,
        // where ∫ 1 = 1/d!, ∫ t = 1/(d+1)!, ∫ t² = 2/(d+2)! and ∫ tᵢtⱼ = 1/(d+2)!.
        Interval[] cell = [.. Enumerable.Repeat(new Interval(3, 5), dimension)];
        double[] moments = new double[(dimension + 1) * (dimension + 1)];
        var corner = new Polytope([new HalfSpace([.. Enumerable.Repeat(1.0, dimension)], (3 * dimension) + 2)]);
        var faces = new Arrangement(new Landscape(cell, corner, []), null, null);
        Assert.True(PieceMoments.TryAdd(faces, cell, labels => labels is null ? null : moments, Budget.Unlimited));

        double volume = 1 / MathNet.Numerics.SpecialFunctions.Factorial(dimension);
        double first = volume / (dimension + 1), second = first / (dimension + 2);
        Assert.Equal(volume, moments[0], 1e-14);
        Assert.Equal((2 * first) - volume, moments[1], 1e-14);
        Assert.Equal((8 * second) - (4 * first) + volume, moments[dimension + 2], 1e-14);
        Assert.Equal((4 * second) - (4 * first) + volume, moments[dimension + 3], 1e-14);
    }

    private static double Density(double x) => Math.Exp(-0.5 * x * x) / Math.Sqrt(2 * Math.PI);
}
