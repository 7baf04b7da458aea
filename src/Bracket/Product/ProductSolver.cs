namespace Bracket.Product;

/// <summary>Looks for a good candidate for one chain's cycle, through <see cref="Cycle.Try"/>.</summary>
internal delegate void CycleSearch(Cycle cycle, Chain chain, Component component);

/// <summary>
/// Solves the product of an abstraction and an automaton: one sweep for a state off any cycle, and a certified search for a cycle.
/// </summary>
internal static class ProductSolver
{
    /// <param name="schedule">The automaton's components.</param>
    /// <param name="chains">The bounds to compute; one that follows another's actions comes after it.</param>
    /// <param name="search">Finds candidates for cycles.</param>
    /// <param name="onSolved">Called for each open state while every chain holds its vectors.</param>
    public static void Solve(Schedule schedule, IReadOnlyList<Chain> chains, CycleSearch search, Action<int> onSolved)
    {
        foreach (var component in schedule.Components)
        {
            foreach (var chain in chains)
            {
                Array.ForEach(component.States, chain.Acquire);
                if (component.Feedback.Length > 0)
                {
                    var cycle = new Cycle(chain, component);
                    search(cycle, chain, component);
                    cycle.Finish();
                }
                else
                {
                    chain.Gather(component.States[0], chain[component.States[0]].Arrivals);
                    chain.Backup(component.States[0]);
                }
            }

            Array.ForEach(component.States, onSolved);
            foreach (var chain in chains)
            {
                Array.ForEach(component.States, chain.Settle);
                component.LastUses.ForEach(chain.Release);
            }
        }
    }
}
