using System.CommandLine;

namespace Bracket.Cli.Commands;

/// <summary><c>bracket simulate</c>.</summary>
internal sealed class SimulateCommand(Shell shell)
{
    private readonly Argument<string> result = ResultCommands.Result();
    private readonly Option<string[]> at = Flags.At();
    private readonly Option<string> runs = Flags.Create("--runs", "N", "Runs from each point. Default: 10000.");
    private readonly Option<string> seed = Flags.Create("--seed", "S", "The seed of the noise. Default: 0.");
    private readonly Option<string> maxSteps =
        Flags.Create("--max-steps", "N", "Steps after which a run counts as undecided. Default: 10000 more than the automaton's states.");

    private readonly Option<string> disturbance =
        Flags.Choice<Adversary>("--disturbance", "How the disturbances are chosen. Default: the worst that the solution found.");

    private readonly Option<string> threads = Flags.Threads();
    private readonly Option<bool> json = Flags.Json();

    public Command Declare()
    {
        var command = new Command("simulate", "Run the true continuous system under a saved controller.")
        {
            result, at, runs, seed, maxSteps, disturbance, threads, json,
        };
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        var options = new SimulationOptions { Seed = parsed.Whole(seed) ?? 0, MaxSteps = parsed.Whole(maxSteps) };
        options = options with { Runs = parsed.Whole(runs) ?? options.Runs, Threads = parsed.Whole(threads) };
        options = options with { Disturbance = parsed.Choice<Adversary>(disturbance) ?? options.Disturbance };
        double[][]? asked = parsed.Points(at);
        var solution = ResultFile.Load(parsed.GetRequiredValue(result));
        PointBounds[] points = [.. asked?.Select(solution.At) ?? solution.Points];
        if (points.Length == 0)
            throw new InputException("the result has no initial points; give one with --at");

        var outcomes = ProgressBar.While(shell, report => points.Select((point, index) =>
        {
            string label = $"{Text.Count(options.Runs, "run")} from point {index + 1} of {points.Length}";
            var progress = new Relay<double>(share => report(label, (index + share) / points.Length));
            var watched = options with { Progress = progress };
            return (point, asked is null
                ? solution.SimulateFrom(index, watched, shell.Interruption)
                : solution.Simulate(point.X, watched, shell.Interruption));
        }).ToArray());

        if (parsed.GetValue(json))
            SimulationOutput.PrintJson(solution, options.Disturbance, outcomes, shell.Output);
        else
            SimulationOutput.PrintText(solution, options.Disturbance, outcomes, shell.Output);

        foreach (string remark in SimulationOutput.Remarks(solution, outcomes))
            shell.Error.WriteLine(remark);

        return ExitCode.Done;
    }
}
