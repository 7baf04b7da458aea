using Bracket.Logic;

namespace Bracket.Product;

/// <summary>A strongly connected component of the automaton's open states.</summary>
/// <param name="States">Its states. Each comes after its successors, but for those in <paramref name="Feedback"/>.</param>
/// <param name="Feedback">States that lie on every cycle between them; empty if there is no cycle.</param>
internal sealed record Component(int[] States, int[] Feedback)
{
    /// <summary>The states whose values nothing needs once this component is solved.</summary>
    public List<int> LastUses { get; } = [];
}

/// <summary>The order in which to solve the automaton's states: components from the last to the first.</summary>
internal sealed class Schedule
{
    /// <param name="automaton">The automaton.</param>
    /// <param name="wholeCycles">Whether every state on a cycle is a feedback state, for a search that finds them all at once.</param>
    public Schedule(Automaton automaton, bool wholeCycles = false)
    {
        Components = [.. FindComponents(automaton)
            .Select(found => wholeCycles && found.Feedback.Length > 0 ? new Component(found.States, found.States) : found)];
        int[] lastUse = new int[automaton.StateCount];
        foreach (var (index, component) in Components.Index())
        {
            foreach (int state in component.States.SelectMany(automaton.OpenSuccessors).Concat(component.States))
                lastUse[state] = index;
        }

        foreach (int state in Components.SelectMany(component => component.States))
            Components[lastUse[state]].LastUses.Add(state);

        int live = 0;
        foreach (var component in Components)
        {
            MostLive = Math.Max(MostLive, live += component.States.Length);
            live -= component.LastUses.Count;
        }
    }

    public IReadOnlyList<Component> Components { get; }

    /// <summary>The most states whose values are held at once.</summary>
    public int MostLive { get; }

    public int StateCount => Components.Sum(component => component.States.Length);

    public int CycleCount => Components.Count(component => component.Feedback.Length > 0);

    /// <summary>Tarjan's algorithm, without recursion, since a countdown can be very long.</summary>
    private static List<Component> FindComponents(Automaton automaton)
    {
        int count = automaton.StateCount, clock = 0;
        int[] entered = new int[count], reach = new int[count], left = new int[count];
        bool[] placed = new bool[count], feedback = new bool[count];
        var unplaced = new Stack<int>();
        var path = new Stack<(int State, int[] Successors, int Next)>();
        List<Component> components = [];
        void Enter(int state)
        {
            entered[state] = reach[state] = ++clock;
            unplaced.Push(state);
            path.Push((state, automaton.OpenSuccessors(state), 0));
        }

        foreach (int root in automaton.OpeningStates.Where(root => entered[root] == 0))
        {
            for (Enter(root); path.TryPop(out var top);)
            {
                var (state, successors, next) = top;
                if (next < successors.Length && entered[successors[next]] == 0)
                {
                    path.Push(top);
                    Enter(successors[next]);
                }
                else if (next < successors.Length)
                {
                    // An edge to a state that is still being explored closes a cycle.
                    int successor = successors[next];
                    feedback[successor] |= left[successor] == 0;
                    reach[state] = placed[successor] ? reach[state] : Math.Min(reach[state], reach[successor]);
                    path.Push((state, successors, next + 1));
                }
                else
                {
                    left[state] = ++clock;
                    List<int> members = [];
                    while (reach[state] == entered[state] && !placed[state])
                    {
                        placed[unplaced.Peek()] = true;
                        members.Add(unplaced.Pop());
                    }

                    int[] ordered = [.. members.OrderBy(member => left[member])];
                    if (ordered.Length > 0)
                        components.Add(new Component(ordered, [.. members.Where(member => feedback[member])]));
                }
            }
        }

        return components;
    }
}
