using System.Collections;
using Bracket.Product;

namespace Bracket.Grids.Taylor;

/// <summary>The tiles that each bound works on, in each state of the automaton.</summary>
internal sealed class TileMasks(int states, int tiles)
{
    private readonly BitArray?[] masks = new BitArray[2 * states];

    public void Mark(int state, Side side, int tile) => (masks[(2 * state) + (int)side] ??= new BitArray(tiles))[tile] = true;

    public bool Has(int state, Side side, int tile) => masks[(2 * state) + (int)side] is { } mask && mask[tile];
}
