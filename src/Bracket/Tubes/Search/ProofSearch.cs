using Bracket.Control;

namespace Bracket.Tubes;

/// <summary>Makes the choices that a proof leaves free: the reach, the corridor, and what matters in a box.</summary>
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
    public static double[] Slopes(Certificate certificate)
    {
        var envelope = certificate.Envelope;
        var crossings = new Crossings(envelope);
        var events = certificate.Failures.Length > 0
            ? certificate.Failures
            : Enumerable.Range(0, envelope.LastStep + 1).SelectMany(crossings.OfDomain);
        return events.OrderBy(excursion => excursion.Level).FirstOrDefault() is { Form: { } form, Sign: int sign }
            ? Array.ConvertAll(envelope.Recursion.Sensitivity(form), slope => sign * slope)
            : new double[envelope.Scene.Size];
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
