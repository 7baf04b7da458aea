using System.Runtime.CompilerServices;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>The bounds for one automaton state on each cell of the first grid, rounded outward, for pictures and tables.</summary>
/// <param name="Lower">The least lower bound on the cell.</param>
/// <param name="Best">The greatest bound on the optimum.</param>
/// <param name="Gap">The greatest difference between the two at any one state.</param>
internal sealed record Layer(float[] Lower, float[] Best, float[] Gap)
{
    public Layer(int cells)
        : this(new float[cells], new float[cells], new float[cells])
    {
    }

    [MethodImpl(Lanes.Inline)]
    public void Set(int cell, double lower, double best, double gap)
    {
        lower = double.ClampNative(lower, 0, 1);
        best = double.ClampNative(best, 0, 1);
        Lower[cell] = Rounding.ToSingleDown(lower);
        Best[cell] = Rounding.ToSingleUp(best);
        Gap[cell] = Rounding.ToSingleUp(double.ClampNative(double.MinNative(gap, best - lower), 0, 1));
    }
}
