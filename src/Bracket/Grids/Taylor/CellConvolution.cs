using System.Numerics;
using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;
using Bracket.Product;
using Bracket.Ranks;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Smooths a function that is quadratic on each cell with the common noise, exactly, one axis at a time. What it sums is the function
/// less 1, so that rounding is in proportion to the chance of failure.
/// </summary>
internal sealed unsafe class CellConvolution
{
    // In place of a power of ξ: the wider kernel that bounds the second derivative of the true one.
    private const int Envelope = 3;

    // Kernels end on a cell's edge, or else this many deviations past the cutoff.
    private const double Overhang = 3;

    // The most that is given up for a thin cell, as a share of its terms. Past that, its rounding is in the allowance.
    private const double MostThinRounding = 1e-6;

    // Gauss-Legendre with eight points is exact to 1e-16 for these integrands on panels of half a deviation.
    private const double LongestPanel = 0.5;
    private static readonly double[] Nodes = [0.1834346424956498, 0.5255324099163290, 0.7966664774136267, 0.9602898564975363];
    private static readonly double[] NodeWeights = [0.3626837833783620, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763];

    // Past this many entries of scratch, the lattice is done in slabs along its first axis.
    private const double AmpleScratch = 4e6;

    private readonly Workers workers;
    private readonly Pass[] passes;

    // For each round and rank, the bands along the first axis to its slab.
    private readonly Band[][][] slabs;

    // What the first pass reads and writes, and the ways there and on. A team of one reads the source and writes the scratch.
    private readonly double[] columns, parcels;
    private readonly (Route ToLines, Route ToSlabs)? routes;

    // The passes write to these in turn.
    private readonly double[][] scratch;
    private readonly RangeBody shift, convolveFirst, convolve, finish;
    private readonly int cells, terms;

    // For each axis and lattice point, the kernel's mass on the grid.
    private readonly double[][] masses;

    // The rounding of the moments and the sums, as a share of the size of a cell's terms.
    private readonly double roundingShare;
    private (double Margin, double[] Arrivals) run;
    private int round, axis;

    /// <param name="grid">The cells.</param>
    /// <param name="layout">The lattice and the common noise.</param>
    /// <param name="withEnvelope">Whether a last field, after the quadratic's terms, is smoothed with the envelope kernel.</param>
    /// <param name="workers">The threads.</param>
    public CellConvolution(Grid grid, TaylorLayout layout, bool withEnvelope, Workers workers)
    {
        this.workers = workers;
        int[][] fields = Fields(grid.Dimension, withEnvelope);
        Shares = new ConvolutionShares(grid, layout.Lattice, workers.Team);
        (int length, int ranks, int sources, cells) = (grid.Count, workers.Team.Size, fields.Length, Shares.Cells.Length);
        terms = Quadratic.Terms(grid.Dimension);
        masses = [.. layout.Lattice.Select(lattice => new double[lattice.Count])];
        passes = new Pass[grid.Dimension];
        Source = Pinned.Array<double>(sources * cells);
        int[] points = Array.ConvertAll(layout.Lattice, lattice => lattice.Count), sizes = [0, 0];
        points[0] = Shares.Thickness;
        Band[] BandsOf(int k, int first) => Bands(grid.Edges(k).ToArray(), layout, k, first, points[k]);
        Band[][] SlabsOf(int round) => [.. Enumerable.Range(0, ranks).Select(rank => BandsOf(0, Shares.SlabOf(rank, round)))];
        slabs = [.. Enumerable.Range(0, Shares.Rounds).Select(SlabsOf)];
        for (int k = 0; k < grid.Dimension; k++)
        {
            // Fields that have the same powers on the axes still to come are summed.
            var merged = new Numbering<int[]>(SequenceComparer<int>.Instance);
            var sums = new (int Power, int Target, bool Adds)[fields.Length];
            foreach (var (field, powers) in fields.Index())
            {
                int known = merged.Count;
                int target = merged.Add(powers[1..]);
                sums[field] = (powers[0], target, Adds: target < known);
            }

            passes[k] = new Pass(length / grid.Counts[k], length, k == 0 ? slabs[0][0] : BandsOf(k, 0), sums, merged.Count);
            fields = [.. merged.Items];
            length = passes[k].Lines * points[k];
            sizes[k % 2] = Math.Max(sizes[k % 2], fields.Length * length);
        }

        scratch = Array.ConvertAll(sizes, Pinned.Array<double>);
        (columns, parcels) = (Source, scratch[0]);
        if (ranks > 1)
        {
            columns = Pinned.Array<double>(sources * grid.Counts[0] * Shares.Lines);
            parcels = Pinned.Array<double>(ranks * passes[0].Targets * Shares.Lines * Shares.Thickness);
            routes = (Shares.ToLines(sources), Shares.ToSlabs(passes[0].Targets));
        }

        // An edge's rounding, in deviations, is a larger share of a thinner cell.
        double thin = 100 * Rounding.Epsilon * layout.Deviations.Select((deviation, k) => deviation / grid.Widths(k).Min()).Sum();
        double sumRounding = Rounding.Epsilon * grid.Counts.Sum(count => 3.0 * count);
        roundingShare = sumRounding + (300 * Rounding.Epsilon * grid.Dimension) + Math.Min(thin, MostThinRounding);
        UncoveredRounding = thin <= MostThinRounding ? 0 : 16 * sumRounding;
        (shift, convolveFirst, convolve, finish) = (Shift, ConvolveFirst, Convolve, Finish);
    }

