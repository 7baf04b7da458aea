namespace Bracket.Formats.Results;

/// <summary>
/// Rounds the picture of a later step outward to the digits that its gap gives a meaning to. The rest are noise, which would be
/// most of a result's size. Rounding twice changes nothing more.
/// </summary>
internal static class CoarseLayer
{
    // A unit is a power of two, and at most 2⁻³ of the gap. So it divides 1, and all the arithmetic is exact.
    private const int Bits = 3;

    public static float Gap(float gap) => Up(gap, Unit(gap));

    public static float Lower(float lower, float gap) => -Up(-lower, Unit(Gap(gap)));

    public static float Best(float best, float gap) => Up(best, Unit(Gap(gap)));

    private static double Unit(float gap) => Math.ScaleB(1, Math.ILogB((double)Math.Max(gap, float.Epsilon)) - Bits);

    private static float Up(float number, double unit) => (float)(Math.Ceiling(number / unit) * unit);
}
