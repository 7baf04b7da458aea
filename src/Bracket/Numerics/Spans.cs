using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bracket.Numerics;

/// <summary>Sums over spans of doubles, in plain floating point and in no promised order.</summary>
internal static class Spans
{
    // A shorter span is not worth a call.
    private const int Long = 8;

    [MethodImpl(Lanes.Inline)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = a.Length < Long ? 0 : WideDot(a, b, absolute: false, out sum); i < a.Length; i++)
            sum += a[i] * b[i];

        return sum;
    }

    /// <summary>Σ |aᵢ| bᵢ.</summary>
    [MethodImpl(Lanes.Inline)]
    public static double AbsoluteDot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = a.Length < Long ? 0 : WideDot(a, b, absolute: true, out sum); i < a.Length; i++)
            sum += Math.Abs(a[i]) * b[i];

        return sum;
    }

    [MethodImpl(Lanes.Inline)]
    public static void AddScaled(this Span<double> sum, double factor, ReadOnlySpan<double> term)
    {
        if (factor == 0)
            return;

        for (int i = term.Length < Long ? 0 : WideAdd(sum, factor, term); i < term.Length; i++)
            sum[i] += factor * term[i];
    }

    public static bool IsZero(ReadOnlySpan<double> numbers) => !numbers.ContainsAnyExcept(0.0);

    [MethodImpl(Lanes.Hot)]
    private static int WideDot(ReadOnlySpan<double> a, ReadOnlySpan<double> b, bool absolute, out double sum)
    {
        int width = Vector<double>.Count, i = 0;
        Vector<double> even = default, odd = default;
        for (; i <= a.Length - (2 * width); i += 2 * width)
        {
            Vector<double> first = new(a[i..]), second = new(a[(i + width)..]);
            even += (absolute ? Vector.Abs(first) : first) * new Vector<double>(b[i..]);
            odd += (absolute ? Vector.Abs(second) : second) * new Vector<double>(b[(i + width)..]);
        }

        sum = Vector.Sum(even + odd);
        return i;
    }

    [MethodImpl(Lanes.Hot)]
    private static int WideAdd(Span<double> sum, double factor, ReadOnlySpan<double> term)
    {
        int i = 0;
        for (; i <= term.Length - Vector<double>.Count; i += Vector<double>.Count)
            (new Vector<double>(sum[i..]) + (factor * new Vector<double>(term[i..]))).CopyTo(sum[i..]);

        return i;
    }
}
