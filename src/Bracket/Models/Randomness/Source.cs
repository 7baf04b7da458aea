using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Random variables that are drawn together, and independently of all others: one variable, or columns of one table.</summary>
internal sealed class Source
{
    private readonly Distribution[] distributions;
    private readonly Lazy<Bin> root;

    private Source(int[] variables, Distribution[] distributions, double? risk)
    {
        (Variables, this.distributions, IsUnknown) = (variables, distributions, risk is not null);
        double[][] Columns() => [.. distributions.Cast<SampledDistribution>().Select(sampled => sampled.Samples)];
        root = new(() => distributions[0] switch
        {
            Density density => DensityBin.Root(density),
            DiscreteDistribution discrete => AtomBin.Root([discrete.Values], discrete.Probabilities),
            _ => risk is double allowed ? BlockBin.Root(Columns(), allowed) : AtomBin.Root(Columns(), weights: null),
        });
    }

    /// <summary>The indices of its random variables in the system, in order.</summary>
    public int[] Variables { get; }

    /// <summary>Whether the law is known only through samples, so that the masses hold at a confidence.</summary>
    public bool IsUnknown { get; }

    public Bin Root => root.Value;

    /// <summary>
    /// Groups the variables. A table's law is unknown if any of its variables gives a confidence, and such tables share the risk that the
    /// highest confidence leaves.
    /// </summary>
    public static Source[] Of(IReadOnlyList<RandomVariable> randoms, out double? confidence)
    {
        static double? Stated(RandomVariable random) => (random.Distribution as SampledDistribution)?.Confidence;
        int[][] groups = [.. Enumerable.Range(0, randoms.Count)
            .GroupBy(i => (object?)(randoms[i].Distribution as SampledDistribution)?.Table ?? i, (_, members) => members.ToArray())];
        int[][] unknown = Array.FindAll(groups, group => group.Any(i => Stated(randoms[i]) is not null));
        Check.Samples(randoms.Sum(random => (long)(random.Distribution.Outcomes?.Length ?? 0)));
        foreach (int[] group in groups.Where(group => randoms[group[0]].Distribution is SampledDistribution))
            Check.Rows([.. group.Select(i => randoms[i].Name)], randoms[group[0]].Distribution.Outcomes!.Length, unknown.Contains(group));

        confidence = randoms.Max(Stated);
        double? risk = confidence is double level ? ((1 - (Interval)level) / unknown.Length).Low : null;
        return Array.ConvertAll(groups, group =>
            new Source(group, Array.ConvertAll(group, i => randoms[i].Distribution), unknown.Contains(group) ? risk : null));
    }

    /// <summary>Draws its variables into their places among the system's. For an unknown law it draws a row of the samples.</summary>
    public void Draw(ref RandomStream random, Span<double> randoms)
    {
        if (distributions[0] is not SampledDistribution first)
        {
            randoms[Variables[0]] = distributions[0].Draw(ref random);
            return;
        }

        int row = first.DrawRow(ref random);
        for (int i = 0; i < Variables.Length; i++)
            randoms[Variables[i]] = distributions[i].Outcomes![row];
    }
}
