using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>What is known of a weighted sum of the variables of one <see cref="Draw"/>, each less its centre.</summary>
/// <param name="Range">Holds every value.</param>
/// <param name="Mean">Holds the mean.</param>
/// <param name="Variance">At least the variance.</param>
/// <param name="Scale">If it is this multiple of a standard exponential variable less 1, the multiple; otherwise 0.</param>
internal readonly record struct DrawnTerm(Interval Range, Interval Mean, double Variance, double Scale);

/// <summary>
/// A source that is not Gaussian, as coordinates of the deviation. Of an unknown law, a draw outside the samples' box counts as a failure,
/// and the recursion takes the centre in its place. See "Other laws" in docs/theory/tube.md.
/// </summary>
internal sealed class Draw
{
    // A bin of an unknown law with less mass than this is not worth dividing.
    private const double LeastMass = 2e-3;

    private readonly int[] axes, coordinates;
    private readonly double[] centres;
    private readonly Interval[] means;
    private readonly Interval[,] products;
    private readonly bool isExponential;

    /// <param name="source">The source.</param>
    /// <param name="randoms">The system's random variables.</param>
    /// <param name="coordinateOf">The coordinate of a random variable, or -1 if no law uses it.</param>
    public Draw(Source source, IReadOnlyList<RandomVariable> randoms, Func<int, int> coordinateOf)
    {
        axes = [.. Enumerable.Range(0, source.Variables.Length).Where(axis => coordinateOf(source.Variables[axis]) >= 0)];
        coordinates = Array.ConvertAll(axes, axis => coordinateOf(source.Variables[axis]));
        centres = Array.ConvertAll(axes, axis => randoms[source.Variables[axis]].Mean);
        (means, products) = (new Interval[axes.Length], new Interval[axes.Length, axes.Length]);
        Sides = [.. axes.Select((axis, i) => randoms[source.Variables[axis]].Distribution.Support - centres[i])];
        isExponential = randoms[source.Variables[0]].Distribution is ExponentialDistribution;
        if (isExponential)
        {
            products[0, 0] = IntervalMath.Power(centres[0], 2);
            return;
        }

        var inside = source.IsUnknown ? source.Root.Children[0] : source.Root;
        Escape = Rounding.AddUp(1, -inside.Mass);
        var missing = 1 - Gather(inside);
        Add(missing.Intersect(new(0, 1)), i => Sides[i], (i, j) => Product(Sides, i, j));
    }

    public IReadOnlyList<int> Coordinates => coordinates;

    /// <summary>The range of each coordinate.</summary>
    public Interval[] Sides { get; }

    /// <summary>At least the chance that a draw falls outside the samples' box; 0 if the law is known.</summary>
    public double Escape { get; }

    /// <summary>The part of weights · the deviation that is this draw's; null if there is none.</summary>
    public DrawnTerm? Term(ReadOnlySpan<double> weights)
    {
        Interval range = 0, mean = 0, square = 0;
        for (int i = 0; i < coordinates.Length; i++)
        {
            double weight = weights[coordinates[i]];
            (range, mean) = (range + (weight * Sides[i]), mean + (weight * means[i]));
            for (int j = 0; j < coordinates.Length; j++)
                square += weight * products[i, j] * weights[coordinates[j]];
        }

        return range.IsZero ? null : new(range, mean, Math.Max(0, square.High), isExponential ? weights[coordinates[0]] * centres[0] : 0);
    }

    private static Interval Product(Interval[] sides, int i, int j) => i == j ? IntervalMath.Power(sides[i], 2) : sides[i] * sides[j];

    /// <summary>Adds a bin's share of the moments about the centres, and returns the mass that it has accounted for.</summary>
    private Interval Gather(Bin bin)
    {
        var box = bin.Box;
        if (bin.Moments is { } moments)
        {
            Interval Offset(int i) => (Interval)box[axes[i]].Middle - centres[i];
            Interval Unit(int i) => box[axes[i]].Width / 2;
            Interval Moved(int i) => Unit(i) * moments[axes[i]];
            Interval Second(int a, int b) => moments[box.Length + (a * box.Length) - (a * (a + 1) / 2) + b];
            Add(bin.Mass, i => Offset(i) + Moved(i), (i, j) => (Offset(i) * (Offset(j) + Moved(j))) + (Moved(i) * Offset(j))
                + (Unit(i) * Unit(j) * Second(axes[Math.Min(i, j)], axes[Math.Max(i, j)])));
            return bin.Mass;
        }

        Interval[] sides = [.. axes.Select((axis, i) => box[axis] - centres[i])];
        var (own, children) = bin.Mass < LeastMass ? (bin.Mass, []) : (bin.Slack, bin.Children);
        Add(own, i => sides[i], (i, j) => Product(sides, i, j));
        return children.Aggregate((Interval)own, (sum, child) => sum + Gather(child));
    }

    private void Add(Interval mass, Func<int, Interval> mean, Func<int, int, Interval> product)
    {
        for (int i = 0; i < axes.Length; i++)
        {
            means[i] += mass * mean(i);
            for (int j = 0; j < axes.Length; j++)
                products[i, j] += mass * product(i, j);
        }
    }
}
