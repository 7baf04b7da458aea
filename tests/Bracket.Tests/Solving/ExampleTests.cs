using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Solving;

/// <summary>The bundled models, against reference values from fine uncertified grids and against simulation.</summary>
public class ExampleTests
{
    private static readonly Dictionary<string, SolveOptions> Settings = new()
    {
        ["safety-2d-table1"] = new() { Tolerance = 1e-4 },
        ["safety-2d"] = new() { Tolerance = 1e-4 },
        ["safety-2d imdp"] = On(Method.Imdp, 38),
        ["safety-2d lipschitz"] = On(Method.Lipschitz, 38),
        ["scaling-2d"] = new() { Tolerance = 1e-3, Decompose = false },
        ["scaling-2d imdp"] = On(Method.Imdp, 30),
        ["scaling-2d nested"] = On(Method.Nested, 100),
        ["scaling-11d"] = new() { Tolerance = 1e-5 },
        ["switched-2d"] = new() { Tolerance = 1e-3 },
        ["switched-2d imdp"] = new() { Method = Method.Imdp, CellSize = 0.2, EdgeSize = 0.1 },
        ["switched-2d nested"] = On(Method.Nested, 50),
        ["ring-6d"] = On(Method.Nested, 6),
        ["ring-7d"] = On(Method.Nested, 4),
        ["car-parking"] = new() { Tolerance = 1e-3 },
        ["car-parking imdp"] = On(Method.Imdp, 20),
        ["random-switching"] = new() { Tolerance = 1e-3 },
        ["random-switching nested"] = On(Method.Nested, 80),
        ["van-der-pol"] = new() { Tolerance = 5e-3 },
        ["van-der-pol imdp"] = On(Method.Imdp, 20),
        ["robot-reach-avoid"] = new() { Tolerance = 5e-3 },
        ["robot-reach-avoid nested"] = On(Method.Nested, 30),
        ["package-delivery"] = new() { Tolerance = 0.01, Over = GapMeasure.Points },
        ["building-4d"] = new() { Tolerance = 0.05, Over = GapMeasure.Mean },
        ["docking"] = new() { Tolerance = 0.03, Over = GapMeasure.Points },
        ["docking-held"] = new() { Tolerance = 0.05, Over = GapMeasure.Points },
        ["balance"] = new() { Tolerance = 0.02, Over = GapMeasure.Points },
        ["gate taylor"] = On(Method.Taylor, 60, 40, 20) with { Over = GapMeasure.Points },
        ["dubins"] = new() { Tolerance = 1e-3, Over = GapMeasure.Points },
        ["swing-up"] = new() { Tolerance = 1e-3, Over = GapMeasure.Points },
        ["mountain-car"] = new() { Tolerance = 1e-3, Over = GapMeasure.Points },
        ["rare"] = On(Method.Taylor, 30, 36),
        ["vehicle-3d"] = new() { Tolerance = 0.1, Over = GapMeasure.Points },
        ["traffic-5d"] = On(Method.Taylor, 7, 5, 7, 5, 7) with { Over = GapMeasure.Points },
        ["anaesthesia"] = On(Method.Nested, 30, 40, 60),
    };

    private static readonly Dictionary<string, Lazy<Solution>> Solutions =
        Settings.ToDictionary(entry => entry.Key, entry => new Lazy<Solution>(() => Solve(Example(entry.Key.Split(' ')[0]), entry.Value)));

    public static TheoryData<string> Runs { get; } = [.. Settings.Keys];

    public static TheoryData<string> RunsWithReference { get; } = [.. Settings.Keys.Where(run => Reference.Exists(run.Split(' ')[0]))];

    [Theory]
    [MemberData(nameof(RunsWithReference))]
    public void Bounds_enclose_the_reference(string run) => Reference.Check(run.Split(' ')[0], Solutions[run].Value);

    [Theory]
    [MemberData(nameof(Runs))]
    public void The_tolerance_is_reached_and_simulation_agrees(string run)
    {
        var solution = Solutions[run].Value;
        Assert.True(solution.Converged);
        double gap = solution.Over switch
        {
            GapMeasure.Domain => solution.Gap.Max,
            GapMeasure.Mean => solution.Gap.Mean,
            _ => solution.Points.Max(point => point.Best - point.Lower),
        };
        Assert.InRange(gap, 0, Settings[run].Tolerance ?? 1);
        foreach (var point in solution.Points)
        {
            var simulation = Simulate(solution, point.X, new() { Runs = run == "package-delivery" ? 1000 : 10_000, Seed = 1 });
            Assert.True(
                simulation.Low <= point.Upper && point.Lower <= simulation.High,
                $"[{simulation.Low}, {simulation.High}] against [{point.Lower}, {point.Upper}]");
        }
    }
}
