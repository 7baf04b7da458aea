using Bracket.Geometry;

namespace Bracket.Grids;

/// <summary>How cells are to be spread along an axis: evenly in a measure that is given at some points.</summary>
/// <param name="Points">Increasing, from one end of the axis to the other.</param>
/// <param name="Shares">The share of the cells below each point, strictly increasing from 0 to 1.</param>
internal sealed record Grading(double[] Points, double[] Shares)
{
    public double ShareBelow(double point) => Interpolate(Points, Shares, point);

    public double PointAt(double share) => Interpolate(Shares, Points, share);

    private static double Interpolate(double[] from, double[] to, double at)
    {
        int i = Grid.IndexOn(from, at);
        return double.Lerp(to[i], to[i + 1], (at - from[i]) / (from[i + 1] - from[i]));
    }
}
