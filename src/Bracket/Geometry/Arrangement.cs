using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>A convex part of a box on which the labels do not change.</summary>
/// <param name="Labels">Which regions hold, or null outside the domain.</param>
/// <param name="Box">The part's bounds along the axes.</param>
/// <param name="Oblique">Its other faces.</param>
internal sealed record Piece(bool[]? Labels, Interval[] Box, Constraint[] Oblique);

/// <summary>
/// Divides boxes by the faces of the domain and the regions. Where noise crosses a face, contact with it has probability 0
/// and makes no piece. Where it may not, contact counts. See "Labels" in docs/guarantees.md.
/// </summary>
internal sealed class Arrangement
{
    // A face whose rounding zone is hit more often than this is treated as one that noise does not cross.
    private const double LargestBlurChance = 1e-9;
    private const long WorkLimit = 20_000_000;

    // The domain first, as region -1, and then the parts of every region.
    private readonly (int Region, Face[] Faces)[] parts;
    private readonly int regionCount;

    /// <param name="landscape">The domain and the regions.</param>
    /// <param name="frame">The coordinates of the boxes to divide; null for the state's own.</param>
    /// <param name="leastDeviation">The least standard deviation of normal · noise over all actions; null to count all contact.</param>
    public Arrangement(Landscape landscape, Frame? frame, Func<HalfSpace, double>? leastDeviation)
    {
        int dimension = landscape.Dimension;
        double[] drift = frame?.RoundTripError(landscape.Box) ?? new double[dimension];
        Face Place(HalfSpace face)
        {
            double deviation = leastDeviation?.Invoke(face) ?? 0;
            double[] normal = face.Normal.ToArray();
            if (frame is null && face.Axis >= 0)
                return new Face(new(normal, face.Offset), face.Axis, Blur: 0, Crossed: deviation > 0);

            // Covers the rounding of this face, of a box's corners, and of the controller's own test.
            double relative = 4 * (dimension + 2) * Rounding.Epsilon;
            double blur = (relative * Math.Abs(face.Offset))
                + Enumerable.Range(0, dimension).Sum(i => Math.Abs(normal[i]) * ((relative * landscape.Box[i].Magnitude) + (2 * drift[i])));
            double chance = 4 * blur * Gaussian.Peak / deviation;
            BlurChance += chance <= LargestBlurChance ? chance : 0;
            frame?.ToState.Transpose().Apply(face.Normal, normal);
            return new Face(new(normal, face.Offset), Axis: -1, blur, Crossed: chance <= LargestBlurChance);
        }

        var walls = frame is null ? [] : Enumerable.Range(0, dimension).SelectMany(i => HalfSpace.Between(dimension, i, landscape.Box[i]));
        regionCount = landscape.Regions.Count;
        parts =
        [
            (-1, [.. walls.Concat(landscape.Cut.Faces).Select(Place)]),
            .. landscape.Regions.SelectMany((union, region) => union.Select(part => (region, part.Faces.Select(Place).ToArray()))),
        ];
    }

    /// <summary>A bound on the chance that one step lands so near a face that its piece may be missing.</summary>
    public double BlurChance { get; private set; }

    /// <summary>Whether a box clearly has no point of the domain, not even by contact.</summary>
    public bool IsBeyond(Interval[] box) => parts[0].Faces.Any(face => Excess(face.Constraint, box).Low > face.Blur);

    /// <summary>Whether no face passes through or, where contact counts, touches a box.</summary>
    public bool IsPlain(Interval[] box, bool[] openAbove)
    {
        var whole = new Part(box, new bool[box.Length], openAbove, []);
        return parts.All(part => part.Faces.Any(face => !whole.Reaches(face, inside: true)) || part.Faces.All(face => !whole.Reaches(face, inside: false)));
    }

