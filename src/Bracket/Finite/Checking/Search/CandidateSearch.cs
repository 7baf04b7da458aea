using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>
/// Finds a lower and an upper candidate for one cycle of the automaton, one strongly connected part of the product after another,
/// with a slack that shrinks until they are close enough. Nothing here is trusted: <see cref="Cycle.Try"/> is the proof.
/// </summary>
internal sealed class CandidateSearch
{
    // A few roundings of a value near 1.
    private const double LeastSlack = 2 * Rounding.Epsilon;

    // A part with fewer transitions is solved exactly straight away.
    private const int SmallPart = 20_000;
    private const double SmallWork = 2e7;
    private const int FirstSweeps = 64;
    private const int MostSweeps = 1 << 16;

    // About how many multiplications of an elimination take as long as one transition of a sweep.
    private const double SweepCost = 3;

    private readonly Arena arena;
    private readonly Parts parts;
    private readonly RowSolver solver;
    private readonly Budget budget;
    private readonly double[][] best;
    private EndComponents? idling;
    private bool stalled;

    // The width to stay within, and the greatest among the exits and the parts that have an upper bound in this round.
    private double ceiling, reached;

    public CandidateSearch(Parts parts, Chain lower, Chain upper, RowSolver solver, Budget budget)
    {
        (arena, this.parts, this.solver, this.budget) = (parts.Arena, parts, solver, budget);
        best = [parts.TrivialCandidate(lower, openValue: 0), parts.TrivialCandidate(upper, openValue: 1)];
    }

    public double[] this[Side side] => best[(int)side];

    /// <summary>Searches until the bounds are at most <paramref name="allowance"/> further apart than those of the cycle's exits.</summary>
    public void Run(double allowance)
    {
        double inherited = Width(node => arena.Offset[node] < 0);
        ceiling = inherited + allowance;
        for (double slack = Math.Max(LeastSlack, allowance * 1e-4); ;)
        {
            Improve(Side.Lower, slack, collapsed: null);
            reached = inherited;
            Improve(Side.Upper, slack, new EndComponents(parts, solver, this[Side.Lower], budget));
            double excess = Width(_ => true) - inherited;
            if (excess <= allowance || slack == LeastSlack || stalled || budget.Remaining == 0)
                return;

            // The width is about the slack times the number of steps that play lasts.
            slack = Math.Max(LeastSlack, slack * Math.Clamp(0.2 * allowance / excess, 1e-4, 0.1));
        }
    }

    private double Width(Func<int, bool> counts) =>
        Enumerable.Range(0, arena.Count)
            .Max(node => arena.Matters(node) && counts(node) ? this[Side.Upper][node] - this[Side.Lower][node] : 0);

    private void Improve(Side side, double slack, EndComponents? collapsed)
    {
        double[] values = [.. this[side]];
        var subgame = new Subgame(parts, solver, side, values, collapsed);
        for (int part = 0; part < parts.Count; part++)
        {
            subgame.Load(part);
            if (parts[part] is [int only] && !arena.Successors[only].Contains(only))
            {
                values[only] = side == Side.Lower ? Parts.JustBelow(subgame.Step(0).Value) : subgame.Step(0).Value;
                continue;
            }

            // Both bounds start from the lower one, which is nearer to the value than anything else at hand.
            double[] proved = subgame.Snapshot();
            subgame.StartFrom(this[Side.Lower]);
            if (!Settle(subgame, part, slack))
                Retreat(subgame, proved, slack);

            if (side == Side.Upper && subgame.Excess(this[Side.Lower]) > ceiling)
                Guess(subgame, (int)Math.Clamp(SmallWork / subgame.Size, FirstSweeps, MostSweeps));

            reached = Math.Max(reached, subgame.Excess(this[Side.Lower]));
        }

        if (side == Side.Lower ? values.Sum() >= this[side].Sum() : values.Sum() <= this[side].Sum())
            best[(int)side] = values;
    }

    /// <summary>Gives sweeps and exact solving equal work, and more each time, since either can be by far the quicker.</summary>
    private bool Settle(Subgame subgame, int part, double slack)
    {
        bool SolveExactly(double work) => new StrategyIteration(subgame, slack, work, budget).Run();
        if (subgame.Size <= SmallPart && SolveExactly(SmallWork))
            return true;

        // Where play can idle, a lower bound that overshoots comes down only by the slack at each sweep.
        bool accelerate = subgame.Side == Side.Upper || !CanIdle(part);
        var relaxation = new Relaxation(subgame, slack, budget);
        for (int sweeps = FirstSweeps; sweeps <= MostSweeps && budget.Remaining > 0; sweeps *= 4)
        {
            double before = relaxation.Change;
            if (relaxation.Run(sweeps, accelerate) || Guess(subgame, sweeps) || SolveExactly(work: SweepCost * sweeps * subgame.Size))
                return true;

            if (sweeps >= MostSweeps / 16 && relaxation.Change > before / 2)
                break;
        }

        return false;
    }

    /// <summary>
    /// Where play can idle almost for ever, any slack adds up to 1. So this raises the lower bound by a constant instead, and sweeps
    /// with no slack until nothing rises. It leaves the values as they were if that fails.
    /// </summary>
    private bool Guess(Subgame subgame, int sweeps)
    {
        if (subgame.Side == Side.Lower || reached >= ceiling)
            return false;

        double[] before = subgame.Snapshot();
        subgame.StartFrom(this[Side.Lower], plus: reached + ((ceiling - reached) / 4));
        if (new Relaxation(subgame, slack: 0, budget).Descend(sweeps))
            return true;

        subgame.Restore(before);
        return false;
    }

    private bool CanIdle(int part)
    {
        idling ??= new EndComponents(parts, solver, guide: null, budget);
        return parts[part].ToArray().Any(node => idling.Of[node] >= 0);
    }

    /// <summary>Keeps unsettled values that pass; or else sweeps from those last proved; or else claims nothing.</summary>
    private void Retreat(Subgame subgame, double[] proved, double slack)
    {
        stalled = true;
        if (subgame.Passes())
            return;

        subgame.Restore(proved);
        new Relaxation(subgame, slack, budget).Run(MostSweeps / 64, accelerate: false);
        if (subgame.Passes())
            return;

        subgame.Restore(proved);
        if (!subgame.Passes())
            subgame.Restore([.. proved.Select(_ => subgame.Side == Side.Lower ? 0.0 : 1)]);
    }
}
