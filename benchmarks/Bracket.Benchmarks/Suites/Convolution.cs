using System.Diagnostics;
using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Benchmarks.Suites;

/// <summary>The rate of taylor's convolution of cells on one thread, beside a loop of nothing but multiply-adds on registers.</summary>
internal static class Convolution
{
    private const int PeakRounds = 5_000_000;
    private const int PeakChains = 12;

    public static bool Run(Bench bench)
    {
        double peak = (double)PeakRounds * PeakChains * Lanes.Count
            / Best(() => _ = Lanes.Count switch { 8 => Peak<Lanes512>(), 4 => Peak<Lanes256>(), _ => Peak<Lanes128>() });
        string title = $"Convolution ({64 * Lanes.Count}-bit vectors, peak {peak / 1e9:F1} G multiply-adds a second)";
        Bench.Table(title, "model", "cells", "ms", "G multiply-adds a second", "share of peak");
        foreach (var (model, cells) in new[] { ("switched-2d", 200.0), ("switched-2d", 800), ("building-4d", 20) })
        {
            var problem = ModelFile.Load(Bench.Example(model));
            var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
            var resolution = new Resolution([.. Enumerable.Repeat(cells, scene.Dimension)]);
            double[] widest = [.. AxisEdges.Measure(scene, resolution).Select(axis => axis.Widest)];
            using var workers = new Workers(1, Budget.Unlimited);
            var grid = new Grid(AxisEdges.Aligned(scene, resolution));
            var layout = new TaylorLayout(scene, widest, (_, _) => widest);
            var convolution = new CellConvolution(grid, layout, withEnvelope: false, workers);
            double[] arrivals = new double[LatticeAxis.Points(layout.Lattice)];
            Array.Fill(convolution.Source, 0.5);
            double seconds = Best(() => convolution.Run(Product.Side.Lower, arrivals)), rate = convolution.MultiplyAdds / seconds;
            Bench.Row(model, $"{grid.Count:N0}", $"{seconds * 1e3:F2}", $"{rate / 1e9:F1}", $"{100 * rate / peak:F0}%");
        }

        return true;
    }

    private static double Best(Action work) => Enumerable.Range(0, 30).Min(_ =>
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    });

    /// <summary>Enough independent chains to hide the latency of a multiply-add on every port.</summary>
    [MethodImpl(Lanes.Hot | MethodImplOptions.NoInlining)]
    private static double Peak<T>()
        where T : struct, ILanes<T>
    {
        T x = T.All(1e-9), a = T.All(1), b = T.All(2), c = T.All(3), d = T.All(4), e = T.All(5), f = T.All(6);
        T g = T.All(7), h = T.All(8), i = T.All(9), j = T.All(10), k = T.All(11), l = T.All(12);
        for (int round = 0; round < PeakRounds; round++)
        {
            (a, b, c, d) = (T.MultiplyAdd(x, x, a), T.MultiplyAdd(x, x, b), T.MultiplyAdd(x, x, c), T.MultiplyAdd(x, x, d));
            (e, f, g, h) = (T.MultiplyAdd(x, x, e), T.MultiplyAdd(x, x, f), T.MultiplyAdd(x, x, g), T.MultiplyAdd(x, x, h));
            (i, j, k, l) = (T.MultiplyAdd(x, x, i), T.MultiplyAdd(x, x, j), T.MultiplyAdd(x, x, k), T.MultiplyAdd(x, x, l));
        }

        return (a + b + c + d + e + f + g + h + i + j + k + l).Sum();
    }
}
