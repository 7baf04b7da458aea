using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Tests.Formats.Results;

/// <summary>Small solutions with tubes, and what their controllers may be shown. <see cref="Specimens"/> solves and keeps them.</summary>
internal static class TubeSpecimens
{
    private const string Cart = """
        name: Cart
        state: { x: [-2, 2], v: [-inf, inf] }
        inputs:
          push: { range: [-1, 1] }
        dynamics:
          A: [[1, 0.3], [0, 0.9]]
          B: [[0.05], [0.3]]
          noise: { std: [0.02, 0.05] }
        regions:
          goal: "x + 0.3 * v >= 0.9 & x <= 1.4"
        property: F<=7 goal

        """;

    private const string Observed = """
        name: Observed room
        state: { air: [19, 21], wall: [-inf, inf] }
        inputs:
          heat: { range: [-3, 3] }
        dynamics:
          A: [[0.8, 0.2], [0.1, 0.9]]
          B: [[0.5], [0]]
          noise: { std: [0.2, 0.1] }
        measurement:
          C: [[1, 0.1]]
          noise: { std: 0.1 }
        property: G<=6 domain
        initial:
          - { mean: [20, 20], variance: [0.02, 0.3] }
          - [19.6, 21]
        """;

    private const string Moving = """
        clock: k
        state: { x: [-inf, inf], y: [-3, inf] }
        inputs:
          u: { range: [-1, 1] }
          w: { values: [0.5, -0.5, 0, 0.1, -0.1, 0.25] }
        modes:
          slow: { next: { x: 0.9 * x + 0.2 * u, y: 0.8 * y + w }, noise: { std: 0.05 } }
          fast: { next: { x: 0.9 * x + 0.3 + 0.2 * u, y: 0.8 * y + w + 0.05 * sin(x) }, noise: { std: 0.05 } }
        regions:
          lane: "-0.5 <= x - 0.2 * k <= 0.5 & cos(k / 4) * y + 0.1 * k * x <= 2"
          rock: [{ x: [0.5, 0.9], y: [0.4, 2] }, { x: [3, inf] }]
        property: G<=6 (lane & !rock)
        initial: [[0, 0], [-0.2, 0.5]]
        """;

    // The grid is too coarse for the first two starts, and the third is decided at once.
    private const string Beside = """
        name: Tank
        state: { level: [0, 4] }
        inputs:
          pump: { range: [-0.6, 0.6], points: 25 }
        dynamics: { A: 1, B: 1, noise: { std: 0.08 } }
        regions:
          full: { level: [2.8, 3.4] }
        property: F<=5 full
        initial: [[1], { level: [0.8, 1.2] }, [3]]
        """;

    private const string Apart = """
        state: { a: [-1, 1], b: [-1, 1] }
        inputs: { u: { range: [-0.6, 0.6], points: 13 }, v: { range: [-0.6, 0.6], points: 13 } }
        dynamics: { next: { a: 1.5 * a + u, b: 1.4 * b + v }, noise: { std: 0.15 } }
        property: G<=4 domain
        initial: [{ a: [-0.1, 0.5], b: [-0.1, 0.1] }]
        """;

    private const string Drifting = """
        state: { x: [-1, 1], y: [-1, 1] }
        dynamics: { A: [[0.5, 0.1], [0, 0.6]], noise: { std: 0.2 } }
        regions:
          home: { x: [-0.5, 0.5] }
        property: F home
        initial: [[0.9, 0.2]]
        """;

    public static Dictionary<string, Func<Solution>> Recipes { get; } = new()
    {
        ["boxes"] = () =>
            Solve(Cart + "initial: [{ x: [-0.1, 0.1], v: 0 }, [0, 0], [-0.5, 0.4]]", new() { Method = Method.Tube, AtLeast = 0.5 }),
        ["gaussians"] = () => Solver.Solve(ModelFile.Parse(Cart).WithStarts(Gaussians), new() { Method = Method.Tube, Tolerance = 0.5 }),
        ["observed"] = () => Solve(Observed, new() { Tolerance = 0.5 }),
        ["moving"] = () => Solve(Moving, new() { Method = Method.Tube, Tolerance = 0.5 }),
        ["beside"] = () => Solve(Beside, new() { Cells = [8] }),
        ["blind"] = () => Solve(Drifting + "\nmeasurement: { C: [[1, 0]], noise: { std: 0.1 } }", new() { Tolerance = 0.5 }),
        ["beside blocks"] = () => Solve(Apart, new() { Cells = [5] }),
        ["no choice"] = () => Solver.Verify(ModelFile.Parse(Drifting), new() { Method = Method.Tube, Tolerance = 0.5 }),
    };

