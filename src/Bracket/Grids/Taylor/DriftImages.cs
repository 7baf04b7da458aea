using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The nonlinear terms of each drift on each cell, as centre + jacobian × ξ ± remainder, in that order. Enclosing them is slow, so they
/// are kept if there is room. Cells share an entry if they differ only in variables that occur in no such term.
/// </summary>
internal sealed unsafe class DriftImages
{
    private const double MostKeptBytes = 600e6;

    // Past this many pieces along an axis, what is left of a remainder is the curvature itself.
    private const int MostPieces = 8;

    // Enclosing a piece takes about as long as this many sweeps of a cell; a cycle is taken to need the second figure.
    private const double SweepsPerPiece = 16, SweepsOfCycle = 64;

    private readonly Scene scene;
    private readonly Grid grid;
    private readonly Drift[] curves;
    private readonly int[] bent, strides, slots;
    private readonly int slotCount, pieces;
    private readonly double[]? kept;

    // For each drift and variable, the furthest that the image of a cell reaches from its centre.
    private readonly double[][] reach;

    public DriftImages(Scene scene, Grid grid, double[] widest, Workers workers)
    {
        (this.scene, this.grid) = (scene, grid);
        var drifts = scene.Plant.Drifts;
        curves = Array.ConvertAll(drifts, drift => drift.NonlinearPart());
        bent = BentAxes(scene.Plant);
        strides = Array.ConvertAll(bent, axis => grid.Counts[(axis + 1)..].Aggregate(1, (product, count) => product * count));
        slots = new int[drifts.Length];
        for (int drift = 0; drift < drifts.Length; drift++)
            slots[drift] = drifts[drift].IsLinear ? -1 : slotCount++;

        double[] counts = Array.ConvertAll(grid.Counts, count => (double)count);
        int entries = (int)Entries(scene.Plant, counts);
        EntryStrides = new int[grid.Dimension];
        for (int k = bent.Length - 1, stride = 1; k >= 0; stride *= grid.Counts[bent[k--]])
            EntryStrides[bent[k]] = stride;

        // Entries are read four numbers at a time.
        kept = KeptBytes(scene.Plant, counts) > 0 ? Pinned.Array<double>((entries * slotCount * Length(grid.Dimension)) + 3) : null;
        double affordable = Math.Clamp((scene.Requirement.Horizon ?? SweepsOfCycle) / SweepsPerPiece, 0.5, 4) * grid.Count / entries;
        pieces = kept is null ? 1 : (int)Math.Clamp(Math.Pow(affordable, 1.0 / Math.Max(1, bent.Length)), 1, MostPieces);
        var shares = new Division(workers.Team, entries);
        reach = [.. drifts.Select((drift, i) => drift.IsLinear ? LinearReach(drift.Middle, widest) : Survey(i, shares, widest, workers))];
        if (kept is not null)
            shares.Complete(kept, slotCount * Length(grid.Dimension));
    }

    /// <summary>What a step along each axis of the lattice adds to the <see cref="Entry"/> of a whole cell.</summary>
    public int[] EntryStrides { get; }

    /// <summary>Whether there are nonlinear terms, and no room to keep their images.</summary>
    public bool IsEnclosedAfresh => kept is null && slotCount > 0;

    [MethodImpl(Lanes.Inline)]
    public static int Length(int dimension) => dimension * (dimension + 2);

    /// <summary>The distinct images of one drift on a grid with these cells along its axes.</summary>
    public static double Entries(Plant plant, double[] counts) => Footprint.Entries(BentAxes(plant).Select(axis => counts[axis]));

    public static double KeptBytes(Plant plant, double[] counts)
    {
        double bytes = sizeof(double) * Entries(plant, counts) * Length(plant.Dimension) * plant.Drifts.Count(drift => !drift.IsLinear);
        return bytes <= MostKeptBytes ? bytes : 0;
    }

