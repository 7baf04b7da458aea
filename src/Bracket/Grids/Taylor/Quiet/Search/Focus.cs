using Bracket.Logic;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>Which tiles each bound works on, in each state of the automaton. The choice affects only tightness.</summary>
internal sealed class Focus
{
    // Earlier grids say where runs go once every point has this much of a lower bound, or can have little more.
    private const double Informative = 0.02;

    private readonly Scene scene;
    private readonly Tiling tiling;
    private readonly Lazy<Reach?> reach;
    private readonly TileMasks? traffic;
    private readonly Dictionary<(int State, Objective Objective), Interval[]?> means = [];
    private readonly ILookup<int, int> predecessors;

    public Focus(Scene scene, Resolution resolution, Tiling tiling, CellLetters letters, Chart? chart, Budget budget)
    {
        (this.scene, this.tiling, Points) = (scene, tiling, resolution.Focus);
        resolution = resolution with { Focus = [.. Points, .. Seeds.InTiles(resolution.Spreads, scene, tiling, letters)] };
        reach = new(() => scene.Plant.Motion is null ? Reach.From(resolution.Focus, scene, tiling, letters, budget) : null);
        bool isGuided = IsNarrow && resolution.Tolerance > 0 && chart is { Bounds.Count: > 0 }
            && chart.Bounds.Values.All(known => known.Low > Informative || known.High < 10 * Informative || scene.Plant.ActionCount == 1);
        traffic = !isGuided ? null
            : scene.Plant.Motion is null ? Traffic.From(resolution, scene, tiling, letters, chart!, budget)
            : new Crowd(scene, tiling, chart!, resolution.Tolerance).From(resolution.Focus, letters.SetOf.Length, budget);
        var automaton = scene.Requirement.Automaton;
        predecessors = Enumerable.Range(0, IsNarrow ? automaton.StateCount : 0).Where(Automaton.IsOpen)
            .SelectMany(automaton.OpenSuccessors, (from, to) => (From: from, To: to)).ToLookup(edge => edge.To, edge => edge.From);
    }

    public IReadOnlyList<double[]> Points { get; }

    /// <summary>Whether some tiles may be left out.</summary>
    public bool IsNarrow => Points.Count > 0;

    /// <summary>A lower bound for every controller must go wherever any of them can.</summary>
    public bool Visits(int state, Objective objective, int tile) => traffic is not null && objective.Choice != Choice.Minimise
        ? traffic.Has(state, objective.Side, tile)
        : reach.Value?.Visits(state, tile) ?? true;

    /// <summary>A box around the means of the next state, from the tiles that are visited and under any action; null if none is.</summary>
    public Interval[]? Means(int state, Objective objective)
    {
        if (!IsNarrow || scene.Plant.Motion is not null)
            return [.. scene.Landscape.Box.Select(_ => Interval.Entire)];

        objective = objective.Choice == Choice.Follow ? objective with { Choice = Choice.Maximise } : objective;
        if (means.TryGetValue((state, objective), out var known))
            return known;

        int[] tiles = [.. Enumerable.Range(0, tiling.Tiles.Count).Where(tile => Visits(state, objective, tile))];
        Interval[]? hull = null;
        foreach (var branches in scene.Plant.Actions.SelectMany(action => tiles.Length > 0 ? action : []).GroupBy(branch => branch.Drift))
        {
            Interval[] image = [.. tiling.Image(branches.Key, tiles[0])];
            foreach (int tile in tiles)
            {
                for (int axis = 0; axis < image.Length; axis++)
                    image[axis] = image[axis].Hull(tiling.Image(branches.Key, tile)[axis]);
            }

            foreach (var branch in branches)
                hull = [.. image.Select((side, axis) => (side + branch.Offset[axis]).Hull(hull?[axis] ?? (side + branch.Offset[axis])))];
        }

        return means[(state, objective)] = hull;
    }

    /// <summary>The same for all the states that lead to one.</summary>
    public Interval[]? MeansInto(int state, Objective objective) => predecessors[state].Select(from => Means(from, objective))
        .Aggregate((Interval[]?)null, (hull, box) => hull is null || box is null ? hull ?? box : [.. hull.Zip(box, (a, b) => a.Hull(b))]);
}
