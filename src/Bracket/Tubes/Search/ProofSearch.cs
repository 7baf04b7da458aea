using Bracket.Control;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>Makes the choices that a proof leaves free: the reach, the corridor, what matters in a box, and an adversary.</summary>
internal static class ProofSearch
{
    public const double UsualReach = 6;

    private const int ReachesTried = 6;

    /// <summary>The envelope with the least sum of risks, and its events; these are null if no corridor fits.</summary>
    public static (Envelope Envelope, Excursion[]? Failures) Best(Func<double, Envelope> envelopeOf, Corridor? hint, Effort effort)
    {
        (Envelope Envelope, Excursion[]? Failures, double Sum)? best = null;
        double reach = UsualReach, stride = 1.6;
        for (int attempt = 0; attempt < ReachesTried; attempt++, stride *= 0.65)
        {
            var envelope = envelopeOf(reach);
            var crossings = new Crossings(envelope);
            var failures = new[] { hint, Safest(crossings, effort) }.OfType<Corridor>()
                .Select(corridor => TubeBounds.Failures(crossings, corridor)).OfType<Excursion[]>().MinBy(UnionBounds.Boole);
            double sum = failures is null ? double.PositiveInfinity : UnionBounds.Boole(failures);
            best = best?.Sum <= sum ? best : (envelope, failures, sum);
            if (envelope.Scene.IsAffine || effort.IsSpent || sum < 1e-16)
                break;

            // A longer reach is passed less often, but makes the remainders greater.
            double strays = UnionBounds.Boole(failures?.Where(failure => failure.Hazard.Kind == RiskKind.Stray) ?? []);
            reach += strays > 0.3 * sum ? stride : -stride;
        }

        return (best!.Value.Envelope, best.Value.Failures);
    }

    /// <summary>How the likeliest failure depends on the initial state.</summary>
    public static double[] Slopes(Certificate certificate) => Likeliest(certificate) is { Form: { } form, Sign: int sign }
        ? Array.ConvertAll(certificate.Envelope.Recursion.Sensitivity(form), slope => sign * slope)
        : new double[certificate.Envelope.Scene.Size];

    /// <summary>The disturbances that push hardest toward the likeliest failure, for each step up to it; null if there are none.</summary>
    public static double[][]? Adversary(Certificate certificate) => Adversary(certificate.Envelope, Likeliest(certificate));

    /// <summary>The same for any event. Without one, the disturbances stay in the middle.</summary>
    public static double[][]? Adversary(Envelope envelope, Excursion aim)
    {
        var ranges = envelope.Scene.System.Disturbances;
        if (ranges.Count == 0 || aim.Form is not { Step: > 0 } form)
            return ranges.Count == 0 ? null : [[.. ranges.Select(range => range.Middle)]];

        double[][] choices = new double[form.Step][];
        double[] weights = Array.ConvertAll(form.Direction, weight => aim.Sign * weight);
        for (int step = form.Step; step > 0; step--)
        {
            var link = envelope.Recursion.Links[step];
            choices[step - 1] = [.. ranges.Select((range, i) => Spans.Dot(weights, link.Loads!.Row(i)) switch
            {
                > 0 => range.High,
                < 0 => range.Low,
                _ => range.Middle,
            })];

            // Only signs matter, so the weights are kept from dying away.
            double[] earlier = new double[weights.Length];
            link.Transition!.AddRows(weights, earlier);
            double size = earlier.Max(Math.Abs);
            weights = size > 0 ? Array.ConvertAll(earlier, weight => weight / size) : weights;
        }

        return choices;
    }

    /// <summary>The likeliest event that the path has a part in; the default if there is none.</summary>
    private static Excursion Likeliest(Certificate certificate)
    {
        var envelope = certificate.Envelope;
        var crossings = new Crossings(envelope);
        var events = certificate.Failures.Length > 0
            ? certificate.Failures
            : Enumerable.Range(0, envelope.LastStep + 1).SelectMany(crossings.OfDomain);
        return events.Where(excursion => excursion.Hazard.Kind != RiskKind.Unsampled)
            .OrderBy(excursion => envelope.Scene.Disturbances > 0 && excursion.Hazard.Kind is not (RiskKind.Domain or RiskKind.Region))
            .ThenBy(excursion => excursion.Level).FirstOrDefault();
    }

    /// <summary>The likelier truth value of each atom at each step, less all that is not needed.</summary>
    private static Corridor? Safest(Crossings crossings, Effort effort)
    {
        var requirement = crossings.Envelope.Scene.Requirement;
        (bool Truth, double Risk) Likelier(int step, int atom)
        {
            effort.Spend(500 * requirement.LandscapeAt(step).Outer.Regions[atom].Sum(part => 1 + part.Faces.Count));
            double Least(bool truth) =>
                crossings.OfAtom(step, atom, truth).Select(excursion => excursion.Level).DefaultIfEmpty(double.MaxValue).Min();
            var (holding, failing) = (Least(true), Least(false));
            return (holding > failing, -Math.Max(holding, failing));
        }

        var choices = Enumerable.Range(0, crossings.Envelope.LastStep + 1)
            .Select(step => requirement.Atoms.Select((_, atom) => Likelier(step, atom)).ToArray()).ToArray();
        bool?[][] word = [.. choices.Select(step => step.Select(choice => (bool?)choice.Truth).ToArray())];
        return Demands.Fewest(requirement.Automaton, word, (step, atom) => choices[step][atom].Risk, effort);
    }
}