    /// <summary>How far a linear map carries a point from the centre of the widest cell.</summary>
    public static double[] LinearReach(double[,] map, double[] widest) =>
        [.. widest.Select((_, i) => widest.Select((width, j) => Math.Abs(map[i, j]) * width / 2).Sum())];

    /// <summary>How far the sheared image of a cell reaches along each axis, under any drift that comes with a noise.</summary>
    public static double[] ShearedReach(Scene scene, int noise, double[,] shear, Func<int, double[]> reachOf)
    {
        // An unbounded reach must not make a NaN along an axis that it has no part in.
        double Sheared(int k, double[] lengths) =>
            lengths.Select((length, i) => shear[k, i] == 0 ? 0 : Math.Abs(shear[k, i]) * length).Sum();

        double[][] reaches = [.. scene.BranchesWith(noise).Select(branch => branch.Drift).Distinct().Select(reachOf)];
        return [.. Enumerable.Range(0, scene.Dimension).Select(k => reaches.Max(lengths => Sheared(k, lengths)))];
    }

    /// <summary>
    /// Narrows the remainder of an image of a box. The mean value form is four times as wide as a constant curvature needs, and far
    /// closer on small pieces, so the distance from the linear part is enclosed on each of those.
    /// </summary>
    public static void Tighten(Drift drift, ReadOnlySpan<Interval> box, int[] axes, int pieces, Span<double> image)
    {
        int size = box.Length;
        Span<Interval> piece = stackalloc Interval[size], centres = stackalloc Interval[size], scales = stackalloc Interval[size];
        Span<Interval> hull = stackalloc Interval[size];
        Span<double> part = stackalloc double[Length(size)];
        box.CopyTo(piece);
        centres.Clear();
        scales.Fill(1);
        for (int number = 0, count = (int)Math.Pow(pieces, axes.Length); number < count; number++)
        {
            // The box's ξ is centre + scale × the piece's.
            for (int k = 0, rest = number; k < axes.Length; k++, rest /= pieces)
            {
                var side = box[axes[k]];
                double Edge(int index) => index == pieces ? side.High : Math.Min(side.High, side.Low + (side.Width * index / pieces));
                var (low, high) = piece[axes[k]] = new(Edge(rest % pieces), Edge((rest % pieces) + 1));
                var width = (Interval)side.High - side.Low;
                centres[axes[k]] = ((Interval)low - side.Low + ((Interval)high - side.High)) / width;
                scales[axes[k]] = ((Interval)high - low) / width;
            }

            Linearise(drift, piece, part);
            for (int i = 0; i < size; i++)
            {
                var distance = ((Interval)part[i]).Widen(part[part.Length - size + i]);
                for (int j = 0, entry = size * (1 + i); j < size; j++, entry++)
                    distance = (distance - (image[entry] * centres[j])).Widen((part[entry] - (image[entry] * scales[j])).Magnitude);

                hull[i] = number == 0 ? distance : hull[i].Hull(distance);
            }
        }

        for (int i = 0; i < size; i++)
        {
            if (hull[i].IsFinite && hull[i].Radius < image[image.Length - size + i])
                (image[i], image[image.Length - size + i]) = (hull[i].Middle, hull[i].Radius);
        }
    }

    public static void Linearise(Drift drift, ReadOnlySpan<Interval> box, Span<double> image) =>
        drift.Linearise(box, image[..box.Length], image[box.Length..^box.Length], image[^box.Length..]);

    public double[] ShearedReach(int noise, double[,] shear) => ShearedReach(scene, noise, shear, drift => reach[drift]);

    /// <summary>Where the images of a box in a lattice cell are kept; -1 if they are not.</summary>
    [MethodImpl(Lanes.Inline)]
    public int Entry(int cell, ReadOnlySpan<Interval> box)
    {
        if (kept is null)
            return -1;

        int entry = 0;
        for (int k = 0; k < bent.Length; k++)
        {
            int axis = bent[k], index = cell / strides[k] % grid.Counts[axis];
            if (box[axis].Low != grid.Edges(axis)[index] || box[axis].High != grid.Edges(axis)[index + 1])
                return -1;

            entry = (entry * grid.Counts[axis]) + index;
        }

        return entry;
    }

