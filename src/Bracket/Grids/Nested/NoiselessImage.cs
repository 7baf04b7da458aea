using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Nested;

/// <summary>
/// Decides whether a variable without any noise reaches a face or a wall. One that converges to it comes nearer than any rounding, so
/// a plain enclosure would leak across on every grid. See "Noiseless axes" in docs/theory/nested.md.
/// </summary>
internal sealed class NoiselessImage(Scene scene, Seams seams, int axis)
{
    // As a share of the variable's size: a linear enclosure that passes a face by more does not owe it to rounding.
    private const double RoundingReach = 1e-9;

    private readonly double[] stops =
        [scene.Landscape.Box[axis].Low, .. scene.Landscape.Crossings(axis), scene.Landscape.Box[axis].High];

    /// <summary>Narrows an enclosure of a cell's image to doubles between whose stored cells the image lies.</summary>
    public Interval Narrow(Branch branch, int cell, Interval means)
    {
        var drift = scene.Plant.Drifts[branch.Drift];
        double reach = drift.IsLinear ? Math.Min(means.Width, RoundingReach * scene.Landscape.Box[axis].Magnitude) : means.Width;
        bool doubtsLow = HasStop(means.Low, Math.Min(means.High, means.Low + (2 * reach)));
        bool doubtsHigh = HasStop(Math.Max(means.Low, means.High - (2 * reach)), means.High);
        if (!doubtsLow && !doubtsHigh)
            return means;

        int size = scene.Dimension;
        Span<Interval> box = stackalloc Interval[size], slopes = stackalloc Interval[size];
        Span<(bool Below, bool Above)> open = stackalloc (bool, bool)[size];
        seams.Stored.Box(cell, box);
        for (int j = 0; j < size; j++)
            (box[j], open[j].Below, open[j].Above) = seams.Side(j, box[j]);

        drift.Slopes(axis, box, slopes);
        var (low, aboveLow) = Greatest(branch, box, open, slopes, -1, -means.Low);
        var (high, belowHigh) = Greatest(branch, box, open, slopes, 1, means.High);
        return new(aboveLow ? seams.JustAbove(axis, -low) : -low, belowHigh ? seams.JustBelow(axis, high) : high);
    }

    private bool HasStop(double from, double to)
    {
        int index = Array.BinarySearch(stops, from);
        return index >= 0 || (~index < stops.Length && stops[~index] <= to);
    }

    /// <summary>
    /// Improves a known bound on <paramref name="sign"/> times the next value, and says whether the cell stays strictly below it. Along
    /// an axis where the slope keeps its sign, the greatest value is at one end. If the slope is never 0 and the cell lacks that end,
    /// the value is not attained.
    /// </summary>
    private (double Bound, bool Strict) Greatest(
        Branch branch, Span<Interval> box, Span<(bool Below, bool Above)> open, Span<Interval> slopes, double sign, double known)
    {
        Span<Interval> corner = stackalloc Interval[box.Length];
        bool strict = false;
        for (int j = 0; j < box.Length; j++)
        {
            var slope = sign * slopes[j];
            corner[j] = slope.Low >= 0 ? box[j].High : slope.High <= 0 ? box[j].Low : box[j];
            strict |= (slope.Low > 0 && open[j].Above) || (slope.High < 0 && open[j].Below);
        }

        var value = branch.Mean(axis, corner);
        value = sign > 0 ? value : -value;
        var end = (Interval)value.Head + value.Tail.High;
        return end.High <= known ? (end.High, strict || end.Low < end.High) : (known, strict);
    }
}
