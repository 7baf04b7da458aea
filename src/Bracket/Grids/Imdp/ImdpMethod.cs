using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>The abstraction of Cauchi et al., "Efficiency through Uncertainty" (HSCC 2019).</summary>
internal class ImdpMethod(Extrema extrema) : IMethod
{
    private const int MostKktDimensions = 3;
    private const double FirstGridCells = 300;

    public virtual Method Name => Method.Imdp;

    public double Order => 1;

    /// <summary>Whether rows start from whole cells, so that skewed ones must be stored.</summary>
    protected virtual bool FromWholeCells => true;

    public virtual string? Objection(Scene scene) =>
        (scene.Plant.Motion?.Feature ?? scene.EndObjection) is { } feature ? feature
        : scene.Boundaries.FirstOrDefault(ends => ends.IsWindowed).Variable is { } endless ? $"the infinite range of {endless}"
        : scene.Plant.IsSingular ? "singular noise"
        : scene.Plant.HasMixture ? "a mixture"
        : extrema == Extrema.Kkt && scene.Dimension > MostKktDimensions
            ? $"more than {MostKktDimensions} dimensions with the kkt extrema (convex has no such limit)"
        : null;

    public double[] FirstCells(Scene scene)
    {
        double perAxis = Math.Max(1, Math.Floor(Math.Pow(FirstGridCells, 1.0 / scene.Dimension)));
        return [.. Enumerable.Repeat(perAxis, scene.Dimension)];
    }

    public Footprint Estimate(Scene scene, Resolution resolution)
    {
        var layout = new WhitenedGrids(scene);
        double[] cells = [.. layout.Frames.Select(frame => Cells(scene, layout, frame, resolution))];
        double total = cells.Sum();
        double bytes = 0, work = 0;
        foreach (var actions in scene.Plant.Actions.Index().GroupBy(action => (action.Item[0].Noise, action.Item[0].Drift)))
        {
            int after = layout.GridAfter[actions.First().Index];
            var frame = layout.Frames[after];
            double[] counts = layout.Counts(frame, resolution);
            double[] window = Window(layout.Extent(frame), counts, layout.Whitenings[actions.Key.Noise].Deviations);
            double entries = Footprint.Entries(window) * cells[after] / Footprint.Entries(counts);
            var row = RowCost(scene.Plant.Drifts[actions.Key.Drift], layout, resolution, counts, window, entries);
            bytes += actions.Count() * total * row.Bytes;
            work += actions.Count() * total * row.Work;
        }

        return new Footprint(
            layout.Counts(layout.Frames[0], resolution),
            total,
            Bytes: bytes + (120 * total),
            VectorBytes: CellAbstraction.VectorBytesPerCell * total,
            ArrivalLength: total,
            Work: work,
            LongestArray: total * Math.Max(scene.Plant.Actions.Length, scene.Dimension));
    }

    public virtual IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) =>
        new ImdpAbstraction(scene, new WhitenedGrids(scene), resolution, extrema, workers);

    /// <summary>The lattice cells along each axis that one row lists.</summary>
    private static double[] Window(Interval[] extent, double[] counts, double[] deviations) =>
        [.. extent.Select((range, k) => Math.Min(counts[k], 3 + (2 * Marginal.Cutoff * deviations[k] / range.Width * counts[k])))];

    /// <summary>Whether a grid is rotated, or some variable moves several others.</summary>
    private static bool MaySkew(Drift drift, WhitenedGrids layout)
    {
        bool MovesSeveral(int j) => Enumerable.Range(0, drift.Dimension).Count(k => drift.Middle[k, j] != 0) > 1;
        return layout.Frames.Any(frame => frame is not null) || Enumerable.Range(0, drift.Dimension).Any(MovesSeveral);
    }

    /// <summary>The lattice's cells, and those that refining adds if each face cuts one layer of them.</summary>
    private static double Cells(Scene scene, WhitenedGrids layout, Frame? frame, Resolution resolution)
    {
        double[] counts = layout.Counts(frame, resolution);
        double faces = (scene.Landscape.Faces.Count() / 2.0) + (frame is null ? 0 : 2 * scene.Dimension);
        double cutShare = Math.Min(1, faces / counts.Min());
        double addedPerCutCell = Footprint.Entries(layout.Divisions(frame, resolution)) - 1;
        return Footprint.Entries(counts) * (1 + (cutShare * addedPerCutCell));
    }

    /// <summary>The memory and the nanoseconds of one row. Product rows share their factors, unless every cell's image differs.</summary>
    private (double Bytes, double Work) RowCost(
        Drift drift, WhitenedGrids layout, Resolution resolution, double[] counts, double[] window, double entries)
    {
        const int PivotBytes = 2 * sizeof(int), BytesPerMarginal = 220;
        bool skewed = drift.IsLinear && MaySkew(drift, layout);
        if ((FromWholeCells && skewed) || resolution.EdgeSize is not null)
            return ((14 * entries) + 200 + PivotBytes, 100 + (entries * 5));

        double Sharers(int axis) => drift.IsLinear && !skewed ? Footprint.Entries(counts.Where((_, other) => other != axis)) : 1;
        double factorBytes = window.Select((cells, axis) => ((16 * cells) + BytesPerMarginal) / Sharers(axis)).Sum();
        return ((8 * drift.Dimension) + factorBytes + PivotBytes, 100 + (entries * 2));
    }
}
