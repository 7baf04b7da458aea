using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>
/// A system as grids see it. Its actions are listed unless it has a <see cref="Motion"/>. Actions that differ only by a constant share
/// their drift, and equal noises are one.
/// </summary>
internal sealed class Plant
{
    // Rounding in a mean spoils a simulation once it exceeds both these shares, of the noise and of the variable's range.
    private const double ShareOfNoise = 0.1, ShareOfRange = 1e-3;

    // In deviations: from further outside the domain, noise brings no state back.
    private const double NoiseReach = 10;

    private readonly Interval[] box;
    private readonly Lazy<string?> roundingDoubt;

    /// <param name="part">The variables and inputs.</param>
    /// <param name="general">The system, if its step is general. The part must then be all of it.</param>
    public Plant(Subsystem part, StochasticSystem? general)
    {
        var (modes, actions) = (part.Laws, part.Actions);
        (box, Boundaries, ActionCount) = (part.Box, part.Boundaries, actions.Count);
        roundingDoubt = new(FindRoundingDoubt);
        int size = Dimension = box.Length;
        var noises = new Numbering<Interval[]>(SequenceComparer<Interval>.Instance);
        var matrices = new Numbering<Interval[]>(SequenceComparer<Interval>.Instance);
        var terms = new Numbering<Expression>();
        var remainders = new Numbering<int[]>(SequenceComparer<int>.Instance);
        var drifts = new Numbering<(int Matrix, int Terms)>();
        Branch Fix(Law law, double[] inputs)
        {
            // Each variable has an affine form, whose constant comes last, and the number of its nonlinear term or -1.
            var forms = new Interval[size][];
            int[] rest = new int[size];
            for (int i = 0; i < size; i++)
            {
                forms[i] = new Interval[size + 1];
                rest[i] = law.Next[i].WithInputs(inputs).CollectAffine(1, forms[i]) is { } term ? terms.Add(term) : -1;
            }

            int matrix = matrices.Add([.. forms.SelectMany(form => form[..size])]);
            int drift = drifts.Add((matrix, remainders.Add(rest)));
            return new Branch(law.Probability.Middle, drift, [.. forms.Select(form => form[size])], noises.Add(law.Covariance.Entries()))
            {
                Next = law.Next,
                Inputs = inputs,
            };
        }

        Branch[] BranchesOf(int action) => [.. modes[actions.Mode(action)].Select(law => Fix(law, actions.Inputs(action)))];
        Interval[,] Square(Interval[] entries) => Matrices.Create(size, size, (i, j) => entries[(i * size) + j]);
        Expression?[] Nonlinear(int[] rest) => [.. rest.Select(term => term < 0 ? null : terms[term])];

        Motion = general is null ? null : new Motion(general, part, law => noises.Add(law.Covariance.Entries()));
        Actions = [.. Enumerable.Range(0, Motion is null ? actions.Count : 0).Select(BranchesOf)];
        Noises = [.. noises.Items.Select(Square)];
        Drifts = [.. drifts.Items.Select(drift => new Drift(Square(matrices[drift.Matrix]), Nonlinear(remainders[drift.Terms])))];
        Innovations = [.. Noises.Select(Geometry.Innovations.Of)];
        MixtureError = modes.Max(laws => laws.Length == 1 ? 0 : laws.Sum(law => law.Probability.Radius + (2 * Rounding.Epsilon)));
        MeanError = [.. Enumerable.Range(0, Motion is null ? size : 0).Select(MeanErrorOf)];
    }

    public int Dimension { get; }

    /// <summary>What happens past the ends of each variable's side of the box.</summary>
    public IReadOnlyList<Ends> Boundaries { get; }

    public int ActionCount { get; }

    /// <summary>The step, if it is general. There are then no <see cref="Actions"/> and no <see cref="Drifts"/>.</summary>
    public Motion? Motion { get; }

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

    /// <summary>A sentence, if rounding is so large that floating-point simulation says nothing about the plant; otherwise null.</summary>
    public string? RoundingDoubt => roundingDoubt.Value;

    private Dictionary<Branch, int[]> Equations => field ??= NumberEquations();

    /// <summary>Branches share this only if a variable has the same equation in them, with the same values of its inputs.</summary>
    public int EquationOf(Branch branch, int variable) => Equations[branch][variable];

