using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Methods.Imdp;

/// <summary>The abstraction of Cauchi et al., "Efficiency through Uncertainty" (HSCC 2019).</summary>
internal class ImdpMethod(Extrema extrema) : IMethod
{
    private const int MostKktDimensions = 3;

    public virtual Method Name => Method.Imdp;

    public double Order => 1;

    /// <summary>Whether rows start from whole cells, so that skewed ones must be stored.</summary>
    protected virtual bool FromWholeCells => true;

    public virtual string? Objection(Scene scene) =>
        scene.Plant.IsSingular ? "singular noise"
        : scene.Plant.HasMixture ? "a mixture"
        : extrema == Extrema.Kkt && scene.Dimension > MostKktDimensions ? $"more than {MostKktDimensions} dimensions with the kkt extrema (convex has no such limit)"
        : null;

    public double[] FirstCells(Scene scene) => [.. Enumerable.Repeat(Math.Max(1, Math.Floor(Math.Pow(300, 1.0 / scene.Dimension))), scene.Dimension)];

    public Footprint Estimate(Scene scene, Resolution resolution)
    {
        var layout = new WhitenedGrids(scene);
        double[] cells = [.. layout.Frames.Select(frame => Cells(scene, layout, frame, resolution))];
        double bytes = 0, work = 0, total = cells.Sum();
        foreach (var actions in scene.Plant.Actions.Index().GroupBy(action => (action.Item[0].Noise, action.Item[0].Drift)))
        {
            int after = layout.GridAfter[actions.First().Index];
            var (frame, drift) = (layout.Frames[after], scene.Plant.Drifts[actions.Key.Drift]);
            double[] counts = layout.Counts(frame, resolution), deviations = layout.Whitenings[actions.Key.Noise].Deviations;
            double[] window = [.. layout.Extent(frame).Select((range, k) => Math.Min(counts[k], 3 + (2 * Marginal.Cutoff * deviations[k] / range.Width * counts[k])))];
            double entries = Product(window) * cells[after] / Product(counts);
            bool skewed = drift.IsLinear && (layout.Frames.Any(other => other is not null)
                || drift.Middle.Transpose().Entries().Chunk(scene.Dimension).Any(column => column.Count(entry => entry != 0) > 1));
            bool stored = (FromWholeCells && skewed) || resolution.EdgeSize is not null;
            double rowBytes = stored ? (14 * entries) + 200 : (8 * scene.Dimension) + (drift.IsLinear && !skewed ? 0 : 16 * window.Sum());
            bytes += actions.Count() * total * (rowBytes + 8);
            work += actions.Count() * total * (100 + (entries * (stored ? 5 : 2)));
        }

        double longest = total * Math.Max(scene.Plant.Actions.Length, scene.Dimension);
        return new Footprint(layout.Counts(layout.Frames[0], resolution), total, bytes + (120 * total), 18 * total, total, work, longest);
    }

    public virtual IGridAbstraction Build(Scene scene, Resolution resolution, Workers workers) =>
        new ImdpAbstraction(scene, new WhitenedGrids(scene), resolution, extrema, workers);

    private static double Product(IEnumerable<double> factors) => factors.Aggregate(1.0, (product, factor) => product * factor);

    /// <summary>The lattice's cells, and those that refining adds if each face cuts one layer of them.</summary>
    private static double Cells(Scene scene, WhitenedGrids layout, Frame? frame, Resolution resolution)
    {
        double[] counts = layout.Counts(frame, resolution);
        double faces = (scene.Landscape.Faces.Count() / 2.0) + (frame is null ? 0 : 2 * scene.Dimension);
        return Product(counts) * (1 + (Math.Min(1, faces / counts.Min()) * (Product(layout.Divisions(frame, resolution)) - 1)));
    }
}
