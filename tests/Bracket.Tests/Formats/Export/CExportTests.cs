using System.Text;
using Bracket.Control;
using Bracket.Formats.Export;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Tests.Formats.Results;

namespace Bracket.Tests.Formats.Export;

public sealed class CExportTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Names => Specimens.Names;

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void The_C_decides_as_the_library_does_along_runs_and_on_edges(string name)
    {
        var solution = Specimens.Named(name);
        AssertSameDecisions(solution, Specimens.Runs(solution, 100_000).Concat(AwkwardRuns(solution)));
    }

    [Fact]
    public void Deeply_halved_cells_take_little_room_and_are_read_back()
    {
        // The first action flips across a circle, which splits follow down to a small size.
        var small = Specimens.Named("nested");
        var (subsystem, policy) = small.Controller.Parts[0];
        var grid = policy.Grids[0];
        static bool IsInside(double x, double y) => double.Hypot(x, y) < 1.3;
        bool IsCrossed(Interval[] box) =>
            IsInside(box[0].Low, box[1].Low) != IsInside(box[0].High, box[1].High)
            || IsInside(box[0].Low, box[1].High) != IsInside(box[0].High, box[1].Low);
        for (int round = 0; round < 14; round++)
        {
            int[] crossed = [.. Enumerable.Range(0, grid.Count).Where(cell => IsCrossed(grid.Box(cell)))];
            grid = grid.With([.. grid.Splits, .. crossed.Select(cell => new Split(cell, round % 2, grid.Box(cell)[round % 2].Middle))]);
        }

        ushort[] actions = [.. Enumerable.Range(0, grid.Count).Select(grid.Centre).Select(x => (ushort)(IsInside(x[0], x[1]) ? 1 : 0))];
        double[] zeros = new double[grid.Count];
        policy = policy with { Openings = new Dictionary<int, Opening> { [2] = new(grid, actions, zeros, zeros, zeros, null) } };
        var solution = new Solution(small.Problem, new(small.Problem.System, small.Controller.Requirement, [new(subsystem, policy)]));
        AssertSameDecisions(solution, AwkwardRuns(solution));
        Assert.InRange(grid.Splits.Length, 5000, int.MaxValue);
        Assert.InRange(new FileInfo(folder["pilot.c"]).Length, 0, 20_000 + (6 * grid.Splits.Length));
    }

    [Fact]
    public void Large_tables_are_compressed_and_read_back()
    {
        // Each step has its own table: rings of actions, which move outward as time passes, and a few stray cells.
        const int Side = 300;
        var small = Specimens.Named("taylor");
        var (subsystem, policy) = small.Controller.Parts[0];
        double[] edges = [.. Enumerable.Range(0, Side + 1).Select(i => -2 + (4.0 * i / Side))];
        ushort[] Rings(int step) => [.. Enumerable.Range(0, Side * Side).Select(cell =>
            (ushort)(cell % 9973 == step ? 5 : (int)((double.Hypot(cell / Side, cell % Side) + step) / 70) % 6))];
        policy = policy with { Grids = [new Grid([edges, edges])], Tables = [.. policy.Tables.Select((_, state) => Rings(state))] };
        var solution = new Solution(
            small.Problem, new Controller(small.Problem.System, small.Controller.Requirement, [new(subsystem, policy)]));

        var packed = new PackedTables([.. policy.Tables.OfType<ushort[]>()]);
        Assert.InRange(32.0 * packed.Words.Count / (3.0 * Side * Side * policy.Tables.Length), 0, 0.15);
        AssertSameDecisions(solution, Specimens.Runs(solution, 100_000));
    }

    [Fact]
    public void Tables_without_pattern_take_no_more_than_their_bits()
    {
        var random = new Random(1);
        var packed = new PackedTables([[.. Enumerable.Range(0, 32_000).Select(_ => (ushort)random.Next(512))]]);
        Assert.Equal((32_000 * 9 / 32) + 1, packed.Words.Count);
    }

    [Fact]
    public void Names_cannot_break_out_of_identifiers_strings_or_comments()
    {
        CExport.Save(OddNames.Solution, folder["2 odd-names.c"]);
        string output = CProgram.Run(folder, "2 odd-names.c", """
            #include <stdio.h>
            #include "2 odd-names.h"

            int main(void)
            {
                const char *const *name;
                for (name = controller_2_odd_names_mode_names; *name; name++)
                    printf("%s|", *name);
                printf("%s|%d", controller_2_odd_names_state_names[0], CONTROLLER_2_ODD_NAMES_MODE_1_1_1);
                return 0;
            }

            """);
        Assert.Equal(string.Join('|', [.. OddNames.Modes, OddNames.Across, "1"]), output.ReplaceLineEndings("\n"));
        Assert.True(Ascii.IsValid(File.ReadAllBytes(folder["2 odd-names.h"])));
    }

    [Fact]
    public void Fast_math_is_refused_at_compile_time()
    {
        CExport.Save(Specimens.Named("nested"), folder["pilot.c"]);
        string error = Programs.Try(CProgram.Compiler, folder.Path, "-ffast-math", "-c", "pilot.c").Error;
        Assert.Contains("without fast math", error, StringComparison.Ordinal);
    }

    [Fact]
    public void The_manuals_loop_runs()
    {
        // The plant jumps from the first of the model's points into the green region.
        CExport.Save(Specimens.Named("nested"), folder["pilot.c"]);
        string output = CProgram.Run(folder, "pilot.c", """
            #include <stdint.h>
            #include <stdio.h>

            static int steps;
            static void measure(double *state) { state[0] = steps ? 0.5 : 2; state[1] = steps++ ? 1 : -0.5; }
            static void apply(uint32_t mode, const double *inputs) { printf("%d ", (int)mode); (void)inputs; }

            """ + Programs.Snippet("deployment.md", "c") + """
            int main(void) { printf("%d", control()); return 0; }

            """);
        Assert.Equal($"{Specimens.Named("nested").Points[0].Action!.ModeIndex} 1", output);
    }

    [Theory]
    [InlineData(0, "0x0p0")]
    [InlineData(-1.5, "-0x1.8p0")]
    [InlineData(0.1, "0x1.999999999999ap-4")]
    [InlineData(double.Epsilon, "0x0.0000000000001p-1022")]
    public void Numbers_are_written_exactly(double number, string text) => Assert.Equal(text, CText.Exact(number));

    /// <summary>States within rounding of cell edges and region faces, and some that are not finite, first and later in a run.</summary>
    private static IEnumerable<List<double[]>> AwkwardRuns(Solution solution)
    {
        var random = new Random(2);
        var faces = solution.Controller.Requirement.Landscape.Faces.ToArray();
        double[] Awkward()
        {
            double[] state = Specimens.RandomState(solution, random);
            if (random.Next(4) == 0 || solution.Controller.Parts.Count == 0)
            {
                var face = faces[random.Next(faces.Length)];
                int axis = face.Normal.IndexOfAnyExcept(0);
                state[axis] += (face.Offset - state.Select((x, i) => x * face.Normal[i]).Sum()) / face.Normal[axis];
            }
            else
            {
                var (subsystem, policy) = solution.Controller.Parts[random.Next(solution.Blocks)];
                Grid[] grids = [.. policy.Grids, .. policy.Openings.Values.Select(opening => opening.Grid)];
                var grid = grids[random.Next(grids.Length)];
                double[] corner = new double[grid.Dimension];
                grid.ToState([.. grid.Box(random.Next(grid.Count)).Select(side => random.Next(2) == 0 ? side.Low : side.High)], corner);
                foreach (var (variable, x) in subsystem.Variables.Zip(corner))
                    state[variable] = x;
            }

            ref double moved = ref state[random.Next(state.Length)];
            moved = random.Next(40) switch
            {
                0 => double.NaN,
                1 => double.NegativeInfinity,
                2 or 3 => moved + (2 * Math.PI * random.Next(-3, 4)),
                4 => Math.ScaleB(moved, random.Next(1022)),
                < 10 => Math.BitIncrement(moved),
                < 18 => Math.BitDecrement(moved),
                _ => moved,
            };
            return state;
        }

        return Enumerable.Range(0, 5000).Select(_ => Enumerable.Range(0, 4).Select(_ => Awkward()).ToList());
    }

    private void AssertSameDecisions(Solution solution, IEnumerable<List<double[]>> runs) =>
        CProgram.AssertSameDecisions(folder, solution, runs.Select((states, run) => (run % 2 == 0 ? null : (int?)0, states)));
}