    /// <summary>Whether some action may move a variable without any noise.</summary>
    public bool IsNoiseless(int variable) => Noises.Any(covariance => covariance[variable, variable].Low <= 0);

    /// <summary>
    /// A lower bound on the standard deviation of the noise across a face, under every action. It is 0 where that says nothing of
    /// contact: on an end that clips, and across an oblique face that involves a variable which wraps or clips.
    /// </summary>
    public double LeastDeviation(HalfSpace face)
    {
        bool IsOnClippedEnd(int axis) => Boundaries[axis].Low == End.Clip
            && face.Offset * face.Normal[axis] is var at && (at == box[axis].Low || at == box[axis].High);
        bool IsFolded(int axis) => face.Normal[axis] != 0 && Boundaries[axis].Folds;
        if (face.Axis >= 0 ? IsOnClippedEnd(face.Axis) : Enumerable.Range(0, Dimension).Any(IsFolded))
            return 0;

        Interval[] normal = [.. face.Normal.ToArray().Select(entry => (Interval)entry)];
        return Noises.Min(covariance => IntervalMath.Sqrt(VarianceAlong(normal, covariance)).Low);
    }

    private static Interval VarianceAlong(Interval[] normal, Interval[,] covariance)
    {
        Interval variance = 0;
        for (int i = 0; i < normal.Length; i++)
        {
            if (!normal[i].IsZero)
                variance += normal[i] * covariance.Apply(i, normal);
        }

        return variance;
    }

    private Dictionary<Branch, int[]> NumberEquations()
    {
        var numbers = new Dictionary<Branch, int[]>(ReferenceEqualityComparer.Instance);
        var (written, bound) = (new Numbering<Expression>(), new Numbering<double[]>(SequenceComparer<double>.Instance));
        foreach (var law in Actions.SelectMany(branches => branches).GroupBy(branch => branch.Next))
        {
            (int Number, int[] Inputs)[] equations =
                [.. law.Key.Select(next => (written.Add(next), next.Uses(Operation.Input).Distinct().ToArray()))];
            foreach (var branch in law)
                numbers[branch] = [.. equations.Select(next => bound.Add([next.Number, .. next.Inputs.Select(i => branch.Inputs[i])]))];
        }

        return numbers;
    }

    /// <summary>Encloses the mean from some single states, where all the width of an enclosure is rounding.</summary>
    private string? FindRoundingDoubt()
    {
        double worst = 0;
        var image = new Interval[Dimension];
        foreach (var branches in Actions.SelectMany(branches => branches).GroupBy(branch => branch.Drift))
        {
            for (int sample = 0; sample < Drift.Samples; sample++)
            {
                Drifts[branches.Key].Enclose([.. Drift.Sample(box, sample).Select(side => (Interval)side.Middle)], image);
                foreach (var branch in branches)
                    worst = Math.Max(worst, Enumerable.Range(0, Dimension).Max(i => HarmfulRounding(branch, i, image[i])));
            }
        }

        return worst == 0 ? null : FormattableString.Invariant(
            $"Rounding in the model's arithmetic can move the next state by {worst:0.#e0}, so simulation says nothing about the plant.");
    }

    private double HarmfulRounding(Branch branch, int variable, Interval image)
    {
        var mean = image + branch.Offset[variable];
        double deviation = Math.Sqrt(Noises[branch.Noise][variable, variable].Magnitude);
        var near = box[variable].Widen(NoiseReach * deviation);
        bool isLarge = mean.Width > Math.Max(ShareOfNoise * deviation, ShareOfRange * box[variable].Width);
        return isLarge && (Boundaries[variable].Low == End.Wrap || (mean.Low <= near.High && mean.High >= near.Low)) ? mean.Width : 0;
    }

    private double MeanErrorOf(int variable)
    {
        double relative = 4 * (Dimension + 4) * Rounding.Epsilon;
        double Error(Interval number) => number.Radius + (relative * number.Magnitude);

        double ofPosition = 4 * relative * box[variable].Magnitude;
        double ofOffset = Actions.SelectMany(branches => branches).Max(branch => 2 * Error(branch.Offset[variable]));
        double ofMatrix = Drifts.Max(drift => Enumerable.Range(0, Dimension).Sum(j => Error(drift.Matrix[variable, j]) * box[j].Magnitude));
        return ofPosition + ofOffset + ofMatrix;
    }
}
