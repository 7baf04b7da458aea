using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>Turns equations into laws: it discretises linear rates, and folds additive random variables into the noise.</summary>
internal sealed class LawCompiler(Scope scope, Definedness definedness, IReadOnlyList<RandomVariable> randoms, Sampling? sampling)
{
    // An enclosure that is wider than this share of its matrix's entries would show in the bounds.
    private const double WidestEnclosure = 1e-6;

    private long operations;
    private long products;

    public Scope Scope => scope;

    public Sampling? Sampling => sampling;

    /// <summary>Reads one equation, and proves it defined.</summary>
    public Expression Parse(string text)
    {
        var expression = ExpressionParser.Parse(text, scope);
        scope.CheckExpansion(operations += expression.Size);
        definedness.Require(expression);
        return expression;
    }

    /// <summary>The law of equations that give the next state or, in continuous time, its rates.</summary>
    public Law Compile(Expression[] equations, Noise noise)
    {
        if (noise.Dimension != equations.Length)
            throw InputException.Because($"the noise is for {noise.Dimension} variables, but the state has {equations.Length}");

        definedness.RequireQuiet(noise.Covariance);
        foreach (var (variable, next) in Shifted(equations, noise.Mean).Index())
            definedness.RequireListed(variable, next, isRate: sampling is not null);

        if (sampling is null)
            return Fold(new Law(1, Shifted(equations, noise.Mean), noise.Covariance));

        var rates = noise.IsPerStep ? equations : Shifted(equations, noise.Mean);
        var forms = Array.ConvertAll(rates, AffineForm.Of);
        if (forms.Any(form => form.Rest.Any(part => part.Term.Has(Operation.State))))
            return RungeKutta(rates, noise, sampling);

        var law = Discretise(forms, noise, sampling.Period);
        return Fold(noise.IsPerStep ? law with { Next = Shifted(law.Next, noise.Mean) } : law);
    }

    private static Expression[] Shifted(Expression[] equations, Interval[]? mean) => mean is null
        ? equations
        : [.. equations.Select((equation, i) => mean[i].IsZero ? equation : new(Operation.Add, equation, Expression.Number(mean[i])))];

    private static Law RungeKutta(Expression[] rates, Noise noise, Sampling sampling)
    {
        if (noise.IsPerStep && noise.Mean is { } mean && !Array.TrueForAll(mean, entry => entry.IsZero))
            throw new InputException("noise per step cannot have a mean where the rates are not linear; add it to the derivative");

        double time = noise.IsPerStep ? 1 : sampling.Period;
        var covariance = Matrices.Create(rates.Length, rates.Length, (i, j) => noise.Covariance[i, j] * time);
        Check.Variances(covariance);
        return new Law(1, rates, covariance) { Flow = new Flow(sampling.Period, sampling.Substeps) };
    }

    private static void CheckEnclosures(LinearFlow flow)
    {
        foreach (var matrix in (Interval[][,])[flow.Transition, flow.Hold, flow.Covariance])
        {
            double most = matrix == flow.Covariance ? Limits.Magnitude * Limits.Magnitude : Limits.Magnitude;
            if (!matrix.Cast<Interval>().All(entry => entry.Magnitude <= most))
                throw new InputException("over one period these rates grow too much to compute with; shorten the period");
        }

        static bool IsWide(Interval[] entries, double scale) =>
            entries.Max(entry => entry.Width) > WidestEnclosure * Math.Max(scale, entries.Max(entry => entry.Magnitude));
        if (IsWide(flow.Covariance.Entries(), 0) || Enumerable.Range(0, flow.Hold.Rows()).Any(i => IsWide(flow.Transition.Row(i), 1)))
            throw new InputException("over one period these rates magnify rounding too much to be discretised; shorten the period");
    }

    /// <summary>For rates A x + g, with g free of the state, the next state is exp(A T) x + (∫ exp(A t) dt) g.</summary>
    private Law Discretise(AffineForm[] rates, Noise noise, double period)
    {
        int size = rates.Length;
        var a = Matrices.Create(size, size, (i, j) => rates[i].Coefficient(Operation.State, j));
        if (!(LinearFlow.Norm(a) * period <= Limits.Stiffness))
            throw InputException.Because($"the rates times the period may be at most {Limits.Stiffness:0e0}; shorten the period");

        var flow = LinearFlow.Of(a, noise.IsPerStep ? new Interval[size, size] : noise.Covariance, period, Charge);
        CheckEnclosures(flow);
        long[] heldTerms = [.. rates.Select(rate => rate.Leaves.Keys.Count(leaf => leaf.Kind != Operation.State))];
        long[] restSizes = [.. rates.Select(rate => rate.Rest.Sum(part => (long)part.Term.Size))];
        var next = new Expression[size];
        for (int i = 0; i < size; i++)
        {
            var row = new AffineForm();
            for (int j = 0; j < size; j++)
                row.Add(flow.Transition[i, j], Expression.State(j));

            foreach (int j in Enumerable.Range(0, size).Where(j => !flow.Hold[i, j].IsZero))
            {
                Charge(20 * heldTerms[j]);
                Check.Operations(operations += restSizes[j], "once the rates are discretised");
                row.AddWithoutState(flow.Hold[i, j], rates[j]);
            }

            next[i] = row.ToExpression();
        }

        return new Law(1, next, noise.IsPerStep ? noise.Covariance : flow.Covariance);
    }

    /// <summary>A term c r, with r normal and used in no other way, is c × its mean plus noise of covariance c cᵀ × its variance.</summary>
    private Law Fold(Law law)
    {
        if (randoms.Count == 0)
            return law;

        var forms = Array.ConvertAll(law.Next, next => next.Has(Operation.Random) ? AffineForm.Of(next) : new AffineForm());
        HashSet<int> kept = [.. forms.SelectMany(form => form.Rest).SelectMany(part => part.Term.Uses(Operation.Random))];
        kept.UnionWith(Enumerable.Range(0, randoms.Count).Where(index => !randoms[index].IsNormal));
        var covariance = (Interval[,])law.Covariance.Clone();
        foreach (var (index, random) in randoms.Index().Where(random => !kept.Contains(random.Index)))
        {
            var loads = forms.Select(form => form.Coefficient(Operation.Random, index)).Index().Where(load => !load.Item.IsZero).ToArray();
            Charge(20L * loads.Length * loads.Length);
            foreach (var (i, left) in loads)
            {
                foreach (var (j, right) in loads)
                    covariance[i, j] += (i == j ? IntervalMath.Power(left, 2) : left * right) * random.Variance;
            }
        }

        Check.Variances(covariance);
        Expression Settle(Expression leaf) =>
            leaf.Operation == Operation.Random && !kept.Contains(leaf.Index) ? Expression.Number(randoms[leaf.Index].Mean) : leaf;
        return law with { Next = [.. law.Next.Select(next => next.Substitute(Settle))], Covariance = covariance };
    }

    private void Charge(long multiplications)
    {
        if ((products += multiplications) > Limits.LawProducts)
        {
            throw new InputException(
                "these dynamics are too large to discretise, or to fold their random variables (300 coupled variables fit, in one mode)");
        }
    }
}
