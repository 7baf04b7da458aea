using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>Smooths a function that is quadratic on each cell with the common noise, exactly, one axis at a time.</summary>
internal sealed unsafe class CellConvolution
{
    // In place of a power of ξ: the wider kernel that bounds the second derivative of the true one.
    private const int Envelope = 3;

    // Gauss-Legendre with eight points is exact to 1e-16 for these integrands on panels of half a deviation.
    private const double LongestPanel = 0.5;
    private static readonly double[] Nodes = [0.1834346424956498, 0.5255324099163290, 0.7966664774136267, 0.9602898564975363];
    private static readonly double[] NodeWeights = [0.3626837833783620, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763];

    private readonly Workers workers;
    private readonly Pass[] passes;
    private readonly double[][] tensors;
    private readonly RangeBody convolve;
    private int axis;

    /// <param name="grid">The cells.</param>
    /// <param name="layout">The lattice and the common noise.</param>
    /// <param name="withEnvelope">Whether a last field, after the quadratic's terms, is smoothed with the envelope kernel.</param>
    /// <param name="workers">The threads.</param>
    public CellConvolution(Grid grid, TaylorLayout layout, bool withEnvelope, Workers workers)
    {
        this.workers = workers;
        int[][] fields = Fields(grid.Dimension, withEnvelope);
        int length = grid.Count;
        passes = new Pass[grid.Dimension];
        tensors = new double[grid.Dimension + 1][];
        tensors[0] = Pinned.Array<double>(fields.Length * length);
        for (int k = 0; k < grid.Dimension; k++)
        {
            // Fields that have the same powers on the axes still to come are summed.
            var bands = Bands(grid.Edges(k).ToArray(), layout.Lattice[k], layout.Deviations[k], layout.Cutoff);
            var merged = new Numbering<int[]>(SequenceComparer<int>.Instance);
            var terms = new (Band Band, int Target, bool Adds)[fields.Length];
            foreach (var (field, powers) in fields.Index())
            {
                int known = merged.Count;
                int target = merged.Add(powers[1..]);
                terms[field] = (bands[powers[0]], target, Adds: target < known);
            }

            passes[k] = new Pass(length / grid.Counts[k], length, terms);
            fields = [.. merged.Items];
            length = passes[k].Lines * layout.Lattice[k].Count;
            tensors[k + 1] = Pinned.Array<double>(fields.Length * length);
        }

        convolve = Convolve;
    }

    /// <summary>The function to smooth: each field for all cells, one field after another.</summary>
    public double[] Source => tensors[0];

    /// <summary>The useful multiply-adds of one run, leaving out the padding of vectors.</summary>
    public double MultiplyAdds => passes.Sum(pass => (double)pass.Lines * pass.Terms.Sum(term => term.Band.UsefulWeights));

    /// <summary>The power of each axis in each field.</summary>
    public static int[][] Fields(int dimension, bool withEnvelope) =>
        [.. Quadratic.Powers(dimension), .. withEnvelope ? [[.. Enumerable.Repeat(Envelope, dimension)]] : Array.Empty<int[]>()];

    /// <summary>The smoothed <see cref="Source"/> on the lattice, valid until the next call.</summary>
    public ReadOnlySpan<double> Run()
    {
        for (axis = 0; axis < passes.Length; axis++)
            workers.For(passes[axis].Lines, Band.Strip(passes[axis].Lines), convolve);

        return tensors[^1];
    }

    /// <summary>
    /// The integrals of 1, ξ and ξ² against the kernel over a cell, and the cell's width times the envelope's greatest value on it.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    internal static void Moments(double low, double high, double cutoff, Span<double> moments)
    {
        moments.Clear();
        double from = Math.Max(low, -cutoff - 3), to = Math.Min(high, cutoff + 3);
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

    private Band[] Bands(double[] edges, LatticeAxis lattice, double deviation, double cutoff)
    {
        (int First, int End) Window(double at) =>
            (Grid.IndexOn(edges, at - (cutoff * deviation)), Grid.IndexOn(edges, at + (cutoff * deviation)) + 1);

        var windows = Enumerable.Range(0, lattice.Count).Select(point => Window(lattice[point])).ToArray();
        Band[] bands = [.. Enumerable.Range(0, Envelope + 1).Select(_ => Band.Sparse(Lanes.Count, edges.Length - 1, windows))];
        workers.For(lattice.Count, 4, (_, start, end) =>
        {
            Span<double> moments = stackalloc double[bands.Length];
            for (int point = start; point < end; point++)
            {
                for (int cell = windows[point].First; cell < windows[point].End; cell++)
                {
                    Moments((edges[cell] - lattice[point]) / deviation, (edges[cell + 1] - lattice[point]) / deviation, cutoff, moments);
                    for (int power = 0; power < bands.Length; power++)
                        bands[power].Set(point, cell, moments[power]);
                }
            }
        });
        return bands;
    }

    private void Convolve(int worker, int start, int end)
    {
        var (lines, length, terms) = passes[axis];
        for (int field = 0; field < terms.Length; field++)
        {
            var (band, target, adds) = terms[field];
            double* input = tensors[axis].Start() + ((nint)field * length);
            double* output = tensors[axis + 1].Start() + ((nint)target * lines * band.Outputs);
            band.Apply(input, lines, start, end, output, adds);
        }
    }

    private sealed record Pass(int Lines, int FieldLength, (Band Band, int Target, bool Adds)[] Terms);
}
