using System.Runtime.CompilerServices;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// A grid's axis as the next state lands on it, continued past its ends as far as the noise needs. See "Ends" in docs/theory/quiet-axes.md.
/// </summary>
internal sealed class PaddedAxis
{
    /// <summary>The origin of a cell outside the domain, and that of one about which nothing is known.</summary>
    public const int Outside = -1, Unknown = -2;

    /// <summary>In deviations: how far past an end there are cells.</summary>
    public const double Margin = BlurTable.Cutoff + 0.25;

    // As shares of the range: the room that is left for an image's own width, and how far a wrapped axis is repeated at most.
    private const double ImageRoom = 0.125, MostRepeats = 5;

    private readonly Interval range, beyond;

    /// <param name="scene">The plant.</param>
    /// <param name="axis">The axis.</param>
    /// <param name="edges">The grid's own edges.</param>
    /// <param name="deviations">Those of the noises that are taken along this very axis.</param>
    public PaddedAxis(Scene scene, int axis, ReadOnlySpan<double> edges, double[] deviations)
    {
        (Ends, range) = (scene.Boundaries[axis], new(edges[0], edges[^1]));
        int count = edges.Length - 1;
        double room = range.Width * Math.Max(ImageRoom, Math.Min(1, 3.0 / count));
        beyond = range.Widen(NoiseReach(scene, axis) + (1e-6 * range.Width) + (1e-12 * range.Magnitude));
        if (Wraps)
        {
            Means = range.Widen(room);
            (Edges, First) = Repeated(edges, range.Widen(Math.Min(NoiseReach(scene, axis) + room, MostRepeats * range.Width)));
            Origins = [Unknown, .. Enumerable.Range(1 - First, Edges.Length - 1).Select(cell => ((cell % count) + count) % count), Unknown];
        }
        else
        {
            // The domain holds its upper end.
            double[] own = [.. edges[..^1], Math.BitIncrement(range.High)];
            Means = beyond.Widen(room);
            Edges = deviations.Length == 0
                ? own
                : Extended(own, range.Widen(Margin * deviations.Max()), 0.5 * deviations.Min(), 0.5 * deviations.Max());
            First = 1 + Array.IndexOf(Edges, own[0]);
            static int Past(End end, int nearest) => end == End.Fail ? Outside : end == End.Clip ? nearest : Unknown;
            Origins = [.. Enumerable.Range(-First, Edges.Length + 1).Select(cell =>
                cell < 0 ? Past(Ends.Low, 0) : cell >= count ? Past(Ends.High, count - 1) : cell)];
        }

        Last = First + count - 1;
    }

    public Ends Ends { get; }

    public bool Wraps => Ends.Low == End.Wrap;

    /// <summary>The finite edges.</summary>
    public double[] Edges { get; }

    /// <summary>For each cell, the infinite ones too, the grid's cell that it shows.</summary>
    public int[] Origins { get; }

    /// <summary>The first of the grid's own cells.</summary>
    public int First { get; }

    /// <summary>The last of them.</summary>
    public int Last { get; }

    /// <summary>Where images of ordinary width lie after <see cref="MoveIn(ref double, double)"/>.</summary>
    public Interval Means { get; }

    /// <summary>Roughly the cells for each of the grid's own.</summary>
    public static double Growth(Scene scene, int axis) => scene.Boundaries[axis].Low != End.Wrap ? 1
        : 1 + (2 * Math.Min(ImageRoom + (NoiseReach(scene, axis) / scene.Landscape.Box[axis].Width), MostRepeats));

    /// <summary>Edges continued to cover a range, in cells that grow from those at the ends, or a least width, to a greatest.</summary>
    public static double[] Extended(double[] edges, Interval range, double least, double greatest)
    {
        IEnumerable<double> Outward(double edge, double width, double end)
        {
            for (int direction = Math.Sign(width); direction * (end - edge) > 0; width *= Math.Clamp(greatest / Math.Abs(width), 1, 1.2))
                yield return edge += width;
        }

        least = Math.Max(least, 1e-3 * greatest);
        var below = Outward(edges[0], -Math.Max(least, edges[1] - edges[0]), range.Low);
        return [.. below.Reverse(), .. edges, .. Outward(edges[^1], Math.Max(least, edges[^1] - edges[^2]), range.High)];
    }

    /// <summary>The end of its origin that a cell shows: -1 or 1 past an end that clips, and otherwise 0 for all of it.</summary>
    [MethodImpl(Lanes.Inline)]
    public int Pin(int cell) => Ends.Low != End.Clip ? 0 : cell < First ? -1 : cell > Last ? 1 : 0;

    /// <summary>
    /// Moves an image near to the grid without changing its expectation, and returns the rounding that its remainder must take up.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public double MoveIn(ref double centre, double radius)
    {
        if (!Wraps)
        {
            centre = double.ClampNative(centre, beyond.Low - radius, beyond.High + radius);
            return 0;
        }

        double rounding = 8 * Rounding.Epsilon * (Math.Abs(centre) + Math.Abs(Edges[0]) + Math.Abs(Edges[^1]));
        centre -= range.Width * Math.Floor((centre - range.Low) / range.Width);
        return rounding;
    }

    /// <summary>Means by the grid that give every law that these do, if these are too wide or too far out; otherwise null.</summary>
    [MethodImpl(Lanes.Inline)]
    public Interval? Fold(Interval means) => Wraps ? means.Width < Means.Width - range.Width ? null : range
        : means.IsFinite && means.Low <= beyond.High && means.High >= beyond.Low ? null
        : new(Math.Clamp(means.Low, beyond.Low, beyond.High), Math.Clamp(means.High, beyond.Low, beyond.High));

    /// <summary>Roughly where means in an interval are moved to.</summary>
    public Interval MoveIn(Interval means) => !Wraps ? new(Math.Min(means.Low, beyond.High), Math.Max(means.High, beyond.Low))
        : means.Low > range.Low && means.High < range.High ? means
        : Means;

    private static double NoiseReach(Scene scene, int axis) =>
        Margin * Math.Sqrt(scene.Plant.Noises.Max(noise => noise[axis, axis].Magnitude));

    /// <summary>Edges repeated to cover an interval, and the number of the cell that begins the grid's own.</summary>
    private static (double[] Edges, int First) Repeated(ReadOnlySpan<double> edges, Interval cover)
    {
        var (own, period) = (edges.ToArray(), edges[^1] - edges[0]);
        cover = cover.Widen(own.Zip(own[1..], (low, high) => high - low).Max());
        IEnumerable<double> Copies(int direction, double[] line) => Enumerable.Range(1, (int)MostRepeats + 1)
            .SelectMany(turns => line.Select(edge => edge + (direction * turns * period))).TakeWhile(cover.Contains);
        double[] below = [.. Copies(-1, [.. Enumerable.Reverse(own).Skip(1)]).Reverse()];
        return ([.. below, .. own, .. Copies(1, own[1..])], below.Length + 1);
    }
}
