using System.Runtime.InteropServices;
using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Finite.Checking;

/// <summary>
/// Solves a subgame by fixing both players' strategies and solving the Markov chain that is left, so its work does not grow with
/// the time that play lasts. Each step is discounted by the slack, which gives the certificate its margin and every chain a solution.
/// </summary>
internal sealed class StrategyIteration(Subgame subgame, double slack, double work, Budget budget)
{
    private const int MostRounds = 300;

    // A round reads every transition about this often, besides solving the chain.
    private const double RoundCost = 3;

    // Taken off a lower bound, so that values near underflow are 0 and need no proof.
    private const double Negligible = 1e-80;

    private readonly Move?[] held = new Move?[subgame.Count];
    private readonly FixedChain chain = new(subgame.Count);
    private readonly ChainElimination elimination = new(subgame.Count);
    private readonly Effort eliminating = new(work, budget), relaxing = new(work, budget);
    private readonly List<double> probabilities = [];

    /// <summary>Settles the subgame (true), or leaves it as it was if that would take more than the given work.</summary>
    public bool Run()
    {
        double[] start = subgame.Snapshot();
        ChooseFirstMoves();
        var game = subgame.Arena.Game;
        for (int round = 0, idle = 0; round < MostRounds && idle < 3 && budget.Remaining > 0; round++)
        {
            // Opponents who both change at once may go round in circles, so the controller waits for nature's best reply.
            bool replied = round > 0 && NatureHasReplied();
            bool switched = (replied || (round > 0 && game.ControllerMaximises == game.NatureMaximises)) && Improve();
            idle = replied && !switched ? idle + 1 : 0;
            if (!Evaluate())
                break;

            if (subgame.IsSettled(slack))
                return true;
        }

        subgame.Restore(start);
        return false;
    }

    /// <summary>In the arena's order, a move towards the goal finds a positive value where one that waits finds 0.</summary>
    private void ChooseFirstMoves()
    {
        for (int unknown = 0; unknown < held.Length; unknown++)
        {
            (double value, _, held[unknown]) = subgame.Step(unknown);
            subgame[unknown] = Math.Max((1 - slack) * value, Negligible * (2 - ((double)unknown / held.Length)));
        }
    }

    private bool NatureHasReplied() => Enumerable.Range(0, held.Length).All(unknown =>
        held[unknown] is not { } move
        || (subgame.Bound(move) is var (value, error) && Subgame.IsNear(subgame[unknown], value, slack, error)));

    private bool Improve()
    {
        bool switched = false;
        for (int unknown = 0; unknown < held.Length; unknown++)
        {
            var (value, error, best) = subgame.Step(unknown);
            if (best != held[unknown]
                && (held[unknown] is not { } move || Math.Abs(value - subgame.Bound(move).Value) > (slack * value / 4) + error))
                (held[unknown], switched) = (best, true);
        }

        return switched;
    }

    /// <summary>Eliminates while that is affordable, which it is not where the chain mixes well; but there sweeps are quick.</summary>
    private bool Evaluate()
    {
        chain.Clear();
        foreach (var move in held)
            AddRow(move);

        double direction = subgame.Side == Side.Lower ? -1 : 1;
        double[]? solution = eliminating.Spend(RoundCost * subgame.Size) ? elimination.Solve(chain, eliminating) : null;
        if (solution is null && relaxing.Spend(RoundCost * subgame.Size))
            solution = chain.Relax(subgame.Snapshot(), direction * slack, relaxing);

        for (int unknown = 0; unknown < solution?.Length; unknown++)
            subgame[unknown] = Math.Clamp(solution[unknown] + (direction * Negligible), 0, 1);

        return solution is not null;
    }

    /// <summary>x = (1 - slack)·P·x, less twice the rounding allowance for a lower bound, or plus that and 2·slack for an upper.</summary>
    private void AddRow(Move? choice)
    {
        var (value, error) = choice is { } chosen ? subgame.Bound(chosen) : default;
        bool upper = subgame.Side == Side.Upper, capped = upper && value + slack >= 1;
        if (choice is not { } move || capped)
        {
            chain.EndRow(exit: 1, reward: capped ? 1 : 0);
            return;
        }

        ReadOnlySpan<int> targets = move.Row < 0 ? [0] : subgame.Arena.Table.TargetsOf(move.Row);
        CollectionsMarshal.SetCount(probabilities, targets.Length);
        probabilities[0] = 1;
        if (move.Row >= 0)
            subgame.Solver.Distribute(move.Row, CollectionsMarshal.AsSpan(probabilities));

        double exit = slack, reward = upper ? 2 * (slack + error) : -2 * error;
        for (int i = 0; i < targets.Length; i++)
        {
            int node = move.Offset + targets[i], unknown = subgame.UnknownOf(node);
            double probability = (1 - slack) * probabilities[i];
            if (unknown >= 0)
                chain.Add(unknown, probability);
            else
                (exit, reward) = (exit + probability, reward + (probability * subgame.Values[node]));
        }

        chain.EndRow(exit, reward);
    }
}
