using System.Globalization;
using Bracket.Formats;
using Bracket.Logic;

namespace Bracket.Cli;

/// <summary>The summary that <c>solve</c> and <c>verify</c> print for people.</summary>
internal static class SolutionText
{
    // A smaller chance of failure reads better than a row of nines.
    private const double Rare = 1e-3;

    public static void Print(Solution solution, TextWriter output)
    {
        var problem = solution.Problem;
        if (problem.Name is not null)
            output.WriteLine(Text.Printable(problem.Name));

        string controllers = solution.IsVerification ? "every controller" : "the controller found";
        output.WriteLine(Text.Printable($"Probability of {problem.Property.Trim()}, under {controllers}"));
        if (problem.System.Sampling is { } sampling)
            output.WriteLine(
                string.Create(CultureInfo.InvariantCulture, $"The property is read at the sampling instants, {sampling.Period:G6} apart."));

        foreach (string term in solution.Terms)
            output.WriteLine(term);

        PrintStarts(solution, output);

        // A grid that was spent on the starts leaves the rest of the domain at [0, 1].
        if (solution.HasSummary && !(solution.Over == GapMeasure.Points && solution.Gap.Max >= 1))
            PrintSummary(solution, output);

        string blocks = solution.Blocks > 1 ? $"{solution.Blocks} independent blocks, " : "";
        int tubes = solution.Points.Count(point => point.ByTube);
        string grid = $"{Text.Name(solution.Method)}: {blocks}{Text.Count(solution.Cells, "cell")}, {Text.Count(solution.Sweeps, "sweep")}";
        string work = solution.Method == Method.Tube ? $"tube: {Text.Count(tubes, "path")}"
            : tubes > 0 ? $"{grid}; tube: {Text.Count(tubes, "path")}"
            : grid;
        output.WriteLine();
        if (solution.WindowNote is { } window)
            output.WriteLine(Text.Printable(window));

        output.WriteLine($"{work}, {Text.Seconds(solution.Elapsed)}");
    }

    private static void PrintStarts(Solution solution, TextWriter output)
    {
        var system = solution.Problem.System;
        bool chooses = !solution.IsVerification && (system.Modes.Count > 1 || system.Inputs.Count > 0);
        string from = $"from {Text.Variables(system)}";
        foreach (var group in solution.Points.GroupBy(point => 1 - point.Lower is > 0 and < Rare))
        {
            string[] heading = group.Key
                ? [from, "fails with at most", "at least", "no controller fails less", "first action"]
                : [from, "at least", "at most", "no controller beats", "first action"];
            output.WriteLine();
            Text.Table(output, [.. group.Select(point => Row(point, group.Key)).Prepend(heading).Select(row => chooses ? row : row[..3])]);
        }

        if (solution.Points.Any(point => point.Start.Kind == StartKind.Box))
            output.WriteLine("  A box has the figures of its worst start.");

        if (solution.Points.Any(point => point.Start.Kind == StartKind.Gaussian))
            output.WriteLine("  The figures of a Gaussian start are averages.");
    }

    private static void PrintSummary(Solution solution, TextWriter output)
    {
        var automaton = solution.Controller.Requirement.Automaton;
        int[] firsts = [.. Enumerable.Range(0, automaton.Alphabet.Count).Select(letter => automaton.Next(automaton.Initial, letter))];
        string[] verdicts = [.. firsts.Where(state => !Automaton.IsOpen(state)).Distinct().Order()
            .Select(state => state == Automaton.Met ? "is met" : "fails")];
        bool whole = verdicts.Length == 0 || !firsts.Any(Automaton.IsOpen);

        int decimals = Outward.DecimalsFor(solution.Gap.Max);
        string Down(double bound) => Outward.Down(bound, decimals);
        string Up(double bound) => Outward.Up(bound, decimals);
        output.WriteLine();
        Text.Table(
            output,
            [
                [$"over {(whole ? "the domain of" : "the undecided")} {Text.Variables(solution.Problem.System)}", "least", "mean",
                    "greatest"],
                ["lower bound", Down(solution.Lower.Min), Down(solution.Lower.Mean), Up(solution.Lower.Max)],
                ["error (upper - lower)", "", Up(solution.Error.Mean), Up(solution.Error.Max)],
                ["gap (best - lower)", "", Up(solution.Gap.Mean), Up(solution.Gap.Max)],
            ]);
        if (!whole)
            output.WriteLine($"  This leaves out the initial states where the property {string.Join(" or ", verdicts)} at once.");
    }

    private static string[] Row(PointBounds point, bool asFailure)
    {
        string action = point.Action?.ToShortString()
            ?? (point.Lower == 1 ? "none: met at once" : point.Best == 0 ? "none: fails at once" : "");
        int decimals = Outward.DecimalsFor(point.Best - point.Lower);
        string[] figures = asFailure
            ? [Outward.Small(1 - point.Lower, up: true), Outward.Small(1 - point.Upper, up: false),
                Outward.Small(1 - point.Best, up: false)]
            : [Outward.Down(point.Lower, decimals), Outward.Up(point.Upper, decimals), Outward.Up(point.Best, decimals)];
        return [Text.Start(point.Start), .. figures, action];
    }
}
