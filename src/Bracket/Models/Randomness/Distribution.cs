using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>The law of one random variable.</summary>
internal abstract class Distribution
{
    /// <summary>The least closed interval that holds every outcome, or every sample.</summary>
    public abstract Interval Support { get; }

    public abstract double Mean { get; }

    public abstract Interval Variance { get; }

    /// <summary>The outcomes that have a probability, in no order, if there are no others.</summary>
    public virtual double[]? Outcomes => null;

    public abstract double Draw(ref RandomStream random);
}

internal sealed class DiscreteDistribution : Distribution
{
    private readonly double[] cumulative;

    public DiscreteDistribution(double[] values, double[] probabilities)
    {
        (Values, Probabilities, Outcomes) = (values, probabilities, [.. values.Where((_, i) => probabilities[i] > 0)]);
        double sum = 0;
        cumulative = [.. probabilities.Where(probability => probability > 0).Select(probability => sum += probability)];
        Support = new(Outcomes.Min(), Outcomes.Max());
        Mean = Math.Clamp(values.Zip(probabilities, (value, weight) => value * weight).Sum() / sum, Support.Low, Support.High);
        Variance = values.Zip(probabilities, (value, weight) => (value - Mean) * (value - Mean) * weight).Sum();
    }

    public double[] Values { get; }

    /// <summary>As given. The law is these over their sum.</summary>
    public double[] Probabilities { get; }

    public override Interval Support { get; }

    public override double Mean { get; }

    public override Interval Variance { get; }

    public override double[] Outcomes { get; }

    public override double Draw(ref RandomStream random)
    {
        int found = Array.BinarySearch(cumulative, random.Uniform() * cumulative[^1]);
        return Outcomes[Math.Min(found >= 0 ? found + 1 : ~found, Outcomes.Length - 1)];
    }
}

/// <summary>A column of samples. The table says which other variables are drawn with it.</summary>
internal sealed class SampledDistribution : Distribution
{
    public SampledDistribution(SampleTable table, double[] samples, double? confidence)
    {
        (Table, Samples, Confidence, Support) = (table, samples, confidence, new(samples.Min(), samples.Max()));
        Mean = Math.Clamp(samples.Average(), Support.Low, Support.High);
        Variance = samples.Average(sample => (sample - Mean) * (sample - Mean));
    }

    public SampleTable Table { get; }

    public double[] Samples { get; }

    public double? Confidence { get; }

    public override Interval Support { get; }

    public override double Mean { get; }

    public override Interval Variance { get; }

    public override double[] Outcomes => Samples;

    public int DrawRow(ref RandomStream random) => Math.Min((int)(random.Uniform() * Samples.Length), Samples.Length - 1);

    public override double Draw(ref RandomStream random) => Samples[DrawRow(ref random)];
}
