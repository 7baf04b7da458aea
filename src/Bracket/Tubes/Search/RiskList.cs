using System.Globalization;
using Bracket.Control;
using Bracket.Geometry;

namespace Bracket.Tubes;

/// <summary>Puts a certificate into the words and figures of a report.</summary>
internal static class RiskList
{
    private const int MostRisks = 300;

    public static Tube Describe(int start, TubeLaw law, Certificate certificate)
    {
        var envelope = certificate.Envelope;
        double[][] Each(Func<Form, double> figure) => [.. Enumerable.Range(0, envelope.LastStep + 1).Select(step =>
            Enumerable.Range(0, envelope.Scene.States).Select(i => Math.Min(Limits.Magnitude, figure(envelope.Coordinate(step, i))))
                .ToArray())];
        var risks = certificate.Failures.OrderBy(failure => failure.Level).Take(MostRisks)
            .TakeWhile((failure, i) => i == 0 || failure.Level < Envelope.LinearReach)
            .Select(failure => new Risk(failure.Step, failure.Hazard.Kind, Cause(envelope.Scene, failure), failure.Chance.High));
        double[][] deviations = Each(form => form.Tails?.Deviation ?? form.Deviation.High);
        return new Tube(start, law, deviations, Each(form => (form.Tails?.Rest ?? form.Shift).Magnitude), [.. risks])
        {
            Adversary = ProofSearch.Adversary(certificate) ?? [],
        };
    }

    private static string Cause(TubeScene scene, Excursion failure)
    {
        var (system, (kind, index, face, inside)) = (scene.System, failure.Hazard);
        string[] arguments = [.. system.Scope.Variables, .. system.Scope.Inputs, .. system.Randoms.Select(random => random.Name)];
        string where = face is null ? "" : $" at {Plane(face, arguments)}";
        return kind switch
        {
            RiskKind.Domain => $"leaves the domain{where}",
            RiskKind.Region => $"{(inside ? "misses" : "enters")} {scene.Requirement.Atoms[index]}{where}",
            RiskKind.Saturation when system.Inputs[index] is var input =>
                $"{input.Name} saturates at {Number(failure.Sign > 0 ? input.High : input.Low)}",
            RiskKind.Boundary => $"{arguments[index]} {(system.State[index].Boundary == Boundary.Wrap ? "wraps" : "is clipped")} at "
                + Number(failure.Sign > 0 ? system.State[index].High : system.State[index].Low),
            RiskKind.Unsampled => $"{arguments[index]} falls outside its samples",
            _ => $"{(index < 0 ? "the filter" : arguments[index])} strays from the plan",
        };
    }

    private static string Plane(HalfSpace face, string[] names)
    {
        if (face.Axis >= 0)
            return $"{names[face.Axis]} = {Number(face.Offset * face.Normal[face.Axis])}";

        var terms = face.Normal.ToArray().Index().Where(term => term.Item != 0).Select(term =>
            $"{(term.Item < 0 ? "-" : "+")} {(Math.Abs(term.Item) == 1 ? "" : $"{Number(Math.Abs(term.Item))} ")}{names[term.Index]}");
        string sum = string.Join(' ', terms.Take(7).Select((term, i) => i < 6 ? term : "…"));
        return $"{(sum[0] == '-' ? "-" : "")}{sum[2..]} = {Number(face.Offset)}";
    }

    private static string Number(double value) => (value + 0.0).ToString("G5", CultureInfo.InvariantCulture).Replace('E', 'e');
}
