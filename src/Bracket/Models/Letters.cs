using Bracket.Geometry;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>
/// Finds the sets of regions that can hold together. A set that cannot occur only makes the automaton larger, but one that is missed
/// would be read as leaving the domain, so every doubt adds letters.
/// </summary>
internal static class Letters
{
    // Pieces × faces × variables over all steps, past which moving regions are taken to overlap in every way.
    private const long WorkLimit = 2_000_000;

    /// <summary>The letters of all the steps, between which only the <paramref name="moving"/> regions differ.</summary>
    public static bool[][] Of(IReadOnlyList<Landscape> steps, bool[] moving)
    {
        var letters = new Numbering<bool[]>(SequenceComparer<bool>.Instance);
        long work = 0;
        foreach (var landscape in steps)
        {
            if (work > WorkLimit)
            {
                Add(letters, landscape, unknown: moving);
                break;
            }

            work += Add(letters, landscape, new bool[moving.Length]) * (1L + landscape.Faces.Count()) * landscape.Dimension;
            if (letters.Count == Math.Pow(2, moving.Length))
                break;
        }

        return [.. letters.Items];
    }

    /// <summary>
    /// A finite box that has a point on the same side of every face along an axis as any point of the landscape's own box.
    /// Its new ends are <paramref name="stretch"/> times as far out as those faces, which must be more than 1.
    /// </summary>
    public static Interval[] FiniteBox(Landscape landscape, double stretch) =>
    [
        .. landscape.Box.Select((side, axis) =>
        {
            if (side.IsFinite)
                return side;

            var crossings = landscape.Faces.Where(face => face.Normal[axis] != 0).Select(face => face.Offset / face.Normal[axis]);
            double reach = stretch * crossings.Concat([side.Low, side.High, 1]).Select(Math.Abs).Where(size => size < 1e100).Max();
            return side.Intersect(new(-reach, reach));
        }),
    ];

    /// <summary>Adds the letters of one landscape, and returns the number of pieces that it took.</summary>
    private static int Add(Numbering<bool[]> letters, Landscape landscape, bool[] unknown)
    {
        // Each region becomes two: the parts that the finite box shows truly, and a set round the others, in which it may or may not hold.
        var box = landscape.Box;
        Polytope[] everywhere = [new([])];
        var sure = landscape.Regions.Select((parts, atom) => unknown[atom] ? [] : Array.FindAll(parts, part => Loosen(part, box) == part));
        Polytope[] Around(Polytope[] parts) => [.. parts.Select(part => Loosen(part, box)).Except(parts)];
        var doubtful = landscape.Regions.Select((parts, atom) => (Atom: atom, Parts: unknown[atom] ? everywhere : Around(parts)))
            .Where(region => region.Parts.Length > 0).ToArray();
        var finite = FiniteBox(landscape, stretch: 2);
        var standIn = new Landscape(finite, Loosen(landscape.Cut, box), [.. sure, .. doubtful.Select(region => region.Parts)]);

        // Contact counts here, because an initial state may lie exactly on a face.
        var pieces = new Arrangement(standIn, null, null).Divide(finite, new bool[finite.Length]);
        int count = unknown.Length;
        foreach (bool[] labels in pieces.Select(piece => piece.Labels).OfType<bool[]>().Distinct(SequenceComparer<bool>.Instance))
        {
            int[] open = [.. doubtful.Where((region, i) => labels[count + i] && !labels[region.Atom]).Select(region => region.Atom)];
            for (int choice = 0; choice < Math.Pow(2, open.Length); choice++)
            {
                bool[] letter = labels[..count];
                for (int i = 0; choice >> i > 0; i++)
                    letter[open[i]] = ((choice >> i) & 1) == 1;

                if (letters.Add(letter) == Limits.Letters)
                    throw InputException.Because($"the regions of the property may overlap in at most {Limits.Letters:N0} ways");
            }
        }

        return pieces.Count;
    }

    /// <summary>
    /// A polytope without its curves, and without its oblique faces that reach to infinity, where no finite box shows how they meet;
    /// itself if it has neither.
    /// Whether a point is in the result does not change when the point is clamped to the finite box.
    /// </summary>
    private static Polytope Loosen(Polytope polytope, IReadOnlyList<Interval> box)
    {
        var bounds = polytope.Clip(box);
        int[] endless = [.. Enumerable.Range(0, bounds.Length).Where(axis => !bounds[axis].IsFinite)];
        HalfSpace[] kept = [.. polytope.Faces.Where(face => face.Axis >= 0 || Array.TrueForAll(endless, axis => face.Normal[axis] == 0))];
        return kept.Length == polytope.Faces.Count && polytope.Curves.Length == 0 ? polytope : new Polytope(kept);
    }
}
