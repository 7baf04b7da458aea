using Bracket.Geometry;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>
/// Additive Gaussian noise, drawn afresh at each step. Its mean is zero unless one is given, and its covariance may be singular.
/// In continuous time its numbers are for each unit of time, unless it is <see cref="PerStep"/>.
/// </summary>
public sealed class Noise
{
    private Noise(Interval[,] covariance, string form, double[,] numbers, Noise? source = null) =>
        (Covariance, Form, Numbers, Source) = (covariance, form, numbers, source);

    /// <summary>The number of state variables that the noise acts on.</summary>
    public int Dimension => Covariance.Rows();

    /// <summary>Encloses the exact covariance of the numbers given.</summary>
    internal Interval[,] Covariance { get; }

    /// <summary>The model file's key for what <see cref="Numbers"/> are: std or variance (one row), covariance or G.</summary>
    internal string Form { get; }

    internal double[,] Numbers { get; }

    /// <summary>The noise w in G w, unless it is the standard one.</summary>
    internal Noise? Source { get; }

    /// <summary>The mean as it was given: for G w, that of w.</summary>
    internal double[]? GivenMean { get; private init; }

    /// <summary>Encloses what the noise adds on average to each variable; null if no mean was given.</summary>
    internal Interval[]? Mean { get; private init; }

    internal bool IsPerStep { get; private init; }

    /// <summary>Independent noise with one standard deviation for each variable.</summary>
    public static Noise FromStd(params IReadOnlyList<double> deviations) => Independent(deviations, "std", x => (Interval)x * x);

    /// <summary>Independent noise with one variance for each variable.</summary>
    public static Noise FromVariance(params IReadOnlyList<double> variances) => Independent(variances, "variance", x => x);

    /// <summary>Noise with a symmetric, positive semidefinite covariance.</summary>
    public static Noise FromCovariance(double[,] covariance) => Correlated(covariance).Usable();

    /// <summary>The noise G w, where w has the given covariance or else the identity.</summary>
    public static Noise FromFactor(double[,] g, double[,]? covariance = null)
    {
        if (covariance is not null)
            Check.Shape(covariance, "the covariance of w", g.Columns(), g.Columns(), "a row and a column for each column of G");

        return Factor(g, covariance is null ? null : Correlated(covariance));
    }

    /// <summary>The noise on some of the variables, without any mean.</summary>
    internal Noise Marginal(int[] kept)
    {
        var covariance = Matrices.Create(kept.Length, kept.Length, (i, j) => Covariance[kept[i], kept[j]]);
        return new Noise(covariance, "covariance", covariance.Middle());
    }

    /// <summary>The noise G w, where w is this noise, which must not itself have a factor.</summary>
    public Noise Through(double[,] g)
    {
        if (Form == "G")
            throw new InputException("this noise has a factor G already; multiply the two factors");

        Check.Shape(g, "G", g.Rows(), Dimension, "a column for each entry of w");
        return Factor(g, this).With(GivenMean, IsPerStep);
    }

    /// <summary>The same noise with a mean. For the noise G w, this is the mean of w.</summary>
    public Noise WithMean(params IReadOnlyList<double> mean)
    {
        var (count, each) = Form == "G" ? (Numbers.Columns(), "column of G") : (Dimension, "variable");
        Check.Numbers(mean, "the mean");
        return mean.Count == count
            ? With([.. mean], IsPerStep)
            : throw InputException.Because($"the mean has {mean.Count} entries, but must have {count}: one for each {each}");
    }

    /// <summary>The same numbers as those of one sampled step, where the system is in continuous time.</summary>
    public Noise PerStep() => With(GivenMean, perStep: true);

    /// <summary>No noise, for dynamics that have only random variables.</summary>
    internal static Noise None(int dimension) => FromStd(new double[dimension]);

    private static Noise Correlated(double[,] covariance) => new(Checked(covariance), "covariance", (double[,])covariance.Clone());

    private static Noise Factor(double[,] g, Noise? source)
    {
        Check.Size(g.Rows(), g.Columns(), "G");
        Check.Numbers(g, "G");
        var weighted = source is null ? g.Exactly() : Product(g.Exactly(), source.Covariance);
        var product = Product(weighted, g.Transpose().Exactly());
        var symmetric = Matrices.Create(g.Rows(), g.Rows(), (i, j) => product[i, j].Hull(product[j, i]));
        return new Noise(symmetric, "G", (double[,])g.Clone(), source).Usable();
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
        return new Noise(diagonal, form, Matrices.Create(1, size, (_, j) => numbers[j])).Usable();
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

    private Noise Usable()
    {
        Check.Variances(Covariance);
        return this;
    }

    private Noise With(double[]? mean, bool perStep)
    {
        Interval[]? exact = mean is null ? null : [.. mean.Select(entry => (Interval)entry)];
        if (exact is not null && Form == "G" && Numbers.Exactly() is var g)
            exact = [.. Enumerable.Range(0, Dimension).Select(i => g.Apply(i, exact))];

        return new(Covariance, Form, Numbers, Source) { GivenMean = mean, Mean = exact, IsPerStep = perStep };
    }
}
