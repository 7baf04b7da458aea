using Bracket.Formats;

namespace Bracket.Reports;

/// <summary>Packs a probability into a small whole number, which field.js reads: 10001 e + m stands for m / 10^(4 + e).</summary>
internal static class ProbabilityCode
{
    private const int Mantissas = 10_001;
    private const int FewestDecimals = 4, MostDecimals = 9;

    /// <summary>The code of a probability rounded up to four significant digits, or to nine decimals if that is coarser.</summary>
    public static int Above(double probability)
    {
        int decimals = FewestDecimals;
        for (double scale = 1e4; decimals < MostDecimals && probability * scale < 1000; scale *= 10)
            decimals++;

        return ((decimals - FewestDecimals) * Mantissas) + (int)Outward.UnitsAbove(probability, decimals);
    }
}
