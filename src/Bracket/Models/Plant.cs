using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>With this probability, the next state is drift(x) + offset + noise; drift and noise are indices into the plant's lists.</summary>
internal sealed record Branch(double Probability, int Drift, Interval[] Offset, int Noise);

/// <summary>A system with its actions listed. Actions that differ only by a constant share their drift, and equal noises are one.</summary>
internal sealed class Plant
{
    public Plant(IReadOnlyList<Interval> box, IReadOnlyList<Law[]> modes, ActionSet actions)
    {
        int size = Dimension = box.Count;
        var noises = new Numbering<Interval[]>(SequenceComparer<Interval>.Instance);
        var matrices = new Numbering<Interval[]>(SequenceComparer<Interval>.Instance);
        var terms = new Numbering<Expression>();
        var remainders = new Numbering<int[]>(SequenceComparer<int>.Instance);
        var drifts = new Numbering<(int Matrix, int Terms)>();
        Branch Fix(Law law, double[] inputs)
        {
            var forms = law.Next.Select(_ => new Interval[size + 1]).ToArray();
            int[] rest = [.. law.Next.Select((next, i) => next.WithInputs(inputs).CollectAffine(1, forms[i]) is { } term ? terms.Add(term) : -1)];
            int drift = drifts.Add((matrices.Add([.. forms.SelectMany(form => form[..size])]), remainders.Add(rest)));
            return new Branch(law.Probability.Middle, drift, [.. forms.Select(form => form[size])], noises.Add(law.Covariance.Entries()));
        }

        Interval[,] Square(Interval[] entries) => Matrices.Create(size, size, (i, j) => entries[(i * size) + j]);
        Actions = [.. Enumerable.Range(0, actions.Count).Select(action => modes[actions.Mode(action)].Select(law => Fix(law, actions.Inputs(action))).ToArray())];
        Noises = [.. noises.Items.Select(Square)];
        Drifts = [.. drifts.Items.Select(drift => new Drift(Square(matrices[drift.Matrix]), [.. remainders[drift.Terms].Select(term => term < 0 ? null : terms[term])]))];
        Innovations = [.. Noises.Select(Geometry.Innovations.Of)];
        MixtureError = modes.Max(laws => laws.Length == 1 ? 0 : laws.Sum(law => law.Probability.Radius + (2 * Rounding.Epsilon)));

        double relative = 4 * (size + 4) * Rounding.Epsilon;
        double Error(Interval number) => number.Radius + (relative * number.Magnitude);
        MeanError =
        [
            .. Enumerable.Range(0, size).Select(i => (4 * relative * box[i].Magnitude)
                + Actions.SelectMany(branches => branches).Max(branch => 2 * Error(branch.Offset[i]))
                + Drifts.Max(drift => Enumerable.Range(0, size).Sum(j => Error(drift.Matrix[i, j]) * box[j].Magnitude))),
        ];
    }

    public int Dimension { get; }

    /// <summary>The branches of each action.</summary>
    public Branch[][] Actions { get; }

    public Drift[] Drifts { get; }

    /// <summary>The distinct covariances.</summary>
    public Interval[][,] Noises { get; }

    /// <summary>The factorisation of each covariance.</summary>
    public Innovations[] Innovations { get; }

    /// <summary>For each variable, a bound on the rounding in a mean near the domain that is computed in plain floating point.</summary>
    public double[] MeanError { get; }

    /// <summary>A bound on the rounding in a sum over a mixture's branches.</summary>
    public double MixtureError { get; }

    public bool IsLinear => Drifts.All(drift => drift.IsLinear);

    public bool IsSingular => Innovations.Any(noise => noise.IsSingular);

    public bool HasMixture => Actions.Any(branches => branches.Length > 1);

    /// <summary>A lower bound on the standard deviation of the noise across a face, under every action.</summary>
    public double LeastDeviation(HalfSpace face)
    {
        Interval[] normal = [.. face.Normal.ToArray().Select(entry => (Interval)entry)];
        return Noises.Min(covariance => IntervalMath.Sqrt(
            Enumerable.Range(0, Dimension).Where(i => !normal[i].IsZero).Aggregate((Interval)0, (sum, i) => sum + (normal[i] * covariance.Apply(i, normal)))).Low);
    }
}
