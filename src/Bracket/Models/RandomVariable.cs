using Bracket.Models;
using Bracket.Numerics;

namespace Bracket;

/// <summary>A named number that is drawn independently at each step, for use anywhere in the dynamics' expressions.</summary>
public sealed class RandomVariable
{
    private RandomVariable(string name, Distribution distribution)
    {
        Check.Name(name, "a random variable");
        (Name, Distribution) = (name, distribution);
    }

    /// <summary>The name used in expressions.</summary>
    public string Name { get; }

    internal Distribution Distribution { get; }

    internal bool IsNormal => Distribution is NormalDistribution;

    /// <summary>What a method that takes only additive Gaussian noise calls it.</summary>
    internal string Objection => $"the {(IsNormal ? "non-additive" : "non-Gaussian")} random variable {Name}";

    /// <summary>The mean: exact for a normal variable, and otherwise within rounding.</summary>
    internal double Mean => Distribution.Mean;

    /// <summary>Encloses the variance of a normal variable. For another it is an estimate.</summary>
    internal Interval Variance => Distribution.Variance;

    /// <summary>A Gaussian variable with the given standard deviation.</summary>
    public static RandomVariable Normal(string name, double mean, double std) => Gaussian(name, mean, "std", std);

    /// <summary>A Gaussian variable with the given variance.</summary>
    public static RandomVariable NormalWithVariance(string name, double mean, double variance) =>
        Gaussian(name, mean, "variance", variance);

    /// <summary>A variable that is uniform from <paramref name="low"/> to <paramref name="high"/>.</summary>
    public static RandomVariable Uniform(string name, double low, double high)
    {
        CheckRange(name, low, high);
        return new(name, new PolygonDistribution(low, null, high));
    }

    /// <summary>A variable whose density rises linearly from <paramref name="low"/> to the mode, and falls from there.</summary>
    public static RandomVariable Triangular(string name, double low, double mode, double high)
    {
        CheckRange(name, low, high);
        return low <= mode && mode <= high
            ? new(name, new PolygonDistribution(low, mode, high))
            : throw InputException.Because($"the mode of {name} is {mode}, but must lie in its range [{low}, {high}]");
    }

    /// <summary>An exponential variable with the given mean, which is the inverse of its rate.</summary>
    public static RandomVariable Exponential(string name, double mean) => mean is >= 1 / Limits.Magnitude and <= Limits.Magnitude
        ? new(name, new ExponentialDistribution(mean))
        : throw InputException.Because(
            $"the mean of {name} is {mean}, but must be positive: from {1 / Limits.Magnitude:0e0} to {Limits.Magnitude:0e0}");

    /// <summary>A variable that takes each value with its probability. The probabilities sum to 1.</summary>
    public static RandomVariable Discrete(string name, IEnumerable<double> values, IEnumerable<double> probabilities)
    {
        double[] outcomes = [.. values], weights = [.. probabilities];
        Check.Numbers(outcomes, $"the values of {name}");
        if (outcomes.Length != weights.Length)
            throw InputException.Because($"{name} has {outcomes.Length} values but {weights.Length} probabilities; give one for each");

        if (!Array.TrueForAll(weights, weight => weight is >= 0 and <= 1))
            throw new InputException($"each probability of {name} must be between 0 and 1");

        return weights.Sum() is var sum && Math.Abs(sum - 1) <= 1e-9
            ? new(name, new DiscreteDistribution(outcomes, weights))
            : throw InputException.Because($"the probabilities of {name} must sum to 1, but these sum to {sum:G10}");
    }

    /// <summary>A variable that takes each of the samples with equal probability.</summary>
    /// <param name="name">The name used in expressions.</param>
    /// <param name="samples">The measured values.</param>
    /// <param name="confidence">If given, the bounds hold at this confidence for the unknown law that the samples were drawn from.</param>
    public static RandomVariable Samples(string name, IEnumerable<double> samples, double? confidence = null) =>
        Column(name, new SampleTable([(name, samples)]), name, confidence);

    /// <summary>A variable that takes its samples from a column of a table. Variables of one table are drawn together, by row.</summary>
    /// <param name="name">The name used in expressions.</param>
    /// <param name="table">The measured values.</param>
    /// <param name="column">The column's heading, or its number from 1. By default it is the variable's name, or the only column.</param>
    /// <param name="confidence">If given, the bounds hold at this confidence for the unknown law that the rows were drawn from.</param>
    public static RandomVariable Column(string name, SampleTable table, string? column = null, double? confidence = null)
    {
        Check.Confidence(confidence);
        return new(name, new SampledDistribution(table, table.Column(table.Find(column, name)), confidence));
    }

    private static RandomVariable Gaussian(string name, double mean, string form, double spread)
    {
        Check.Numbers([mean, spread], $"the law of {name}");
        return spread >= 0
            ? new(name, new NormalDistribution(mean, form, spread))
            : throw InputException.Because($"the {form} of {name} is {spread}, but cannot be negative");
    }

    private static void CheckRange(string name, double low, double high)
    {
        Check.Numbers([low, high], $"the range of {name}");
        if (!(high - low >= 1 / Limits.Magnitude))
            throw InputException.Because($"the range of {name} is [{low}, {high}], but its low end must be below its high end");
    }
}
