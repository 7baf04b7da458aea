using System.Collections.Concurrent;
using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Tests.Formats.Results;

/// <summary>Small solutions of every shape that a result can have. Each is solved once, for all the tests that need it.</summary>
internal static class Specimens
{
    public const string Curve = """
        name: Room heater
        state: { temperature: [15, 25] }
        modes:
          idle: { A: 0.95, c: [0.6], noise: { std: 0.3 } }
          heat: { A: 0.93, c: [2.0], noise: { std: 0.3 } }
        regions:
          comfortable: { temperature: [20.5, 21.5] }
          cold: { temperature: [15, 16] }
        property: "!cold U<=6 G<=3 comfortable"
        initial: [[17], [24]]
        """;

    public const string Oblique = """
        state: { position: [-2, 2], velocity: [-2, 2] }
        domain: position - 0.9 * velocity <= 3
        inputs:
          force: { range: [-0.6, 0.6], points: 3 }
          trim: { values: [-0.2, 0.2] }
        dynamics:
          A: [[0.6, 0.2], [-0.1, 0.6]]
          B: [[0.2, 1], [1, 0]]
          noise: { covariance: [[0.09, 0.04], [0.04, 0.06]] }
        regions:
          goal: "0.7 * position + 1.1 * velocity >= 0.9 & position <= 1.5 & velocity <= 1.5"
          wall: [{ position: [-1, -0.4], velocity: [-0.2, 0.8] }, { position: [1, 2], velocity: [-1, -0.5] }]
        property: "!wall U<=4 goal"
        initial: [[-1.5, 1], [-1, -1.5]]
        """;

    // a and c are equal blocks, b chooses the mode, and the input 'spare' acts on nothing.
    public const string Blocks = """
        state: { a: [-1, 1], b: [-1, 1], c: [-1, 1] }
        inputs:
          u: { values: [-0.2, 0, 0.2] }
          spare: { values: [7, 8] }
          v: { values: [-0.2, 0, 0.2] }
        modes:
          left: { next: { a: a + u, b: b - 0.2, c: c + v }, noise: { std: 0.25 } }
          right: { next: { a: a + u, b: b + 0.2, c: c + v }, noise: { std: 0.25 } }
        regions:
          safe: { a: [-0.8, 0.9], c: [-0.8, 0.9] }
        property: G<=6 safe
        initial: [[0.1, 0.2, -0.3], [0.7, -0.9, 0.5]]
        """;

    // The goal lies across the ends of the angle.
    public const string Boundaries = """
        state:
          angle: { range: [-pi, pi], boundary: wrap }
          level: { range: [0, 1], boundary: clip }
          drift: [-inf, inf]
        inputs: { u: { values: [-0.8, 0, 0.8] } }
        dynamics:
          next: { angle: angle + u + drift, level: level + 0.4 * u, drift: 0.5 * drift }
          noise: { std: [0.2, 0.1, 0.05] }
        regions: { goal: { angle: [2.8, 3.6], level: [0, 0.3] } }
        property: F<=8 G<=1 goal
        initial: [[-1, 0.5, 0], [2.5, 1, 0]]
        """;

    // The goal has a hole, and the pond needs every kind of instruction.
    public const string Round = """
        state: { x: [-2, 2], y: [-2, 2] }
        inputs: { u: { values: [-0.4, 0, 0.4] } }
        dynamics: { next: { x: 0.8 * x + u, y: 0.7 * y + 0.3 * x }, noise: { std: 0.2 } }
        regions:
          goal: 0.1 <= (x - 1)^2 + 2 * (y - 0.5)^2 <= 0.6 & x + y <= 2.2
          pond: if(x < -1 | !(y <= 0) & x != 0, -|x|^3, mod(x, 0.5) / (2 + y^2)^-1) + max(sin(y), atan2(y, x)) >= 1.5 - min(x, 1) * y
        property: "!pond U<=4 goal"
        initial: [[-0.5, -1], { x: [0, 0.3], y: [-0.6, -0.4] }, { mean: [0, -0.5], covariance: [[0.02, 0.01], [0.01, 0.02]] }]
        """;

    // A fault that halves the push, a wind that comes late, and a goal that moves and needs the fault mended.
    public const string Hybrid = """
        state: { fault: { values: [0, 0.1, 0.3] }, x: [-2, 2] }
        inputs: { u: { values: [-0.5, 0, 0.5] } }
        random: { draw: { uniform: [0, 1] } }
        clock: k
        dynamics:
          next:
            fault: if(draw < 0.1 * u^2, 0.3, if(fault == 0.3, 0.1, 0))
            x: x + u * if(fault > 0, 0.5, 1) + 0.1 * (k >= 2)
          noise: { std: [0, 0.15] }
        regions: { goal: (x - 1 + k / 4)^2 <= 0.1 & fault == 0 }
        property: F[2,5] goal
        initial: [[0, -1], { fault: [0, 0.3], x: [0, 0.5] }, { mean: [0.1, 0], std: [0, 0.3] }]
        """;

