using System.CommandLine;
using Bracket.Formats;

namespace Bracket.Cli.Commands;

/// <summary><c>bracket export</c>.</summary>
internal sealed class ExportCommand(Shell shell)
{
    private readonly Argument<string> result = ResultCommands.Result();
    private readonly Option<string> to = Flags.Choice<Target>("--to", "The controller as C, or bounds and actions as a table.");
    private readonly Option<string> output = Flags.Create("--out", "PATH", "The file to write. For C, the header goes beside it.");
    private readonly Option<string> rows = Flags.Choice<CsvRows>(
        "--rows", "For CSV: each cell as the initial state (default), or in every state of the automaton; or each step of a plan.");

    private enum Target
    {
        C,
        Csv,
    }

    public Command Declare()
    {
        to.Required = output.Required = true;
        var command = new Command("export", "Write a saved controller as C, or bounds and actions as CSV.") { result, to, output, rows };
        command.SetAction(Run);
        return command;
    }

    private Solution Load(string path)
    {
        var solution = ResultFile.Load(path);
        if (solution.GuaranteesNothing)
            shell.Warn(new Diagnostic("this solve proved no chance of success, so its controller is arbitrary", path));

        return solution;
    }

    private int Run(ParseResult parsed)
    {
        string input = parsed.GetRequiredValue(result), path = parsed.GetRequiredValue(output);
        var layout = parsed.Choice<CsvRows>(rows);
        if (parsed.Choice<Target>(to) == Target.Csv)
            WriteCsv(input, path, layout);
        else if (layout is null)
            WriteC(input, path);
        else
            throw new InputException("--rows applies only with --to csv");

        return ExitCode.Done;
    }

    private void WriteCsv(string input, string path, CsvRows? layout)
    {
        OutputFile.Check(path, input);
        var solution = Load(input);
        if (layout is { } named)
            CsvExport.CheckRows(solution, named);

        CsvExport.Save(solution, path, layout ?? CsvRows.Initial, shell.Interruption);
        if (solution.HasTubes && solution.Controller.Parts.Count > 0 && layout != CsvRows.Plan)
            shell.Error.WriteLine("note: runs from some starts follow a plan, and not the tables; --rows plan gives the plans");
    }

    private void WriteC(string input, string path)
    {
        var (header, source) = CExport.CheckPaths(path, input);
        var solution = Load(input);
        if (solution.IsVerification)
            shell.Warn(new Diagnostic("this comes from verify, so its controller is the one that seemed worst; use solve", input));

        CExport.Save(solution, path);
        shell.Error.WriteLine(Text.Printable($"wrote {header} and {source}"));
        if (solution.Controller.NeedsStart)
            shell.Error.WriteLine("note: this controller must be told which start a run is from; begin each run with its _init_from");
    }
}
