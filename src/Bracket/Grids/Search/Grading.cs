using Bracket.Geometry;

namespace Bracket.Grids;

/// <summary>How cells are to be spread along an axis: evenly in a measure that is given at some points.</summary>
/// <param name="Points">Increasing, from one end of the axis to the other.</param>
/// <param name="Shares">The share of the cells below each point, strictly increasing from 0 to 1.</param>
internal sealed record Grading(double[] Points, double[] Shares)
{
    /// <summary>
    /// The same for so many cells, but with no stretch between two points far below one cell, as far as they go round. What was coarse
    /// enough for the last grid then stays so: a bound on the optimum seeks out any place where it is loose.
    /// </summary>
    public Grading For(double cells)
    {
        const double LeastCells = 0.9, MostReserved = 0.8;
        double[] shares = [.. Shares.Zip(Shares.Skip(1), (below, above) => above - below)];
        double least = Math.Min(LeastCells / cells, MostReserved / shares.Length), scale = 1, sum = 0;
        for (int round = 0; round < 20; round++)
            scale /= shares.Sum(share => Math.Max(least, scale * share));

        double total = shares.Sum(share => Math.Max(least, scale * share));
        return new Grading(Points, [0, .. shares[..^1].Select(share => (sum += Math.Max(least, scale * share)) / total), 1]);
    }

    public double ShareBelow(double point) => Interpolate(Points, Shares, point);

    public double PointAt(double share) => Interpolate(Shares, Points, share);

    private static double Interpolate(double[] from, double[] to, double at)
    {
        int i = Grid.IndexOn(from, at);
        return double.Lerp(to[i], to[i + 1], (at - from[i]) / (from[i + 1] - from[i]));
    }
}
