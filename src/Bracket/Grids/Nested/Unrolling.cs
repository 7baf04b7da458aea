using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Grids.Nested;

/// <summary>
/// An axis as the next state lands on it, before it is wrapped or clipped: cells go on past the ends, and each stands for one of the
/// grid's own. Nothing is known beyond them, so how far they go affects only tightness. See "Ends" in docs/theory/nested.md.
/// </summary>
internal sealed class Unrolling
{
    /// <summary>The total variation between two wrapped Gaussians of at least <see cref="WidestDeviation"/>.</summary>
    public const double UniformError = 2e-12;

    // In periods: a wrapped Gaussian this wide has a density within 2 exp(-2 π² 1.2²) < 1e-12 of uniform, whatever its mean.
    private const double WidestDeviation = 1.2;

    // In ranges: how far an axis that others depend on is followed to each side of its means' middle, and where that may lie.
    private const double FurthestTied = 2.5, FurthestMiddle = 1e6;

    private readonly End kind;
    private readonly Interval period, room;
    private readonly bool isTied;

    /// <param name="scene">The plant.</param>
    /// <param name="noise">The noise that is being eliminated.</param>
    /// <param name="innovations">Its factorisation.</param>
    /// <param name="axis">The axis.</param>
    /// <param name="cells">The grid's own cells along it.</param>
    public Unrolling(Scene scene, int noise, Innovations innovations, int axis, double cells)
    {
        var ends = scene.Boundaries[axis];
        (kind, Range, Deviation) = (ends.Folds ? ends.Low : End.Fail, scene.Landscape.Box[axis], innovations.Deviations[axis]);
        (period, CellWidth) = ((Interval)Range.High - Range.Low, Range.Width / cells);
        isTied = Enumerable.Range(0, scene.Dimension).Any(other => other != axis && innovations.Rows[other, axis] != 0);
        if (kind == End.Fail)
        {
            Cover = Range;
        }
        else if (isTied)
        {
            Cover = Landings(scene, noise, axis);
        }
        else
        {
            Deviation = kind == End.Wrap ? Math.Min(Deviation, WidestDeviation * Range.Width) : Deviation;
            double widestMeans = Math.Min(Range.Width, (Range.Width / 8) + (6 * CellWidth)), tail = Stencil.Cutoff * Deviation;
            room = kind == End.Wrap ? new(Range.Low - (CellWidth / 2), Range.High + widestMeans) : Range.Widen(tail + CellWidth);
            Cover = room.Widen(tail + CellWidth + (Deviation / 256));
        }
    }

    /// <summary>The grid's own extent.</summary>
    public Interval Range { get; }

    /// <summary>The mean width of the grid's own cells.</summary>
    public double CellWidth { get; }

    /// <summary>The deviation to eliminate with.</summary>
    public double Deviation { get; }

    /// <summary>Roughly the unrolled cells for each of the grid's own.</summary>
    public double Growth => kind == End.Clip && !isTied ? 1 + (2 * CellWidth / Range.Width) : Math.Max(1, Cover.Width / Range.Width);

    public bool Wraps => kind == End.Wrap;

    private Interval Cover { get; }

    /// <summary>The unrolled edges, and for each cell between them the grid's own cell that it stands for.</summary>
    public (double[] Edges, int[] Sources) Lay(ReadOnlySpan<double> edges) => kind switch
    {
        End.Wrap => Repeat(edges),
        End.Clip => Extend(edges),
        _ => (edges.ToArray(), [.. Enumerable.Range(0, edges.Length - 1)]),
    };

    /// <summary>
    /// Means near the grid that give the wrapped or clipped variable every law that these do. Where other axes depend on the value
    /// before it was wrapped or clipped, they must stay as they are.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public Interval Reduce(Interval means) =>
        kind == End.Fail || isTied || (means.Low >= Range.Low && means.High < Range.High) ? means
        : kind == End.Wrap ? Wrap(means)
        : Stencil.MoveIn(means, room);

    private Interval Wrap(Interval means)
    {
        // The widening covers the rounding of the repeated edges, which decides where a state without noise lands.
        double turns = Math.Floor((means.Low - Range.Low) / Range.Width);
        var moved = (means - (turns * period)).Widen(8 * Rounding.Epsilon * (means.Magnitude + room.Magnitude));
        return moved.Low >= room.Low && moved.High <= room.High ? moved : Range;
    }

    private Interval Landings(Scene scene, int noise, int axis)
    {
        var image = new Interval[scene.Dimension];
        Interval Means(IGrouping<int, Branch> branches)
        {
            scene.Plant.Drifts[branches.Key].Enclose([.. scene.Landscape.Box], image);
            return image[axis] + branches.Select(branch => branch.Offset[axis]).Aggregate((all, offset) => all.Hull(offset));
        }

        var all = scene.BranchesWith(noise).GroupBy(branch => branch.Drift).Select(Means).Aggregate((a, b) => a.Hull(b))
            .Widen((Stencil.Cutoff * Math.Sqrt(scene.Plant.Noises[noise][axis, axis].Magnitude)) + (2 * CellWidth));
        bool moves = kind == End.Wrap && Math.Abs(all.Middle - Range.Middle) < FurthestMiddle * Range.Width;
        var furthest = ((Interval)(moves ? all.Middle : Range.Middle)).Widen(FurthestTied * Range.Width);
        return Stencil.MoveIn(all, furthest);
    }

    private (double[], int[]) Repeat(ReadOnlySpan<double> edges)
    {
        List<double> unrolled = [];
        List<int> sources = [];
        for (double turns = Math.Floor((Cover.Low - Range.Low) / Range.Width) - 1; ; turns++)
        {
            for (int cell = 0; cell < edges.Length - 1; cell++)
            {
                // The grid's own edges stay exact, its last among them.
                double edge = turns == 0 ? edges[cell] : turns == 1 && cell == 0 ? edges[^1] : edges[cell] + (turns * Range.Width);
                if (edge < Cover.Low)
                {
                    unrolled.Clear();
                    sources.Clear();
                }

                unrolled.Add(unrolled.Count == 0 ? edge : Math.Max(edge, unrolled[^1]));
                if (edge > Cover.High && sources.Count > 0)
                    return ([.. unrolled], [.. sources]);

                sources.Add(cell);
            }
        }
    }

    /// <summary>One cell beyond each end will do, unless other axes depend on how far beyond it the state landed.</summary>
    private (double[], int[]) Extend(ReadOnlySpan<double> edges)
    {
        double[] Distances(double reach)
        {
            int count = isTied ? (int)Math.Ceiling(Math.Max(0, reach) / CellWidth) : 1;
            return [.. Enumerable.Range(1, count).Select(i => Math.Max(reach, CellWidth) * i / count)];
        }

        var (low, high, cells) = (edges[0], edges[^1], edges.Length - 1);
        double[] below = Distances(low - Cover.Low), above = Distances(Cover.High - high);
        return (
            [.. Enumerable.Reverse(below).Select(distance => low - distance), .. edges, .. above.Select(distance => high + distance)],
            [.. below.Select(_ => 0), .. Enumerable.Range(0, cells), .. above.Select(_ => cells - 1)]);
    }
}
