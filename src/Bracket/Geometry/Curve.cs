using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// The closed set excess(x) ≤ 0, for an excess that is not linear. Whatever is decided of a box holds both in real arithmetic and for
/// the running controller's floating-point test. See "Curved regions" in docs/theory/proof.md.
/// </summary>
/// <param name="variables">The state variables that the excess uses. A <em>local</em> point or box has only these.</param>
/// <param name="domain">The domain's box, on which the excess is defined.</param>
internal abstract class Curve(int[] variables, IReadOnlyList<Interval> domain)
{
    // A box that the curve only grazes is given up after so many parts.
    private const int MostParts = 24;

    private const int ShavingSteps = 40, MostCostToShave = 10_000;
    private const double ShavedTo = 1e-3;

    public int[] Variables => variables;

    public int Dimension => domain.Count;

    /// <summary>The domain's box, in local coordinates.</summary>
    public Interval[] Domain { get; } = [.. variables.Select(variable => domain[variable])];

    /// <summary>The operations on intervals that one enclosure with a gradient takes.</summary>
    public abstract long Cost { get; }

    /// <summary>Unions of polytopes inside and around the set.</summary>
    public Outline Outline => field ??= new Outline(this);

    /// <summary>A place at which to halve a side, which may be infinite. At 0 a product of a variable with itself gets its sign.</summary>
    public static double CutOf(Interval side) => side.Low < 0 && side.High > 0 && (!side.IsFinite || side.Magnitude < 0.9 * side.Width) ? 0
        : side.IsFinite ? side.Middle
        : side.Low >= 0 ? (4 * side.Low) + 1 : (4 * side.High) - 1;

    /// <summary>The excess at a local point, as the controller computes it.</summary>
    public abstract double Excess(ReadOnlySpan<double> local);

    /// <summary>
    /// Encloses the excess on a local box, under any rounding of its operations, and its gradient unless that is empty. Both hold every
    /// number if it may be undefined.
    /// </summary>
    public abstract Interval Enclose(ReadOnlySpan<Interval> local, Span<Interval> gradient);

    public bool Contains(ReadOnlySpan<double> state)
    {
        Span<double> local = stackalloc double[variables.Length];
        for (int i = 0; i < local.Length; i++)
            local[i] = state[variables[i]];

        return Excess(local) <= 0;
    }

    /// <summary>Whether all the states of a box that are in the domain's are in the set, or none; null if that is not shown.</summary>
    public bool? Decide(ReadOnlySpan<Interval> box)
    {
        Span<Interval> local = stackalloc Interval[variables.Length];
        for (int i = 0; i < local.Length; i++)
        {
            if ((local[i] = box[variables[i]].Intersect(Domain[i])).Width < 0)
                return false;
        }

        int parts = MostParts;
        return Decide(local, ref parts);
    }

    /// <summary>Faces along the axes that the set provably keeps within, so that adding them to it changes nothing.</summary>
    public IEnumerable<HalfSpace> Fences()
    {
        Interval[] box = [.. Domain];
        for (int i = 0; i < box.Length && Cost * box.Length <= MostCostToShave; i++)
        {
            double high = Shave(box, i, 1), low = -Shave(box, i, -1);
            Interval fenced = new(low > box[i].Low ? low : double.NegativeInfinity, high < box[i].High ? high : double.PositiveInfinity);
            box[i] = low <= high ? new(low, high) : box[i];
            foreach (var face in HalfSpace.Between(Dimension, variables[i], fenced))
                yield return face;
        }
    }

    /// <summary>A number that sign × a coordinate does not exceed in the set, by bisection on a scale that reaches infinity.</summary>
    private double Shave(Interval[] box, int axis, int sign)
    {
        var (side, slab) = (sign * box[axis], (Interval[])box.Clone());
        double kept = Math.Max(side.Low, -Limits.Magnitude), shaved = side.High;
        for (int step = 0; step < ShavingSteps && !(shaved - kept < ShavedTo * Math.Min(side.Width, Math.Abs(kept))); step++)
        {
            double at = Math.Sinh(0.5 * (Math.Asinh(kept) + Math.Asinh(Math.Min(shaved, Limits.Magnitude))));
            int parts = MostParts;
            slab[axis] = sign * new Interval(at = Math.Clamp(at, kept, shaved), shaved);
            (kept, shaved) = Decide(slab, ref parts) == false ? (kept, at) : (at, shaved);
        }

        // A fence that nearly meets the domain's own end would only make a thin cell.
        return side.High - shaved < 10 * ShavedTo * side.Width ? side.High : shaved;
    }

    private bool? Decide(Span<Interval> box, ref int parts)
    {
        static bool? Sign(Interval excess) => excess.High <= 0 ? true : excess.Low > 0 ? false : null;
        if (Sign(Enclose(box, [])) is { } plain)
            return plain;

        // The mean value form: the excess is its value at the middle, plus some gradient times the way from there.
        Span<Interval> gradient = stackalloc Interval[box.Length], middle = stackalloc Interval[box.Length];
        Span<double> least = stackalloc double[box.Length], greatest = stackalloc double[box.Length];
        Enclose(box, gradient);
        var (rise, widest, most) = ((Interval)0, -1, 0.0);
        for (int i = 0; i < box.Length; i++)
        {
            middle[i] = box[i].IsFinite ? box[i].Middle : CutOf(box[i]);
            rise += gradient[i] * (box[i] - middle[i]);
            (least[i], greatest[i]) = gradient[i].Middle > 0 ? (box[i].Low, box[i].High) : (box[i].High, box[i].Low);
            if (box[i].Width * Math.Clamp(gradient[i].Magnitude, 1e-100, 1e100) is var effect && effect > most)
                (widest, most) = (i, effect);
        }

        if (Sign(Enclose(middle, []) + rise) is { } centred)
            return centred;

        if (widest < 0 || (parts -= 2) < 0 || (Excess(least) <= 0 && Excess(greatest) > 0))
            return null;

        var side = box[widest];
        box[widest] = side with { High = CutOf(side) };
        bool? below = Decide(box, ref parts);
        box[widest] = side with { Low = CutOf(side) };
        bool agree = below is not null && Decide(box, ref parts) == below;
        box[widest] = side;
        return agree ? below : null;
    }
}
