using Bracket.Control;
using Bracket.Geometry;
using Bracket.Product;
using Bracket.Ranks;

namespace Bracket.Grids;

/// <summary>Roughly the arrival value at a state. It only ever seeds an iteration.</summary>
internal delegate double ArrivalGuess(ReadOnlySpan<double> state);

/// <summary>
/// Everything proved for one automaton state. Where a bound was not computed separately, it is the same object as
/// <paramref name="Best"/>.
/// </summary>
internal sealed record Solved(int State, Vectors Lower, Vectors Upper, Vectors Best, ushort[] Actions);

/// <summary>What the first step's bounds are wanted for.</summary>
/// <param name="Choice">How the lower bound picked its actions.</param>
/// <param name="Tolerance">A gap that needs no improving.</param>
/// <param name="Points">States at which the bounds will be reported.</param>
/// <param name="IsForMean">Whether the tolerance is for the mean gap.</param>
internal sealed record OpeningRequest(Choice Choice, double Tolerance, IReadOnlyList<double[]> Points, bool IsForMean = false);

/// <summary>An abstraction of a continuous system, whose cells are those of one or more grids, one grid after another.</summary>
internal interface IGridAbstraction : IAbstraction
{
    /// <summary>The grids. Initial states are located on the first.</summary>
    IReadOnlyList<Grid> Grids { get; }

    /// <summary>Which rank has the values, actions, openings and pictures of each cell. By default this one has all.</summary>
    Division CellDivision => new(Team.Alone, CellCount);

    /// <summary>The letters of the first grid's cells.</summary>
    CellLetters Letters { get; }

    /// <summary>For each action, the grid on which the state that follows it is located.</summary>
    int[] GridAfter { get; }

    /// <summary>Whether an upper bound for the chosen actions alone is worth sweeps of its own.</summary>
    bool BoundsStrategy { get; }

    /// <summary>Whether greater arrivals give greater values, or nearly so. Otherwise a cycle's sweeps may never settle.</summary>
    bool IsMonotone => true;

    /// <summary>The first action and its guarantee, for every initial state whose labels lead to this automaton state.</summary>
    Opening Open(Solved solved, OpeningRequest request);

    Layer Picture(Solved solved);

    /// <summary>Arrivals in a form that outlives this abstraction, from each rank's stretch of them.</summary>
    ArrivalGuess Remember(double[] arrivals);

    void Seed(ArrivalGuess guess, double[] arrivals);

    /// <summary>The worst disturbance that was found on each cell in a solved state; null if there are none.</summary>
    ushort[]? Disturbances(int state) => null;

    /// <summary>Once all is solved: about as many cells, spread by where the gap came from. Null if the method cannot tell.</summary>
    Resolution? Advise() => null;
}
