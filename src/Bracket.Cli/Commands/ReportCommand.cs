using System.CommandLine;
using System.Runtime.CompilerServices;
using Bracket.Formats;

namespace Bracket.Cli.Commands;

/// <summary><c>bracket report</c>.</summary>
internal sealed class ReportCommand(Shell shell)
{
    private readonly Argument<string> result = ResultCommands.Result();
    private readonly Option<string> output = Flags.Create("--out", "FILE.html", "The page to write.");
    private readonly Option<string[]> at = Flags.At();
    private readonly Option<string> runs = Flags.Create("--runs", "N", "Simulated runs from each point. Default: 10000, or fewer if slow.");
    private readonly Option<string> seed = Flags.Create("--seed", "S", "The seed of the noise. Default: 0.");

    /// <summary>The only method that names the report's assembly, which is thus loaded only when a report is written.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Write(Solution solution, string path, Shell shell, double[][]? points = null, int? runs = null, long seed = 0) =>
        ProgressBar.While(shell, report =>
        {
            report("writing the report", 0);

            // The solve's garbage is given back first, so that the report's memory does not come on top of it.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            Report.Save(solution, path, new ReportOptions { Points = points, Runs = runs, Seed = seed }, shell.Interruption);
            return path;
        });

    public Command Declare()
    {
        output.Required = true;
        var command = new Command("report", "Draw a saved result as one page that works offline.") { result, output, at, runs, seed };
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        string input = parsed.GetRequiredValue(result), path = parsed.GetRequiredValue(output);
        OutputFile.Check(path, OutputKind.Report, input);
        Write(ResultFile.Load(input), path, shell, parsed.Points(at), parsed.Whole(runs), parsed.Whole(seed) ?? 0);
        return ExitCode.Done;
    }
}