    // A continuous input beside a listed one, with a disturbance, other laws, a mixture and the clock.
    public const string General = """
        state: { x: [-2, 2], y: [-2, 2] }
        inputs: { u: { range: [-1, 1] }, v: { values: [-0.4, 0.4] } }
        disturbances: { d: [0.8, 1.1] }
        random: { w: { uniform: [-0.2, 0.2] } }
        clock: k
        dynamics:
          mixture:
            - { probability: 0.9, next: { x: x + d * u + w, y: 0.8 * y + v + 0.05 * k }, noise: { std: 0.2 } }
            - { probability: 0.1, next: { x: x, y: y }, noise: { std: 0.2 } }
        regions: { goal: { x: [0.5, 1.2], y: [-0.6, 0.6] } }
        property: F<=3 goal
        initial: [[-1, 1], [1.8, -1]]
        """;

    private static readonly Dictionary<string, Func<Solution>> Recipes = new()
    {
        ["imdp, rotated"] = () => Solve(Oblique, new() { Method = Method.Imdp, Cells = [10], EdgeSize = 0.25 }),
        ["imdp, two grids"] = () => Solver.Solve(Switched("!red U<=4 green"), new() { Method = Method.Imdp, Cells = [12], EdgeSize = 0.2 }),
        ["nested"] = () => Solver.Solve(Switched("!red U green"), new() { Method = Method.Nested, Cells = [12] }),
        ["taylor"] = () => Solve(Oblique, new() { Method = Method.Taylor, Cells = [24] }),
        ["lipschitz"] = () => Solver.Solve(Switched("F<=3 green"), new() { Method = Method.Lipschitz, Cells = [14] }),
        ["curve"] = () => Solve(Curve, new() { Method = Method.Taylor, Cells = [50] }),
        ["blocks"] = () => Solve(Blocks, new() { Tolerance = 0.1 }),
        ["boundaries"] = () => Solve(Boundaries, new() { Method = Method.Nested, Cells = [24, 8, 4] }),
        ["round"] = () => Solve(Round, new() { Method = Method.Taylor, Cells = [40] }),
        ["hybrid"] = () => Solve(Hybrid, new() { Method = Method.Taylor, Cells = [3, 200] }),
        ["general"] = () => Solve(General, new() { Method = Method.Taylor, Cells = [20] }),
        ["verified"] = () => Solver.Verify(Switched("F<=3 green"), new() { Method = Method.Nested, Cells = [10] }),
        ["decided"] = () => Solver.Solve(Switched("green"), new() { Method = Method.Nested, Cells = [4] }),
        ["interrupted"] = () => Solver.Solve(Switched("!red U green"), new(), new CancellationToken(canceled: true)),
        ["interrupted grid"] = () =>
            Solver.Solve(Switched("!red U green"), new() { Method = Method.Nested }, new CancellationToken(canceled: true)),
    };

    private static readonly ConcurrentDictionary<string, Lazy<Solution>> Cache = new();

    public static TheoryData<string> Names => [.. Recipes.Keys];

    public static Solution Named(string name) =>
        Cache.GetOrAdd(name, _ => new Lazy<Solution>(Recipes.GetValueOrDefault(name) ?? TubeSpecimens.Recipes[name])).Value;

    public static Solution Solve(string model, SolveOptions options) => Solver.Solve(ModelFile.Parse(model), options);

    public static Problem Switched(string property) => ModelFile.Load(Repository.Example("switched-2d")).WithProperty(property);

    public static byte[] Bytes(Solution solution)
    {
        using var stream = new MemoryStream();
        ResultFile.Save(solution, stream);
        return stream.ToArray();
    }

    public static double[] RandomState(Solution solution, Random random) =>
        [.. solution.Problem.System.Box.Zip(solution.Problem.System.Listed, (side, values) =>
            values.Length > 0 ? values[random.Next(values.Length)]
            : side.IsFinite ? side.Low + (random.NextDouble() * side.Width)
            : random.NextDouble())];

    /// <summary>The status, the mode and the bits of each input, at each step of a run. Without an action they are 0.</summary>
    public static List<long> Decisions(Solution solution, int? start, List<double[]> observations)
    {
        List<long> decisions = [];
        var run = solution.Controller.Begin(start);
        foreach (double[] observation in observations)
        {
            var action = run.Step(observation);
            var inputs = action?.Inputs ?? new double[solution.Problem.System.Inputs.Count];
            decisions.AddRange([(long)run.Status, action?.ModeIndex ?? 0, .. inputs.Select(BitConverter.DoubleToInt64Bits)]);
        }

        return decisions;
    }

    /// <summary>Closed-loop runs from random states, with at least so many steps in all.</summary>
    public static IEnumerable<List<double[]>> Runs(Solution solution, int steps)
    {
        var (loop, random) = (new ClosedLoop(solution.Controller), new Random(1));
        for (int run = 0; steps > 0; run++)
        {
            List<double[]> states = [];
            loop.Run(Start.At(RandomState(solution, random)), new RandomStream(1, run), 200, states);
            steps -= states.Count;
            yield return states;
        }
    }
}
