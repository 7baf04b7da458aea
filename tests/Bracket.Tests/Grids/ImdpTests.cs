using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Models;
using Bracket.Numerics;
using MathNet.Numerics.Distributions;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Grids;

public class ImdpTests
{
    [Theory]
    [InlineData(19, 0.211037, 0.196847)]
    [InlineData(25, 0.162834, 0.164658)]
    [InlineData(38, 0.108263, 0.119743)]
    [InlineData(51, 0.080973, 0.094726)]
    [InlineData(61, 0.067808, 0.081145)]
    public void Gives_the_exact_errors_of_the_first_case_study(int cells, double table1, double asPrinted)
    {
        var solution = Solve(Example("safety-2d-table1"), On(Method.Imdp, cells));
        Assert.Equal((cells * cells, 2), (solution.Cells, solution.Sweeps));
        Assert.Equal(table1, solution.Error.Max, 1e-6);
        Assert.Equal(asPrinted, Solve(Example("safety-2d"), On(Method.Imdp, cells)).Error.Max, 1e-6);
    }

    [Theory]
    [InlineData(51, 0.995)]
    [InlineData(61, 0.832)]
    public void The_baseline_gives_the_errors_of_the_paper(int cells, double error) =>
        Assert.Equal(error, Solve(Example("safety-2d-table1"), On(Method.Lipschitz, cells)).Error.Max, 5e-4);

    [Theory]
    [InlineData(2, 0, false)]
    [InlineData(2, 1, true)]
    [InlineData(2, 2, false)]
    [InlineData(3, 3, false)]
    [InlineData(3, 4, true)]
    public void Every_interval_holds_the_kernel_and_is_attained(int dimension, int seed, bool singular)
    {
        var (a, g, abstraction) = Build(dimension, seed, singular, Extrema.Convex);
        var (grid, random) = (abstraction.Grids[0], new Random(seed));
        int[] axes = [.. Enumerable.Range(0, dimension)];
        var toGrid = grid.Frame!.ToGrid;
        double[] deviations = [.. axes.Select(k => Math.Sqrt(axes.Sum(c => Math.Pow(axes.Sum(i => toGrid[k, i] * g[i, c]), 2))))];
        foreach (int source in Enumerable.Range(0, grid.Count).Where(cell => !abstraction.Letters.IsBeyond(cell) && cell % 7 == seed))
        {
            var (row, from) = (abstraction.TransitionsOf(source, 0), grid.Box(source));
            double Kernel(Interval[] target, double[] unit)
            {
                double[] x = new double[dimension];
                grid.ToState([.. axes.Select(j => double.Lerp(from[j].Low, from[j].High, unit[j]))], x);
                double[] mean = [.. axes.Select(i => 0.1 + axes.Sum(j => a[i, j] * x[j]))];
                double probability = 1;
                foreach (int k in axes)
                {
                    var normal = new Normal(axes.Sum(i => toGrid[k, i] * mean[i]), deviations[k]);
                    probability *= normal.CumulativeDistribution(target[k].High) - normal.CumulativeDistribution(target[k].Low);
                }

                return probability;
            }

            Interval[] whole = [.. axes.Select(grid.Extent)];
            double[] Corner(int bits) => [.. axes.Select(j => (double)((bits >> j) & 1))];
            double[][] corners = [.. Enumerable.Range(0, 1 << dimension).Select(Corner)];
            var someCells = row.Successors.Where((_, i) => i % 5 == 0).Select(s => (grid.Box(s.Cell), s.Probability));
            foreach (var (target, bounds) in someCells.Append((whole, 1 - row.Sink)))
            {
                double[][] samples = [.. corners, .. Enumerable.Range(0, 6).Select(_ => axes.Select(_ => random.NextDouble()).ToArray())];
                Assert.All(samples, unit => Assert.InRange(Kernel(target, unit), bounds.Low - 1e-15, bounds.High + 1e-15));
                Assert.Equal(corners.Min(unit => Kernel(target, unit)), bounds.Low, 1e-8);
                Assert.Equal(Climb(unit => Kernel(target, unit), samples.MaxBy(unit => Kernel(target, unit))!), bounds.High, 1e-6);
            }

            double[] inner = [.. axes.Select(_ => random.NextDouble())];
            Assert.InRange(Kernel(whole, inner) - row.Successors.Sum(s => Kernel(grid.Box(s.Cell), inner)), -1e-13, row.Rest + 1e-13);
        }
    }

