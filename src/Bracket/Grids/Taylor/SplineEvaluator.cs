using System.Runtime.CompilerServices;
using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// Evaluates one spline at a point in each lane, measured in lattice steps. It sums over the last axis first. One thread uses it.
/// </summary>
internal sealed unsafe class SplineEvaluator<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Spline spline;
    private readonly int size, terms;

    // These run from the last axis to the first. A line gets a second axis, on which only the first weight counts.
    private readonly int[] strides;
    private readonly Weights* weights;

    // For each axis, the sums over the later ones at each of its four taps; and where each lane's coefficients start.
    private readonly T* partial, corners;

    public SplineEvaluator(Spline spline, LaneScratch<T> scratch)
    {
        var axes = spline.Layout.Held;
        (this.spline, size) = (spline, axes.Length);
        int levels = Math.Max(2, size);
        terms = Quadratic.Terms(levels);
        int Stride(int level) => level < size ? axes[^level..].Aggregate(1, (product, axis) => product * axis.Count) : 0;
        strides = Pinned.Copy<int>([.. Enumerable.Range(0, levels).Select(Stride)]);
        weights = (Weights*)scratch.Take(levels * sizeof(Weights) / sizeof(T));
        weights[1].Level.A = T.All(1);
        partial = scratch.Take(levels * 4 * terms);
        Derivatives = scratch.Take(terms);
        corners = scratch.Take(1);
    }

    /// <summary>
    /// What <see cref="Differentiate"/> found, with the axes numbered from the last: the value, and then for each axis i its slope and its
    /// second derivatives with the axes 0 to i.
    /// </summary>
    public T* Derivatives { get; }

    [MethodImpl(Lanes.Hot)]
    public T Value(T* point)
    {
        T corner = default;
        for (nint level = 0; level < size; level++)
        {
            T u = Locate(point, level, ref corner);
            weights[level].Level.SetLevels(u, T.All(1) - u);
        }

        *corners = Lanes.Places(corner);
        return T.All(spline.Sign) * (size <= 2 ? PlaneValue(spline.Coefficients) : Sum(size - 1, spline.Coefficients));
    }

    /// <summary>Finds the <see cref="Derivatives"/> of order up to two, still to be multiplied by the spline's sign.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Differentiate(T* point)
    {
        T corner = default;
        for (nint level = 0; level < size; level++)
        {
            T u = Locate(point, level, ref corner), v = T.All(1) - u;
            weights[level].Level.SetLevels(u, v);
            weights[level].Slope.SetSlopes(u, v);
            weights[level].Bend.SetBends(u, v);
        }

        *corners = Lanes.Places(corner);
        if (size <= 2)
            Plane(spline.Coefficients, Derivatives);
        else
            Contract(size - 1, spline.Coefficients, Derivatives);
    }

    /// <summary>The position between two points along an axis. The first of the four coefficients there is added to the corner.</summary>
    [MethodImpl(Lanes.Inline)]
    private T Locate(T* point, nint level, ref T corner)
    {
        T at = point[size - 1 - level], below = T.Floor(at);
        corner = T.MultiplyAdd(below - T.All(1), T.All(strides.Start()[level]), corner);
        return at - below;
    }

    [MethodImpl(Lanes.Inline)]
    private T PlaneValue(double* coefficients)
    {
        T sum = default;
        Weights* along = weights;
        long* places = (long*)corners;
        nint stride = strides.Start()[1];
        for (T* tap = &along[1].Level.A, end = tap + 4; tap < end; tap++, coefficients += stride)
        {
            T.GatherFour(coefficients, places, out T a, out T b, out T c, out T d);
            sum = T.MultiplyAdd(along->Level.Of(a, b, c, d), *tap, sum);
        }

        return sum;
    }

    [MethodImpl(Lanes.Hot)]
    private T Sum(int level, double* coefficients)
    {
        T sum = default;
        for (T* tap = &weights[level].Level.A, end = tap + 4; tap < end; tap++, coefficients += strides.Start()[level])
            sum = T.MultiplyAdd(level == 2 ? PlaneValue(coefficients) : Sum(level - 1, coefficients), *tap, sum);

        return sum;
    }

    /// <summary>The derivatives along the last two axes.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Plane(double* coefficients, T* found)
    {
        T value = default, slope = default, bend = default, across = default, twist = default, bendAcross = default;
        Weights* along = weights;
        long* places = (long*)corners;
        nint stride = strides.Start()[1];
        for (T* tap = &along[1].Level.A, end = tap + 4; tap < end; tap++, coefficients += stride)
        {
            T.GatherFour(coefficients, places, out T a, out T b, out T c, out T d);
            T level = along->Level.Of(a, b, c, d), rise = along->Slope.Of(a, b, c, d);
            value = T.MultiplyAdd(level, tap[0], value);
            slope = T.MultiplyAdd(rise, tap[0], slope);
            bend = T.MultiplyAdd(along->Bend.Of(a, b, c, d), tap[0], bend);
            across = T.MultiplyAdd(level, tap[4], across);
            twist = T.MultiplyAdd(rise, tap[4], twist);
            bendAcross = T.MultiplyAdd(level, tap[8], bendAcross);
        }

        found[0] = value;
        found[1] = slope;
        found[2] = bend;
        found[3] = across;
        found[4] = twist;
        found[5] = bendAcross;
    }

    /// <summary>Extends the derivatives along some last axes to one more.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Contract(int level, double* coefficients, T* found)
    {
        nint known = Quadratic.Terms(level);
        T* sums = partial + (level * 4 * terms);
        for (nint tap = 0; tap < 4; tap++, coefficients += strides.Start()[level])
        {
            if (level == 2)
                Plane(coefficients, sums + (tap * known));
            else
                Contract(level - 1, coefficients, sums + (tap * known));
        }

        Weights* along = weights + level;
        for (nint term = 0; term < known; term++)
            found[term] = along->Level.Of(sums + term, known);

        // The new slope is that of the value, and each new mixed derivative that of an earlier slope.
        for (nint earlier = 0, term = 0; earlier <= level; term += ++earlier)
            found[known + earlier] = along->Slope.Of(sums + term, known);

        found[known + level + 1] = along->Bend.Of(sums, known);
    }

    private struct Weights
    {
        public Taps Level, Slope, Bend;
    }

    /// <summary>The four cubic B-splines, or a derivative of them, at u past one point and v short of the next.</summary>
    private struct Taps
    {
        public T A, B, C, D;

        [MethodImpl(Lanes.Inline)]
        public void SetLevels(T u, T v)
        {
            T uu = u * u, vv = v * v;
            A = vv * (v * T.All(1.0 / 6));
            B = T.MultiplyAdd(uu, T.MultiplyAdd(u, T.All(0.5), T.All(-1)), T.All(2.0 / 3));
            C = T.MultiplyAdd(vv, T.MultiplyAdd(v, T.All(0.5), T.All(-1)), T.All(2.0 / 3));
            D = uu * (u * T.All(1.0 / 6));
        }

        [MethodImpl(Lanes.Inline)]
        public void SetSlopes(T u, T v)
        {
            A = v * (v * T.All(-0.5));
            B = u * T.MultiplyAdd(u, T.All(1.5), T.All(-2));
            C = v * T.MultiplyAdd(v, T.All(-1.5), T.All(2));
            D = u * (u * T.All(0.5));
        }

        [MethodImpl(Lanes.Inline)]
        public void SetBends(T u, T v)
        {
            A = v;
            B = T.MultiplyAdd(u, T.All(3), T.All(-2));
            C = T.MultiplyAdd(v, T.All(3), T.All(-2));
            D = u;
        }

        [MethodImpl(Lanes.Inline)]
        public readonly T Of(T a, T b, T c, T d) => T.MultiplyAdd(a, A, T.MultiplyAdd(b, B, T.MultiplyAdd(c, C, d * D)));

        [MethodImpl(Lanes.Inline)]
        public readonly T Of(T* first, nint stride) => Of(first[0], first[stride], first[2 * stride], first[3 * stride]);
    }
}
