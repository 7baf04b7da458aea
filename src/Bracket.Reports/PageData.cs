using System.Globalization;
using System.IO.Compression;
using System.Text.Json;
using Bracket.Control;
using Bracket.Formats;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Reports;

/// <summary>All that the page's scripts draw, as JSON that is compressed and then written in base 64.</summary>
internal sealed class PageData(Solution solution, Trials trials, Timeline timeline, Gallery gallery)
{
    // With plotly.js and base 64's extra third, this keeps a page under 10 MB.
    private const int MostBytes = 4_300_000;
    private const int MostCells = 1_200_000;

    private static readonly JsonSerializerOptions Spelling = new() { PropertyNamingPolicy = JsonNamingPolicy.CamelCase };

    private readonly Numbering<Grid> canvases = new();

    public static string Pack(Solution solution, Trials trials, CancellationToken cancellation)
    {
        var timeline = new Timeline(solution.Controller.Requirement.Automaton);
        for (int budget = MostCells; ; budget /= 2)
        {
            var data = new PageData(solution, trials, timeline, new Gallery(solution.Controller, timeline, budget, cancellation));
            using var packed = new MemoryStream();
            using (var zip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
                JsonSerializer.Serialize(zip, data.Describe(), Spelling);

            // If few cells do not fit, it is the model itself that is large.
            if (packed.Length <= MostBytes || budget < MostCells / 16)
                return Convert.ToBase64String(packed.ToArray());
        }
    }

    /// <summary>Each number less the one before. Neighbours are alike, so this compresses well.</summary>
    private static int[] Differences(IEnumerable<int> numbers)
    {
        int[] differences = [.. numbers];
        for (int i = differences.Length - 1; i > 0; i--)
            differences[i] -= differences[i - 1];

        return differences;
    }

    private static object Describe(Polytope polytope) => polytope.Faces.Select(face => new
    {
        Terms = face.Normal.ToArray().Index().Where(term => term.Item != 0).Select(term => new[] { term.Index, term.Item }),
        face.Offset,
    });

    private static object Describe(Grid grid) => new
    {
        Edges = Enumerable.Range(0, grid.Dimension).Select(axis => grid.Edges(axis).ToArray()),
        Frame = grid.Frame is { } frame ? Enumerable.Range(0, grid.Dimension).Select(frame.ToGrid.Row) : null,
        Splits = grid.Splits.ToArray().Select(split => new[] { split.Cell, split.Axis, split.At }),
    };

    private static object Describe(PointBounds point, Simulation simulation)
    {
        static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        int decimals = Outward.DecimalsFor((point.Upper - point.Lower) / 10);
        return new
        {
            Label = Headline.Label(point.X),
            point.X,
            Proved = new[] { Parse(Outward.Down(point.Lower, decimals)), Parse(Outward.Up(point.Upper, decimals)) },
            Interval = new[] { Parse(Outward.Down(simulation.Low, 5)), Parse(Outward.Up(simulation.High, 5)) },
            simulation.Runs,
            simulation.Successes,
        };
    }

    private static object Describe(Trajectory trajectory) => new
    {
        Outcome = trajectory.Outcome.ToString().ToLowerInvariant(),
        trajectory.IsWhole,
        States = trajectory.States.Select(state => state.Select(x => double.IsFinite(x) ? x : (double?)null)),
    };

    private object Describe()
    {
        var (problem, requirement) = (solution.Problem, solution.Controller.Requirement);
        var automaton = requirement.Automaton;
        var letters = Enumerable.Range(0, automaton.Alphabet.Count);
        var sketch = new AutomatonSketch(requirement, timeline);
        return new
        {
            Title = problem.Name ?? "bracket",
            Variables = problem.System.State,
            Modes = problem.System.Modes.Select(mode => mode.Name),
            problem.System.Inputs,
            Cut = Describe(problem.System.Cut),
            Regions = problem.Shapes.Select(region => new { Name = region.Key, Polytopes = region.Value.Select(Describe) }),
            requirement.Atoms,
            Letters = letters.Select(letter => requirement.Atoms.Select((_, atom) => automaton.Alphabet.Holds(letter, atom) ? 1 : 0)),
            Parts = solution.Controller.Parts.Select(Describe),
            Moments = gallery.Moments.Select(moment => new
            {
                moment.State,
                moment.IsStart,
                Step = timeline.StepOf(moment.State),
                Node = sketch.NodeOf[moment.State],
                Next = letters.Select(letter => automaton.Next(moment.State, letter)),
            }),

            // Describing the pictures numbers their canvases, which must thus come after them.
            First = Describe(gallery.First),
            Later = Describe(gallery.Later),
            Canvases = canvases.Items.Select(Describe),
            gallery.IsThinned,
            gallery.OmitsMoments,
            HasSeveralGrids = gallery.Policies.Items.Any(policy => policy.Grids.Count > 1),
            solution.IsVerification,
            trials.Anchor,
            Points = trials.Points.Zip(trials.Simulations, Describe).Take(Trials.MostPointsDrawn),
            Runs = trials.Trajectories.Select(Describe),
            Automaton = new { sketch.Nodes, sketch.Edges },
        };
    }

    private object Describe(Part part) =>
        new { part.Subsystem.Variables, part.Subsystem.Inputs, part.Subsystem.ChoosesMode, Policy = gallery.Policies.Add(part.Policy) };

    private Dictionary<int, object[]> Describe(Dictionary<int, Picture[]> pictures) =>
        pictures.ToDictionary(state => state.Key, state => Array.ConvertAll(state.Value, Describe));

    /// <summary>The lower bound goes as its shortfall from 1, which keeps the digits of a probability such as 0.99999.</summary>
    private object Describe(Picture picture) => new
    {
        Canvas = canvases.Add(picture.Canvas),
        Shortfall = Differences(picture.Lower.Select(lower => ProbabilityCode.Above(Rounding.AddUp(1, -lower)))),
        Best = Differences(picture.Best.Select(ProbabilityCode.Above)),
        Gap = Differences(picture.Gap.Select(ProbabilityCode.Above)),
        Actions = Differences(picture.Actions),
    };
}
