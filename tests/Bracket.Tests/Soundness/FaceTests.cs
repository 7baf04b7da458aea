using Bracket.Logic;
using static System.FormattableString;
using static Bracket.Tests.Shortcuts;

namespace Bracket.Tests.Soundness;

/// <summary>Regions are closed, so a state exactly on a face has their labels, and the summary must cover it.</summary>
public class FaceTests
{
    private const string Holding = """
        state: { x: [0, 2] }
        modes:
          drift: { A: 1, c: 0.5, noise: { std: 0 } }
          hold: { A: 1, noise: { std: 0 } }
        regions: { safe: { x: [0, 1] }, warm: { x: [1, 1.5] }, line: { x: [1, 1] } }
        property: G<=5 safe
        initial: [[1]]
        """;

    private static readonly string[] Properties =
        ["G<=3 a", "G<=3 (a | b)", "!a U<=3 b", "a U<=3 b", "X (a & b)", "G<=2 (a & !b)", "F<=3 !a"];

    public static TheoryData<int> Seeds { get; } = [.. Enumerable.Range(0, 2 * SeedCount)];

    [Theory]
    [InlineData("G<=5 safe")]
    [InlineData("G<=5 (safe & warm)")]
    [InlineData("G<=5 line")]
    [InlineData("G<=5 warm")]
    public void A_state_on_a_face_gets_the_action_that_holds_it_there(string property)
    {
        using var folder = new ScratchFolder();
        var solution = Solve(ModelFile.Parse(Holding).WithProperty(property), new() { Tolerance = 0.01 });
        ResultFile.Save(solution, folder["result.zip"]);

        Assert.True(solution.Converged);
        foreach (var result in (Solution[])[solution, ResultFile.Load(folder["result.zip"])])
        {
            Assert.InRange(result.At(1).Lower, Math.Max(0.9999, result.Lower.Min), 1);
            Assert.InRange(Simulate(result, [1], new() { Runs = 100 }).Low, 0.9, 1);
        }
    }

    [Theory]
    [InlineData(Method.Taylor, "a & X true")]
    [InlineData(Method.Nested, "a & X true")]
    [InlineData(Method.Imdp, "a & X true")]
    [InlineData(Method.Lipschitz, "a & X true")]
    [InlineData(Method.Taylor, "(a | b) & X true")]
    [InlineData(Method.Nested, "(a | b) & X true")]
    [InlineData(Method.Imdp, "(a | b) & X true")]
    [InlineData(Method.Lipschitz, "(a | b) & X true")]
    [InlineData(Method.Nested, "c & X true")]
    [InlineData(Method.Imdp, "c & X true")]
    [InlineData(Method.Auto, "G<=1 a")]
    public void The_summary_covers_every_face_and_corner(Method method, string property)
    {
        // The value falls towards the upper faces. One of a is a lower face of b, and that of c passes through corners of cells.
        var problem = ModelFile.Parse($$"""
            state: { x: [0, 2], y: [0, 2] }
            dynamics: { A: 1.5, c: [0.75, 0.75], noise: { std: 0.5 } }
            regions: { a: { x: [0, 1], y: [0, 1] }, b: { x: [1, 1.25], y: [0, 0.25] }, c: x + y <= 1.5 }
            property: "{{property}}"
            """);

        var solution = Solve(problem, On(method, 16));

        Assert.Equal(method == Method.Auto ? 2 : 1, solution.Blocks);
        double wall = method == Method.Auto ? 1 : 2;
        double Stays(double from) => Quadrature.NormalMass((-0.75 - (1.5 * from)) / 0.5, (wall - 0.75 - (1.5 * from)) / 0.5);
        foreach (var bounds in Lattice(2, 8).Select(solution.At).Where(bounds => bounds.Action is not null))
        {
            Encloses(bounds, Stays(bounds.X[0]) * Stays(bounds.X[1]), 1e-12);
            IsCovered(solution, bounds, property);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Noiseless_steps_between_faces_agree_with_exact_arithmetic(int seed)
    {
        int proved = 0;
        for (int round = 0; round < 40; round++)
        {
            // Every number is a multiple of a small power of two, so floating point is exact, and states keep landing on faces.
            var random = new Random((100 * seed) + round);
            double Pick(params double[] values) => values[random.Next(values.Length)];
            double[] Map() => [Pick(1, 1, 0.5, -1, 0), Pick(0, 0, 0, 0.5), Pick(0, 0, 0.25, 1)];
            double[][] maps = [Map(), Map(), Map(), Map()];
            string Next(int row, string own, string other) => Invariant($"{maps[row][0]}*{own} + {maps[row][1]}*{other} + {maps[row][2]}");
            string Mode(int row) => $"{{ next: {{ x: {Next(row, "x", "y")}, y: {Next(row + 1, "y", "x")} }}, noise: {{ std: 0 }} }}";
            string Side() => Invariant($"[{Pick(0, 0.5, 1)}, {Pick(1, 1, 1.5, 2)}]");
            string text = $$"""
                state: { x: [0, 2], y: [0, 2] }
                modes: { m0: {{Mode(0)}}, m1: {{Mode(2)}} }
                regions: { a: { x: {{Side()}}, y: {{Side()}} }, b: { x: {{Side()}}, y: {{Side()}} } }
                property: "{{Properties[random.Next(Properties.Length)]}}"
                """;
            var problem = ModelFile.Parse(text);
            var solution = Solve(problem, On(Method.Nested, random.Next(2, 20), random.Next(2, 20)));

            double[] Step(double[] state, int mode) =>
                [.. maps[(2 * mode)..((2 * mode) + 2)].Select((map, i) => (map[0] * state[i]) + (map[1] * state[1 - i]) + map[2])];

            double Optimum(int before, double[] state)
            {
                int after = problem.Requirement.Automaton.Next(before, problem.Requirement.LetterAt(state));
                return Automaton.IsOpen(after) ? Math.Max(Optimum(after, Step(state, 0)), Optimum(after, Step(state, 1)))
                    : after == Automaton.Met ? 1
                    : 0;
            }

            foreach (double[] start in Lattice(2, 8).Where(start => solution.At(start).Action is not null))
            {
                var bounds = solution.At(start);
                var run = solution.Controller.Start();
                for (double[] state = start; run.Step(state) is not null;)
                    state = Step(state, run.PartActions[0]);

                Encloses(bounds, Optimum(problem.Requirement.Automaton.Initial, start), 0, text);
                Assert.InRange(run.Status == PropertyStatus.Met ? 1 : 0, bounds.Lower, bounds.Upper);
                IsCovered(solution, bounds, text);
                proved += bounds.Lower > 0.9 ? 1 : 0;
            }
        }

        Assert.InRange(proved, 50, int.MaxValue);
    }

    private static IEnumerable<double[]> Lattice(double width, int steps) =>
        from i in Enumerable.Range(0, steps + 1)
        from j in Enumerable.Range(0, steps + 1)
        select new[] { width * i / steps, width * j / steps };

    private static void IsCovered(Solution solution, PointBounds bounds, string context)
    {
        const double Slack = 1e-14;
        Assert.True(
            bounds.Lower >= solution.Lower.Min - Slack && bounds.Lower <= solution.Lower.Max + Slack
                && bounds.Upper - bounds.Lower <= solution.Error.Max + Slack && bounds.Best - bounds.Lower <= solution.Gap.Max + Slack,
            $"({string.Join(", ", bounds.X)}) has {bounds}, against {solution.Lower} and {solution.Gap} in {context}");
    }
}