    public ConvolutionShares Shares { get; }

    /// <summary>The rounding that <see cref="Run"/> does not itself give up.</summary>
    public double UncoveredRounding { get; }

    /// <summary>The function to smooth: each field for this rank's cells, one field after another.</summary>
    public double[] Source { get; }

    /// <summary>The useful multiply-adds of one run, leaving out the padding of vectors.</summary>
    public double MultiplyAdds =>
        slabs.Length * passes.Sum(pass => (double)pass.Lines * pass.Terms.Sum(term => pass.Bands[term.Power].UsefulWeights));

    /// <summary>The entries that each pass writes for one point of the first axis, if there is an envelope.</summary>
    public static double[] PassEntries(double[] counts, LatticeAxis[] lattice) =>
    [
        .. Enumerable.Range(1, counts.Length).Select(done => (Quadratic.Terms(counts.Length - done) + (done < counts.Length ? 1 : 0))
            * Footprint.Entries([.. lattice[1..done].Select(points => (double)points.Count), .. counts[done..]])),
    ];

    /// <summary>The planes of a slab, if each of some ranks has so many. Ranks share the scratch, and make do with thin slabs.</summary>
    public static double Thickness(double[] counts, LatticeAxis[] lattice, double planes, int ranks)
    {
        double slabCount = Math.Ceiling(planes * PassEntries(counts, lattice).Max() * ranks / AmpleScratch);
        double unit = ranks > 1 ? 2 : Lanes.Count;
        return Math.Max(2, Math.Min(planes, unit * Math.Ceiling(planes / slabCount / unit)));
    }

    /// <summary>The power of each axis in each field.</summary>
    public static int[][] Fields(int dimension, bool withEnvelope) =>
        [.. Quadratic.Powers(dimension), .. withEnvelope ? [[.. Enumerable.Repeat(Envelope, dimension)]] : Array.Empty<int[]>()];

    /// <summary>Bounds the smoothed <see cref="Source"/> on this rank's points, cut to [0, 1]. Its constants are overwritten.</summary>
    public void Run(Side side, double[] arrivals)
    {
        run = (side == Side.Lower ? -roundingShare : roundingShare, arrivals);
        workers.For(cells, 8192, shift);
        if (routes is not null)
            workers.Team.Move<double>(routes.Value.ToLines, Source, columns);

        for (round = 0; round < slabs.Length; round++)
        {
            workers.For(Shares.Lines, Band.Strip(Shares.Lines), convolveFirst);
            if (routes is not null)
                workers.Team.Move<double>(routes.Value.ToSlabs, parcels, scratch[0]);

            for (axis = 1; axis < passes.Length; axis++)
                workers.For(passes[axis].Lines, Band.Strip(passes[axis].Lines), convolve);

            workers.For(passes[^1].Lines, 1 + (65536 / masses[^1].Length), finish);
        }
    }

    /// <summary>
    /// The integrals of 1, ξ and ξ² against the kernel over a cell, and the cell's width times the envelope's greatest value on it.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    internal static void Moments(double low, double high, double cutoff, Span<double> moments)
    {
        moments.Clear();
        double from = Math.Max(low, -cutoff - Overhang), to = Math.Min(high, cutoff + Overhang);
        double middle = 0.5 * (low + high);
        double scale = 2 / (high - low);
        int panels = (int)Math.Ceiling((to - from) / LongestPanel);
        double half = 0.5 * (to - from) / panels;
        for (int panel = 0; panel < panels; panel++)
        {
            for (int node = 0; node < 2 * Nodes.Length; node++)
            {
                double x = from + (half * ((2 * panel) + 1 + (node % 2 == 0 ? Nodes[node / 2] : -Nodes[node / 2])));
                double mass = half * NodeWeights[node / 2] * Gaussian.Density(x);
                double xi = (x - middle) * scale;
                moments[0] += mass;
                moments[1] += mass * xi;
                moments[2] += mass * xi * xi;
            }
        }

        moments[Envelope] = (high - low) * Gaussian.Density(Math.Clamp(0, low, high) / Math.Sqrt(2));
    }

