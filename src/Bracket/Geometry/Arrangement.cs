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
    private const long WorkLimit = 300_000_000;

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
            double ErrorAlong(int i) => Math.Abs(normal[i]) * ((relative * landscape.Box[i].Magnitude) + (2 * drift[i]));
            double blur = (relative * Math.Abs(face.Offset)) + Enumerable.Range(0, dimension).Sum(ErrorAlong);

            // The zone within 2 × blur of the face is 4 × blur wide, and the density across it is at most Peak / deviation.
            double chance = 4 * blur * Gaussian.Peak / deviation;
            bool crossed = chance <= LargestBlurChance;
            BlurChance += crossed ? chance : 0;
            ZoneChance += chance;
            frame?.ToState.Transpose().Apply(face.Normal, normal);
            return new Face(new(normal, face.Offset), Axis: -1, blur, crossed);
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

    /// <summary>
    /// The same for landing so near any oblique face, whether or not contact counts, that the pieces' volumes may misplace it.
    /// </summary>
    public double ZoneChance { get; private set; }

    /// <summary>Whether a box clearly has no point of the domain, not even by contact.</summary>
    public bool IsBeyond(Interval[] box) => parts[0].Faces.Any(face => face.Constraint.Excess(box).Low > face.Blur);

    /// <summary>Whether no face passes through or, where contact counts, touches a box.</summary>
    public bool IsPlain(Interval[] box, bool[] openAbove)
    {
        var whole = new Fragment(box, new bool[box.Length], openAbove, []);
        return parts.All(part => whole.Misses(part.Faces) || part.Faces.All(face => !whole.Reaches(face, inside: false)));
    }

    /// <summary>The pieces of a box that lacks its upper end on the axes marked in <paramref name="openAbove"/>.</summary>
    public List<Piece> Divide(Interval[] box, bool[] openAbove)
    {
        List<Piece> pieces = [];
        long work = 0;
        var pending = new Stack<(Fragment Fragment, int Next, bool[] Labels)>();
        pending.Push((new Fragment(box, new bool[box.Length], openAbove, []), 0, new bool[regionCount]));
        while (pending.TryPop(out var item))
        {
            var (fragment, next, labels) = item;
            for (; next < parts.Length && CannotRelabel(parts[next], fragment, labels); next++)
                work += 10 * box.Length;

            if (next == parts.Length)
            {
                pieces.Add(fragment.AsPiece(labels));
                continue;
            }

            var (region, faces) = parts[next];
            work += CostOfCutting(fragment, faces);
            if (work > WorkLimit)
                throw new InputException("the regions of the property overlap in too many ways; use fewer or simpler regions");

            var inside = fragment.Within(faces);
            foreach (var outside in inside is null ? [fragment] : fragment.Without(faces))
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

    /// <summary>Whether a part belongs to a region that already holds on the fragment, or lies clear of it.</summary>
    private static bool CannotRelabel((int Region, Face[] Faces) part, Fragment fragment, bool[] labels) =>
        part.Region >= 0 && (labels[part.Region] || fragment.Misses(part.Faces));

    /// <summary>A rough count of operations. With oblique faces, each cut runs the simplex method.</summary>
    private long CostOfCutting(Fragment fragment, Face[] faces)
    {
        int dimension = fragment.Box.Length;
        long obliques = fragment.Oblique.Length + faces.Count(face => face.Axis < 0);
        long simplex = 4 * obliques * (obliques + dimension);
        return 200 + regionCount + (faces.Length * dimension * (10 + simplex));
    }
}
