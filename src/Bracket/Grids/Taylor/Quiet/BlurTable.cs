using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// How Gaussian noise along one axis carries polynomials on the cells of one field into one cell of another. The response to each
/// power of ξ on each source cell is interpolated at Chebyshev nodes, and what that misses is bounded. See "Noise" in
/// docs/theory/quiet-axes.md.
/// </summary>
internal sealed class BlurTable
{
    /// <summary>In deviations: sources further than this from the target are left out.</summary>
    public const double Cutoff = 6.25;

    /// <summary>The numbers for one source: its place in the target, and then those of degrees 2, 1 and 0.</summary>
    public const int Entries = 22;

    // Covers the quadrature, and the tails on both sides.
    private const double Lost = 4.2e-10;

    // By degree: the nodes, and the greatest sum of the sizes of their Lagrange polynomials.
    private static readonly double[][] Nodes = [[0], [-Math.Sqrt(0.5), Math.Sqrt(0.5)], [-Math.Sqrt(0.75), 0, Math.Sqrt(0.75)]];
    private static readonly double[] Lebesgue = [1, 1.415, 1.667];

    // By degree: where the size of the next derivative of the normal density has its peaks.
    private static readonly double[][] Peaks = [[1], [0, 1.7320508075688772], [0.7419637843027258, 2.3344142183389773]];

    public BlurTable(FieldAxis sources, Interval target, double deviation)
    {
        var window = target.Widen(Cutoff * deviation);
        (First, Count) = (sources.Locate(window.Low), sources.Locate(window.High) - sources.Locate(window.Low) + 1);
        int width = Lanes.Count;
        Vectors = (Count + width - 1) / width;
        Weights = Pinned.Array<double>(Vectors * Entries * width);

        double centre = target.Middle, radius = 0.5 * target.Width, stretch = 1 + ((Cutoff + 2) * deviation / radius);
        Spread = deviation * deviation / (radius * radius);
        Spills = (3 * Lost, 3 * Lost * stretch, 3 * Lost * stretch * stretch);
        Span<double> entries = stackalloc double[Entries];
        for (int i = 0; i < Count; i++)
        {
            // An end cell does not vary along this axis, so it may as well stop where the window does.
            var side = First + i == 0 || First + i == sources.Count - 1
                ? sources.Side(First + i).Intersect(window.Widen(deviation))
                : sources.Side(First + i);
            (entries[0], entries[1]) = ((side.Middle - centre) / radius, 0.5 * side.Width / radius);
            for (int degree = 2, at = 2; degree >= 0; at += (degree + 1) * (degree + 2), degree--)
                Respond(degree, (side.Low - centre) / deviation, (side.High - centre) / deviation, radius / deviation, entries[at..]);

            for (int entry = 0; entry < Entries; entry++)
                Weights[(((i / width * Entries) + entry) * width) + (i % width)] = entries[entry];
        }
    }

    /// <summary>What a pass gives up everywhere for the mass beyond the cutoff.</summary>
    public static double Allowance => Lost;

    /// <summary>The first source.</summary>
    public int First { get; }

    public int Count { get; }

    /// <summary>The vectors that the sources fill. Spare lanes have weight 0.</summary>
    public int Vectors { get; }

    /// <summary>For each vector of sources, a vector for each of the <see cref="Entries"/>.</summary>
    public double[] Weights { get; }

    /// <summary>The noise's variance in the target's coordinate.</summary>
    public double Spread { get; }

    /// <summary>What interpolation can miss of 1, ξ and ξ² of the target, when they are cut off with the sources.</summary>
    public (double Constant, double Slope, double Bend) Spills { get; }

    /// <summary>
    /// For each power up to the degree: the coefficients of its interpolated response, and then a bound on the error. Lengths are in
    /// deviations from the target's centre.
    /// </summary>
    private static void Respond(int degree, double low, double high, double radius, Span<double> entries)
    {
        double[] nodes = Nodes[degree];
        Span<double> values = stackalloc double[3 * 4];
        for (int node = 0; node < nodes.Length; node++)
            CellConvolution.Moments(low - (radius * nodes[node]), high - (radius * nodes[node]), Cutoff, values.Slice(4 * node, 4));

        // The error is at most radiusⁿ / (2ⁿ⁻¹ n!) times the n-th derivative, and at most the response and its interpolant together.
        double bySmoothness = Math.Pow(radius, degree + 1) / (degree == 2 ? 24 : degree == 1 ? 4 : 1) * Steepness(
            degree, low, high, radius);
        double half = 0.5 * (high - low), distance = Math.Max(0, Math.Abs(0.5 * (low + high)) - radius);
        double mass = Gaussian.Tail(distance - half) - Gaussian.Tail(distance + half)
            + (2 * Gaussian.TailError * Gaussian.Tail(distance - half));
        for (int power = 0; power <= degree; power++)
        {
            var row = entries.Slice(power * (degree + 2), degree + 2);
            double left = values[power], middle = values[(4 * (degree / 2)) + power], right = values[(4 * degree) + power];
            row[0] = degree == 1 ? 0.5 * (left + right) : middle;
            if (degree > 0)
                row[1] = (right - left) / (2 * nodes[^1]);

            if (degree > 1)
                row[2] = (left + right - (2 * middle)) / 1.5;

            double bySize = mass + (Lebesgue[degree] * Math.Max(Math.Abs(middle), Math.Max(Math.Abs(left), Math.Abs(right))));
            row[^1] = 1.001 * Math.Min(bySmoothness / (power + 1), bySize);
        }
    }

    /// <summary>The source's width times the greatest size of the density's next derivative, as the target sees it.</summary>
    private static double Steepness(int degree, double low, double high, double radius)
    {
        double Size(double x) => Math.Abs(degree == 2 ? x * ((x * x) - 3) : degree == 1 ? (x * x) - 1 : x) * Gaussian.Density(x);
        var seen = new Interval(low - radius, high + radius);
        double greatest = Math.Max(Size(seen.Low), Size(seen.High));
        foreach (double peak in Peaks[degree])
            greatest = seen.Contains(peak) || seen.Contains(-peak) ? Math.Max(greatest, Size(peak)) : greatest;

        return (high - low) * greatest;
    }
}
