namespace Bracket.Tests.Docs;

/// <summary>The code of docs/library.md, which <see cref="ManualTests"/> holds to be word for word the same.</summary>
#pragma warning disable xUnit1051 // The manual's code passes no cancellation token.
public class LibrarySnippets
{
    [Fact]
    public void The_library_page_runs()
    {
        using var scratch = new ScratchFolder();
        string folder = scratch.Path;

        var system = new StochasticSystem(
            state: [new Variable("position", -2, 2), new Variable("speed", -1, 1)],
            dynamics: Dynamics.Linear(
                a: new[,] { { 1, 0.5 }, { 0, 0.8 } },
                b: new[,] { { 0.0 }, { 0.3 } },
                noise: Noise.FromStd(0.1, 0.1)),
            inputs: [Input.Range("force", -1, 1, points: 5)]);
        var regions = new Dictionary<string, Region>
        {
            ["dock"] = Region.Box(("position", 0.8, 1.2), ("speed", -0.3, 0.3)),
            ["danger"] = Region.Where("position + speed >= 1.7"),
        };
        var problem = new Problem(system, "!danger U<=12 dock", regions, initial: [[-1, 0]]);

        var plant = new StochasticSystem(
            [new Variable("x", -1, 1), new Variable("v", double.NegativeInfinity, double.PositiveInfinity)],
            Dynamics.Derivative(["v", "u - sin(x) + gust"], Noise.FromStd(0, 0.02)),
            new SystemOptions
            {
                Inputs = [Input.Continuous("u", -2, 2)],
                Randoms = [RandomVariable.Normal("gust", mean: 0, std: 0.05)],
                Sampling = new Sampling(period: 0.2),
                Measurement = new Measurement(new[,] { { 1.0, 0 } }, Noise.FromStd(0.01)),
            });
        var observed = new Problem(plant, "G<=20 domain")
            .WithStarts(Start.Within((-0.1, 0.1), (0, 0)), Start.Gaussian([0.3, 0], Noise.FromStd(0.02, 0.02)));

        Assert.All(Solver.Solve(observed, new SolveOptions { Tolerance = 0.01 }).Points, start => Assert.InRange(start.Lower, 0.99, 1));

        File.WriteAllText(Path.Combine(folder, "wind.csv"), "time;gust\n0:00;0,1\n0:01;-0,2\n0:02;0,05\n");

        var log = SampleTable.Load(Path.Combine(folder, "wind.csv"));
        var uncertain = new StochasticSystem(
            [new Variable("v", -1, 1)],
            Dynamics.Nonlinear(["v + (u + gust + slip) / mass"]),
            new SystemOptions
            {
                Inputs = [Input.Continuous("u", -1, 1)],
                Disturbances = [new Disturbance("mass", 0.9, 1.1)],
                Randoms = [RandomVariable.Column("gust", log, confidence: 0.99), RandomVariable.Uniform("slip", -0.1, 0.1)],
            });

        Assert.Equal((3, 0.99), (log.Count, uncertain.Confidence));
        File.Delete(Path.Combine(folder, "wind.csv"));

        Solution solution = Solver.Solve(problem, new SolveOptions { Tolerance = 0.02, TimeLimit = TimeSpan.FromMinutes(5) });
        PointBounds bounds = solution.At(-1, 0);
        Simulation simulation = solution.Simulate([-1, 0], new SimulationOptions { Runs = 5000, Seed = 1 });

        Assert.True(solution.Converged && simulation.Low <= bounds.Upper && bounds.Lower <= simulation.High);

        ControllerRun run = solution.Controller.Start();
        double position = -1, speed = 0;
        while (run.Step(position, speed) is { } action)
            (position, speed) = (position + (0.5 * speed), (0.8 * speed) + (0.3 * action.Inputs[0]));

        bool docked = run.Status == PropertyStatus.Met;

        Assert.True(docked);
        Assert.InRange(position, 0.8, 1.2);

        ResultFile.Save(solution, Path.Combine(folder, "dock.zip"));
        Solution loaded = ResultFile.Load(Path.Combine(folder, "dock.zip"));
        CExport.Save(loaded, Path.Combine(folder, "dock.c"));
        CsvExport.Save(loaded, Path.Combine(folder, "dock.csv"));
        Report.Save(loaded, Path.Combine(folder, "dock.html"));

        Assert.Equal(bounds.Lower, loaded.Points[0].Lower);
        Assert.Equal(5, Directory.GetFiles(folder).Length);
    }
}
