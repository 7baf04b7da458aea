using System.Runtime.CompilerServices;
using Bracket.Numerics;
using Bracket.Ranks;

namespace Bracket.Product;

/// <summary>
/// The certificate for a cycle of the automaton. A search offers candidates, which are arrivals for the feedback states, by any
/// means at all. Only one that passes the test here is ever used, or what sweeps make of a bound. See "Cycles" in docs/theory/proof.md.
/// </summary>
internal sealed class Cycle
{
    private readonly Chain chain;
    private readonly Component component;
    private readonly int[] others;
    private readonly double[] proved;
    private readonly double[] gathered;
    private readonly ushort[][] provedActions;
    private double provedWorth;

    // Whether the chain's vectors are those of the proved candidate.
    private bool current;

    public Cycle(Chain chain, Component component)
    {
        (this.chain, this.component) = (chain, component);
        others = [.. component.States.Except(component.Feedback)];
        Division = chain.ArrivalDivision.Repeated(component.Feedback.Length);
        gathered = new double[chain.ArrivalLength];
        provedActions = [.. component.States.Select(state => (ushort[])chain.Actions(state).Clone())];

        // Probabilities lie in [0, 1], so this much is proved from the start.
        proved = new double[checked(component.Feedback.Length * chain.ArrivalLength)];
        Array.Fill(proved, Side == Side.Lower ? 0 : 1);
        provedWorth = Worth(proved);
    }

    public Side Side => chain.Objective.Side;

    /// <summary>Sums over a candidate's entries on all ranks.</summary>
    public Division Division { get; }

    /// <summary>The best candidate that has passed.</summary>
    public ReadOnlySpan<double> Proved => proved;

    /// <summary>
    /// Sweeps once round the cycle from a candidate in [0, 1], writes the result to <paramref name="image"/>, and says whether it passes.
    /// </summary>
    public bool Try(ReadOnlySpan<double> candidate, Span<double> image, double loyalty)
    {
        Sweep(candidate, loyalty, keepActions: false);
        GatherAll(image);
        bool passes = Division.Team.All(Certifies(Side, candidate, image));
        current = passes && Keep(candidate);
        return passes;
    }

    /// <summary>
    /// Sweeps from a bound that holds for as long as a search asks, and each image holds too. For a strategy that bound is 0, and the
    /// chain's present actions are followed.
    /// </summary>
    public void Iterate(Func<ReadOnlySpan<double>, bool> goesOn)
    {
        double[] bound = chain.Objective.CoversAllActions ? [.. proved] : new double[proved.Length];
        Array.Fill(bound, 1, 0, chain.Objective is { Side: Side.Upper, CoversAllActions: false } ? bound.Length : 0);
        do
        {
            Sweep(bound, loyalty: 0, keepActions: true);
            GatherAll(bound);
        }
        while (goesOn(bound));

        Keep(bound);
        current = false;
    }

    /// <summary>Leaves the chain with the vectors and actions of the best candidate that passed.</summary>
    public void Finish()
    {
        if (current)
            return;

        for (int i = 0; i < provedActions.Length; i++)
            provedActions[i].CopyTo(chain.Actions(component.States[i]), 0);

        Sweep(proved, loyalty: 0, keepActions: true);
    }

    /// <summary>
    /// U ≥ T U puts U above the least fixed point, which is the optimum. L &lt; T L wherever L &gt; 0 puts L below what the
    /// strategy achieves; the strictness rules out a strategy that ties and loops for ever. NaN passes neither.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    internal static bool Certifies(Side side, ReadOnlySpan<double> candidate, ReadOnlySpan<double> image)
    {
        for (int i = 0; i < candidate.Length; i++)
        {
            double value = candidate[i];
            bool holds = side == Side.Lower
                ? value == 0 || (value > 0 && value < image[i])
                : value == 1 || (value < 1 && value >= 0 && value >= image[i]);
            if (!holds)
                return false;
        }

        return true;
    }

    /// <summary>Takes a candidate that holds under the chain's present actions, unless it has a better one.</summary>
    private bool Keep(ReadOnlySpan<double> candidate)
    {
        double worth = Worth(candidate);
        if (!(worth >= provedWorth))
            return false;

        provedWorth = worth;
        candidate.CopyTo(proved);
        for (int i = 0; i < provedActions.Length; i++)
            chain.Actions(component.States[i]).CopyTo(provedActions[i], 0);

        return true;
    }

    private void GatherAll(Span<double> image)
    {
        for (int i = 0; i < component.Feedback.Length; i++)
        {
            chain.Gather(component.Feedback[i], gathered);
            gathered.CopyTo(image[(i * gathered.Length)..]);
        }
    }

    private double Worth(ReadOnlySpan<double> candidate) => chain.Objective.Sign * Division.Sum(candidate);

    /// <summary>Backs up every state once, so that the whole sweep is under one strategy.</summary>
    private void Sweep(ReadOnlySpan<double> candidate, double loyalty, bool keepActions)
    {
        for (int i = 0; i < component.Feedback.Length; i++)
        {
            candidate.Slice(i * gathered.Length, gathered.Length).CopyTo(chain[component.Feedback[i]].Arrivals);
            chain.Backup(component.Feedback[i], loyalty, keepActions);
        }

        foreach (int state in others)
        {
            chain.Gather(state, chain[state].Arrivals);
            chain.Backup(state, loyalty, keepActions);
        }
    }
}
