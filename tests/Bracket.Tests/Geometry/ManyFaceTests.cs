using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Models;
using Bracket.Numerics;
using static System.FormattableString;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Geometry;

public class ManyFaceTests
{
    [Theory]
    [InlineData(400, false, Method.Taylor)]
    [InlineData(400, true, Method.Imdp)]
    [InlineData(3990, true, Method.Taylor)]
    [InlineData(3990, false, Method.Nested)]
    public void A_polygon_of_many_sides_holds_what_its_circle_does(int sides, bool isDomain, Method method)
    {
        string polygon = Polygon(sides, 0.5);
        var regions = new Dictionary<string, Region> { ["disc"] = Region.Where(polygon) };
        var problem = new Problem(Plane(isDomain ? polygon : null), isDomain ? "X true" : "X disc", regions);

        var bounds = Solve(problem, On(method, 40)).At(0, 0);

        // The distance from the mean has a Rayleigh distribution.
        Encloses(bounds, 1 - Math.Exp(-0.5 * 0.5 / (2 * 0.3 * 0.3)), 1e-4);
        Assert.InRange(bounds.Best - bounds.Lower, 0, method == Method.Taylor ? 0.002 : 0.2);
    }

    [Fact]
    public void Polygons_of_many_sides_have_just_the_letters_that_occur()
    {
        static int Letters(params string[] polygons)
        {
            var regions = polygons.Index().ToDictionary(polygon => $"r{polygon.Index}", polygon => Region.Where(polygon.Item));
            return new Problem(Plane(), $"F ({string.Join(" | ", regions.Keys)})", regions).Requirement.Automaton.Alphabet.Count;
        }

        Assert.Equal(3, Letters(Polygon(1990, 0.8), Polygon(1990, 0.4)));
        Assert.Equal(6, Letters(Polygon(1300, 0.3, -0.5), Polygon(1300, 0.3), Polygon(1300, 0.3, 0.5)));
        Assert.Equal(11, Letters([.. Enumerable.Range(0, 10).Select(i => Polygon(390, 0.08, -0.9 + (0.2 * i)))]));
    }

    [Fact]
    public void The_pieces_of_a_cell_have_the_areas_of_their_shapes()
    {
        Interval[] cell = [new(-1, 1), new(-1, 1)];
        Polytope[] Disc(double radius) => [Plane(Polygon(60, radius)).Cut];
        var faces = new Arrangement(new Landscape(cell, Disc(0.9)[0], [Disc(0.5)]), null, null);
        double[] outside = new double[9], ring = new double[9], disc = new double[9];

        Assert.True(PieceMoments.TryAdd(faces, cell, labels => labels is null ? outside : labels[0] ? disc : ring, Budget.Unlimited));

        static double Share(double radius) => 60 * Math.Tan(Math.PI / 60) * radius * radius / 4;
        Assert.Equal(Share(0.5), disc[0], 1e-5);
        Assert.Equal(Share(0.9) - Share(0.5), ring[0], 1e-5);
        Assert.Equal(1, outside[0] + ring[0] + disc[0], 1e-13);
    }

    [Fact]
    public void Work_on_faces_stops_when_the_budget_is_spent()
    {
        using var interruption = new CancellationTokenSource();
        var budget = new Budget(double.PositiveInfinity, interruption.Token);
        var problem = new Problem(Plane(Polygon(400, 0.5)), "X true");
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        var grid = new Grid([[-1, 1], [-1, 1]]);
        var letters = new CellLetters(scene, grid, budget);
        var initialStates = new InitialStates(scene, letters, budget);
        int simplices = 0;
        double[]? Interrupt(bool[]? labels)
        {
            interruption.Cancel();
            simplices++;
            return null;
        }

        Assert.Throws<OperationCanceledException>(() => PieceMoments.TryAdd(letters.FacesIn(grid.Box(0)), grid.Box(0), Interrupt, budget));
        Assert.InRange(simplices, 1, 32);
        Assert.Throws<OperationCanceledException>(() => letters.LettersOf(grid.Box(0)));
        Assert.Throws<OperationCanceledException>(() => new CellLetters(scene, grid, budget));
        Assert.Throws<OperationCanceledException>(() => initialStates.Cells(scene.Requirement.StateAt([0, 0]), grid).ToArray());
    }

    private static string Polygon(int sides, double radius, double x = 0)
    {
        string Face((double Sin, double Cos) normal) =>
            Invariant($"{normal.Cos:.00000}*x{normal.Sin:+.00000;-.00000}*y<={radius + (x * normal.Cos):.0####}");

        return string.Join("&", Enumerable.Range(0, sides).Select(side => Face(Math.SinCos((side + 0.3) * 2 * Math.PI / sides))));
    }

    private static StochasticSystem Plane(string? domain = null) => new(
        [new("x", -1, 1), new("y", -1, 1)],
        Dynamics.Linear(new double[2, 2], Noise.FromCovariance(new[,] { { 0.09, 0 }, { 0, 0.09 } })),
        domain: domain);
}
