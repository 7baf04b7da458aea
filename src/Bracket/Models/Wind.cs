using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>All that disturbances add to one variable: anything from the least to the greatest, each known to within the error.</summary>
internal readonly record struct Wind(double Least, double Greatest, double Error)
{
    /// <summary>
    /// The wind on each variable, if every disturbance only adds to one variable, by the same multiple in every mode; otherwise null.
    /// </summary>
    public static Wind[]? Of(StochasticSystem system)
    {
        if (system.Disturbances.Count == 0 || system.Laws.Any(laws => laws is not [{ Flow: null }]))
            return null;

        AffineForm[][] forms = [.. system.Laws.Select(laws => Array.ConvertAll(laws[0].Next, AffineForm.Of))];
        var (least, greatest) = (new Interval[system.State.Count], new Interval[system.State.Count]);
        foreach (var (d, range) in system.Disturbances.Index())
        {
            Interval[] Factors(AffineForm[] next) => Array.ConvertAll(next, form => form.Coefficient(Operation.Disturbance, d));
            var factors = Factors(forms[0]);
            if (factors.Count(factor => !factor.IsZero) > 1 || forms.Any(next => !Factors(next).SequenceEqual(factors)))
                return null;

            foreach (var (i, factor) in factors.Index())
            {
                least[i] += IntervalMath.Min(factor * range.Low, factor * range.High);
                greatest[i] += IntervalMath.Max(factor * range.Low, factor * range.High);
            }
        }

        return forms.SelectMany(next => next).SelectMany(form => form.Rest).Any(part => part.Term.Has(Operation.Disturbance))
            ? null
            : [.. least.Zip(greatest, (low, high) => new Wind(low.Middle, high.Middle, Math.Max(low.Radius, high.Radius)))];
    }
}
