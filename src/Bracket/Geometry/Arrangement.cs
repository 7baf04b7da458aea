using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>A convex set: the domain, as region -1, or one part of a region, of which curves may leave only some.</summary>
internal readonly record struct ConvexPart(int Region, Face[] Faces)
{
    public Curve[] Curves { get; init; } = [];
}

/// <summary>The states of a box that have the same labels.</summary>
/// <param name="Labels">Which regions hold, or null outside the domain.</param>
internal sealed record Piece(bool[]? Labels);

/// <summary>
/// The faces of the domain and the regions, in a grid's coordinates. Where noise crosses a face, contact with it has probability 0
/// and makes no piece. Where it may not, contact counts. See "Labels" in docs/theory/proof.md.
/// </summary>
internal sealed class Arrangement
{
    // A face whose rounding zone is hit more often than this is treated as one that noise does not cross.
    private const double LargestBlurChance = 1e-9;

    private readonly Frame? frame;
    private readonly double[] drift;

    /// <param name="landscape">The domain and the regions.</param>
    /// <param name="frame">The coordinates of the boxes to divide; null for the state's own.</param>
    /// <param name="leastDeviation">The least standard deviation of normal · noise over all actions; null to count all contact.</param>
    public Arrangement(Landscape landscape, Frame? frame, Func<HalfSpace, double>? leastDeviation)
    {
        int dimension = landscape.Dimension;
        (this.frame, drift) = (frame, frame?.RoundTripError(landscape.Box) ?? new double[dimension]);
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
        RegionCount = landscape.Regions.Count;
        Parts =
        [
            new(-1, [.. walls.Concat(landscape.Cut.Faces).Select(Place)]),
            .. landscape.Regions.SelectMany((union, region) =>
                union.Select(part => new ConvexPart(region, [.. part.Faces.Select(Place)]) { Curves = part.Curves })),
        ];
    }

    private Arrangement(Arrangement whole, ConvexPart[] parts)
    {
        (Parts, RegionCount, BlurChance, ZoneChance) = (parts, whole.RegionCount, whole.BlurChance, whole.ZoneChance);
        (frame, drift) = (whole.frame, whole.drift);
    }

    /// <summary>The domain first, and then the parts of every region.</summary>
    public ConvexPart[] Parts { get; }

    public int RegionCount { get; }

    public bool HasCurves => Array.Exists(Parts, part => part.Curves.Length > 0);

    /// <summary>A bound on the chance that one step lands so near a face that its piece may be missing.</summary>
    public double BlurChance { get; private set; }

    /// <summary>
    /// The same for landing so near any oblique face, whether or not contact counts, that the pieces' volumes may misplace it.
    /// </summary>
    public double ZoneChance { get; private set; }

    /// <summary>Whether a box clearly has no point of the domain, not even by contact.</summary>
    public bool IsBeyond(Interval[] box) => Parts[0].Faces.Any(face => face.Constraint.Excess(box).Low > face.Blur);

    /// <summary>Whether no face or curve passes through or, where contact counts, touches a cell.</summary>
    public bool IsPlain(Fragment cell) => Parts.All(part => cell.Misses(part.Faces) || Undecided(part.Curves, cell.Box) is not { } curves
        || (curves.Length == 0 && part.Faces.All(face => !cell.Reaches(face, inside: false))));

    /// <summary>The curves that may pass through a box; null if one of them leaves all of it out.</summary>
    public Curve[]? Undecided(Curve[] curves, Interval[] box)
    {
        if (curves.Length == 0)
            return curves;

        var toState = frame?.ToState.Exactly();
        Interval[] states = toState is null ? box : [.. drift.Select((error, i) => toState.Apply(i, box).Widen(2 * error))];
        bool?[] truths = Array.ConvertAll(curves, curve => curve.Decide(states));
        return truths.Contains(false) ? null : [.. curves.Where((_, i) => truths[i] is null)];
    }

    /// <summary>An arrangement that is the same within a cell, without the parts that miss it or the faces that it lies inside.</summary>
    public Arrangement On(Fragment cell)
    {
        bool Matters(Face face) => cell.Reaches(face, inside: false) || !cell.Reaches(face, inside: true);
        List<ConvexPart> met = [];
        foreach (var part in Parts.Where(part => part.Region < 0 || !cell.Misses(part.Faces)))
        {
            if (Undecided(part.Curves, cell.Box) is { } curves)
                met.Add(part with { Faces = Array.FindAll(part.Faces, Matters), Curves = curves });
        }

        return new Arrangement(this, [.. met]);
    }

    /// <summary>Labels a point, up to rounding, and says whether it is in the domain.</summary>
    public bool Label(ReadOnlySpan<double> point, Span<bool> labels)
    {
        labels.Clear();
        Span<double> state = stackalloc double[point.Length];
        point.CopyTo(state);
        frame?.ToState.Apply(point, state);
        foreach (var part in Parts)
        {
            var (region, faces) = part;
            bool inside = true;
            for (int i = 0; i < faces.Length && inside; i++)
                inside = faces[i].Constraint.Excess(point) <= 0;

            for (int i = 0; i < part.Curves.Length && inside; i++)
                inside = part.Curves[i].Contains(state);

            if (region >= 0)
                labels[region] |= inside;
            else if (!inside)
                return false;
        }

        return true;
    }

    /// <summary>The pieces of a box that lacks its upper end on the axes marked in <paramref name="openAbove"/>.</summary>
    public List<Piece> Divide(Interval[] box, bool[] openAbove) =>
        PieceFinder.Run(this, new Fragment(box, new bool[box.Length], openAbove, []), Budget.Unlimited)
        ?? throw new InputException("the regions of the property overlap in too many ways; use fewer or simpler regions");
}
