using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Tests.Grids;

/// <summary>The kernel that bounds a vector of cells at once, at every width and length, against its plain twin.</summary>
public class CellUpdateTests
{
    private const string Line = """
        state: { x: [-1, 1] }
        inputs: { u: { values: [-0.2, 0, 0.1, 3] } }
        dynamics: { next: { x: 0.9 * x + u }, noise: { std: 0.15 } }
        """;

    private const string Mixture = """
        state: { x: [-1, 1], y: [-1, 1] }
        modes:
          a: { A: [[0.1, 0.9], [0.8, 0.2]], noise: { G: [[0.3, 0.1], [0.1, 0.2]] } }
          b: { A: [[2.5, 0.2], [0.1, 0.9]], noise: { std: [0.2, 0.15] } }
          c:
            mixture:
              - { probability: 0.3, A: [[0.8, 0], [0, 0.7]], noise: { std: [0.2, 0.15] } }
              - { probability: 0.7, A: [[0.5, -0.4], [0.4, 0.5]], noise: { std: [0.25, 0.25] } }
        """;

    private const string Curved = """
        state: { x: [-1, 1], y: [-1, 1] }
        inputs: { u: { range: [-0.3, 0.3], points: 7 } }
        dynamics: { next: { x: x + 0.2 * sin(3 * y) + 0.2 * u * x * x, y: 0.7 * y + u }, noise: { G: [[0.2, 0], [0.1, 0.2]] } }
        """;

    private const string Solid = """
        state: { x: [-1, 1], y: [-1, 1], z: [-1, 1] }
        inputs: { u: { values: [-0.1, 0, 0.1] } }
        dynamics: { next: { x: 0.8 * x + u, y: 0.5 * y + 0.2 * x * z * y, z: 0.6 * z - 0.2 * x - u }, noise: { std: [0.3, 0.25, 0.3] } }
        """;

    private const string Five = """
        state: { a: [-1, 1], b: [-1, 1], c: [-1, 1], d: [-1, 1], e: [-1, 1] }
        inputs: { u: { values: [-0.05, 0.05] } }
        dynamics:
          next: { a: 0.5 * a + 0.1 * e + u, b: 0.4 * b + 0.1 * a, c: 0.3 * c - 0.2 * b, d: 0.5 * d + 0.1 * c - u, e: 0.4 * e + 0.1 * d }
          noise: { std: 0.5 }
        """;

    [Theory]
    [InlineData(Line, 37, 37)]
    [InlineData(Mixture, 21, 120)]
    [InlineData(Curved, 19, 80)]
    [InlineData(Solid, 11, 40)]
    [InlineData(Five, 5, 16)]
    public unsafe void Every_width_and_length_gives_the_plain_bounds(string system, int cells, int tried)
    {
        var problem = ModelFile.Parse(system + "\nproperty: G<=2 domain");
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var (plant, size, terms) = (scene.Plant, scene.Dimension, Quadratic.Terms(scene.Dimension));
        using var workers = new Workers(1, Budget.Unlimited);
        var grid = new Grid([.. Enumerable.Repeat(Enumerable.Range(0, cells + 1).Select(i => (2.0 * i / cells) - 1).ToArray(), size)]);
        double[] widest = [.. Enumerable.Repeat(2.0 / cells, size)];
        var drifts = new DriftImages(scene, grid, widest, workers);
        var layout = new TaylorLayout(scene, widest, drifts.ShearedReach);
        Spline[] splines = [.. layout.Splines.Select(spline => new Spline(layout, spline, workers))];
        var allowance = new Allowance([new(0, 1e-4), new(1e-3, 1e-7)]);
        double[] arrivals = Pinned.Copy<double>(Hill(layout.Lattice));
        var random = new Random(cells);
        foreach (var (direction, negligible) in (ReadOnlySpan<(double, Interval)>)[(1, new(1e-6, 1e-4)), (-1, 3e-3)])
        {
            Array.ForEach(splines, spline => spline.Fit(arrivals.Start(), direction));
            int first = random.Next(grid.Count - tried + 1);
            ushort[] hints = [.. Enumerable.Range(0, tried).Select(_ => (ushort)random.Next(plant.Actions.Length))];
            (ushort[] Actions, double[] Lower, double[] Cover) Run(int width, int length)
            {
                var (update, batch) = (CellUpdate.Create(width, plant, drifts, splines, allowance), new CellBatch(grid, drifts, width));
                var (actions, lower, cover) = (hints.ToArray(), new double[terms * tried], new double[terms * tried]);
                update.Aim(direction, negligible);
                for (int start = 0; start < tried; start += length)
                {
                    var chosen = actions.AsSpan(start, Math.Min(length, tried - start));
                    if (length == 3)
                        batch.Take(grid, [.. Enumerable.Range(first + start, chosen.Length)]);
                    else
                        batch.Take(first + start, chosen.Length);

                    update.Load(batch);
                    update.Search(chosen, loyalty: 1e-3);
                    update.Bound(chosen, Side.Lower, lower.AsSpan(start), tried);
                    update.Cover(chosen, cover.AsSpan(start), tried);
                }

                return (actions, lower, cover);
            }

            var alone = Run(2, 1);
            for (int cell = 0; cell < tried; cell++)
            {
                var plain = new PlainCellUpdate(plant, splines, allowance, direction, negligible, grid.Box(first + cell));
                int action = plain.Search(hints[cell], loyalty: 1e-3);
                double[] lower = plain.Bound(action, -direction), cover = plain.Cover(action);
                Assert.Equal(action, alone.Actions[cell]);
                for (int term = 0; term < terms; term++)
                {
                    Assert.Equal(direction * lower[term], alone.Lower[(term * tried) + cell], 1e-11);
                    Assert.Equal(direction * cover[term], alone.Cover[(term * tried) + cell], 1e-11);
                }
            }

            Assert.Contains(alone.Cover[tried..], slope => slope != 0 || direction < 0);
            var batches = from width in (int[])[2, 4, 8] from length in Enumerable.Range(2, width - 1) select (width, length);
            foreach (var (width, length) in batches)
            {
                var together = Run(width, length);
                Assert.Equal(alone.Actions, together.Actions);
                Assert.Equal(alone.Lower, together.Lower);
                Assert.Equal(alone.Cover, together.Cover);
            }
        }
    }

    /// <summary>Near 1 in the middle, and flat at 0 far out.</summary>
    private static double[] Hill(LatticeAxis[] lattice) => lattice.Index().Aggregate((double[])[1.0], (heights, axis) =>
    [
        .. from height in heights
           from point in Enumerable.Range(0, axis.Item.Count)
           select height * Math.Exp(-Math.Pow(axis.Item[point] - (0.1 * axis.Index) + 0.13, 4)),
    ]);
}
