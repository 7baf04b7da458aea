using System.CommandLine;
using Bracket.Finite.Formats;

namespace Bracket.Cli.Commands;

/// <summary><c>bracket abstract</c>.</summary>
internal sealed class AbstractCommand(Shell shell)
{
    private readonly Argument<string> model = new("MODEL") { Description = "The model file." };
    private readonly Option<string> to = Flags.Choice<IntervalMdpFormat>("--to", "The tool to write for: PRISM, Storm or bmdp-tool.");
    private readonly Option<string> output = Flags.Create("--out", "PATH", "Where to write. For PRISM, PATH.tra and its companions.");
    private readonly Option<string> property = Flags.Create("--property", "F", "A property in place of the model's.");
    private readonly Option<string[]> at =
        new("--at") { Description = "The initial point, in place of the model's first.", HelpName = "x1,x2" };
    private readonly Option<bool> json = Flags.Json();
    private readonly GridFlags grid = new();

    public static Command Create(Shell shell) => new AbstractCommand(shell).Declare();

    private Command Declare()
    {
        var command = new Command("abstract", "Write the interval MDP of a model, for another tool to check.") { model };
        to.Required = output.Required = true;
        foreach (var option in (Option[])[to, output, property, at, json, .. grid.All])
            command.Add(option);

        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        var (format, options) = (parsed.Choice<IntervalMdpFormat>(to)!.Value, grid.Read(parsed));
        string source = parsed.GetRequiredValue(model), path = parsed.GetRequiredValue(output);
        var problem = ModelFile.Load(source, parsed.GetValue(property), parsed.Points(at), shell.Warn);
        ExportFiles.Check(path, format, source);
        var export = ProgressBar.While(shell, _ => IntervalMdpFile.Export(problem, path, format, options, shell.Interruption));
        if (parsed.GetValue(json))
            PrintJson(export);
        else
            PrintText(export, problem);

        return ExitCode.Done;
    }

    private void PrintText(AbstractionExport export, Problem problem)
    {
        shell.Output.WriteLine(Text.Printable($"Wrote {string.Join(", ", export.Files)}"));
        shell.Output.WriteLine($"{Text.Count(export.Cells, "cell")}: {CheckOutput.Size(export.Model)}");
        shell.Output.WriteLine();
        string start = problem.Initial.Count > 0 ? Text.Point(problem.Initial[0]) : "the middle of the domain";
        Text.Table(
            shell.Output,
            [
                ["initial state", FormattableString.Invariant($"{export.Model.InitialState}, for {start}")],
                ["lower bound", export.LowerQuery],
                ["no controller beats", export.BestQuery],
            ]);
    }

    private void PrintJson(AbstractionExport export) => Json.Print(shell.Output, writer =>
    {
        writer.WriteStartArray("files");
        foreach (string file in export.Files)
            writer.WriteStringValue(file);

        writer.WriteEndArray();
        writer.WriteNumber("cells", export.Cells);
        CheckOutput.WriteSize(writer, export.Model);
        writer.WriteString("lower_query", export.LowerQuery);
        writer.WriteString("best_query", export.BestQuery);
        writer.WriteNumber("step_allowance", export.StepAllowance);
    });
}
