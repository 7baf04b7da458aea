using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Grids.Nested;

/// <summary>
/// The expected value is U(first) + Σ jump × Φ((mean - edge) / σ) over the edges. On each short stretch of means it is within
/// length⁴/384 × Σ |jump| × max |Φ⁗| of the cubic with its values and slopes at the ends (Hermite's remainder), and that
/// cubic lies above the least of its four Bézier coefficients.
/// </summary>
internal sealed unsafe class CubicStencil : Stencil
{
    // For each edge: the weight of its jump in the four coefficients, and of the jump's size in the remainder.
    private const int PerEdge = 5;

    // Where |Φ⁗| has its local maxima: the positive roots of the fourth Hermite polynomial.
    private static readonly double[] Crests = [Math.Sqrt(3 - Math.Sqrt(6)), Math.Sqrt(3 + Math.Sqrt(6))];

    private readonly (int FirstEdge, int Edges)[] stretches;
    private readonly double[] weights;

    public CubicStencil(ReadOnlySpan<double> edges, Interval means, double deviation)
    {
        int count = Math.Max(1, (int)Math.Ceiling(means.Width / deviation / LongestStretch));
        double End(int stretch) => means.Low + (means.Width * stretch / count);
        stretches = new (int, int)[count];
        for (int stretch = 0; stretch < count; stretch++)
        {
            int first = Position(edges, End(stretch) - (Cutoff * deviation));
            stretches[stretch] = (first, Position(edges, End(stretch + 1) + (Cutoff * deviation)) - first);
        }

        Entries = Stretch.Between(stretches[0].FirstEdge, stretches.Max(stretch => stretch.FirstEdge + stretch.Edges) + 1);
        weights = new double[PerEdge * stretches.Sum(stretch => stretch.Edges)];
        var unwritten = weights.AsSpan();
        for (int stretch = 0; stretch < count; stretch++)
        {
            double from = End(stretch), to = End(stretch + 1);
            double length = (to - from) / deviation;
            foreach (double edge in edges.Slice(stretches[stretch].FirstEdge, stretches[stretch].Edges))
            {
                double a = (from - edge) / deviation, b = (to - edge) / deviation;
                double atA = Gaussian.Tail(-a), atB = Gaussian.Tail(-b);
                double afterA = atA + (length / 3 * Gaussian.Density(a));
                double beforeB = atB - (length / 3 * Gaussian.Density(b));
                double hermiteRemainder = Math.Pow(length, 4) / 384 * GreatestFourth(a, b);
                (unwritten[0], unwritten[1], unwritten[2], unwritten[3], unwritten[4]) = (atA, afterA, beforeB, atB, hermiteRemainder);
                unwritten = unwritten[PerEdge..];
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    public override double Least(double* line, nint stride)
    {
        double least = double.PositiveInfinity;
        fixed (double* table = weights)
        {
            double* weight = table;
            foreach (var (firstEdge, edges) in stretches)
            {
                double* entry = line + (firstEdge * stride);
                double previous = *entry;
                double remainder = 0;
                var coefficients = Vector256.Create(previous);
                for (int edge = 0; edge < edges; edge++, weight += PerEdge)
                {
                    entry += stride;
                    double value = *entry;
                    double jump = value - previous;
                    coefficients += Vector256.Load(weight) * jump;
                    remainder += weight[4] * Math.Abs(jump);
                    previous = value;
                }

                least = double.MinNative(least, new Lanes256(coefficients).Least() - remainder);
            }
        }

        return least;
    }

    public override void Least(double* lines, int count, double* bounds)
    {
        if (Lanes.Count >= 8 && count >= 16)
            Least<Lanes512>(lines, count, bounds);
        else if (Lanes.Count >= 4 && count >= 8)
            Least<Lanes256>(lines, count, bounds);
        else if (count >= 4)
            Least<Lanes128>(lines, count, bounds);
        else
            base.Least(lines, count, bounds);
    }

    /// <summary>Takes two vectors of lines at a time; the last two may overlap those before.</summary>
    [MethodImpl(Lanes.Hot)]
    internal void Least<T>(double* lines, int count, double* bounds)
        where T : struct, ILanes<T>
    {
        fixed (double* table = weights)
        {
            for (nint next = 0; next < count; next += 2 * T.Count)
            {
                nint line = Math.Min(next, count - (2 * T.Count));
                T.All(double.PositiveInfinity).Store(bounds + line);
                T.All(double.PositiveInfinity).Store(bounds + line + T.Count);
                double* weight = table;
                foreach (var (firstEdge, edges) in stretches)
                {
                    double* entry = lines + line + ((nint)firstEdge * count);
                    T a0 = T.Load(entry), a1 = a0, a2 = a0, a3 = a0, restA = T.All(0);
                    T b0 = T.Load(entry + T.Count), b1 = b0, b2 = b0, b3 = b0, restB = restA;
                    for (double* end = weight + (PerEdge * edges); weight < end; weight += PerEdge, entry += count)
                    {
                        T jumpA = T.Load(entry + count) - T.Load(entry);
                        T jumpB = T.Load(entry + count + T.Count) - T.Load(entry + T.Count);
                        Add(T.All(weight[0]), jumpA, jumpB, ref a0, ref b0);
                        Add(T.All(weight[1]), jumpA, jumpB, ref a1, ref b1);
                        Add(T.All(weight[2]), jumpA, jumpB, ref a2, ref b2);
                        Add(T.All(weight[3]), jumpA, jumpB, ref a3, ref b3);
                        Add(T.All(weight[4]), T.Abs(jumpA), T.Abs(jumpB), ref restA, ref restB);
                    }

                    T.Min(T.Load(bounds + line), T.Min(T.Min(a0, a1), T.Min(a2, a3)) - restA).Store(bounds + line);
                    T.Min(T.Load(bounds + line + T.Count), T.Min(T.Min(b0, b1), T.Min(b2, b3)) - restB).Store(bounds + line + T.Count);
                }
            }
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void Add<T>(T weight, T a, T b, ref T sumA, ref T sumB)
        where T : struct, ILanes<T>
    {
        sumA = T.MultiplyAdd(weight, a, sumA);
        sumB = T.MultiplyAdd(weight, b, sumB);
    }

    /// <summary>The greatest |Φ⁗| on [a, b], which is at an end or a crest.</summary>
    private static double GreatestFourth(double a, double b)
    {
        static double Fourth(double x) => Math.Abs(x * ((x * x) - 3)) * Gaussian.Density(x);
        double greatest = Math.Max(Fourth(a), Fourth(b));
        foreach (double crest in Crests)
        {
            if ((a <= crest && crest <= b) || (a <= -crest && -crest <= b))
                greatest = Math.Max(greatest, Fourth(crest));
        }

        return greatest * (1 + 1e-12);
    }
}
