using Bracket.Control;
using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Reports;

/// <summary>What field.js needs for the maps of a controller's tables. Most of it is worked out only as it is written.</summary>
internal sealed class MapData(Solution solution, Gallery gallery)
{
    private readonly Numbering<Grid> canvases = new();

    public object Describe(Timeline timeline, AutomatonSketch sketch, Remainders remainders, IReadOnlyList<double> anchor)
    {
        var requirement = solution.Controller.Requirement;
        var automaton = requirement.Automaton;
        var window = solution.Window;
        var letters = Enumerable.Range(0, automaton.Alphabet.Count);
        return new
        {
            Regions = RegionsAt(0),
            requirement.Atoms,
            Letters = letters.Select(letter => requirement.Atoms.Select((_, atom) => automaton.Alphabet.Holds(letter, atom) ? 1 : 0)),
            Parts = solution.Controller.Parts.Select(Describe),
            Moments = gallery.Moments.Select(moment => new
            {
                moment.State,
                moment.IsStart,
                Step = timeline.StepOf(moment.State),
                Regions = requirement.Moves ? RegionsAt(timeline.StepOf(moment.State) ?? 0) : null,
                Task = remainders.Of(moment.State),
                Node = sketch.NodeOf[moment.State],
                Next = letters.Select(letter => automaton.Next(moment.State, letter)),
            }),
            gallery.OmitsMoments,
            HasSeveralGrids = gallery.Policies.Items.Any(policy => policy.Grids.Count > 1),

            // The pictures say nothing of a slice that misses the window.
            Window = window?.Select(side => new { side.Low, side.High }),
            Anchor = window is null ? anchor : anchor.Zip(window, (at, side) => Math.Clamp(at, side.Low, side.High)),
            First = Describe(gallery.First),
            Later = Describe(gallery.Later),

            // Writing the pictures chooses and numbers their canvases, which must thus come after them.
            Canvases = Canvases(),
        };
    }

    /// <summary>Each number less the one before. Neighbours are alike, so this compresses well.</summary>
    private static IEnumerable<int> Differences(IEnumerable<int> numbers)
    {
        int previous = 0;
        foreach (int number in numbers)
        {
            yield return number - previous;
            previous = number;
        }
    }

    private IEnumerable<object> RegionsAt(int step)
    {
        var requirement = solution.Controller.Requirement;
        var named = requirement.Atoms.Zip(requirement.LandscapeAt(step).Regions).ToDictionary();
        return solution.Problem.Shapes.Select(shape =>
            new { Name = shape.Key, Polytopes = named.GetValueOrDefault(shape.Key, shape.Value).Select(PageData.Describe) });
    }

    private IEnumerable<object> Canvases()
    {
        foreach (var grid in canvases.Items)
        {
            yield return new
            {
                Edges = Enumerable.Range(0, grid.Dimension).Select(axis => grid.Edges(axis).ToArray()),
                Frame = grid.Frame is { } frame ? Enumerable.Range(0, grid.Dimension).Select(frame.ToGrid.Row) : null,
                Splits = grid.Splits.ToArray().Select(split => new[] { split.Cell, split.Axis, split.At }),
                IsThinned = gallery.IsThinned(grid),
            };
        }
    }

    private object Describe(Part part) => new
    {
        part.Subsystem.Variables,
        part.Subsystem.Inputs,
        Values = part.Subsystem.Inputs.Select(solution.Controller.ValuesOf),
        part.Subsystem.ChoosesMode,
        Policy = gallery.Policies.Add(part.Policy),
    };

    private Dictionary<int, IEnumerable<object>> Describe(Dictionary<int, IEnumerable<Picture>> pictures) =>
        pictures.ToDictionary(state => state.Key, state => state.Value.Select(Describe));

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
