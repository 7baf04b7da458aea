using Bracket.Control;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Reports;

/// <summary>A moment that the maps can show: the automaton is about to read the labels of the state on the map.</summary>
/// <param name="State">The automaton's state.</param>
/// <param name="IsStart">Whether this is the first step, which has tables of its own.</param>
internal sealed record Moment(int State, bool IsStart);

/// <summary>The pictures that fit in a budget of cells. The first step gets half, and a spread of later moments the rest.</summary>
internal sealed class Gallery
{
    private const int MostMoments = 120;
    private const int CellsWorthShowing = 20_000;

    private readonly Dictionary<(Grid Solved, int Budget, bool Shaped), Grid> canvases = [];

    public Gallery(Controller controller, Timeline timeline, int budget, CancellationToken cancellation)
    {
        var automaton = controller.Requirement.Automaton;
        foreach (var part in controller.Parts)
            Policies.Add(part.Policy);

        bool IsKept(int state) => Policies.Items.All(policy => policy.Layers.ContainsKey(state));
        int[] later = [.. timeline.States.Where(state => timeline.StepOf(state) != 0 && automaton.OpenSuccessors(state).Length > 0)];
        int[] kept = [.. later.Where(state => automaton.OpenSuccessors(state).All(IsKept))];
        int share = budget / 2 / Policies.Count, cells = Policies.Items.Max(policy => policy.Grids[0].Count);
        int count = Math.Min(kept.Length, Math.Clamp(share / Math.Min(cells, CellsWorthShowing), 1, MostMoments));
        int[] shown = [.. Enumerable.Range(0, count).Select(i => kept[i * (kept.Length - 1) / Math.Max(1, count - 1)])];
        Moments = [new(automaton.Initial, IsStart: true), .. shown.Select(state => new Moment(state, IsStart: false))];
        OmitsMoments = shown.Length < later.Length;

        var domains = controller.Parts.DistinctBy(part => Policies.Add(part.Policy))
            .Select(part => new Landscape(part.Subsystem.Box, controller.Parts.Count == 1 ? controller.System.Cut : new([]), []));
        Picture Paint(Policy policy, Landscape domain, int state, bool isFirst, int most)
        {
            cancellation.ThrowIfCancellationRequested();
            return isFirst && policy.Openings[state] is var opening
                ? Picture.Of(opening, CanvasFor(opening.Grid, most, shaped: opening.Shape is not null), domain)
                : Picture.Of(policy.Layers[state], policy.Grids[0], policy.Tables[state], CanvasFor(policy.Grids[0], most, false), domain);
        }

        Dictionary<int, IEnumerable<Picture>> PaintAll(int[] states, bool isFirst) => states.ToDictionary(state => state, state =>
            Policies.Items.Zip(domains, (policy, domain) => Paint(policy, domain, state, isFirst, share / states.Length)));
        First = PaintAll(automaton.OpeningStates, isFirst: true);
        Later = PaintAll([.. shown.SelectMany(automaton.OpenSuccessors).Distinct()], isFirst: false);
    }

    public Numbering<Policy> Policies { get; } = new(ReferenceEqualityComparer.Instance);

    public Moment[] Moments { get; }

    public bool OmitsMoments { get; }

    /// <summary>For each state that the first letter leads to, a picture of each policy. Each is painted when it is read.</summary>
    public Dictionary<int, IEnumerable<Picture>> First { get; }

    /// <summary>The same for the states that the later moments lead to.</summary>
    public Dictionary<int, IEnumerable<Picture>> Later { get; }

    /// <summary>Whether a picture's canvas has fewer cells than the grid that it stands for.</summary>
    public bool IsThinned(Grid canvas) => canvases.Any(entry => entry.Value == canvas && canvas.Count < entry.Key.Solved.Count);

    private Grid CanvasFor(Grid grid, int budget, bool shaped) =>
        canvases.TryGetValue((grid, budget, shaped), out var canvas)
            ? canvas
            : canvases[(grid, budget, shaped)] = Canvas.For(grid, budget, shaped);
}