    [Theory]
    [InlineData(2, 5, false)]
    [InlineData(2, 6, true)]
    [InlineData(3, 7, false)]
    [InlineData(3, 8, true)]
    public void Kkt_and_convex_agree(int dimension, int seed, bool singular)
    {
        var convex = Build(dimension, seed, singular, Extrema.Convex).Abstraction;
        var kkt = Build(dimension, seed, singular, Extrema.Kkt).Abstraction;
        foreach (int source in Enumerable.Range(0, convex.CellCount).Where(cell => !convex.Letters.IsBeyond(cell)))
        {
            var (first, second) = (convex.TransitionsOf(source, 0), kkt.TransitionsOf(source, 0));
            var others = second.Successors.ToDictionary();
            Assert.All(first.Successors, s => Assert.Equal(s.Probability.High, others.GetValueOrDefault(s.Cell).High, 1e-8));
            Assert.Equal(first.Sink.Low, second.Sink.Low, 1e-8);
        }
    }

    [Fact]
    public void Sizes_are_in_the_units_of_the_state_and_only_cut_cells_are_refined()
    {
        var problem = Example("switched-2d");
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        foreach (var grid in new WhitenedGrids(scene).Build(new Resolution(null, 0.13, 0.05), Budget.Unlimited))
        {
            var letters = new CellLetters(scene, grid, Budget.Unlimited);
            double Longest(int cell) =>
                grid.Box(cell).Select((side, axis) => side.Width * WhitenedGrids.UnitLength(grid.Frame, axis)).Max();
            Assert.All(Enumerable.Range(0, grid.Count), cell => Assert.InRange(Longest(cell), 0, letters[cell].Length > 1 ? 0.05 : 0.13));
            Assert.InRange(Enumerable.Range(0, grid.Count).Count(cell => Longest(cell) > 0.12), 800, grid.Count - 100);
        }
    }

    /// <summary>A pattern search on the unit cube, which knows nothing of derivatives.</summary>
    private static double Climb(Func<double[], double> function, double[] point)
    {
        double best = function(point);
        for (double step = 0.25; step > 1e-5;)
        {
            double[] Moved(int axis, double by) => [.. point.Select((x, j) => j == axis ? Math.Clamp(x + by, 0, 1) : x)];
            var moves = Enumerable.Range(0, point.Length).SelectMany(axis => new[] { Moved(axis, step), Moved(axis, -step) });
            var next = moves.Select(move => (Point: move, Value: function(move))).MaxBy(move => move.Value);
            if (next.Value > best + 1e-13)
                (point, best) = next;
            else
                step /= 2;
        }

        return best;
    }

    private static (double[,] A, double[,] G, ImdpAbstraction Abstraction) Build(int dimension, int seed, bool singular, Extrema extrema)
    {
        var random = new Random(seed);
        var g = Matrices.Create(dimension, dimension, (i, j) => (i == j ? 0.25 : 0) + (0.2 * (random.NextDouble() - 0.5)));
        var a = Matrices.Create(dimension, dimension, (_, _) => (1.6 * random.NextDouble()) - 0.8);
        a = Matrices.Create(dimension, dimension, (i, j) => singular && i == 1 ? -0.5 * a[0, j] : a[i, j]);
        var system = new StochasticSystem(
            Enumerable.Range(0, dimension).Select(i => new Variable($"x{i}", -1, 1)),
            Dynamics.Linear(a, Noise.FromFactor(g), c: [.. Enumerable.Repeat(0.1, dimension)]));
        var scene = new Scene(Subsystem.Whole(system).Plant, new Problem(system, "X domain").Requirement);
        using var workers = new Workers(1, Budget.Unlimited);
        var resolution = dimension == 2 ? new Resolution([7, 7], EdgeSize: 0.25) : new Resolution([.. Enumerable.Repeat(4.0, dimension)]);
        return (a, g, new ImdpAbstraction(scene, new WhitenedGrids(scene), resolution, extrema, workers));
    }
}
