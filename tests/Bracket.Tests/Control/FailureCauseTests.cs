using System.Text.Json;
using Bracket.Tests.Formats.Results;
using MathNet.Numerics.Distributions;

namespace Bracket.Tests.Control;

public sealed class FailureCauseTests
{
    private const int Runs = 40_000;

    // Every next state is a fresh standard normal, so each cause has a chance in closed form.
    private const string Fresh = """
        state: { x: [-2, 1.5] }
        dynamics: { A: 0, noise: { std: 1 } }
        regions:
          goal: { x: [1, 1.5] }
          pit: { x: [-2, -1] }
          calm: { x: [-0.5, 0.5] }
        initial: [[0]]
        """;

    private const string Swamped = """
        state: { x: [1e9, 1000000002] }
        inputs: { u: { values: [1] } }
        dynamics:
          next: { x: ((u + 1e30) - 1e30) - 70368744177664 + 1000000000.9 }
          noise: { std: 0.05 }
        property: X true
        initial: [[1000000001]]
        """;

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(Method.Nested)]
    [InlineData(Method.Tube)]
    public void Each_cause_occurs_as_often_as_it_should(Method method)
    {
        var solution = Solve(Fresh, "!pit U<=3 goal", method);
        var simulation = solution.SimulateFrom(0, new() { Runs = Runs, Threads = 1 }, Cancellation);
        double open = Between(-1, 1), tries = 1 + open + (open * open);
        AssertCauses(
            simulation,
            (FailureKind.Deadline, "goal", "is outside goal at the deadline", open * open * open),
            (FailureKind.Region, "pit", "enters pit", tries * Between(-2, -1)),
            (FailureKind.Domain, "x", "leaves the domain: x > 1.5", tries * Between(1.5, 99)),
            (FailureKind.Domain, "x", "leaves the domain: x < -2", tries * Between(-99, -2)));

        var threaded = solution.SimulateFrom(0, new() { Runs = Runs, Threads = 3 }, Cancellation);
        Assert.Equal(simulation.Failures.Select(cause => cause.Runs), threaded.Failures.Select(cause => cause.Runs));
    }

    [Fact]
    public void A_region_that_is_left_is_no_deadline_even_at_the_last_step()
    {
        double tries = 1 + Between(-0.5, 0.5);
        AssertCauses(
            Solve(Fresh, "G<=2 calm", Method.Nested).SimulateFrom(0, new() { Runs = Runs }, Cancellation),
            (FailureKind.Region, "calm", "leaves calm", tries * (Between(-2, -0.5) + Between(0.5, 1.5))),
            (FailureKind.Domain, "x", "leaves the domain: x > 1.5", tries * Between(1.5, 99)),
            (FailureKind.Domain, "x", "leaves the domain: x < -2", tries * Between(-99, -2)));
    }

    [Theory]
    [InlineData("!pit U goal", -1.5, "starts in pit")]
    [InlineData("G<=2 calm", 1, "starts outside calm")]
    [InlineData("F goal", 7, "starts outside the domain: x > 1.5")]
    [InlineData("F (goal & pit)", 0, "cannot meet the property from anywhere")]
    public void A_run_that_fails_at_once_says_so(string property, double start, string description)
    {
        var cause = Assert.Single(Solve(Fresh, property, Method.Nested).Simulate([start], new() { Runs = 5 }, Cancellation).Failures);
        Assert.Equal((description, 5), (cause.Description, cause.Runs));
    }

    [Fact]
    public void An_inequality_of_the_domain_is_named_under_measurements_too()
    {
        const string Model = """
            state: { x: [-inf, inf], y: [-inf, inf] }
            domain: 2 * y - x <= 1
            inputs: { u: { values: [0] } }
            dynamics: { next: { x: u, y: u }, noise: { std: 1 } }
            measurement: { C: [[1, 0]], noise: { std: 1 } }
            initial: [[0, 0]]
            """;
        AssertCauses(
            Solve(Model, "X true", Method.Tube).SimulateFrom(0, new() { Runs = Runs }, Cancellation),
            (FailureKind.Domain, null, "leaves the domain: x - 2 * y < -1", Between(1 / Math.Sqrt(5), 99)));
    }

    [Fact]
    public void The_command_prints_the_causes_as_text_and_as_json()
    {
        using var folder = new ScratchFolder();
        var solution = Solve(Fresh, "!pit U<=3 goal", Method.Nested);
        ResultFile.Save(solution, folder["r.zip"]);
        var causes = solution.SimulateFrom(0, cancellation: Cancellation).Failures;
        var listed = CliRun.Succeeds("simulate", folder["r.zip"], "--json").Json.GetProperty("points")[0].GetProperty("failures");
        static string Fields(JsonElement cause) => string.Join('|', cause.EnumerateObject().Select(field => $"{field.Name}={field.Value}"));
        Assert.Equal($"kind=deadline|name=goal|description=is outside goal at the deadline|runs={causes[0].Runs}", Fields(listed[0]));
        Assert.Equal(causes.Select(cause => cause.Runs), listed.EnumerateArray().Select(cause => cause.GetProperty("runs").GetInt32()));
        Assert.Matches($@"\b{causes[3].Runs} +leaves the domain: x < -2\n", CliRun.Succeeds("simulate", folder["r.zip"]).Output);
    }

    // In the first row every failure leaves the domain, at 1.5 with 0.067 and at -2 with 0.023 in a step. In the second the pit has 0.136.
    [Theory]
    [InlineData("nested", "F goal", "1", "most failures are from the domain; above all, a run leaves the domain: x > 1.5.")]
    [InlineData("nested", "!pit U goal", "1", null)]
    [InlineData("nested", "G<=5 domain", "1", null)]
    [InlineData("nested", "G<=5 calm", "9", null)]
    [InlineData("tube", "G<=5 x > -1.9", "0.35", "most of the risk is from the domain; above all, a run leaves the domain at x = 1.5.")]
    [InlineData("tube", "G<=5 x > -1.9", "0.2", null)]
    [InlineData("tube", "G<=5 !pit", "0.25", null)]
    public void Solve_notes_when_leaving_the_domain_is_the_main_cause(string method, string property, string deviation, string? note)
    {
        using var folder = new ScratchFolder();
        folder.Write("m.yaml", Fresh.Replace("std: 1", $"std: {deviation}", StringComparison.Ordinal) + $"\nproperty: \"{property}\"");
        string error = CliRun.Succeeds("solve", folder["m.yaml"], "--method", method).Error;
        if (note is null)
            Assert.DoesNotContain("the domain", error, StringComparison.Ordinal);
        else
            Assert.Contains($"note: from (0) {note}", error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(Method.Nested)]
    [InlineData(Method.Tube)]
    public void A_model_that_rounding_swamps_is_not_simulated(Method method)
    {
        var solution = Specimens.Solve(Swamped, Options(method));
        var refusal = Assert.Throws<InputException>(() => solution.SimulateFrom(0, cancellation: Cancellation));
        Assert.Contains("rounding in the model's arithmetic", refusal.Message, StringComparison.Ordinal);

        string page = Report.Format(solution, cancellation: Cancellation);
        Assert.Contains("so simulation says nothing about the plant. Such runs are left out.", page, StringComparison.Ordinal);
        Assert.DoesNotContain("<th>Simulated", page, StringComparison.Ordinal);
    }

    private static double Between(double low, double high) => Normal.CDF(0, 1, high) - Normal.CDF(0, 1, low);

    private static SolveOptions Options(Method method) => new() { Method = method, Cells = method == Method.Tube ? null : [8] };

    private static Solution Solve(string model, string property, Method method) =>
        Specimens.Solve($"{model}\nproperty: \"{property}\"", Options(method));

    private static void AssertCauses(Simulation simulation, params (FailureKind Kind, string? Name, string Words, double Chance)[] expected)
    {
        Assert.Equal(
            expected.Select(cause => (cause.Kind, cause.Name, cause.Words)),
            simulation.Failures.Select(cause => (cause.Kind, cause.Name, cause.Description)));
        Assert.Equal(Runs, simulation.Successes + simulation.Failures.Sum(cause => cause.Runs));
        foreach (var (cause, chance) in simulation.Failures.Zip(expected.Select(cause => cause.Chance)))
            Assert.Equal(chance, (double)cause.Runs / Runs, 4 * Math.Sqrt(chance * (1 - chance) / Runs));
    }
}
