using Bracket.Geometry;
using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Grids.Nested;
using Bracket.Grids.Taylor;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Tests.Soundness;

/// <summary>One step of each method on rough value functions, against quadrature at random points of every cell.</summary>
public class SingleStepTests
{
    private static readonly Objective[] Objectives =
    [
        new(Side.Lower, Choice.Maximise),
        new(Side.Upper, Choice.Maximise),
        new(Side.Lower, Choice.Minimise),
        new(Side.Upper, Choice.Follow),
    ];

    private static readonly (Method Method, int Cells)[] Grids =
        [(Method.Taylor, 9), (Method.Taylor, 18), (Method.Nested, 4), (Method.Nested, 12), (Method.Imdp, 9)];

    public static TheoryData<Method, Kind, int> Cases { get; } =
    [
        .. Enum.GetValues<Kind>().Where(kind => kind < Kind.SingularNoise)
            .SelectMany(kind => Grids.Select(grid => (grid.Method, kind, grid.Cells)))
            .Where(row => row is not (Method.Imdp, Kind.Mixture, _)),
    ];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_step_encloses_the_expectation_of_rough_values(Method method, Kind kind, int cells)
    {
        var random = new Random(((int)kind * 100) + cells);
        var plant = new RandomPlant(kind, random);
        var problem = new Problem(plant.System(), "G<=3 domain");
        using var workers = new Workers(1, Budget.Unlimited);
        var scene = new Scene(Subsystem.Whole(problem.System).Plant, problem.Requirement);
        IMethod builder = method switch
        {
            Method.Taylor => new TaylorMethod(),
            Method.Nested => new NestedMethod(),
            _ => new ImdpMethod(Extrema.Convex),
        };
        var abstraction = builder.Build(scene, new Resolution([cells, cells]), workers);

        // The chance of landing in each cell, from a few points of each cell; a cell that the domain cuts is given the value 0.
        var all = abstraction.Grids.SelectMany(grid => Enumerable.Range(0, grid.Count).Select(cell => new Cell(grid, cell))).ToArray();
        double[] Corner() => [(2.0 * random.Next(2)) - 1, (2.0 * random.Next(2)) - 1];
        double[] Inner() => [(2 * random.NextDouble()) - 1, (2 * random.NextDouble()) - 1];
        double[][] ChancesFrom(double[] state) =>
            [.. plant.Actions.Select((moves, action) => Chances(moves, state, all, abstraction.Grids[abstraction.GridAfter[action]]))];

        List<(int Index, double[] Xi, double[][] Chances)> probes = [];
        foreach (var (index, cell) in all.Index())
        {
            foreach (double[] xi in (double[][])[Corner(), Inner(), Inner()])
            {
                if (IsInSquare(cell.At(xi)))
                    probes.Add((index, xi, ChancesFrom(cell.At(xi))));
            }
        }

        Func<int, int, bool>[] patterns =
        [
            (i, _) => i >= cells / 2, (i, j) => i + j < cells, (i, j) => (i + j) % 2 == 0, (i, j) => ((i / 3) + (j / 3)) % 2 == 0,
            (i, j) => i == cells / 2 && j == cells / 3, (i, j) => i != cells / 2 || j != cells / 2, (_, _) => random.Next(2) == 0,
        ];
        double narrowest = 1;
        foreach (var pattern in patterns)
        {
            double[] rough = [.. all.Select(cell => cell.IsInside && pattern(cell.Number / cells, cell.Number % cells) ? 1.0 : 0)];
            double Expectation(double[] chances) => chances.Zip(rough, (p, v) => p * v).Sum();
            double[][] expected = [.. probes.Select(probe => probe.Chances.Select(Expectation).ToArray())];
            ushort[] actions = new ushort[all.Length];
            foreach (var objective in Objectives)
            {
                double[] values = new double[abstraction.ValueLength], arrivals = new double[abstraction.ArrivalLength];
                rough.CopyTo(values, 0);
                abstraction.Gather(objective.Side, [new Continuation(values, 0)], arrivals);
                abstraction.Backup(objective, arrivals, values, actions, loyalty: 0);
                foreach (var ((cell, xi, _), byAction) in probes.Zip(expected))
                {
                    double[] Terms() => [.. Enumerable.Range(0, Quadratic.Terms(2)).Select(term => values[(term * all.Length) + cell])];
                    double bound = method == Method.Taylor ? Quadratic.At(Terms(), xi) : values[cell];
                    double truth = !objective.CoversAllActions ? byAction[actions[cell]]
                        : objective.Side == Side.Upper ? byAction.Max()
                        : byAction.Min();
                    Assert.True(objective.Sign * (truth - bound) >= -1e-9, $"{objective}: {bound} against {truth} in cell {cell}");
                    narrowest = truth is > 0.01 and < 0.99 ? Math.Min(narrowest, Math.Abs(truth - bound)) : narrowest;
                }
            }
        }

        // The bounds come near the truth somewhere, so the test is not passed by [0, 1].
        Assert.InRange(narrowest, 0, method == Method.Taylor ? 0.002 : 0.05);
    }

    private static bool IsInSquare(double[] state) => state.All(x => Math.Abs(x) <= 1);

    private static double[] Chances(Move[] moves, double[] from, Cell[] cells, Grid target)
    {
        double[] chances = new double[cells.Length];
        foreach (var move in moves)
        {
            double[] mean = move.Mean(from);
            for (int cell = 0; cell < cells.Length; cell++)
            {
                foreach (var (x, y, weight) in cells[cell].Grid == target ? cells[cell].Nodes : [])
                    chances[cell] += move.Probability * weight * move.Density(x - mean[0], y - mean[1]);
            }
        }

        return chances;
    }

    private sealed class Cell
    {
        private readonly Interval[] box;

        public Cell(Grid grid, int number)
        {
            Grid = grid;
            Number = number;
            box = grid.Box(number);
            double[] origin = At([-1, -1]), first = At([1, -1]), second = At([-1, 1]);
            IsInside = new[] { origin, first, second, At([1, 1]) }.All(IsInSquare);
            double area = Math.Abs(((first[0] - origin[0]) * (second[1] - origin[1])) - ((first[1] - origin[1]) * (second[0] - origin[0])));
            var rule = Quadrature.Along(-1, 1, [], 2, area > 0.1 ? 10 : area > 0.02 ? 7 : 5).ToArray();
            var nodes =
                from u in rule
                from v in rule
                let state = At([u.At, v.At])
                select (state[0], state[1], area * u.Weight * v.Weight / 4);
            Nodes = IsInside ? [.. nodes] : [];
        }

        public Grid Grid { get; }

        public int Number { get; }

        public bool IsInside { get; }

        public (double X, double Y, double Weight)[] Nodes { get; }

        public double[] At(double[] xi)
        {
            double[] state = new double[2];
            double Coordinate(int axis) => double.Lerp(box[axis].Low, box[axis].High, (xi[axis] + 1) / 2);
            Grid.ToState([Coordinate(0), Coordinate(1)], state);
            return state;
        }
    }
}
