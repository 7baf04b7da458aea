using Bracket.Geometry;
using Bracket.Models;

namespace Bracket.Control;

/// <summary>The action tables of one subsystem, with the bounds proved for them. Equal subsystems share one.</summary>
/// <param name="Grids">The grids. A table lists their cells one grid after another.</param>
/// <param name="GridAfter">For each action, the grid on which the next state is located.</param>
/// <param name="Tables">
/// For each automaton state, the action on each cell; null for action 0 everywhere. Equal tables may be one array.
/// </param>
/// <param name="Openings">For each automaton state that the first letter can lead to, the first action and its guarantee.</param>
/// <param name="Layers">Bounds on the first grid, for as many automaton states as are cheap to keep.</param>
internal sealed record Policy(
    IReadOnlyList<Grid> Grids,
    int[] GridAfter,
    ushort[]?[] Tables,
    IReadOnlyDictionary<int, Opening> Openings,
    IReadOnlyDictionary<int, Layer> Layers)
{
    /// <summary>Stands for the previous action at the first step.</summary>
    public const int NoAction = -1;

    /// <summary>
    /// For each automaton state, the worst disturbance found on each cell of the first grid, as one of <see cref="Subsystem.Adversary"/>;
    /// null for number 0 everywhere. It is empty without disturbances, and no bound rests on it.
    /// </summary>
    public ushort[]?[] Adversary { get; init; } = [];

    /// <summary>Roughly the memory of the tables, the openings and the layers.</summary>
    public double Bytes =>
        Tables.Concat(Adversary).OfType<ushort[]>().Distinct().Sum(table => (double)sizeof(ushort) * table.Length)
        + Openings.Values.Sum(opening => opening.Bytes)
        + Layers.Values.Sum(layer => 3.0 * sizeof(float) * layer.Gap.Length);

    /// <summary>The action at a state in the domain, given the automaton's open state after reading its labels.</summary>
    public int Choose(int automatonState, int previousAction, ReadOnlySpan<double> state)
    {
        if (previousAction == NoAction)
            return Openings[automatonState].Actions[Openings[automatonState].Grid.Locate(state)];

        if (Tables[automatonState] is not { } table)
            return 0;

        int grid = GridAfter[previousAction], cell = Grids[grid].Locate(state);
        while (grid > 0)
            cell += Grids[--grid].Count;

        return table[cell];
    }
}

/// <summary>An independent part of a system, and how it is controlled.</summary>
internal sealed record Part(Subsystem Subsystem, Policy Policy);
