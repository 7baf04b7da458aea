using Bracket.Numerics;

namespace Bracket.Geometry;

/// <summary>
/// Finds every set of labels that occurs in a cell, by cutting it with one convex part after another. A fragment is dropped only if it
/// is proved empty, or if all the labels that it could have are already found.
/// </summary>
internal sealed class PieceFinder
{
    // In rough operations, which take a few nanoseconds each.
    private const long WorkLimit = 300_000_000;

    // A part with more faces is cut last, when most of what lies outside it is known already.
    private const int ManyFaces = 32;

    // With more regions undecided, their combinations are seldom all found, and are not worth listing.
    private const int MostUndecided = 3;

    private const int CostOfCurve = 2000;

    private readonly Arrangement arrangement;
    private readonly Budget budget;
    private readonly List<Piece> pieces = [];
    private readonly HashSet<bool[]> found = new(SequenceComparer<bool>.Instance);
    private readonly Stack<Branching> pending = new();
    private long work;

    private PieceFinder(Arrangement arrangement, Budget budget) => (this.arrangement, this.budget) = (arrangement, budget);

    /// <summary>One piece for each set of labels; null if finding them takes more than a fixed allowance of work.</summary>
    public static List<Piece>? Run(Arrangement arrangement, Fragment cell, Budget budget) => new PieceFinder(arrangement, budget).Run(cell);

    /// <summary>A rough count of the operations that make a fragment. With oblique faces, it takes the simplex method.</summary>
    private static long CostOfCutting(int dimension, long obliques)
    {
        long solved = Math.Min(obliques, Separation.MostAtOnce);
        return dimension * (10 + (4 * solved * (solved + dimension)) + (16 * (obliques - solved)));
    }

    private static IEnumerable<Face> FacesOf(Interval[] box) =>
        box.SelectMany((side, axis) => HalfSpace.Between(box.Length, axis, side))
            .Select(face => new Face(new(face.Normal.ToArray(), face.Offset), face.Axis, Blur: 0, Crossed: false));

    private List<Piece>? Run(Fragment cell)
    {
        var domain = arrangement.Parts[0].Faces;
        var inside = cell.Within(domain);
        if (inside is null || cell.Without(domain).TakeWhile(_ => IsWithinLimit(cell, domain)).Any(outside => outside is not null))
            pieces.Add(new Piece(null));

        ConvexPart[] parts = [.. arrangement.Parts.Skip(1).OrderBy(part => part.Faces.Length > ManyFaces)];
        if (inside is not null)
            Visit(inside, parts, new bool[arrangement.RegionCount]);

        while (work <= WorkLimit && pending.TryPeek(out var top))
        {
            if (AreAllFound(top.Labels, top.Later) || !top.Outsides.MoveNext())
                pending.Pop();
            else if (IsWithinLimit(top.Whole, top.Faces) && top.Outsides.Current is { } outside)
                Visit(outside, top.Later, top.Labels);
        }

        return work <= WorkLimit ? pieces : null;
    }

    /// <summary>Counts the work of one fragment outside some faces.</summary>
    private bool IsWithinLimit(Fragment whole, Face[] faces)
    {
        budget.ThrowIfSpent();
        int own = faces.Length <= Fragment.MostFences ? faces.Count(face => face.Axis < 0) : Fragment.MostFences;
        return (work += CostOfCutting(whole.Box.Length, whole.Oblique.Length + own)) <= WorkLimit;
    }

    /// <summary>Goes into every part that a fragment meets, and leaves what lies outside each for later.</summary>
    private void Visit(Fragment fragment, ArraySegment<ConvexPart> parts, bool[] labels)
    {
        int dimension = fragment.Box.Length;
        for (int next = 0; next < parts.Count && work <= WorkLimit; next++)
        {
            var (region, faces) = parts[next];
            work += dimension * (10 + (faces.Length / 4));
            if (labels[region] || fragment.Misses(faces))
                continue;

            if (AreAllFound(labels, parts[next..]))
                return;

            budget.ThrowIfSpent();
            work += 200 + labels.Length + CostOfCutting(dimension, fragment.Oblique.Length + faces.Count(face => face.Axis < 0));
            work += CostOfCurve * parts[next].Curves.Length;
            if (fragment.Within(faces) is not { } inside || arrangement.Undecided(parts[next].Curves, inside.Box) is not { } curves)
                continue;

            // Cut off first what lies outside the box around an intricate part, so that its many slivers meet few others.
            Face[] fences = faces.Length > ManyFaces ? [.. FacesOf(inside.Box), .. faces] : faces;

            // A curve is not followed through a fragment, so any of it may lie outside.
            var outsides = curves.Length > 0 ? [fragment] : fragment.Without(fences);
            pending.Push(new Branching(fragment, faces, outsides.GetEnumerator(), parts[(next + 1)..], labels));
            (fragment, labels) = (inside, [.. labels]);
            labels[region] = true;
        }

        if (found.Add(labels))
            pieces.Add(new Piece(labels));
    }

    /// <summary>Whether every way in which some parts could add to the labels has a piece.</summary>
    private bool AreAllFound(bool[] labels, ArraySegment<ConvexPart> parts)
    {
        Span<int> undecided = stackalloc int[MostUndecided];
        int count = 0;
        foreach (var (region, _) in parts)
        {
            work++;
            if (labels[region] || undecided[..count].Contains(region))
                continue;

            if (count == MostUndecided)
                return false;

            undecided[count++] = region;
        }

        bool[] possible = [.. labels];
        for (int subset = 0; subset < 1 << count; subset++)
        {
            for (int i = 0; i < count; i++)
                possible[undecided[i]] = ((subset >> i) & 1) == 1;

            if (!found.Contains(possible))
                return false;
        }

        return true;
    }

    /// <summary>The fragments of <paramref name="Whole"/> outside some faces that are yet to be cut by the later parts.</summary>
    private sealed record Branching(
        Fragment Whole, Face[] Faces, IEnumerator<Fragment?> Outsides, ArraySegment<ConvexPart> Later, bool[] Labels);
}