    /// <summary>The image of each box of a batch, from its <see cref="Entry"/> if it has one. Three more vectors are overwritten.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Read<T>(int drift, CellBatch batch, T* image)
        where T : unmanaged, ILanes<T>
    {
        int length = Length(grid.Dimension), missing = 0;
        long* places = stackalloc long[T.Count];
        for (int lane = 0; lane < T.Count; lane++)
        {
            missing |= batch.Entries[lane];
            places[lane] = ((Math.Max(0, batch.Entries[lane]) * slotCount) + slots[drift]) * length;
        }

        for (int at = 0; at < length && kept is not null; at += 4)
            T.GatherFour(kept.Start() + at, places, out image[at], out image[at + 1], out image[at + 2], out image[at + 3]);

        if (missing < 0)
            EncloseAfresh(drift, batch, (double*)image);
    }

    private static int[] BentAxes(Plant plant) =>
        [.. Enumerable.Range(0, plant.Dimension).Where(axis => plant.Drifts.Any(drift => drift.Bends(axis)))];

    [MethodImpl(Lanes.Inline)]
    private double* Kept(int drift, int entry, int size) => kept!.Start() + ((((nint)entry * slotCount) + slots[drift]) * Length(size));

    private void EncloseAfresh(int drift, CellBatch batch, double* images)
    {
        Span<double> image = stackalloc double[Length(grid.Dimension)];
        for (int lane = 0; lane < batch.Width; lane++)
        {
            if (batch.Entries[lane] >= 0)
                continue;

            if (lane < batch.Count)
                Linearise(curves[drift], batch.Box(lane), image);

            for (int at = 0; at < image.Length; at++)
                images[(at * batch.Width) + lane] = image[at];
        }
    }

    /// <summary>Encloses a nonlinear drift on this rank's entries, keeps the images if it can, and returns the reach of all.</summary>
    private double[] Survey(int drift, Division shares, double[] widest, Workers workers)
    {
        int size = grid.Dimension;
        double[,] linear = scene.Plant.Drifts[drift].Middle;
        double[][] furthest = workers.Each(() => new double[size]);
        workers.For(shares.Length, 1 + (256 / (int)Math.Pow(pieces, bent.Length)), (worker, start, end) =>
        {
            Span<Interval> box = stackalloc Interval[size];
            Span<double> image = stackalloc double[Length(size)], widths = stackalloc double[size];
            grid.Box(0, box);
            widest.CopyTo(widths);
            for (int entry = (int)shares.First + start; entry < shares.First + end; entry++)
            {
                for (int k = bent.Length - 1, rest = entry; k >= 0; rest /= grid.Counts[bent[k--]])
                {
                    var edges = grid.Edges(bent[k])[(rest % grid.Counts[bent[k]])..];
                    (box[bent[k]], widths[bent[k]]) = (new(edges[0], edges[1]), edges[1] - edges[0]);
                }

                // The reach is taken before tightening, since the parts of a split cell are not tightened.
                Linearise(curves[drift], box, image);
                for (int i = 0; i < size; i++)
                {
                    double sum = image[image.Length - size + i];
                    for (int j = 0; j < size; j++)
                        sum += Math.Abs(image[(size * (1 + i)) + j] + (linear[i, j] * 0.5 * widths[j]));

                    furthest[worker][i] = Math.Max(furthest[worker][i], sum);
                }

                if (pieces > 1)
                    Tighten(curves[drift], box, bent, pieces, image);

                if (kept is not null)
                    image.CopyTo(new Span<double>(Kept(drift, entry, size), image.Length));
            }
        });
        return [.. Enumerable.Range(0, size).Select(i => workers.Team.Max(furthest.Max(lengths => lengths[i])))];
    }
}
