using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;

namespace Bracket.Tubes;

/// <summary>A face, and the side of it that the state must be on.</summary>
internal readonly record struct Bound(HalfSpace Face, bool Inside);

/// <summary>What every successful path does at one step, beyond being in the domain, if the property was open until then.</summary>
/// <param name="ToLive">What it takes not to fail.</param>
/// <param name="ToFinish">What it takes to meet the property at this very step; null if that cannot be done.</param>
/// <param name="IsLast">Whether the property is decided by this step.</param>
internal sealed record Necessity(Bound[] ToLive, Bound[]? ToFinish, bool IsLast)
{
    /// <summary>The necessities of steps 0, 1, and so on, for as long as the property can be open.</summary>
    public static IEnumerable<Necessity> Of(Requirement requirement, Start start, Effort effort)
    {
        var automaton = requirement.Automaton;
        int[] all = [.. Enumerable.Range(0, automaton.Alphabet.Count)];
        int[] states = [automaton.Initial];
        for (int step = 0; states.Length > 0; step++)
        {
            int[] letters = step == 0 && start.Kind == StartKind.Point ? [requirement.LetterAt([.. start.Middle])] : all;
            int[] living = Array.FindAll(letters, letter => states.Any(state => automaton.Next(state, letter) != Automaton.Failed));
            int[] finishing = Array.FindAll(living, letter => states.Any(state => automaton.Next(state, letter) == Automaton.Met));
            effort.Spend(500 + (50.0 * letters.Length * (states.Length + requirement.Atoms.Count)));
            states = [.. states.SelectMany(state => living.Select(letter => automaton.Next(state, letter))).Where(Automaton.IsOpen)
                .Distinct()];

            var landscape = requirement.LandscapeAt(step);
            yield return new Necessity(
                Common(automaton.Alphabet, landscape, living),
                finishing.Length == 0 ? null : Common(automaton.Alphabet, landscape, finishing),
                IsLast: states.Length == 0);
        }
    }

    /// <summary>Half-spaces that hold under each of the letters: those of a convex region, or those beyond a part of one face.</summary>
    private static Bound[] Common(Alphabet alphabet, Landscape landscape, int[] letters) =>
    [
        .. landscape.Outer.Regions.SelectMany((parts, atom) =>
            letters.All(letter => alphabet.Holds(letter, atom)) ? parts is [var only]
                ? only.Faces.Select(face => new Bound(face, true)) : []
            : letters.Any(letter => alphabet.Holds(letter, atom)) ? []
            : landscape.Inner.Regions[atom].Where(part => part.Faces.Count == 1).Select(part => new Bound(part.Faces[0], false))),
    ];
}
