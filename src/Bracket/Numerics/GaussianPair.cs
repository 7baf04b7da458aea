namespace Bracket.Numerics;

/// <summary>
/// Bounds on P(X &gt; a, Y &gt; b) for standard normals. It rises with their correlation (Slepian), so a lower bound takes the
/// least that the correlation can be, and an upper bound the greatest. See "Pairs" in docs/theory/tube.md.
/// </summary>
internal static class GaussianPair
{
    private const int Cells = 64;
    private const double MostCorrelation = 1 - 1e-6;

    // Covers the rounding of every cell's mass and height, as a share of the rarer event's probability.
    private const double Allowance = 1e-9;

    public static double AtLeast(double a, double b, double correlation) =>
        correlation >= 0 ? Math.Max(0, Enclose(Math.Max(a, b), Math.Min(a, b), Math.Min(correlation, MostCorrelation)).Low) : 0;

    public static double AtMost(double a, double b, double correlation) => correlation <= MostCorrelation
        ? Enclose(Math.Max(a, b), Math.Min(a, b), Math.Max(0, correlation)).High
        : Gaussian.Tail(Math.Max(a, b)) * (1 + Allowance);

    /// <summary>Given X = x, the chance that Y &gt; b rises with x. So its values at a cell's two ends bound it on the cell.</summary>
    private static Interval Enclose(double a, double b, double correlation)
    {
        double spread = Math.Sqrt((1 - correlation) * (1 + correlation));
        double Height(double x) => Gaussian.Tail((b - (correlation * x)) / spread);

        // Any cells would do. These lie where X has its mass and the height changes.
        double far = Math.Sqrt((Math.Max(a, 0) * Math.Max(a, 0)) + 26), scale = Math.Max(correlation, 1e-9);
        double first = Math.Clamp((b - (5 * spread)) / scale, Math.Max(a, -6), far);
        double last = Math.Clamp((b + (4 * spread)) / scale, first, far);
        double whole = Gaussian.Tail(a), beyond = whole, height = Height(a), low = 0, high = 0;
        for (int cell = 0; cell <= Cells; cell++)
        {
            double share = (double)cell / Cells, edge = first + ((last - first) * share * (0.3 + (0.7 * share)));
            double nextBeyond = Gaussian.Tail(edge), nextHeight = Height(edge);
            low += (beyond - nextBeyond) * height;
            high += (beyond - nextBeyond) * nextHeight;
            (beyond, height) = (nextBeyond, nextHeight);
        }

        return new Interval(low + (beyond * height), high + beyond).Widen(Allowance * whole);
    }
}
