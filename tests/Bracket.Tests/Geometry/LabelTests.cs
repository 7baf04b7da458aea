using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;
using static System.FormattableString;

namespace Bracket.Tests.Geometry;

public class LabelTests
{
    [Theory]
    [InlineData(1, 0.0)]
    [InlineData(2, 0.6)]
    [InlineData(3, -0.9)]
    public void Every_state_has_a_letter_of_its_cell_and_nearly_every_letter_occurs(int seed, double correlation)
    {
        var random = new Random(seed);
        var shapes = Enumerable.Range(0, 6).Select(i => i % 2 == 0 ? Polygon(random, 0.5) : Box(random));
        var scene = SceneOf(shapes, correlation, "x + 2*y <= 1.7");
        var grid = new WhitenedGrids(scene).Build(new Resolution([9, 7], EdgeSize: 0.15), Budget.Unlimited).Single();
        var letters = new CellLetters(scene, grid, Budget.Unlimited);
        HashSet<(int, int)> seen = [];
        for (int probe = 0; probe < 300_000; probe++)
        {
            double Draw(int axis) => double.Lerp(grid.Extent(axis).Low, grid.Extent(axis).High, random.NextDouble());
            double[] coordinates = [Draw(0), Draw(1)];
            double[] state = new double[2];
            grid.ToState(coordinates, state);
            int cell = grid.Locate(state), letter = scene.Requirement.LetterAt(state);
            if (seen.Add((cell, letter)))
                Assert.True(grid.Box(cell).Zip(coordinates).All(axis => axis.First.Widen(1e-12).Contains(axis.Second)));

            Assert.True(letters[cell].Contains(letter) && (letter == Alphabet.Outside) != scene.Landscape.Contains(state));
        }

        Assert.InRange(seen.Count, 0.95 * Enumerable.Range(0, grid.Count).Sum(cell => letters[cell].Length), int.MaxValue);
    }

    [Fact]
    public void Contact_of_measure_zero_adds_no_letter()
    {
        // The box's faces fall on edges that rounding does not hit exactly, and the diagonal passes through corners of cells.
        var scene = SceneOf([Region.Box(("x", -0.3, 0.1), ("y", 0.7, 1)), Region.Where("x + y <= -0.5")], correlation: 0);
        var grid = new WhitenedGrids(scene).Build(new Resolution([20, 20]), Budget.Unlimited).Single();
        var letters = new CellLetters(scene, grid, Budget.Unlimited);

        var cut = Enumerable.Range(0, grid.Count).Where(cell => letters[cell].Length > 1).ToArray();

        Assert.Equal(15, cut.Length);
        Assert.All(cut, cell => Assert.Equal(-0.5, grid.Centre(cell).Sum(), 1e-12));
    }

    [Fact]
    public void Nested_boxes_make_one_letter_each()
    {
        var boxes = Enumerable.Range(1, 20).Select(i => Region.Box(("x", -i / 21.0, i / 21.0), ("y", -i / 22.0, i / 22.0)));
        Assert.Equal(21, SceneOf(boxes, 0).Requirement.Automaton.Alphabet.Count);
    }

    [Fact]
    public void Hundreds_of_polygons_are_taken()
    {
        var random = new Random(5);
        var scene = SceneOf(Enumerable.Range(0, 300).Select(_ => Polygon(random, 0.04)), 0);
        for (int probe = 0; probe < 20_000; probe++)
            Assert.NotEqual(Alphabet.Outside, scene.Requirement.LetterAt([(2 * random.NextDouble()) - 1, (2 * random.NextDouble()) - 1]));
    }

    [Fact]
    public void Constraints_are_separated_exactly_when_no_point_meets_them()
    {
        Interval[] box = [new(0, 1), new(0, 1)];
        Constraint[] Triangle(double size) => [new([-1, -1], -1), new([2, -1], size), new([-1, 2], size)];
        Assert.True(Separation.IsEmpty(box, Triangle(0.499)));
        Assert.False(Separation.IsEmpty(box, Triangle(0.5)));
    }

    private static Region Box(Random random) =>
        Region.Box(("x", -random.NextDouble(), random.NextDouble()), ("y", random.NextDouble() - 1, random.NextDouble()));

    private static Region Polygon(Random random, double radius)
    {
        double x = (2 * random.NextDouble()) - 1, y = (2 * random.NextDouble()) - 1, turn = random.NextDouble();
        return Region.Where(string.Join(" & ", Enumerable.Range(0, 5).Select(side => Math.SinCos(turn + (side * 2 * Math.PI / 5)))
            .Select(normal => Invariant($"{normal.Cos}*(x - {x}) + {normal.Sin}*(y - {y}) <= {radius}"))));
    }

    private static Scene SceneOf(IEnumerable<Region> shapes, double correlation, string? domain = null)
    {
        var noise = Noise.FromCovariance(new[,] { { 0.04, 0.02 * correlation }, { 0.02 * correlation, 0.01 } });
        var system = new StochasticSystem([new("x", -1, 1), new("y", -1, 1)], Dynamics.Linear(Matrices.Identity(2), noise), domain: domain);
        var regions = shapes.Index().ToDictionary(shape => $"r{shape.Index}", shape => shape.Item);
        var problem = new Problem(system, $"F ({string.Join(" | ", regions.Keys)})", regions);
        return new Scene(Subsystem.Whole(system).Plant, problem.Requirement);
    }
}
