using System.Globalization;
using Bracket.Formats;
using Outcome = (Bracket.PointBounds Bounds, Bracket.Simulation Simulation);

namespace Bracket.Cli;

/// <summary>What <c>simulate</c> prints: the rate from each point beside the bounds that were proved, and why runs fail.</summary>
internal static class SimulationOutput
{
    // A smaller chance of failure reads better than a row of nines.
    private const double Rare = 1e-3;

    private const int MostCauses = 8;

    public static void PrintJson(Solution solution, Adversary choice, Outcome[] outcomes, TextWriter output) => Json.Print(output, json =>
    {
        json.WriteVariables(solution.Problem.System);
        json.WriteTerms(solution.Problem.System);
        if (solution.Problem.System.Disturbances.Count > 0)
            json.WriteString("disturbance", Text.Name(choice));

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
            json.WriteObjects("failures", simulation.Failures, cause =>
            {
                json.WriteString("kind", Text.Name(cause.Kind));
                json.WriteString("name", cause.Name);
                json.WriteString("description", cause.Description);
                json.WriteNumber("runs", cause.Runs);
            });
        });
    });

    public static void PrintText(Solution solution, Adversary adversary, Outcome[] outcomes, TextWriter output)
    {
        if (solution.Problem.Name is { } name)
            output.WriteLine(Text.Printable(name));

        string runs = Text.Count(outcomes[0].Simulation.Runs, "run");
        string controller = solution.IsVerification ? "the controller that seemed worst" : "the saved controller";
        output.WriteLine(Text.Printable($"{runs} from each point for {solution.Problem.Property.Trim()}, under {controller}"));
        if (solution.Problem.System.Disturbances.Count > 0)
            output.WriteLine($"The disturbances are {Describe(adversary)}.");

        if (solution.Problem.System.Confidence is not null)
            output.WriteLine("The runs draw from the samples themselves.");

        foreach (string term in solution.Terms)
            output.WriteLine(term);

        bool someUndecided = outcomes.Any(outcome => outcome.Simulation.Undecided > 0);
        string from = $"from {Text.Variables(solution.Problem.System)}";
        foreach (var group in outcomes.GroupBy(outcome => 1 - outcome.Bounds.Lower is > 0 and < Rare))
        {
            string[] heading = [from, group.Key ? "failures" : "successes", "rate", "99.9% interval", "proved", "undecided"];
            var rows = group.Select(outcome => group.Key ? RowOfFailures(outcome) : Row(outcome)).Prepend(heading);
            output.WriteLine();
            Text.Table(output, [.. rows.Select(row => someUndecided ? row : row[..^1])]);
        }

        if (outcomes.Any(outcome => outcome.Bounds.Start.Kind == StartKind.Box))
            output.WriteLine("  The runs from a box start evenly within it, so they may do better than is proved of its worst start.");

        if (outcomes.Any(outcome => outcome.Simulation.Failures.Count > 0))
        {
            output.WriteLine();
            Text.Table(output, [[from, "failures", "because the run"], .. outcomes.SelectMany(Causes)]);
        }
    }

    public static IEnumerable<string> Remarks(Solution solution, Outcome[] outcomes)
    {
        if (outcomes.Any(outcome => outcome.Simulation.Undecided > 0))
            yield return "note: some runs were still open at the step limit (--max-steps). The interval allows for either outcome.";

        foreach (var (bounds, simulation) in outcomes)
        {
            // The rate from a box is an average, and its upper bound is that of the worst start. No simulated adversary need be
            // the very worst.
            bool mayDoBetter = bounds.Start.Kind == StartKind.Box || solution.Problem.System.Disturbances.Count > 0;
            if (simulation.High < bounds.Lower || (simulation.Low > bounds.Upper && !mayDoBetter))
            {
                yield return $"warning: from {From(bounds)} the interval misses the proved bounds. Chance does that at most once in 1,000; "
                    + "if other seeds do it too, please report it.";
            }
        }
    }

    private static string Describe(Adversary adversary) => adversary switch
    {
        Adversary.Worst => "the worst that the solution found",
        Adversary.Random => "drawn evenly within their ranges, so the runs may do better than is proved",
        _ => "in the middle of their ranges, so the runs may do better than is proved",
    };

    private static string From(PointBounds point) => Text.Printable(Text.Start(point.Start));

    private static string Whole(int count) => count.ToString("N0", CultureInfo.InvariantCulture);

    private static IEnumerable<string[]> Causes(Outcome outcome)
    {
        var causes = outcome.Simulation.Failures;
        foreach (var (index, cause) in causes.Take(MostCauses).Index())
            yield return [index == 0 ? From(outcome.Bounds) : "", Whole(cause.Runs), cause.Description];

        if (causes.Count > MostCauses)
            yield return ["", Whole(causes.Skip(MostCauses).Sum(cause => cause.Runs)), "fails in another way, which --json lists"];
    }

    private static string[] RowOfFailures(Outcome outcome)
    {
        var (bounds, simulation) = outcome;
        int failures = simulation.Runs - simulation.Successes - simulation.Undecided;
        static string Between(double low, double high) => $"[{Outward.Small(1 - high, up: false)}, {Outward.Small(1 - low, up: true)}]";
        return
        [
            From(bounds),
            Whole(failures),
            failures == 0 ? "0" : ((double)failures / simulation.Runs).ToString("0.00e0", CultureInfo.InvariantCulture),
            Between(simulation.Low, simulation.High),
            Between(bounds.Lower, bounds.Upper),
            Whole(simulation.Undecided),
        ];
    }

    private static string[] Row(Outcome outcome)
    {
        var (bounds, simulation) = outcome;
        int decimals = Outward.DecimalsFor(simulation.High - simulation.Low);
        string Between(double low, double high, int places) => $"[{Outward.Down(low, places)}, {Outward.Up(high, places)}]";
        return
        [
            From(bounds),
            Whole(simulation.Successes),
            ((double)simulation.Successes / simulation.Runs).ToString($"F{decimals}", CultureInfo.InvariantCulture),
            Between(simulation.Low, simulation.High, decimals),
            Between(bounds.Lower, bounds.Upper, Outward.DecimalsFor(bounds.Upper - bounds.Lower)),
            Whole(simulation.Undecided),
        ];
    }
}
