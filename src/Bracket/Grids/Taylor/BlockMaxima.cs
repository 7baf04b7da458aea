using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bracket.Numerics;

namespace Bracket.Grids.Taylor;

/// <summary>
/// The greatest of a spline's coefficients, or of their third differences, that each block's images can touch. It works down the first
/// axis a plane at a time, and halves each plane along the other axes as it goes, so that its work stays in the cache. One thread uses it.
/// </summary>
internal sealed unsafe class BlockMaxima<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Block = 1 << SplineBounds.BlockShift;

    private readonly int[] counts, reach, strides, orders;

    // The entries of one index on each axis, once all later axes but the last are in blocks.
    private readonly int[] lengths;

    // For the first axis, a ring of its latest planes; for the others but the last, room for all their indices.
    private readonly T[][] levels;

    // A plane whose lines have a margin of -∞ on both sides; its maxima at every point; those at each block.
    private readonly T[] padded, sliding, result;
    private readonly int ring, last, paddedLength;
    private T* source;
    private (nint A, nint B, nint C) offsets;
    private T factor;
    private int planesDone;

    /// <param name="counts">The coefficients along each axis, an even number and at least 8.</param>
    /// <param name="reach">The steps that an image may reach along each axis.</param>
    public BlockMaxima(int[] counts, double[] reach)
    {
        // A line is a single plane.
        (counts, reach) = counts.Length > 1 ? (counts, reach) : ([1, .. counts], [0, .. reach]);
        (this.counts, this.reach, last) = (counts, Array.ConvertAll(reach, steps => (int)Math.Ceiling(steps + 1e-9)), counts.Length - 1);
        (strides, lengths, orders) = (new int[counts.Length], new int[counts.Length], new int[counts.Length]);
        strides[last] = lengths[last] = 1;
        for (int axis = last; axis > 0; axis--)
        {
            strides[axis - 1] = strides[axis] * counts[axis];
            lengths[axis - 1] = lengths[axis] * (axis == last ? counts[axis] : counts[axis] / Block);
        }

        ring = Math.Min(counts[0], Before(0) + After(0) + 1);
        levels = [.. Enumerable.Range(0, last).Select(axis => Pinned.Scratch<T>((axis == 0 ? ring : counts[axis]) * lengths[axis]))];
        paddedLength = counts[last] + Math.Max(Before(last), After(last));
        padded = Pinned.Scratch<T>(Before(last) + (Lines * paddedLength) + Before(last) + After(last) + Width);
        Array.Fill(padded, T.NegativeInfinity);
        sliding = Pinned.Scratch<T>((Lines * paddedLength) + Width);
        result = Pinned.Scratch<T>(lengths[0] / Block);
    }

    private static int Width => Vector256<T>.Count;

    private int Lines => lengths[0] / counts[last];

    /// <summary>Turns to the sizes of the differences along three axes or, with no axes, to the coefficients times a sign.</summary>
    public void Begin(T* coefficients, ReadOnlySpan<int> axes, T sign)
    {
        int extra = counts[0] == 1 ? 1 : 0;
        source = coefficients;
        (factor, planesDone) = (sign, 0);
        offsets = axes.IsEmpty ? default : (strides[axes[0] + extra], strides[axes[1] + extra], strides[axes[2] + extra]);
        for (int axis = 0; axis < orders.Length; axis++)
            orders[axis] = axes.Count(axis - extra);
    }

    /// <summary>The maxima of the blocks with one index on the first axis, valid until the next call. Rows must come in order.</summary>
    [MethodImpl(Lanes.Hot)]
    public ReadOnlySpan<T> Row(int row)
    {
        var (first, end) = Window(0, row * Block);
        T* planes = levels[0].Start();
        for (planesDone = Math.Max(planesDone, first); planesDone < end; planesDone++)
            Halve(1, source + ((nint)planesDone * strides[0]), planes + ((nint)(planesDone % ring) * lengths[0]));

        // The window may go round the end of the ring.
        int count = counts[last], lines = Lines, from = first % ring, straight = Math.Min(end - first, ring - from);
        for (int line = 0; line < lines; line++, planes += count)
        {
            T* target = padded.Start() + Before(last) + (line * paddedLength);
            Greatest(planes + ((nint)from * lengths[0]), lengths[0], straight, planes, end - first - straight, target, count);
            for (int i = count - orders[last]; i < count; i++)
                target[i] = T.NegativeInfinity;
        }

        Greatest(padded.Start(), 1, Before(last) + After(last) + 1, null, 0, sliding.Start(), Math.Max(Width, lines * paddedLength));
        T* maxima = result.Start();
        for (int line = 0; line < lines; line++)
        {
            for (T* at = sliding.Start() + (line * paddedLength), stop = at + count; at < stop; at += Block)
                *maxima++ = *at;
        }

        return result.AsSpan(0, lengths[0] / Block);
    }

    /// <summary>The greatest of some runs that lie a stride apart, and of some more. A run is at least a vector long.</summary>
    [MethodImpl(Lanes.Inline)]
    private static void Greatest(T* runs, nint stride, int count, T* more, int moreCount, T* target, int length)
    {
        for (nint next = 0; next < length; next += 2 * Width)
        {
            // The last vectors overlap those before.
            nint i = Math.Min(next, length - Width), j = Math.Min(next + Width, length - Width);
            Vector256<T> a = Vector256.Load(runs + i), b = Vector256.Load(runs + j);
            for (T* run = runs + stride, stop = runs + (count * stride); run < stop; run += stride)
                (a, b) = (Vector256.MaxNative(a, Vector256.Load(run + i)), Vector256.MaxNative(b, Vector256.Load(run + j)));

            for (T* run = more, stop = more + (moreCount * stride); run < stop; run += stride)
                (a, b) = (Vector256.MaxNative(a, Vector256.Load(run + i)), Vector256.MaxNative(b, Vector256.Load(run + j)));

            a.Store(target + i);
            b.Store(target + j);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static Vector256<T> Second(T* at, nint a, nint b) =>
        Vector256.Load(at + a + b) - Vector256.Load(at + b) - (Vector256.Load(at + a) - Vector256.Load(at));

    // Between points n and n + 1 the spline depends on coefficients n - 1 to n + 2, and each difference takes one off the end.
    [MethodImpl(Lanes.Inline)]
    private int Before(int axis) => reach[axis] + 1;

    [MethodImpl(Lanes.Inline)]
    private int After(int axis) => Block + reach[axis] + 1 - orders[axis];

    [MethodImpl(Lanes.Inline)]
    private (int First, int End) Window(int axis, int start) =>
        (Math.Max(0, start - Before(axis)), Math.Min(counts[axis] - orders[axis], start + After(axis) + 1));

    /// <summary>Takes the coefficients with given indices on the earlier axes to maxima over blocks on the rest, but the last.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Halve(int axis, T* from, T* target)
    {
        if (axis == last)
        {
            Differences(from, target, counts[last]);
            return;
        }

        T* level = levels[axis].Start();
        int length = lengths[axis], valid = counts[axis] - orders[axis];
        if (axis == last - 1)
        {
            Differences(from, level, valid * length);
        }
        else
        {
            for (int index = 0; index < valid; index++)
                Halve(axis + 1, from + ((nint)index * strides[axis]), level + ((nint)index * length));
        }

        for (int start = 0; start < counts[axis]; start += Block, target += length)
        {
            var (first, end) = Window(axis, start);
            Greatest(level + ((nint)first * length), length, end - first, null, 0, target, length);
        }
    }

    /// <summary>For whole lines. Where a difference runs off the end of its line, the entry means nothing and is never used.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Differences(T* from, T* target, nint length)
    {
        var (a, b, c) = offsets;
        length -= orders[last];
        if (length < Width)
        {
            for (T* at = from; at < from + length; at++)
                *target++ = T.Abs(at[a + b + c] - at[b + c] - (at[a + c] - at[c]) - (at[a + b] - at[b] - (at[a] - at[0])));

            return;
        }

        // The last vector overlaps the one before.
        var sign = Vector256.Create(factor);
        for (nint next = 0; next < length; next += Width)
        {
            nint i = Math.Min(next, length - Width);
            var entry = a == 0 ? sign * Vector256.Load(from + i) : Vector256.Abs(Second(from + i + c, a, b) - Second(from + i, a, b));
            entry.Store(target + i);
        }
    }
}
