using Bracket.Control;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Tubes;

/// <summary>Solves one start: a <see cref="Planner"/> proposes laws, and the one with the best proved lower bound is kept.</summary>
internal sealed class TubeSolver(TubeScene scene, int index, Start start, bool verifies, Budget budget)
{
    // The search's work in each turn, in rough nanoseconds.
    private static readonly double[] Turns = [1.5e8, 6e8, 2.5e9, 8e9];

    // An unbounded property is followed this far for the noiseless plant to meet it.
    private const int LongestCoast = 2000;

    private Planner? planner;
    private Tube? tube;
    private int turn;

    public int Index => index;

    /// <summary>The best tube so far. At first it is one step that proves nothing.</summary>
    public Tube Tube =>
        tube ??= new Tube(index, Flight.Coasting(scene, [.. start.Middle], 1, settles: true, new Effort(Budget.Unlimited)), [], [], []);

    public Bounds Bounds { get; private set; } = Bounds.Unknown;

    public bool IsUntried => turn == 0;

    public bool IsExhausted { get; private set; }

    /// <param name="wanted">A chance of failure that needs no improving.</param>
    /// <param name="share">The share of a turn's work that this start may have.</param>
    /// <param name="proofWork">The most work for a proof.</param>
    public void Improve(double wanted, double share, double proofWork)
    {
        bool plans = scene.HasChoice && !verifies;
        var effort = new Effort(budget);
        var proof = new TubeProof(scene, verifies, effort);
        planner ??= plans ? new Planner(scene, start, budget) : null;
        var proposals = (planner?.Propose(share * Turns[turn], wanted) ?? [])
            .Select(proposal => (proposal.Law, Hint: (Corridor?)proposal.Corridor));
        (TubeLaw Law, Corridor? Hint, Certificate Certificate)? best = null;
        foreach (var (law, hint) in proposals.ToArray() is { Length: > 0 } found ? found : [(Coast(effort), null)])
        {
            effort.Allow(proofWork);
            var certificate = proof.Certify(law, start, hint);
            best = best?.Certificate.Lower >= certificate.Lower ? best : (law, hint, certificate);
        }

        var chosen = best!.Value;
        if (turn == 0 || chosen.Certificate.Lower > Bounds.Lower || start.Kind == StartKind.Box)
        {
            // The lower bound is kept first, in case time runs out over the others.
            if (turn == 0 || chosen.Certificate.Lower > Bounds.Lower)
                (tube, Bounds) =
                    (RiskList.Describe(index, chosen.Law, chosen.Certificate), new(chosen.Certificate.Lower, Bounds.Best, Bounds.Best));

            effort.Allow(proofWork);
            var bounds = proof.Complete(chosen.Law, chosen.Certificate, chosen.Hint, divides: turn > 0 || !plans).Below(Bounds.Best);
            (tube, Bounds) = bounds.Lower >= Bounds.Lower
                ? (RiskList.Describe(index, chosen.Law, chosen.Certificate), bounds)
                : (tube, Bounds.Below(bounds.Best));
        }

        IsExhausted = ++turn == Turns.Length || (planner is null ? !effort.IsSpent : planner.IsExhausted && turn > 1);
    }

    /// <summary>
    /// No feedback, for as long as the property lasts. An unbounded one is followed well past the noiseless plant's verdict.
    /// </summary>
    private TubeLaw Coast(Effort effort)
    {
        var requirement = scene.Requirement;
        var law = Flight.Coasting(
            scene, [.. start.Middle], requirement.Horizon ?? (LongestCoast + requirement.Automaton.StateCount), settles: true, effort);
        int verdict = 0;
        for (int state = requirement.StateAt(law.StateAt(0)); Automaton.IsOpen(state) && verdict < law.Steps;)
            state = requirement.Automaton.Next(state, requirement.LetterAt(law.StateAt(++verdict), verdict));

        int steps = requirement.Horizon is null ? Math.Min(law.Steps, 50 + (3 * verdict)) : law.Steps;
        return new TubeLaw(law.Stages[..steps], law.StateAt(steps));
    }
}
