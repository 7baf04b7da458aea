using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>Linear coordinates other than the state's own, in which a grid is laid out.</summary>
/// <param name="ToGrid">Takes a state to grid coordinates. It defines the frame.</param>
/// <param name="ToState">Its inverse, up to rounding.</param>
internal sealed record Frame(double[,] ToGrid, double[,] ToState)
{
    /// <summary>The box in grid coordinates around a box of states.</summary>
    public Interval[] Around(IReadOnlyList<Interval> states)
    {
        var exact = ToGrid.Exactly();
        return [.. Enumerable.Range(0, states.Count).Select(axis => exact.Apply(axis, [.. states]))];
    }

    /// <summary>
    /// For each variable, how far a state in the box can move on the way to grid coordinates and back, rounding included.
    /// </summary>
    public double[] RoundTripError(IReadOnlyList<Interval> states)
    {
        int size = states.Count;
        var roundTrip = ToState.Exactly().Times(ToGrid.Exactly());
        var around = Around(states);
        double relative = 4 * (size + 2) * Rounding.Epsilon;
        double SizeOfTerms(int axis) => Enumerable.Range(0, size).Sum(k => Math.Abs(ToGrid[axis, k]) * states[k].Magnitude);
        double Error(int i, int j)
        {
            double inexactInverse = (roundTrip[i, j] - (i == j ? 1 : 0)).Magnitude * states[j].Magnitude;
            double roundingThere = relative * Math.Abs(ToState[i, j]) * SizeOfTerms(j);
            double roundingBack = relative * Math.Abs(ToState[i, j]) * around[j].Magnitude;
            return inexactInverse + roundingThere + roundingBack;
        }

        return [.. Enumerable.Range(0, size).Select(i => Enumerable.Range(0, size).Sum(j => Error(i, j)))];
    }
}