    /// <summary>The pieces of a box that lacks its upper end on the axes marked in <paramref name="openAbove"/>.</summary>
    public List<Piece> Divide(Interval[] box, bool[] openAbove)
    {
        List<Piece> pieces = [];
        long work = 0;
        var pending = new Stack<(Part Part, int Next, bool[] Labels)>();
        pending.Push((new Part(box, new bool[box.Length], openAbove, []), 0, new bool[regionCount]));
        while (pending.TryPop(out var item))
        {
            var (part, next, labels) = item;
            if (next == parts.Length)
            {
                pieces.Add(part.AsPiece(labels));
                continue;
            }

            var (region, faces) = parts[next];
            if ((work += 20 + (faces.Length * (box.Length + (4L * part.Oblique.Length * part.Oblique.Length)))) > WorkLimit)
                throw new InputException("the regions of the property overlap in too many ways; use fewer or simpler regions");

            var inside = region >= 0 && labels[region] ? null : part.Within(faces);
            foreach (var outside in inside is null ? [part] : part.Without(faces))
            {
                if (region < 0)
                    pieces.Add(outside.AsPiece(null));
                else
                    pending.Push((outside, next + 1, labels));
            }

            if (inside is not null)
                pending.Push((inside, next + 1, [.. labels.Select((holds, other) => holds || other == region)]));
        }

        return pieces;
    }

    private static Interval Excess(Constraint constraint, Interval[] box)
    {
        double low = -constraint.Offset, high = low;
        for (int axis = 0; axis < box.Length; axis++)
        {
            double a = constraint.Normal[axis] * box[axis].Low, b = constraint.Normal[axis] * box[axis].High;
            (low, high) = (low + Math.Min(a, b), high + Math.Max(a, b));
        }

        return new(low, high);
    }

    /// <summary>A face in the coordinates of the boxes. One along an axis has no blur, since comparisons with it are exact.</summary>
    private sealed record Face(Constraint Constraint, int Axis, double Blur, bool Crossed)
    {
        /// <summary>How far past the face a part must reach to count: a margin if noise crosses it, else a tolerance.</summary>
        public double Margin => Crossed ? Blur : -Blur;
    }

    private sealed record Part(Interval[] Box, bool[] OpenBelow, bool[] OpenAbove, (Constraint Side, double Margin)[] Oblique)
    {
        public Piece AsPiece(bool[]? labels) => new(labels, Box, [.. Oblique.Select(face => face.Side)]);

        /// <summary>Whether the part's box reaches the closed inner side of a face, or the open outer side.</summary>
        public bool Reaches(Face face, bool inside)
        {
            if (face.Axis < 0)
            {
                var excess = Excess(face.Constraint, Box);
                return inside ? excess.Low <= -face.Margin : excess.High >= face.Margin;
            }

            double sign = face.Constraint.Normal[face.Axis], at = sign * face.Constraint.Offset;
            bool below = inside == sign > 0;
            double end = below ? Box[face.Axis].Low : Box[face.Axis].High;
            return end == at ? inside && !face.Crossed && !(below ? OpenBelow : OpenAbove)[face.Axis] : below == end < at;
        }

        /// <summary>The part inside all the faces, or null if there is none.</summary>
        public Part? Within(Face[] faces)
        {
            var part = this;
            foreach (var face in faces)
            {
                if (!part.Reaches(face, inside: true))
                    return null;

                part = part.Reaches(face, inside: false) ? part.Cut(face, inside: true) : part;
            }

            return ReferenceEquals(part, this) || !part.IsEmpty() ? part : null;
        }

        /// <summary>Disjoint parts that make up what is outside at least one of the faces.</summary>
        public IEnumerable<Part> Without(Face[] faces)
        {
            var rest = this;
            foreach (var face in faces)
            {
                if (!rest.Reaches(face, inside: false))
                    continue;

                if (rest.Cut(face, inside: false) is var outside && !outside.IsEmpty())
                    yield return outside;

                rest = rest.Cut(face, inside: true);
            }
        }

        private bool IsEmpty() =>
            Oblique.Length > 0 && Separation.IsEmpty(Box, [.. Oblique.Select(face => face.Side with { Offset = face.Side.Offset - face.Margin })]);

        private Part Cut(Face face, bool inside)
        {
            if (face.Axis < 0)
                return this with { Oblique = [.. Oblique, (inside ? face.Constraint : face.Constraint.Reversed, face.Margin)] };

            int axis = face.Axis;
            double sign = face.Constraint.Normal[axis], at = sign * face.Constraint.Offset;
            var part = new Part([.. Box], [.. OpenBelow], [.. OpenAbove], Oblique);
            if (inside == sign > 0)
                (part.Box[axis], part.OpenAbove[axis]) = (Box[axis] with { High = at }, !inside);
            else
                (part.Box[axis], part.OpenBelow[axis]) = (Box[axis] with { Low = at }, !inside);

            return part;
        }
    }
}
