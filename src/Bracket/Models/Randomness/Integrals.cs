using Bracket.Numerics;
using static Bracket.Numerics.IntervalMath;

namespace Bracket.Models;

/// <summary>
/// The integrals of 1, d and d² against a density, where d is the distance from a point. They are never found as differences of a
/// distribution function, which would cancel in a narrow bin or a far tail. See docs/theory/laws.md.
/// </summary>
internal readonly record struct Integrals(Interval Mass, Interval First, Interval Second)
{
    private const int Terms = 24, MostPieces = 1024;

    // For |a| ≤ 1/2 and b ≤ 1/16, Cauchy's estimate on the circle of radius 8 bounds coefficient n of exp(-a t - b t²) by e⁸ / 8ⁿ.
    private const double Steepest = 0.5, MostBent = 1.0 / 16, SeriesRest = 2e-18;

    public static Integrals operator +(Integrals a, Integrals b) => new(a.Mass + b.Mass, a.First + b.First, a.Second + b.Second);

    /// <summary>For a density that is linear on the side. Simpson's rule is exact for cubics.</summary>
    public static Integrals OfLine(Interval side, double about, Func<double, Interval> density)
    {
        if (side.Low >= side.High)
            return default;

        Interval from = (Interval)side.Low - about, to = (Interval)side.High - about, sixth = ((Interval)side.High - side.Low) / 6;
        Interval first = density(side.Low), last = density(side.High);
        static Integrals At(Interval d, Interval weight) => new(weight, weight * d, weight * Power(d, 2));
        return At(from, sixth * first) + At(0.5 * (from + to), 2 * sixth * (first + last)) + At(to, sixth * last);
    }

    /// <summary>For the density height × exp(-slope × d - bend × d²), by its power series on pieces where it varies little.</summary>
    public static Integrals OfBell(Interval side, double about, Interval height, Interval slope, Interval bend)
    {
        Interval from = (Interval)side.Low - about, to = (Interval)side.High - about;
        double steepness = (slope + (2 * bend * from.Hull(to))).Magnitude, radius = side.Width / 2;
        double needed = Math.Ceiling(1.01 * radius * Math.Max(steepness / Steepest, Math.Sqrt(bend.High / MostBent)));
        if (!(needed <= MostPieces))
            return new(new(0, 1), Interval.Entire, Interval.Entire);

        int pieces = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(1, needed));
        var half = (to - from) / (2 * pieces);
        Integrals sum = default;
        for (int piece = 0; piece < pieces; piece++)
        {
            var centre = from + (((2 * piece) + 1) * half);
            var weight = half * height * Exp(-centre * (slope + (bend * centre)));
            var (mass, first, second) = Series((slope + (2 * bend * centre)) * half, bend * Power(half, 2));
            sum += new Integrals(
                weight * mass,
                weight * ((centre * mass) + (half * first)),
                weight * ((Power(centre, 2) * mass) + (2 * centre * half * first) + (Power(half, 2) * second)));
        }

        return sum;
    }

    /// <summary>The integrals for exp(-a t - b t²) on [-1, 1].</summary>
    private static Integrals Series(Interval a, Interval b)
    {
        Span<Interval> coefficients = stackalloc Interval[Terms];
        (coefficients[0], coefficients[1]) = (1, -a);
        for (int n = 2; n < Terms; n++)
            coefficients[n] = -((a * coefficients[n - 1]) + (2 * b * coefficients[n - 2])) / n;

        Interval rest = new(-SeriesRest, SeriesRest), mass = rest, first = rest, second = rest;
        for (int n = Terms - 2; n >= 0; n -= 2)
        {
            mass += 2 * coefficients[n] / (n + 1);
            first += 2 * coefficients[n + 1] / (n + 3);
            second += 2 * coefficients[n] / (n + 3);
        }

        return new(mass, first, second);
    }
}
