using System.Runtime.CompilerServices;
using Bracket.Ranks;

namespace Bracket.Product;

/// <summary>The direction in which a bound may err.</summary>
internal enum Side
{
    Lower,
    Upper,
}

/// <summary>How a step picks its actions.</summary>
internal enum Choice
{
    Maximise,
    Minimise,

    /// <summary>Takes the actions given.</summary>
    Follow,
}

/// <summary>One sequence of bounds through the automaton: which side it bounds, and under which actions.</summary>
internal readonly record struct Objective(Side Side, Choice Choice)
{
    /// <summary>Whether the bound must hold for every action, rather than for the one chosen.</summary>
    public bool CoversAllActions => Choice == (Side == Side.Upper ? Choice.Maximise : Choice.Minimise);

    /// <summary>The factor that turns this side's bound into a lower bound.</summary>
    public double Sign => Side == Side.Lower ? 1 : -1;

    /// <summary>Cuts a bound on this side to [0, 1]. NaN bounds nothing, so it gives 0 from below and 1 from above.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Cut(double bound) => double.IsNaN(bound) ? (Side == Side.Lower ? 0 : 1) : double.ClampNative(bound, 0, 1);
}

/// <summary>What a letter leads to: the values of an open automaton state, or else a constant 0 or 1.</summary>
internal readonly record struct Continuation(double[]? Values, double Constant);

/// <summary>One bound's vectors for one automaton state.</summary>
internal sealed record Vectors(double[] Arrivals, double[] Values);

/// <summary>
/// A finite view of a system, on which the automaton product and the certificates are written once. For each open automaton
/// state there are two vectors. <em>Values</em> bound the chance of success from each cell, with the automaton in that state.
/// <em>Arrivals</em> lie in [0, 1], and bound the chance on arriving somewhere, before the automaton reads the labels there.
/// docs/theory/proof.md states what an implementation must prove. Where ranks divide the vectors, all counts and arrays are of one
/// rank's stretch, and all ranks take each step together.
/// </summary>
internal interface IAbstraction
{
    int CellCount { get; }

    int ValueLength { get; }

    int ArrivalLength { get; }

    /// <summary>Which rank holds each arrival. By default this one holds all.</summary>
    Division ArrivalDivision => new(Team.Alone, ArrivalLength);

    /// <summary>Combines the values that each letter leads to into arrivals.</summary>
    void Gather(Side side, Continuation[] byLetter, double[] arrivals);

    /// <summary>Says which automaton state the next step is for, so that cells where it does not occur can be left out.</summary>
    void Enter(int state, Objective objective)
    {
    }

    /// <summary>
    /// One step back in time. <paramref name="actions"/> has an entry for each cell: read under <see cref="Choice.Follow"/>, and
    /// otherwise a hint that is replaced by the choice. The hint stays unless another action beats it by <paramref name="loyalty"/>.
    /// </summary>
    void Backup(Objective objective, double[] arrivals, double[] values, ushort[] actions, double loyalty);
}
