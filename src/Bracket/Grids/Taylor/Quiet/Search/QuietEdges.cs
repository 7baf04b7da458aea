using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Lays out graded cells, with an edge on every face of a box region as far as the cells go round.</summary>
internal static class QuietEdges
{
    // As a share of an axis: nearer faces cut one cell, and no cell is narrower.
    private const double Thinnest = 1e-6;

    // A region that moves for longer gets no edges of its own.
    private const int MostSteps = 200;

    public static double[] Counts(Scene scene, Resolution resolution) =>
    [
        .. scene.Landscape.Box.Select((side, axis) =>
            scene.IsDivisible(axis) ? resolution.CellsAlong(axis, side.Width) : scene.Landscape.Listed[axis].Length),
    ];

    public static double[][] Of(Scene scene, Resolution resolution) =>
        [.. Counts(scene, resolution).Select((count, axis) => Along(scene, axis, (int)count, resolution.Gradings?[axis]))];

    private static double[] Along(Scene scene, int axis, int count, Grading? grading)
    {
        var range = scene.Landscape.Box[axis];
        if (scene.Landscape.Listed[axis] is [_, ..] listed)
            return [range.Low, .. listed.Zip(listed[1..], (below, above) => new Interval(below, above).Middle), range.High];

        double thinnest = (Thinnest * range.Width) + (1e-12 * range.Magnitude);
        grading = grading?.For(count) ?? new Grading([range.Low, range.High], [0, 1]);
        double[] stops = Stops(scene, axis).Select(points => Apart(points.Order(), range, thinnest))
            .FirstOrDefault(points => points.Length - 1 <= count, [range.Low, range.High]);

        // Each face takes the edge that is nearest in number, and leaves one for every other.
        int[] numbers = new int[stops.Length];
        for (int i = 1; i < stops.Length; i++)
            numbers[i] = Math.Clamp(
                (int)Math.Round(count * grading.ShareBelow(stops[i])), numbers[i - 1] + 1, count - (stops.Length - 1 - i));

        return [.. Enumerable.Range(0, stops.Length - 1).SelectMany(i =>
        {
            var (from, to, cells) = (grading.ShareBelow(stops[i]), grading.ShareBelow(stops[i + 1]), numbers[i + 1] - numbers[i]);
            var inner = Enumerable.Range(1, cells - 1).Select(edge => grading.PointAt(double.Lerp(from, to, (double)edge / cells)));
            return Apart(inner, new(stops[i], stops[i + 1]), thinnest)[..^1];
        }), range.High];
    }

    /// <summary>Where values jump along an axis, and then fewer such places in case there are too few cells for all.</summary>
    private static IEnumerable<IEnumerable<double>> Stops(Scene scene, int axis)
    {
        var (requirement, thresholds) = (scene.Requirement, scene.Plant.Motion?.Thresholds(axis).Select(threshold => threshold.At) ?? []);
        if (requirement is { Moves: true, Horizon: < MostSteps and int steps })
            yield return Enumerable.Range(0, steps + 1).SelectMany(k => requirement.LandscapeAt(k).Crossings(axis)).Concat(thresholds);

        yield return scene.Landscape.Crossings(axis).Concat(thresholds);
    }

    /// <summary>A range's ends, and those points between that leave no gap too thin.</summary>
    private static double[] Apart(IEnumerable<double> points, Interval range, double thinnest)
    {
        List<double> kept = [range.Low];
        foreach (double point in points.Where(point => Math.Min(point - kept[^1], range.High - point) > thinnest))
            kept.Add(point);

        return [.. kept, range.High];
    }
}
