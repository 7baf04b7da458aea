using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Lays out graded cells, with an edge on every face of a box region as far as the cells go round.</summary>
internal static class QuietEdges
{
    // As a share of an axis: nearer faces cut one cell, and no cell is narrower.
    private const double Thinnest = 1e-6;

    public static double[] Counts(Scene scene, Resolution resolution) =>
        [.. scene.Landscape.Box.Select((side, axis) => resolution.CellsAlong(axis, side.Width))];

    public static double[][] Of(Scene scene, Resolution resolution) =>
        [.. Counts(scene, resolution).Select((count, axis) => Along(scene, axis, (int)count, resolution.Gradings?[axis]))];

    private static double[] Along(Scene scene, int axis, int count, Grading? grading)
    {
        var range = scene.Landscape.Box[axis];
        double thinnest = (Thinnest * range.Width) + (1e-12 * range.Magnitude);
        grading = grading?.For(count) ?? new Grading([range.Low, range.High], [0, 1]);
        double[] stops = Apart(scene.Landscape.Crossings(axis), range, thinnest);
        stops = stops.Length - 1 > count ? [range.Low, range.High] : stops;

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

    /// <summary>A range's ends, and those points between that leave no gap too thin.</summary>
    private static double[] Apart(IEnumerable<double> points, Interval range, double thinnest)
    {
        List<double> kept = [range.Low];
        foreach (double point in points.Where(point => Math.Min(point - kept[^1], range.High - point) > thinnest))
            kept.Add(point);

        return [.. kept, range.High];
    }
}
