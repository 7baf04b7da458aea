namespace Bracket.Tests;

/// <summary>Short ways to solve in a test.</summary>
internal static class Shortcuts
{
    /// <summary>How many seeds the tests on random problems try.</summary>
    public static int SeedCount => int.TryParse(Environment.GetEnvironmentVariable("BRACKET_SEEDS"), out int seeds) ? seeds : 2;

    public static Problem Example(string name) => ModelFile.Load(Repository.Example(name));

    public static Solution Solve(Problem problem, SolveOptions options) =>
        Solver.Solve(problem, options, TestContext.Current.CancellationToken);

    public static Solution Verify(Problem problem, SolveOptions options) =>
        Solver.Verify(problem, options, TestContext.Current.CancellationToken);

    public static Simulation Simulate(Solution solution, IReadOnlyList<double> initial, SimulationOptions options) =>
        solution.Simulate(initial, options, TestContext.Current.CancellationToken);

    public static SolveOptions On(Method method, params int[] cells) => new() { Method = method, Cells = cells };

    /// <summary>Requires that the bounds on the optimum hold a value that is known to within <paramref name="within"/>.</summary>
    public static void Encloses(PointBounds bounds, double optimum, double within, string context = "")
    {
        Assert.True(
            bounds.Lower <= optimum + within && optimum - within <= bounds.Best,
            $"{context}: [{bounds.Lower}, {bounds.Best}] misses {optimum} ± {within} at ({string.Join(", ", bounds.X)})");
        Assert.InRange(bounds.Upper, bounds.Lower, bounds.Best);
    }
}
