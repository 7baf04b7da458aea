using Bracket.Numerics;

namespace Bracket.Finite;

/// <summary>How far a sum of probabilities is below 1, without the rounding of the sum itself.</summary>
internal struct Shortfall
{
    private double sum, lost;

    public readonly double Sum => sum + lost;

    public readonly double Value => 1 - sum - lost;

    /// <summary>Whether it is more than reading the terms as doubles can explain, so that the file's own numbers fall short.</summary>
    public readonly bool IsReal => Value > Rounding.Epsilon;

    public void Add(double term)
    {
        double next = sum + term, share = next - sum;
        lost += (sum - (next - share)) + (term - share);
        sum = next;
    }
}
