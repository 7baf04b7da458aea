using System.Globalization;
using Bracket.Control;
using Bracket.Numerics;
using Bracket.Tests.Formats.Results;

namespace Bracket.Tests.Formats.Export;

public sealed class CTubeExportTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Names => TubeSpecimens.Names;

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void The_C_decides_as_the_library_does_along_plans_on_edges_and_past_the_end(string name) =>
        CProgram.AssertSameDecisions(folder, Specimens.Named(name), TubeSpecimens.Runs(Specimens.Named(name), 6000));

    [Theory]
    [InlineData("moving")]
    [InlineData("observed")]
    [InlineData("beside blocks")]
    public void Short_plans_with_any_gains_and_modes_are_followed_alike(string name)
    {
        // A search gives tame laws. These saturate, overflow, have zeros of both signs, and end while the property is open.
        var (solved, random) = (Specimens.Named(name), new Random(4));
        double Number() => random.Next(8) switch { 0 => 0.0, 1 => -0.0, 2 => 1e300, _ => (4 * random.NextDouble()) - 2 };
        Dense Like(Dense matrix) => Dense.Create(matrix.Rows, matrix.Columns, (_, _) => Number());
        Stage Wild(Stage stage) => stage with
        {
            Mode = random.Next(solved.Problem.System.Modes.Count),
            Inputs = Array.ConvertAll(stage.Inputs, _ => Number() / 4),
            Gain = Like(stage.Gain),
            Update = Like(stage.Update),
        };

        var (old, dispatch) = (solved.Controller, solved.Controller.Dispatch);
        Tube[] tubes =
            [.. dispatch.Tubes.Select(tube => tube with { Law = tube.Law with { Stages = [.. tube.Law.Stages[..3].Select(Wild)] } })];
        var controller = new Controller(old.System, old.Requirement, old.Parts, new(dispatch.Starts, dispatch.Precedence, tubes));
        CProgram.AssertSameDecisions(folder, new Solution(solved.Problem, controller), TubeSpecimens.Runs(solved, 6000));
    }

    [Fact]
    public void The_manuals_loop_under_measurements_runs_and_a_start_that_does_not_exist_fails()
    {
        var solution = Specimens.Named("observed");
        CExport.Save(solution, folder["pilot.c"]);
        string output = CProgram.Run(folder, "pilot.c", """
            #include <stdint.h>
            #include <stdio.h>
            #include "pilot.h"

            static double last;
            static void measure(double *y) { y[PILOT_MEASUREMENT_Y1] = 21.8; }
            static void apply(uint32_t mode, const double *inputs) { last = inputs[PILOT_INPUT_HEAT]; (void)mode; }

            """ + Programs.Snippet("deployment.md", "c", index: 1) + """
            int main(void)
            {
                int good = control(1, 6), bad = control(PILOT_STARTS, 6);
                printf("%d %d %d %s %.17g", good, bad, PILOT_MEASUREMENTS, pilot_measurement_names[0], last);
                return 0;
            }

            """);

        var run = solution.Controller.Start(1);
        double[] inputs = [.. Enumerable.Range(0, 6).Select(_ => run.Step(21.8)!.Inputs[0])];
        Assert.StartsWith("1 0 1 y1 ", output, StringComparison.Ordinal);
        Assert.Equal(inputs[^1], double.Parse(output.Split(' ')[^1], CultureInfo.InvariantCulture));
    }

    [Fact]
    public void The_header_says_what_each_kind_of_start_is_promised()
    {
        var (boxes, observed) = (Specimens.Named("boxes"), Specimens.Named("observed"));
        string promise = FormattableString.Invariant($"it is met with probability at least {boxes.Points[0].Lower}, and from the worst");
        Assert.Contains($"From every state in the box ([-0.1, 0.1], 0) {promise}", Export(boxes).Header, StringComparison.Ordinal);
        Assert.DoesNotContain("told its start", Export(boxes).Header, StringComparison.Ordinal);
        Assert.Contains("Start 0: On average over the Gaussian start with mean (20,", Export(observed).Header, StringComparison.Ordinal);
        Assert.Contains("told its start: begin it with pilot_init_from", Export(observed).Header, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("nested", "advance follow_tables")]
    [InlineData("beside", "advance follow_tables follow_tube find_holder level_value")]
    [InlineData("boxes", "advance follow_tube find_holder find_nearest range_low")]
    [InlineData("observed", "follow_tube find_nearest range_low update_entries tube_of_start")]
    [InlineData("blind", "follow_tube")]
    public void The_source_holds_only_what_its_controller_needs(string name, string expected)
    {
        string[] parts =
        [
            "advance", "follow_tables", "follow_tube", "find_holder", "find_nearest", "level_value", "range_low", "update_entries",
            "tube_of_start",
        ];
        string source = Export(Specimens.Named(name)).Source;
        Assert.Equal(expected.Split(' '), parts.Where(part => source.Contains(part, StringComparison.Ordinal)));
    }

    private static (string Header, string Source) Export(Solution solution)
    {
        using StringWriter header = new(), source = new();
        CExport.Write(solution, "pilot", header, source);
        return (header.ToString(), source.ToString());
    }
}
