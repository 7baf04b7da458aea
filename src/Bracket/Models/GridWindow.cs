using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>The finite box that grids cover where a range is infinite. Any box is sound. See "Ends" in docs/theory/proof.md.</summary>
/// <param name="system">The system.</param>
/// <param name="whole">The requirement on the whole domain.</param>
/// <param name="box">The system's box, with a finite end in place of each infinite one.</param>
internal sealed class GridWindow(StochasticSystem system, Requirement whole, Interval[] box)
{
    public Interval[] Box => box;

    /// <summary>The requirement as grids see it.</summary>
    public Requirement Requirement => field ??= whole.Within(box);

    /// <summary>Whether some initial state outside it may leave the property open.</summary>
    public bool LeavesOut => Enumerable.Range(0, box.Length).Any(axis => !DecidesBeyond(axis, -1) || !DecidesBeyond(axis, 1));

    /// <summary>What a reader of the bounds should know of it; null if the property fails beyond every end.</summary>
    public string? Note =>
        Enumerable.Range(0, box.Length).Where(axis => EndsOf(axis) is { Low: End.Open } or { High: End.Open }).ToArray() is [_, ..] open
            ? $"The grid covers {Spelling.List(open.Select(Describe))}. Means are over that window, and what leaves it counts as unknown."
            : null;

    /// <summary>
    /// Whether every state beyond a coordinate, on the low (-1) or the high (1) side, fails the property however far it has got.
    /// </summary>
    public static bool FailsBeyond(Requirement requirement, int axis, int side, double at)
    {
        var automaton = requirement.Automaton;
        var open = Enumerable.Range(0, automaton.StateCount).Where(Automaton.IsOpen).Append(automaton.Initial);
        return LettersBeyond(requirement, axis, side, at)
            .All(letter => open.All(state => automaton.Next(state, letter) == Automaton.Failed));
    }

    /// <summary>An end of the window fails like one of the domain if the property cannot outlive passing it.</summary>
    public Ends EndsOf(int axis)
    {
        var own = Ends.Of(system.State[axis]);
        End At(End end, int side, double at) => end == End.Open && FailsBeyond(whole, axis, side, at) ? End.Fail : end;
        return own with { Low = At(own.Low, -1, box[axis].Low), High = At(own.High, 1, box[axis].High) };
    }

    /// <summary>At least the letters of the states beyond a coordinate. Only faces along an axis rule any out.</summary>
    private static IEnumerable<int> LettersBeyond(Requirement requirement, int axis, int side, double at)
    {
        var (landscape, alphabet) = (requirement.Landscape, requirement.Automaton.Alphabet);
        Interval[] beyond = [.. landscape.Box];
        beyond[axis] = side < 0 ? beyond[axis] with { High = at } : beyond[axis] with { Low = at };
        bool Misses(Polytope part) => part.Faces.Any(face => face.Axis == axis && face.Normal[axis] == side && face.Offset <= side * at);
        bool Holds(Polytope part) => part.IsBox && part.Clip(beyond).SequenceEqual(beyond);
        bool? Truth(Polytope[] parts, int atom) =>
            requirement.RegionMoves(atom) ? null : parts.Any(Holds) ? true : parts.All(Misses) ? false : null;
        bool?[] truths = [.. landscape.Regions.Select(Truth)];
        return Enumerable.Range(0, Misses(landscape.Cut) ? 0 : alphabet.Count)
            .Where(letter => truths.Index().All(atom => atom.Item != !alphabet.Holds(letter, atom.Index)));
    }

    private string Describe(int axis) => FormattableString.Invariant($"{system.State[axis].Name} in [{box[axis].Low}, {box[axis].High}]");

    private bool DecidesBeyond(int axis, int side) => double.IsFinite((side * system.Box[axis]).High)
        || !LettersBeyond(whole, axis, side, side < 0 ? box[axis].Low : box[axis].High)
            .Any(letter => Automaton.IsOpen(whole.Automaton.Next(whole.Automaton.Initial, letter)));
}
