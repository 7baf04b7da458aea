using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Solving;

/// <summary>The bundled models with disturbances, other laws, guards or faults, against their references and against simulation.</summary>
public class UncertainExampleTests
{
    [Theory]
    [InlineData("patrol-robot", Method.Auto, 0.1)]
    [InlineData("drone-mass", Method.Auto, 1e-6)]
    [InlineData("drone-mass", Method.Taylor, 1e-6)]
    [InlineData("room-exponential", Method.Auto, 1e-7)]
    [InlineData("room-exponential", Method.Taylor, 1e-7)]
    [InlineData("triangular", Method.Auto, 1e-6)]
    [InlineData("triangular", Method.Taylor, 1e-4)]
    [InlineData("inventory", Method.Auto, 0.02)]
    [InlineData("multiplicative", Method.Auto, 0.4)]
    [InlineData("failing-heater", Method.Auto, 0.005)]
    public void The_gap_is_reached_and_agrees_with_the_reference_and_with_simulation(string example, Method method, double gap)
    {
        var solution = Solve(Example(example), new() { Method = method, Tolerance = gap, Over = GapMeasure.Points });

        Reference.Check(example, solution);
        foreach (var (start, point) in solution.Points.Index())
        {
            var simulation = solution.SimulateFrom(start, new() { Runs = 4000, Seed = 1 }, TestContext.Current.CancellationToken);
            Assert.InRange(point.Best - point.Lower, 0, gap);
            Assert.InRange(point.Lower, 0, simulation.High);

            // The adversary that was found is about as bad as any, but a box is simulated from all of its states.
            Assert.InRange(simulation.Low, 0, solution.Problem.Starts[start].Kind == StartKind.Point ? point.Upper + 0.01 : 1);
        }
    }

    [Fact]
    public void A_grid_refuses_more_uncertain_quantities_than_it_can_carry()
    {
        string[] names = [.. Enumerable.Range(0, 16).Select(i => $"d{i}")];
        var problem = ModelFile.Parse($$"""
            state: { x: [-1, 1] }
            disturbances: { {{string.Join(", ", names.Select(name => $"{name}: [-0.01, 0.01]"))}} }
            dynamics: { next: { x: 0.5 * x + {{string.Join(" + ", names)}} }, noise: { std: 0.1 } }
            property: G<=3 domain
            initial: [[0]]
            """);

        Assert.Contains("more than 15 disturbances", Assert.Throws<InputException>(() => Solve(problem, On(Method.Taylor, 9))).Message);
        Assert.InRange(Solve(problem, new()).Points[0].Lower, 0.99, 1);
    }
}
