using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Imdp;

/// <summary>The extreme masses of the cells along one axis, as the mean ranges over an interval.</summary>
internal sealed class Marginal
{
    /// <summary>Cells further than this many deviations from every mean go to the rest of the row.</summary>
    public const double Cutoff = 7.25;

    /// <summary>A bound on the mass beyond the cutoff on both sides of one axis.</summary>
    public const double CutMass = 5e-13;

    public Marginal(ReadOnlySpan<double> edges, Interval means, double deviation)
    {
        (First, int count) = Window(edges, means, deviation);
        (Least, Greatest) = (new double[count], new double[count]);
        for (int i = 0; i < count; i++)
            (Least[i], Greatest[i]) = Extremes(new(edges[First + i], edges[First + i + 1]), means, deviation);

        Inside = Extremes(new(edges[0], edges[^1]), means, deviation);
    }

    public int First { get; }

    public double[] Least { get; }

    public double[] Greatest { get; }

    /// <summary>The extreme masses of the whole axis.</summary>
    public Interval Inside { get; }

    /// <summary>The cells within the cutoff of the means; at least one.</summary>
    public static (int First, int Count) Window(ReadOnlySpan<double> edges, Interval means, double deviation)
    {
        int first = Grid.IndexOn(edges, means.Low - (Cutoff * deviation));
        return (first, Grid.IndexOn(edges, means.High + (Cutoff * deviation)) - first + 1);
    }

    /// <summary>The mass falls as the mean leaves the cell's middle, so it is least at an end and greatest at the nearest mean.</summary>
    public static Interval Extremes(Interval cell, Interval means, double deviation)
    {
        double Mass(double mean) => Math.Max(0, Gaussian.Mass((cell.Low - mean) / deviation, (cell.High - mean) / deviation));
        double middle = cell.Middle;
        double furthest = middle - means.Low > means.High - middle ? means.Low : means.High;
        double nearest = Math.Clamp(middle, means.Low, means.High);
        return new(Mass(furthest), Mass(nearest));
    }
}
