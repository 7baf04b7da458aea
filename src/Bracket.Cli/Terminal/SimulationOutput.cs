using System.Globalization;
using Bracket.Formats;
using Outcome = (Bracket.PointBounds Bounds, Bracket.Simulation Simulation);

namespace Bracket.Cli;

/// <summary>What <c>simulate</c> prints: the simulated rate from each point, beside the bounds that were proved.</summary>
internal static class SimulationOutput
{
    public static void PrintJson(Solution solution, Outcome[] outcomes, TextWriter output) => Json.Print(output, json =>
    {
        json.WriteVariables(solution.Problem.System);
        json.WriteObjects("points", outcomes, outcome =>
        {
            var (bounds, simulation) = outcome;
            json.WriteNumbers("x", bounds.X);
            json.WriteStart(bounds.Start);
            json.WriteNumber("runs", simulation.Runs);
            json.WriteNumber("successes", simulation.Successes);
            json.WriteNumber("undecided", simulation.Undecided);
            json.WriteNumber("low", simulation.Low);
            json.WriteNumber("high", simulation.High);
            json.WriteNumber("lower", bounds.Lower);
            json.WriteNumber("upper", bounds.Upper);
        });
    });

    public static void PrintText(Solution solution, Outcome[] outcomes, TextWriter output)
    {
        if (solution.Problem.Name is { } name)
            output.WriteLine(Text.Printable(name));

        string runs = Text.Count(outcomes[0].Simulation.Runs, "run");
        string controller = solution.IsVerification ? "the controller that seemed worst" : "the saved controller";
        output.WriteLine(Text.Printable($"{runs} from each point for {solution.Problem.Property.Trim()}, under {controller}"));
        output.WriteLine();

        bool someUndecided = outcomes.Any(outcome => outcome.Simulation.Undecided > 0);
        string from = $"from {Text.Variables(solution.Problem.System)}";
        string[][] rows = [[from, "successes", "rate", "99.9% interval", "proved", "undecided"], .. outcomes.Select(Row)];
        Text.Table(output, [.. rows.Select(row => someUndecided ? row : row[..^1])]);
    }

    public static IEnumerable<string> Remarks(Outcome[] outcomes)
    {
        if (outcomes.Any(outcome => outcome.Simulation.Undecided > 0))
            yield return "note: some runs were still open at the step limit (--max-steps). The interval allows for either outcome.";

        foreach (var (bounds, simulation) in outcomes)
        {
            // The rate from a box is an average, and its upper bound is that of the worst start.
            if (simulation.High < bounds.Lower || (simulation.Low > bounds.Upper && bounds.Start.Kind != StartKind.Box))
            {
                yield return $"warning: from {From(bounds)} the interval misses the proved bounds. Chance does that at most once in 1,000; "
                    + "if other seeds do it too, please report it.";
            }
        }
    }

    private static string From(PointBounds point) => Text.Printable(Text.Start(point.Start));

    private static string[] Row(Outcome outcome)
    {
        var (bounds, simulation) = outcome;
        int decimals = Outward.DecimalsFor(simulation.High - simulation.Low);
        string Between(double low, double high, int places) => $"[{Outward.Down(low, places)}, {Outward.Up(high, places)}]";
        return
        [
            From(bounds),
            simulation.Successes.ToString("N0", CultureInfo.InvariantCulture),
            ((double)simulation.Successes / simulation.Runs).ToString($"F{decimals}", CultureInfo.InvariantCulture),
            Between(simulation.Low, simulation.High, decimals),
            Between(bounds.Lower, bounds.Upper, Outward.DecimalsFor(bounds.Upper - bounds.Lower)),
            simulation.Undecided.ToString("N0", CultureInfo.InvariantCulture),
        ];
    }
}
