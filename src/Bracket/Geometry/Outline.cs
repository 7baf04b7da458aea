using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// Unions of polytopes inside and around a curved set, within the domain's box. A <see cref="Tangents"/> search proposes them for the
/// side of the curve that looks convex, and only what bisection proves is kept.
/// </summary>
internal sealed class Outline
{
    // The operations that one proof may take, and those of one polytope together. Each proof may look at its first box.
    private const long ProofWork = 2_000_000, AllWork = 20_000_000;

    // A proof reaches this share of a face's numbers past it, which covers a floating-point test of the face.
    private const double Overlap = 1e-9;

    private static readonly double[] OuterScales = [1.002, 1.02, 1.1, 1.4, 2], InnerScales = [0.975, 0.9, 0.8, 0.65, 0.5, 0.3, 0.1];

    private readonly Curve curve;
    private readonly Tangents tangents;
    private long work;

    public Outline(Curve curve)
    {
        (this.curve, tangents) = (curve, new Tangents(curve));
        bool convexSide = tangents.HoldsOnConvexSide;
        HalfSpace? Fence(HalfSpace tangent) =>
            OuterScales.Select(scale => tangents.Scaled(tangent, scale)).FirstOrDefault(face => Proves([face.Opposite], !convexSide));
        var around = tangents.Faces.Select(Fence).OfType<HalfSpace>().Select(Lift).ToArray();
        work = 0;
        HalfSpace[] Shrunk(double scale) => [.. tangents.Faces.Concat(tangents.Caps).Select(face => tangents.Scaled(face, scale))];
        var within = InnerScales.Select(Shrunk).FirstOrDefault(faces => Proves(faces, convexSide))?.Select(Lift).ToArray();

        // What is outside a polytope lies beyond one of its faces.
        static Polytope[] Beyond(HalfSpace[] faces) => [.. faces.Select(face => new Polytope([face.Opposite]))];
        (Inner, Outer) = convexSide
            ? (within is null ? [] : [new(within)], [new(around)])
            : (Beyond(around), within is null ? [new([])] : Beyond(within));
    }

    /// <summary>Every state of these is in the set.</summary>
    public Polytope[] Inner { get; }

    /// <summary>Every state of the set is in one of these.</summary>
    public Polytope[] Outer { get; }

    private HalfSpace Lift(HalfSpace local)
    {
        double[] normal = new double[curve.Dimension];
        foreach (var (i, variable) in curve.Variables.Index())
            normal[variable] = local.Normal[i];

        return new HalfSpace(normal, local.Offset);
    }

    /// <summary>Whether the curve's test is proved to come out one way on all of a polytope.</summary>
    private bool Proves(HalfSpace[] polytope, bool holds)
    {
        HalfSpace[] faces = [.. polytope.Select(face => new HalfSpace([.. face.Normal], face.Offset + (Overlap * tangents.Size(face))))];
        var pending = new Stack<Interval[]>([new Polytope(faces).Clip(curve.Domain)]);
        var gradient = new Interval[curve.Variables.Length];
        for (int count = 0; pending.TryPop(out var box); count++)
        {
            if (box.Length == 0 || (count > 0 && (count * curve.Cost > ProofWork || (work += curve.Cost) > AllWork)))
                return false;

            if (Array.Exists(box, side => side.Width < 0) || Array.Exists(faces, face => Excess(face, box).Low > 0))
                continue;

            // With this sign, the test comes out as it should where the signed excess is negative.
            int sign = holds ? 1 : -1;
            if ((sign * curve.Enclose(box, gradient)).High < 0)
                continue;

            Interval[] middle = [.. box.Select(side => (Interval)(side.IsFinite ? side.Middle : Curve.CutOf(side)))];
            var atMiddle = sign * curve.Enclose(middle, []);
            if (Array.Exists(faces, face => Bound(atMiddle, sign, gradient, face, box, middle) < 0))
                continue;

            int widest = Enumerable.Range(0, box.Length).MaxBy(i => box[i].Width / tangents.Units[i]);
            double cut = Curve.CutOf(box[widest]);
            bool isRefuted = atMiddle.High >= 0 && Array.TrueForAll(faces, face => Excess(face, middle).High <= 0);
            if (isRefuted || !(box[widest].Low < cut && cut < box[widest].High && Math.Abs(cut) < Limits.Magnitude))
                return false;

            pending.Push([.. box.Select((side, i) => i == widest ? side with { Low = cut } : side)]);
            pending.Push([.. box.Select((side, i) => i == widest ? side with { High = cut } : side)]);
        }

        return true;
    }

    /// <summary>
    /// Inside a face, f ≤ f - λ × the face's excess for any λ ≥ 0. This bounds the right side by its mean value form, with the λ that
    /// makes it flattest.
    /// </summary>
    private static double Bound(Interval atMiddle, int sign, Interval[] gradient, HalfSpace face, Interval[] box, Interval[] middle)
    {
        double along = 0, norm = 0;
        for (int i = 0; i < box.Length; i++)
        {
            double weight = face.Normal[i] * box[i].Width * box[i].Width;
            (along, norm) = (along + (weight * sign * gradient[i].Middle), norm + (weight * face.Normal[i]));
        }

        double multiplier = along / norm is > 0 and < double.MaxValue ? along / norm : 0;
        var bound = atMiddle - (multiplier * Excess(face, middle));
        for (int i = 0; i < box.Length; i++)
            bound += ((sign * gradient[i]) - ((Interval)multiplier * face.Normal[i])) * (box[i] - middle[i]);

        return bound.High;
    }

    private static Interval Excess(HalfSpace face, Interval[] box)
    {
        Interval excess = -face.Offset;
        for (int i = 0; i < box.Length; i++)
            excess += face.Normal[i] * box[i];

        return excess;
    }
}
