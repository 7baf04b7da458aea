using System.Globalization;
using System.Text.RegularExpressions;
using Bracket.Formats;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Reports;
using Bracket.Tests.Formats.Results;

namespace Bracket.Tests.Reports;

public sealed partial class ReportTests
{
    [Fact]
    public void The_headline_gives_each_guarantee_rounded_outward_beside_the_simulation()
    {
        var (solution, cancellation) = (Specimens.Named("curve"), TestContext.Current.CancellationToken);
        string page = Report.Format(solution, new() { Runs = 300, Seed = 4 }, cancellation);
        string header = page[page.IndexOf("<header>", StringComparison.Ordinal)..page.IndexOf("</header>", StringComparison.Ordinal)];
        Assert.Contains("<code>!cold U&lt;=6 G&lt;=3 comfortable</code>", header, StringComparison.Ordinal);
        Assert.Contains("Over the initial values of temperature that leave the property open", header, StringComparison.Ordinal);
        Assert.Contains("Method taylor, on 50 cells", header, StringComparison.Ordinal);

        string[][] rows = [.. Cell().Matches(header).Select(cell => cell.Groups[1].Value).Chunk(7)];
        Assert.Equal(["17", "24"], rows.Select(row => row[0]));
        foreach (var (row, point) in rows.Zip(solution.Points))
        {
            Assert.InRange(point.Lower - Number(row[1]), 0, 1e-3);
            Assert.InRange(Number(row[2]) - point.Upper, 0, 1e-3);
            Assert.InRange(Number(row[3]) - point.Best, 0, 1e-3);
            Assert.Equal(point.Action!.Mode, row[4]);
            Assert.Equal($"{solution.Simulate(point.X, new() { Runs = 300, Seed = 4 }, cancellation).Successes} of 300", row[5]);
        }
    }

    [Theory]
    [InlineData(0.1, "0.100", "0.101")]
    [InlineData(0.3, "0.299", "0.300")]
    [InlineData(0.5, "0.500", "0.500")]
    [InlineData(1e-300, "0.000", "0.001")]
    public void A_double_just_beside_a_decimal_rounds_to_the_safe_side(double bound, string down, string up) =>
        Assert.Equal((down, up), (Outward.Down(bound, 3), Outward.Up(bound, 3)));

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1)]
    [InlineData(0.123401, 0.1235)]
    [InlineData(0.0999999, 0.1)]
    [InlineData(0.00012341, 0.0001235)]
    [InlineData(1e-30, 1e-9)]
    public void A_code_keeps_four_digits_and_rounds_up(double probability, double decoded) =>
        Assert.Equal(decoded, ProbabilityCode.Above(probability) % 10001 / Math.Pow(10, 4 + (ProbabilityCode.Above(probability) / 10001)));

    [Theory]
    [InlineData(30)]
    [InlineData(700)]
    [InlineData(20_000)]
    public void A_picture_of_any_size_holds_at_every_state(int budget)
    {
        var solution = Specimens.Named("taylor");
        var opening = solution.Controller.Parts[0].Policy.Openings.Values.Single();
        var domain = new Landscape(solution.Problem.System.Box, solution.Problem.System.Cut, []);
        var picture = Picture.Of(opening, Canvas.For(opening.Grid, budget, shaped: true), domain);
        Assert.InRange(picture.Canvas.Count, 1, budget);

        var random = new Random(1);
        var states = Enumerable.Range(0, 20_000).Select(_ => Specimens.RandomState(solution, random));
        foreach (double[] state in states.Where(x => domain.Contains(x)))
        {
            var (cell, (lower, _, best)) = (picture.Canvas.Locate(state), opening.At(state));
            Assert.True(picture.Lower[cell] <= lower && best <= picture.Best[cell] && best - lower <= picture.Gap[cell] + 1e-15);
        }
    }

    [Theory]
    [InlineData("!red U green", "1 1", "0>0 !red & !green; 0>1 green")]
    [InlineData("G<=5000 !red", "5001 1", "0>0 !red; 0>1 !red")]
    [InlineData("!red U<=900 green", "901 1", "0>0 !red & !green; 0>1 green")]
    [InlineData("F (red & F green)", "1 1 1", "0>0 !red; 0>1 red; 1>1 !green; 1>2 green")]
    public void Countdowns_fold_and_guards_are_short(string property, string sizes, string edges)
    {
        var problem = Specimens.Switched(property);
        var sketch = Sketch(problem, problem.Requirement);
        Assert.Equal(sizes, string.Join(' ', sketch.Nodes.Select(node => node!.States)));
        var arrows = sketch.Edges.Select(edge => $"{edge.From}>{edge.To} {edge.Guard}");
        Assert.Equal(edges, string.Join("; ", arrows.Order(StringComparer.Ordinal)));
    }

    [Theory]
    [InlineData("!red U green", "!red U green")]
    [InlineData("G<=5000 !red", "G<=5000…0 !red")]
    [InlineData("!red U<=900 green", "!red U<=900…0 green")]
    [InlineData("F (red & F green)", "F (red & F green); F green")]
    [InlineData("F[4,9] (red | green)", "F[4…1,9…6] (red | green); F<=5…0 (red | green)")]
    [InlineData("X !(red U<=1 green)", "X !(red U<=1 green); !(red U<=1 green); !(red U<=0 green)")]
    [InlineData("!F<=2 (red | green)", "G<=2…0 (!red & !green)")]
    public void A_node_says_what_remains_to_be_done_however_the_automaton_is_numbered(string property, string names)
    {
        var problem = Specimens.Switched(property);
        var own = problem.Requirement.Automaton;
        int states = own.StateCount, letters = own.Alphabet.Count, atoms = problem.Requirement.Atoms.Count;
        int Flip(int state) => Automaton.IsOpen(state) ? states + 1 - state : state;
        bool[] Letter(int letter) => [.. Enumerable.Range(0, atoms).Reverse().Select(atom => own.Alphabet.Holds(letter, atom))];
        int[] table = [.. Enumerable.Range(0, states * letters).Select(entry => Flip(own.Next(Flip(entry / letters), entry % letters)))];
        var flipped = new Automaton(new Alphabet(Enumerable.Range(0, letters).Select(Letter)), states, Flip(own.Initial), table);
        var stored = problem.Requirement.With([.. problem.Formula.Atoms.Reverse()], flipped);
        foreach (var requirement in (Requirement[])[problem.Requirement, stored])
        {
            var nodes = Sketch(problem, requirement).Nodes.Select(node => node!.Last is null ? node.Name : $"{node.Name} to {node.Last}");
            Assert.Equal($"{names}; met", string.Join("; ", nodes));
        }
    }

    [Fact]
    public void A_state_is_tied_to_a_step_only_if_it_occurs_at_no_other()
    {
        var automaton = Specimens.Switched("X X F (green & X red)").Requirement.Automaton;
        var timeline = new Timeline(automaton);
        Assert.Equal([0, 1, null, null], timeline.States.Select(timeline.StepOf));
    }

    private static AutomatonSketch Sketch(Problem problem, Requirement requirement) =>
        new(requirement, new Timeline(requirement.Automaton), new Remainders(problem.Formula, requirement.Automaton, requirement.Atoms));

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    [GeneratedRegex("<td>(.*?)</td>")]
    private static partial Regex Cell();
}