    /// <summary>A band for each power, from the cells along axis k to some of its lattice points. It notes their masses too.</summary>
    private Band[] Bands(double[] edges, TaylorLayout layout, int k, int first, int count)
    {
        var (lattice, deviation, cutoff) = (layout.Lattice[k], layout.Deviations[k], layout.Cutoff);
        (int First, int End) Window(double at) =>
            (Grid.IndexOn(edges, at - (cutoff * deviation)), Grid.IndexOn(edges, at + (cutoff * deviation)) + 1);

        var windows = Enumerable.Range(first, count).Select(point => Window(lattice[point])).ToArray();
        int lanes = Math.Min(Lanes.Count, 1 << int.Log2(count));
        Band[] bands = [.. Enumerable.Range(0, Envelope + 1).Select(_ => Band.Sparse(lanes, edges.Length - 1, windows))];
        workers.For(count, 4, (_, start, end) =>
        {
            Span<double> moments = stackalloc double[bands.Length];
            for (int point = start; point < end; point++)
            {
                double at = lattice[first + point];
                double End(int edge) => Math.Clamp((edges[edge] - at) / deviation, -cutoff - Overhang, cutoff + Overhang);
                masses[k][first + point] = Gaussian.Mass(End(windows[point].First), End(windows[point].End));
                for (int cell = windows[point].First; cell < windows[point].End; cell++)
                {
                    Moments((edges[cell] - at) / deviation, (edges[cell + 1] - at) / deviation, cutoff, moments);
                    for (int power = 0; power < bands.Length; power++)
                        bands[power].Set(point, cell, moments[power]);
                }
            }
        });
        return bands;
    }

    /// <summary>Takes 1 from each constant, and moves it out by the rounding that the cell's terms can cause.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Shift(int worker, int start, int end)
    {
        double* constant = Source.Start() + start, stop = Source.Start() + end;
        for (; constant + Vector<double>.Count <= stop; constant += Vector<double>.Count)
        {
            var shifted = Vector.Load(constant) - Vector<double>.One;
            var size = Vector.Abs(shifted);
            for (nint term = 1; term < terms; term++)
                size += Vector.Abs(Vector.Load(constant + (term * cells)));

            (shifted + (run.Margin * size)).Store(constant);
        }

        for (; constant < stop; constant++)
        {
            double shifted = *constant - 1, size = Math.Abs(shifted);
            for (nint term = 1; term < terms; term++)
                size += Math.Abs(constant[term * cells]);

            *constant = shifted + (run.Margin * size);
        }
    }

    /// <summary>Adds the smoothed 1 back, which is a product over the axes.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Finish(int worker, int start, int end)
    {
        // With one axis, a slab is part of the only line.
        int length = passes.Length > 1 ? masses[^1].Length : Shares.Thickness;
        long first = (long)Shares.SlabOf(workers.Team.Rank, round) * Shares.PlaneLength;
        for (int line = start; line < end; line++)
        {
            long point = first + ((long)line * length), rest = point / masses[^1].Length;
            double mass = 1, unknown = run.Margin > 0 ? 1 : 0;
            for (int k = masses.Length - 2; k >= 0; rest /= masses[k--].Length)
                mass *= masses[k][rest % masses[k].Length];

            var (own, skipped, count) = Shares.Points.Overlap(workers.Team.Rank, point, length, 0);
            ReadOnlySpan<double> last = masses[^1].AsSpan((passes.Length > 1 ? 0 : (int)first) + skipped, count);
            double* smoothed = scratch[(passes.Length - 1) % 2].Start() + ((nint)line * length) + skipped;
            var arrivals = run.Arrivals.AsSpan(own, count);
            int i = 0;
            for (; i + Vector<double>.Count <= count; i += Vector<double>.Count)
            {
                var sum = (mass * new Vector<double>(last[i..])) + Vector.Load(smoothed + i);
                sum = Vector.ConditionalSelect(Vector.IsNaN(sum), new Vector<double>(unknown), sum);
                Vector.ClampNative(sum, Vector<double>.Zero, Vector<double>.One).CopyTo(arrivals[i..]);
            }

            for (; i < count; i++)
                arrivals[i] = (mass * last[i]) + smoothed[i] is var sum && double.IsNaN(sum) ? unknown : double.ClampNative(sum, 0, 1);
        }
    }

    private void ConvolveFirst(int worker, int start, int end)
    {
        var (sums, lines) = (passes[0].Terms, Shares.Lines);
        for (int field = 0; field < sums.Length; field++)
        {
            var (power, target, adds) = sums[field];
            double* input = columns.Start() + ((nint)field * (columns.Length / sums.Length));
            for (int rank = 0; rank < slabs[round].Length; rank++)
            {
                double* output = parcels.Start() + ((((nint)rank * passes[0].Targets) + target) * lines * Shares.Thickness);
                slabs[round][rank][power].Apply(input, lines, start, end, output, adds);
            }
        }
    }

    private void Convolve(int worker, int start, int end)
    {
        var (lines, length, bands, sums, _) = passes[axis];
        for (int field = 0; field < sums.Length; field++)
        {
            var (power, target, adds) = sums[field];
            var band = bands[power];
            double* input = scratch[(axis - 1) % 2].Start() + ((nint)field * length);
            double* output = scratch[axis % 2].Start() + ((nint)target * lines * band.Outputs);
            band.Apply(input, lines, start, end, output, adds);
        }
    }

    private sealed record Pass(int Lines, int FieldLength, Band[] Bands, (int Power, int Target, bool Adds)[] Terms, int Targets);
}
