using Bracket.Control;

namespace Bracket.Tubes;

/// <summary>A lower bound for a law from every state of a start, and the events that it counts.</summary>
internal sealed record Certificate(double Lower, Envelope Envelope, Excursion[] Failures);

/// <summary>
/// The three bounds of a start. The figures of a box are those of its worst state, so any one state bounds them from above. So
/// does any one adversary.
/// </summary>
/// <param name="scene">The problem.</param>
/// <param name="verifies">Whether the lower bound must hold under every controller.</param>
/// <param name="effort">Once this is spent, what is left to prove is given up.</param>
internal sealed class TubeProof(TubeScene scene, bool verifies, Effort effort)
{
    // An unbounded property is followed this far for a bound on every controller.
    private const int UnboundedSteps = 100;

    // A failure below this is not worth bounding from the other side.
    private const double Unseen = 1e-15;

    private const int MostParts = 16;

    /// <summary>The best lower bound that a search finds for a law; <paramref name="hint"/> is a corridor that it was planned in.</summary>
    public Certificate Certify(TubeLaw law, Start start, Corridor? hint)
    {
        var (envelope, failures) = ProofSearch.Best(reach => new Envelope(scene, law, start, reach, verifies, effort), hint, effort);
        return new Certificate(failures is null ? 0 : TubeBounds.Lower(envelope, failures, effort), envelope, failures ?? []);
    }

    /// <summary>Completes a certificate. With <paramref name="divides"/>, a box is proved part by part if that helps.</summary>
    public Bounds Complete(TubeLaw law, Certificate whole, Corridor? hint, bool divides)
    {
        List<Certificate> parts = [whole];
        var worst = whole;
        while (divides && parts.Count < MostParts && worst.Lower < 1 - Unseen && Halves(worst) is [var low, var high]
            && !effort.IsSpent)
        {
            parts.Remove(worst);
            parts.AddRange(Certify(law, low, hint), Certify(law, high, hint));
            worst = parts.MinBy(part => part.Lower)!;
        }

        double lower = Math.Max(whole.Lower, worst.Lower);
        if (lower > 1 - Unseen)
            return new Bounds(lower, 1, 1);

        var witness = Witness(worst);
        double[][]? adversary = ProofSearch.Adversary(whole);
        var own = ReferenceEquals(witness, worst.Envelope.Start) && adversary is null
            ? worst.Envelope
            : new Envelope(scene, law, witness, worst.Envelope.Reach, verifies, effort, adversary);
        var bounds = new Bounds(lower, TubeBounds.Upper(new Crossings(own), effort), 1)
            .Below(TubeBounds.ByLastNoise(scene, witness, effort));

        // The law's own envelope holds every controller if it leaves the inputs free, or if there is only one controller.
        bool holdsAll = verifies || !scene.HasChoice;
        bounds = holdsAll ? bounds.Below(bounds.Upper) : bounds;
        return scene.Tapes.Length == 1 && !holdsAll ? bounds.Below(UnderAnyInputs(witness, adversary)) : bounds;
    }

    /// <summary>A box cut across the side that matters most; nothing if the start is no box.</summary>
    private static Start[] Halves(Certificate certificate)
    {
        var box = certificate.Envelope.Start.Box;
        double[] slopes = ProofSearch.Slopes(certificate);
        int axis = Enumerable.Range(0, box.Length).MaxBy(i => box[i].Width * (Math.Abs(slopes[i]) + 1e-100));
        Start With(double low, double high) => Start.Within([.. box.Select((side, i) => i == axis ? (low, high) : (side.Low, side.High))]);
        return box[axis].Width > 0 ? [With(box[axis].Low, box[axis].Middle), With(box[axis].Middle, box[axis].High)] : [];
    }

    /// <summary>Of a box, the corner that seems worst; any other start stands for itself.</summary>
    private static Start Witness(Certificate certificate) => certificate.Envelope.Start is { Kind: StartKind.Box, Box: var box }
        ? Start.At([.. box.Zip(ProofSearch.Slopes(certificate), (side, slope) => slope > 0 ? side.High : side.Low)])
        : certificate.Envelope.Start;

    /// <summary>
    /// With every input free to help, each face on its own, the envelope of a plant with one mode holds every controller.
    /// </summary>
    private double UnderAnyInputs(Start start, double[][]? adversary)
    {
        var law = Flight.Coasting(scene, [.. start.Middle], scene.Requirement.Horizon ?? UnboundedSteps, settles: false, effort);
        var envelope = new Envelope(scene, law, start, ProofSearch.UsualReach, anyInputs: true, effort, adversary);
        return TubeBounds.Upper(new Crossings(envelope), effort);
    }
}
