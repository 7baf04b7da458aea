using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>A face in the coordinates of a grid.</summary>
/// <param name="Constraint">Its inner side.</param>
/// <param name="Axis">The axis that it bounds, or -1 if it is oblique.</param>
/// <param name="Blur">How far rounding can move it. One along an axis has none, since comparisons with it are exact.</param>
/// <param name="Crossed">Whether noise crosses it, so that contact with it has probability 0.</param>
internal sealed record Face(Constraint Constraint, int Axis, double Blur, bool Crossed)
{
    /// <summary>How far past the face a set must reach to count: a margin if noise crosses it, else a tolerance.</summary>
    public double Margin => Crossed ? Blur : -Blur;
}

/// <summary>A convex set on its way to being a <see cref="Piece"/>: a box, whose ends may be open, cut by oblique faces.</summary>
internal sealed record Fragment(Interval[] Box, bool[] OpenBelow, bool[] OpenAbove, (Constraint Side, double Margin)[] Oblique)
{
    /// <summary>The most faces of one convex part that bound a fragment outside it.</summary>
    public const int MostFences = 12;

    /// <summary>Whether the box reaches the closed inner side of a face, or the open outer side.</summary>
    public bool Reaches(Face face, bool inside)
    {
        if (face.Axis < 0)
        {
            var excess = face.Constraint.Excess(Box);
            return inside ? excess.Low <= -face.Margin : excess.High >= face.Margin;
        }

        double sign = face.Constraint.Normal[face.Axis], at = sign * face.Constraint.Offset;
        bool below = inside == sign > 0;
        double end = below ? Box[face.Axis].Low : Box[face.Axis].High;
        if (end != at)
            return below == (end < at);

        bool open = (below ? OpenBelow : OpenAbove)[face.Axis];
        return inside && !face.Crossed && !open;
    }

    /// <summary>Whether one of the faces alone keeps the box out.</summary>
    public bool Misses(Face[] faces)
    {
        foreach (var face in faces)
        {
            if (!Reaches(face, inside: true))
                return true;
        }

        return false;
    }

    /// <summary>What is inside all the faces, or null if nothing is.</summary>
    public Fragment? Within(Face[] faces)
    {
        var rest = this;
        List<(Constraint, double)> oblique = [];
        foreach (var face in faces)
        {
            if (!rest.Reaches(face, inside: true))
                return null;

            if (!rest.Reaches(face, inside: false))
                continue;

            if (face.Axis < 0)
                oblique.Add((face.Constraint, face.Margin));
            else
                rest = rest.Cut(face, inside: true);
        }

        return ReferenceEquals(rest, this) && oblique.Count == 0 ? this : (rest with { Oblique = [.. Oblique, .. oblique] }).Tidy();
    }

    /// <summary>
    /// Fragments that make up what is outside at least one of the faces, with null for each that proves empty. Each lies outside one face
    /// and inside the few before it. That only keeps them from overlapping much, so the other faces can be left out.
    /// </summary>
    public IEnumerable<Fragment?> Without(Face[] faces)
    {
        var rest = this;
        foreach (var face in faces)
        {
            if (!rest.Reaches(face, inside: false))
                continue;

            yield return rest.Cut(face, inside: false).Tidy();
            rest = rest.Cut(face, inside: true);
            if (rest.Oblique.Length - Oblique.Length == MostFences)
                rest = rest with { Oblique = [.. Oblique, .. rest.Oblique.AsSpan(Oblique.Length + 1)] };
        }
    }

    private Fragment Cut(Face face, bool inside)
    {
        if (face.Axis < 0)
            return this with { Oblique = [.. Oblique, (inside ? face.Constraint : face.Constraint.Reversed, face.Margin)] };

        int axis = face.Axis;
        double sign = face.Constraint.Normal[axis], at = sign * face.Constraint.Offset;
        var cut = new Fragment([.. Box], [.. OpenBelow], [.. OpenAbove], Oblique);
        if (inside == sign > 0)
            (cut.Box[axis], cut.OpenAbove[axis]) = (Box[axis] with { High = at }, !inside);
        else
            (cut.Box[axis], cut.OpenBelow[axis]) = (Box[axis] with { Low = at }, !inside);

        return cut;
    }

    /// <summary>
    /// The same set in a smaller box and with fewer faces, so that distant regions are dismissed at a glance; null if it is empty.
    /// </summary>
    private Fragment? Tidy()
    {
        if (Oblique.Length == 0)
            return this;

        if (Separation.IsEmpty(Box, [.. Oblique.Select(face => face.Side with { Offset = face.Side.Offset - face.Margin })]))
            return null;

        var tidy = new Fragment([.. Box], [.. OpenBelow], [.. OpenAbove], Oblique);
        for (int pass = 0; pass < 2 * Oblique.Length; pass++)
        {
            // A point that meets the face is no further from the box's innermost corner, along any axis, than that corner's room allows.
            var (side, margin) = Oblique[pass % Oblique.Length];
            double room = (4 * Math.Abs(margin)) - side.Excess(tidy.Box).Low;
            for (int axis = 0; axis < Box.Length && room > 0; axis++)
            {
                var (range, slope) = (tidy.Box[axis], side.Normal[axis]);
                double end = slope > 0 ? Rounding.AddUp(range.Low, room / slope) : Rounding.AddDown(range.High, room / slope);
                if (slope > 0 && end < range.High)
                    (tidy.Box[axis], tidy.OpenAbove[axis]) = (range with { High = end }, false);
                else if (slope < 0 && end > range.Low)
                    (tidy.Box[axis], tidy.OpenBelow[axis]) = (range with { Low = end }, false);
            }
        }

        return tidy with { Oblique = Array.FindAll(Oblique, face => face.Side.Excess(tidy.Box).High > -2 * Math.Abs(face.Margin)) };
    }
}