    public static TheoryData<string> Names => [.. Recipes.Keys];

    private static Start[] Gaussians =>
    [
        Start.Gaussian([0, 0], Noise.FromStd(0.1, 0.03)),
        Start.Gaussian([0, 0], Noise.FromCovariance(new[,] { { 0.002, 0.001 }, { 0.001, 0.003 } })),
        Start.Gaussian([0.1, 0], Noise.FromFactor(new[,] { { 0.1 }, { 0.03 } })),
        Start.Gaussian([0.2, 0], Noise.FromFactor(new[,] { { 0.1 }, { 0.03 } }, new[,] { { 0.7 } })),
        Start.Gaussian([0.3, 0], Noise.FromVariance(0.3).Through(new[,] { { 0.1 }, { 0.03 } })),
    ];

    /// <summary>
    /// Observations for runs, each with the start that its controller is told, if any. They follow a plan or the closed loop, go on
    /// past its end, and are often moved to an edge of a decision or made extreme.
    /// </summary>
    public static IEnumerable<(int? Start, List<double[]> Observations)> Runs(Solution solution, int count)
    {
        var (controller, starts, random) = (solution.Controller, solution.Problem.Starts, new Random(3));
        var (tubes, sensors) = (controller.Dispatch.Tubes, controller.System.Measurement);
        for (int run = 0; run < count; run++)
        {
            var (tube, other) = (tubes[random.Next(tubes.Count)], tubes[random.Next(tubes.Count)]);
            int start = random.Next(starts.Count);
            double spread = Math.Pow(10, -3 + (3.5 * random.NextDouble()));
            double[] Near(double[] planned) => [.. planned.Select(x => x + (spread * (random.NextDouble() - 0.5)))];
            List<double[]> seen = [];
            if (sensors is null && run % 3 == 0)
                new ClosedLoop(controller, start).Run(starts[start], new RandomStream(1, run), 30, seen);

            // Lingering at the first state keeps a property open past the end of the plan.
            for (int step = seen.Count; step < tube.Law.Steps + 3; step++)
                seen.Add(Near(tube.Law.Stages[run % 4 == 1 ? 0 : Math.Min(step, tube.Law.Steps - 1)].Reading));

            seen[0] = random.Next(5) switch
            {
                0 => [.. tube.Law.Stages[0].Reading.Zip(other.Law.Stages[0].Reading, (a, b) => (a + b) / 2)],
                1 when sensors is null => [.. starts[start].Box.Select(side => random.Next(2) == 0 ? side.Low : side.High)],
                _ => seen[0],
            };
            int moved = random.Next(2) * random.Next(seen.Count);
            MoveToAnEdge(controller, tube, moved, seen[moved], random);
            yield return (random.Next(2) == 0 ? start : null, seen);
        }
    }

    private static void MoveToAnEdge(Controller controller, Tube tube, int step, double[] seen, Random random)
    {
        void Onto(ReadOnlySpan<double> normal, double offset)
        {
            double[] factors = [.. normal];
            if (normal.IndexOfAnyExcept(0) is >= 0 and int axis)
                seen[axis] += (offset - seen.Select((x, i) => x * factors[i]).Sum()) / normal[axis];
        }

        var faces = controller.Requirement.LandscapeAt(step).Faces.ToArray();
        var stage = tube.Law.Stages[Math.Min(step, tube.Law.Steps - 1)];
        int choice = controller.System.Measurement is null ? random.Next(3) : 0, input = stage.Inputs.Length - 1;
        if (choice == 1 && faces.Length > 0 && faces[random.Next(faces.Length)] is var face)
            Onto(face.Normal, face.Offset);

        if (choice == 2 && input >= 0 && controller.Actuators[input] is var actuator)
        {
            double[] edges = [.. actuator.Thresholds, actuator.Range.Low, actuator.Range.High], gain = [.. stage.Gain.Row(input)];
            Onto(gain, edges[random.Next(edges.Length)] - stage.Inputs[input] + gain.Zip(stage.Reading, (k, y) => k * y).Sum());
        }

        ref double x = ref seen[random.Next(seen.Length)];
        x = random.Next(40) switch
        {
            0 => double.NaN,
            1 => double.NegativeInfinity,
            2 => double.PositiveInfinity,
            3 => double.MaxValue,
            4 => double.MinValue,
            < 10 => Math.BitIncrement(x),
            < 15 => Math.BitDecrement(x),
            _ => x,
        };
    }

    private static Solution Solve(string model, SolveOptions options) => Specimens.Solve(model, options);
}
