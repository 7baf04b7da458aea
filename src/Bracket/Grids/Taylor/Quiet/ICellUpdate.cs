using Bracket.Numerics;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>Bounds the value on tiles and cells from below, in the sign of the fields. One thread uses it.</summary>
internal unsafe interface ICellUpdate
{
    /// <summary>Roughly what the last cell's bound gave up for its width along each axis.</summary>
    double* Losses { get; }

    /// <summary>The number of the disturbance that seemed worst on the last cell.</summary>
    int Disturbance { get; }

    /// <summary>Takes up a sweep. A range that is narrower than <paramref name="flatness"/> is taken at its least.</summary>
    void Begin(int state, Objective objective, double flatness);

    /// <summary>Takes up a tile. If it is flat, this returns an action whose <see cref="OnTile"/> bounds it, and else -1.</summary>
    int Survey(Tiling tiling, int tile);

    /// <summary>A bound on one action all over the last tile.</summary>
    double OnTile(int action);

    /// <summary>
    /// Writes a record for a cell of the last tile, or for a part of any cell, and returns its action. The hint stays unless it is
    /// beaten by the loyalty, and always under <see cref="Choice.Follow"/>.
    /// </summary>
    int Bound(int cell, Interval[]? part, int hint, double loyalty, double* record);
}
