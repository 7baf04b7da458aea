using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>A <see cref="Quadratic"/> in each lane: a vector for each term, in a worker's scratch.</summary>
internal readonly unsafe struct Quadratics<T>(LaneScratch<T> scratch, int dimension)
    where T : unmanaged, ILanes<T>
{
    private readonly T* terms = scratch.Take(Quadratic.Terms(dimension));

    public int Dimension { get; } = dimension;

    public int Count { get; } = Quadratic.Terms(dimension);

    /// <summary>Where the products of two coordinates start.</summary>
    public int FirstCross => 1 + (2 * Dimension);

    public ref T this[nint term] => ref terms[term];

    [MethodImpl(Lanes.Inline)]
    public ref T Slope(nint axis) => ref terms[1 + axis];

    [MethodImpl(Lanes.Inline)]
    public ref T Square(nint axis) => ref terms[1 + Dimension + axis];

    [MethodImpl(Lanes.Inline)]
    public T Mean()
    {
        T squares = Square(0);
        for (nint axis = 1; axis < Dimension; axis++)
            squares += Square(axis);

        return T.MultiplyAdd(squares, T.All(1.0 / 3), terms[0]);
    }

    /// <inheritdoc cref="Quadratic.Range"/>
    [MethodImpl(Lanes.Inline)]
    public void Range(out T low, out T high)
    {
        T middle = terms[0], radius = default;
        for (nint axis = 0; axis < Dimension; axis++)
        {
            T halfSquare = T.All(0.5) * Square(axis);
            middle += halfSquare;
            radius += T.Abs(Slope(axis)) + T.Abs(halfSquare);
        }

        for (nint term = FirstCross; term < Count; term++)
            radius += T.Abs(terms[term]);

        low = middle - radius;
        high = middle + radius;
    }

    /// <summary>Takes another's terms in some lanes.</summary>
    [MethodImpl(Lanes.Inline)]
    public void Take(T lanes, in Quadratics<T> other)
    {
        for (nint term = 0; term < Count; term++)
            terms[term] = T.Select(lanes, other[term], terms[term]);
    }
}
