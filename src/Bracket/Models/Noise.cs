using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>Additive Gaussian noise with mean zero, drawn afresh at each step. Its covariance may be singular.</summary>
public sealed class Noise
{
    private Noise(Interval[,] covariance, string form, double[,] numbers, double[,]? sourceCovariance = null)
    {
        (Covariance, Form, Numbers, SourceCovariance) = (covariance, form, numbers, sourceCovariance);
        for (int i = 0; i < Dimension; i++)
        {
            if (covariance[i, i].Magnitude is > 0 and < 1 / (Limits.Magnitude * Limits.Magnitude))
                throw InputException.Because($"the noise on variable {i + 1} is too small to compute with; make it 0, or change units");
        }
    }

    /// <summary>The number of state variables that the noise acts on.</summary>
    public int Dimension => Covariance.Rows();

    /// <summary>Encloses the exact covariance of the numbers given.</summary>
    internal Interval[,] Covariance { get; }

    /// <summary>The model file's key for what <see cref="Numbers"/> are: std or variance (one row), covariance or G.</summary>
    internal string Form { get; }

    internal double[,] Numbers { get; }

    /// <summary>The covariance of w in G w, if one was given.</summary>
    internal double[,]? SourceCovariance { get; }

    /// <summary>Independent noise with one standard deviation for each variable.</summary>
    public static Noise FromStd(params IReadOnlyList<double> deviations) => Independent(deviations, "std", x => (Interval)x * x);

    /// <summary>Independent noise with one variance for each variable.</summary>
    public static Noise FromVariance(params IReadOnlyList<double> variances) => Independent(variances, "variance", x => x);

    /// <summary>Noise with a symmetric, positive semidefinite covariance.</summary>
    public static Noise FromCovariance(double[,] covariance) => new(Checked(covariance), "covariance", (double[,])covariance.Clone());

    /// <summary>The noise G w, where w has the given covariance or else the identity.</summary>
    public static Noise FromFactor(double[,] g, double[,]? covariance = null)
    {
        Check.Size(g.Rows(), g.Columns(), "G");
        Check.Numbers(g, "G");
        if (covariance is not null)
            Check.Shape(covariance, "the covariance of w", g.Columns(), g.Columns(), "a row and a column for each column of G");

        var weighted = covariance is null ? g.Exactly() : Product(g.Exactly(), Checked(covariance));
        var product = Product(weighted, g.Transpose().Exactly());
        var symmetric = Matrices.Create(g.Rows(), g.Rows(), (i, j) => product[i, j].Hull(product[j, i]));
        return new(symmetric, "G", (double[,])g.Clone(), (double[,]?)covariance?.Clone());
    }

    private static Interval[,] Product(Interval[,] a, Interval[,] b)
    {
        long products = 0;
        foreach (var entry in a)
            products += entry.IsZero ? 0 : b.Columns();

        return products <= Limits.NoiseProducts
            ? a.Times(b)
            : throw new InputException("G is too large to multiply out (300 × 300 fits, or more if it is sparse); give the covariance");
    }

    private static Noise Independent(IReadOnlyList<double> numbers, string form, Func<double, Interval> variance)
    {
        Check.Numbers(numbers, form);
        if (numbers.Any(number => number < 0))
            throw InputException.Because($"{form} holds {numbers.Min()}, but cannot be negative");

        int size = numbers.Count;
        if (size > Limits.Dimension)
            throw InputException.Because($"{form} has {size:N0} entries, but may have at most {Limits.Dimension:N0}");

        var diagonal = Matrices.Create(size, size, (i, j) => i == j ? variance(numbers[i]) : 0);
        return new(diagonal, form, Matrices.Create(1, size, (_, j) => numbers[j]));
    }

    private static Interval[,] Checked(double[,] covariance)
    {
        int size = covariance.Rows();
        Check.Shape(covariance, "the covariance", size, size, "a covariance is square");
        Check.Size(size, size, "the covariance");
        Check.Numbers(covariance, "the covariance");
        FormattableString Entry(int i, int j) => $"entry ({i + 1}, {j + 1}) is {covariance[i, j]}";
        for (int i = 0; i < size; i++)
        {
            if (covariance[i, i] < 0)
                throw InputException.Because($"the covariance is not positive semidefinite: {Entry(i, i)}");

            for (int j = 0; j < i; j++)
            {
                // Entries computed elsewhere may differ in their last digits; the enclosure then holds both.
                if (Math.Abs(covariance[i, j] - covariance[j, i]) > 1e-13 * Math.Sqrt(Math.Abs(covariance[i, i] * covariance[j, j])))
                    throw InputException.Because($"the covariance is not symmetric: {Entry(j, i)}, and {Entry(i, j)}");
            }
        }

        var enclosure = Matrices.Create(size, size, (i, j) => ((Interval)covariance[i, j]).Hull(covariance[j, i]));
        return Innovations.IsPositiveSemidefinite(enclosure.Middle())
            ? enclosure
            : throw new InputException("the covariance is not positive semidefinite: some direction would have a negative variance");
    }
}
