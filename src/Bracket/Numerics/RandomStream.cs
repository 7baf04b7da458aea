namespace Bracket.Numerics;

/// <summary>
/// Random numbers that depend only on a seed and a stream number (SplitMix64). <see cref="Random"/> does not promise
/// the same sequence in every version of .NET, and is slow to seed once for every run.
/// </summary>
internal struct RandomStream(long seed, long stream)
{
    private ulong state = Mix(Mix((ulong)seed) + (ulong)stream);
    private double spare = double.NaN;

    /// <summary>Uniform on [0, 1).</summary>
    public double Uniform() => (Mix(state += 0x9E3779B97F4A7C15) >> 11) * (1.0 / (1UL << 53));

    /// <summary>Standard normal, by Marsaglia's polar method.</summary>
    public double Normal()
    {
        double result = spare;
        spare = double.NaN;
        while (double.IsNaN(result))
        {
            double x = (2 * Uniform()) - 1, y = (2 * Uniform()) - 1, square = (x * x) + (y * y);
            if (square is > 0 and < 1)
            {
                double scale = Math.Sqrt(-2 * Math.Log(square) / square);
                (result, spare) = (x * scale, y * scale);
            }
        }

        return result;
    }

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
