using System.CommandLine;
using Bracket.Solving;

namespace Bracket.Cli.Commands;

/// <summary><c>bracket solve</c> and <c>bracket verify</c>.</summary>
internal sealed class SolveCommand(Shell shell, bool verifies)
{
    private readonly Argument<string> model = new("MODEL") { Description = "The model file." };
    private readonly Option<string> tolerance = Flags.Create(
        "--tolerance", "E", "Refine until the gap is at most E, or a share of the failure such as 10%. Default: 0.01, for a minute.");
    private readonly Option<string> over =
        Flags.Choice<GapMeasure>("--over", "Where the tolerance applies. Default: domain; points for a percentage, or without a grid.");
    private readonly Option<string> atLeast =
        Flags.Create("--at-least", "P", "Work until every start is shown to reach probability P, or to miss it (exit status 4).");
    private readonly Option<string> timeLimit =
        Flags.Create("--time-limit", "SECONDS", "Stop by then, with the best bounds proved so far.");
    private readonly Option<string> property = Flags.Create("--property", "F", "A property in place of the model's.");
    private readonly Option<string[]> at = Flags.At();
    private readonly Option<bool> json = Flags.Json();
    private readonly Option<string> method = Flags.Choice<Method>("--method", "How the probability is bounded. Default: auto.");
    private readonly Option<bool> whole =
        new("--no-decompose") { Description = "Do not solve independent blocks of variables separately." };
    private readonly GridFlags grid = new();
    private readonly SolveOutputs outputs = new();

    public static Command Create(Shell shell, bool verifies) => new SolveCommand(shell, verifies).Declare();

    private Command Declare()
    {
        var command = verifies
            ? new Command("verify", "Prove bounds that hold under every controller.") { model }
            : new Command("solve", "Find the controller with the best guarantee, and prove bounds for it.") { model };
        foreach (var option in (Option[])[tolerance, over, atLeast, timeLimit, property, at, .. outputs.All, json, method, whole,
            .. grid.All])
            command.Add(option);

        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        var (gap, share) = parsed.NumberOrPercentage(tolerance);
        var options = grid.Read(parsed) with
        {
            Method = parsed.Choice<Method>(method) ?? Method.Auto,
            Tolerance = gap,
            RelativeTolerance = share,
            AtLeast = parsed.Number(atLeast),
            TimeLimit = parsed.Seconds(timeLimit),
            Decompose = !parsed.GetValue(whole),
            Team = shell.Team,
        };
        options = parsed.Choice<GapMeasure>(over) is { } measure ? options with { Over = measure } : options;
        string path = parsed.GetRequiredValue(model);
        double[][]? points = parsed.Points(at);
        var problem = ModelFile.Load(path, parsed.GetValue(property), points, shell.Warn);
        foreach (double[] point in (points ?? []).Where(point => !problem.Requirement.Landscape.Contains(point)))
            shell.Warn(new Diagnostic($"the point {Text.Point(point)} is outside the domain, so its probability is 0"));

        if (!shell.Team.Leads)
        {
            Crew.Follow(problem, options, verifies, shell.Interruption);
            return ExitCode.Done;
        }

        using var files = outputs.Prepare(parsed, path, shell);
        var solution = ProgressBar.While(shell, report =>
        {
            var relay = new Relay<SolveProgress>(progress => report(Label(progress), progress.Fraction, progress.TimeLeft));
            var watched = options with { Progress = relay, Interim = files.Offer };
            return verifies ? Solver.Verify(problem, watched, shell.Interruption) : Solver.Solve(problem, watched, shell.Interruption);
        });

        // Neither a failure to print nor a failure to save loses the other.
        try
        {
            Print(solution, parsed.GetValue(json));
        }
        finally
        {
            files.Write(solution);
        }

        return solution.StopReason == StopReason.Interrupted ? ExitCode.Interrupted
            : solution.Points.Any(point => point.Best < options.AtLeast) ? ExitCode.OutOfReach
            : solution.Points.Any(point => point.Lower < options.AtLeast) || solution.IsBlank ? ExitCode.ToleranceMissed
            : (gap ?? share) is not null && !solution.Converged ? ExitCode.ToleranceMissed
            : ExitCode.Done;
    }

    private void Print(Solution solution, bool asJson)
    {
        if (asJson)
            SolutionJson.Print(solution, shell.Output);
        else
            SolutionText.Print(solution, shell.Output);

        foreach (string note in SolutionNotes.Of(solution))
            shell.Error.WriteLine(note);
    }

    private static string Label(SolveProgress progress) =>
        Text.Name(progress.Method) + (progress.Method == Method.Tube ? "" : $" on {Text.Count(progress.Cells, "cell")}")
        + (progress.Gap < 1 ? $", gap so far {Text.Width(progress.Gap)}" : "");
}
