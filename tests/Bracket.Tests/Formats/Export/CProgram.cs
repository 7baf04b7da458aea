using System.Runtime.InteropServices;
using Bracket.Tests.Formats.Results;

namespace Bracket.Tests.Formats.Export;

/// <summary>Compiles exported controllers, strictly, and runs them.</summary>
internal static class CProgram
{
    // A record of steps.bin is how a run begins (-2 if it goes on, -1 for no start), then what it observes. One of answers.bin is
    // the status, the mode and the bits of the inputs.
    private const string Replay = """
        #include <stdio.h>
        #include "pilot.h"

        int main(void)
        {
            FILE *steps = fopen("steps.bin", "rb"), *answers = fopen("answers.bin", "wb");
            double step[1 + PILOT_OBSERVED];
            pilot_run run;
            pilot_init(&run);
            while (fread(step, sizeof step, 1, steps) == 1) {
                pilot_action action = {0, {0}};
                int64_t head[2];
                if (step[0] >= 0)
                    pilot_init_from(&run, (uint32_t)step[0]);
                else if (step[0] >= -1)
                    pilot_init(&run);
                head[0] = pilot_step(&run, step + 1, &action);
                head[1] = action.mode;
                fwrite(head, sizeof head, 1, answers);
                fwrite(action.inputs, sizeof(double), PILOT_INPUTS, answers);
            }
            return fclose(steps) | fclose(answers);
        }

        """;

    // The compiler is invited to fuse products with sums, which would change decisions at the edges of cells.
    private static readonly string[] Flags =
    [
        "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror", "-O2", "-ffp-contract=fast",
        .. System.Runtime.Intrinsics.X86.Fma.IsSupported ? ["-mfma"] : Array.Empty<string>(),
    ];

    public static string Compiler
    {
        get
        {
            string? compiler = Programs.OnPath("cc", "gcc", "clang").FirstOrDefault();
            Assert.SkipWhen(compiler is null, "No C compiler is on the PATH.");
            return compiler!;
        }
    }

    /// <summary>Exports a controller as pilot.c, and requires the library's decisions of it, to the bit.</summary>
    public static void AssertSameDecisions(
        ScratchFolder folder, Solution solution, IEnumerable<(int? Start, List<double[]> Observations)> runs)
    {
        List<double> steps = [];
        List<long> expected = [];
        foreach (var (start, observations) in runs)
        {
            expected.AddRange(Specimens.Decisions(solution, start, observations));
            foreach (var (step, observation) in observations.Index())
                steps.AddRange([step == 0 ? start ?? -1 : -2, .. observation]);
        }

        File.WriteAllBytes(folder["steps.bin"], MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(steps)));
        CExport.Save(solution, folder["pilot.c"]);
        Run(folder, "pilot.c", Replay);
        var answers = MemoryMarshal.Cast<byte, long>(File.ReadAllBytes(folder["answers.bin"]));
        int same = answers.CommonPrefixLength(CollectionsMarshal.AsSpan(expected));
        Assert.Equal(expected.Count, answers.Length);
        if (same < expected.Count)
            Assert.Fail($"Number {same} has the bits {answers[same]:X} in C, and {expected[same]:X} in the library.");
    }

    public static string Run(ScratchFolder folder, string controller, string program)
    {
        folder.Write("main.c", program);
        Programs.Run(Compiler, folder.Path, [.. Flags, "main.c", controller, "-o", "main.exe", "-lm"]);
        return Programs.Run(folder["main.exe"], folder.Path);
    }
}
