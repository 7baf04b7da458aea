using Bracket.Logic;
using Bracket.Ranks;

namespace Bracket.Product;

/// <summary>One bound, carried through the product of an abstraction and an automaton. It holds vectors only for the live states.</summary>
/// <param name="abstraction">The abstraction.</param>
/// <param name="automaton">The automaton.</param>
/// <param name="objective">What the chain bounds.</param>
/// <param name="leader">Under <see cref="Choice.Follow"/>, the chain whose actions to take.</param>
internal sealed class Chain(IAbstraction abstraction, Automaton automaton, Objective objective, Chain? leader = null)
{
    private readonly (Vectors Vectors, ushort[] Actions)?[] live = new (Vectors, ushort[])?[automaton.StateCount];
    private readonly Stack<(Vectors Vectors, ushort[] Actions)> spare = new();
    private readonly Stack<double[]> spareArrivals = new();
    private readonly Continuation[] byLetter = new Continuation[automaton.Alphabet.Count];
    private ushort[]? lastActions;

    public Objective Objective => objective;

    public int ArrivalLength => abstraction.ArrivalLength;

    public Division ArrivalDivision => abstraction.ArrivalDivision;

    /// <summary>The backups done so far.</summary>
    public long Sweeps { get; private set; }

    public Vectors this[int state] => live[state]!.Value.Vectors;

    public ushort[] Actions(int state) => leader?.Actions(state) ?? live[state]!.Value.Actions;

    /// <summary>Makes room for a state. Its actions start as those last chosen, which in a countdown are nearly right.</summary>
    public void Acquire(int state)
    {
        if (!spare.TryPop(out var room))
            room = (new Vectors([], new double[abstraction.ValueLength]), new ushort[leader is null ? abstraction.CellCount : 0]);

        double[] arrivals = spareArrivals.TryPop(out double[]? used) ? used : new double[abstraction.ArrivalLength];
        live[state] = (room.Vectors with { Arrivals = arrivals }, room.Actions);
        if (leader is null)
            lastActions?.CopyTo(Actions(state), 0);
    }

    /// <summary>Gives up a solved state's arrivals. The states before it read only its values.</summary>
    public void Settle(int state)
    {
        var (vectors, actions) = live[state]!.Value;
        spareArrivals.Push(vectors.Arrivals);
        live[state] = (vectors with { Arrivals = [] }, actions);
    }

    public void Release(int state)
    {
        spare.Push(live[state]!.Value);
        live[state] = null;
    }

    /// <summary>The arrivals of a state, from the values of its successors.</summary>
    public void Gather(int state, double[] arrivals)
    {
        for (int letter = 0; letter < byLetter.Length; letter++)
        {
            int next = automaton.Next(state, letter);
            byLetter[letter] = Automaton.IsOpen(next) ? new(this[next].Values, 0) : new(null, next == Automaton.Met ? 1 : 0);
        }

        abstraction.Enter(state, objective);
        abstraction.Gather(objective.Side, byLetter, arrivals);
    }

    /// <summary>
    /// The values of a state, from its arrivals. With <paramref name="keepActions"/>, a strategy's bound keeps its strategy.
    /// </summary>
    public void Backup(int state, double loyalty = 0, bool keepActions = false)
    {
        var step = keepActions && !objective.CoversAllActions ? objective with { Choice = Choice.Follow } : objective;
        abstraction.Enter(state, objective);
        abstraction.Backup(step, this[state].Arrivals, this[state].Values, lastActions = Actions(state), loyalty);
        Sweeps++;
    }
}
