using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Numerics;

namespace Bracket.Models;

/// <summary>A property made ready to run: the sets that label a state, and the automaton that reads the labels.</summary>
/// <param name="Atoms">The names of the landscape's regions.</param>
/// <param name="Landscape">The domain, and the regions that the property names.</param>
/// <param name="Automaton">The automaton, over the label sets that occur in the domain.</param>
internal sealed record Requirement(IReadOnlyList<string> Atoms, Landscape Landscape, Automaton Automaton)
{
    public static Requirement Of(Property property, Landscape landscape)
    {
        if (landscape.Faces.Count() > Limits.Faces)
            throw InputException.Because($"the regions of a property may have at most {Limits.Faces:N0} faces in all");

        // Contact counts here, because an initial state may lie exactly on a face.
        var pieces = new Arrangement(landscape, null, null).Divide([.. landscape.Box], new bool[landscape.Dimension]);
        bool[][] letters = [.. pieces.Select(piece => piece.Labels).OfType<bool[]>().Distinct(SequenceComparer<bool>.Instance)];
        if (letters.Length > Limits.Letters)
        {
            throw InputException.Because(
                $"the regions of the property overlap in {letters.Length:N0} ways, but at most {Limits.Letters:N0} are allowed");
        }

        return new Requirement(property.Atoms, landscape, Automaton.Of(property, new Alphabet(letters)));
    }

    /// <summary>The letter of a state: its true labels, or <see cref="Alphabet.Outside"/>.</summary>
    public int LetterAt(ReadOnlySpan<double> state)
    {
        if (!Landscape.Contains(state))
            return Alphabet.Outside;

        Span<bool> labels = stackalloc bool[Landscape.Regions.Count];
        Landscape.Label(state, labels);
        return Automaton.Alphabet.Find(labels);
    }

    /// <summary>The automaton's state once it has read the labels of an initial state.</summary>
    public int StateAt(ReadOnlySpan<double> initial) => Automaton.Next(Automaton.Initial, LetterAt(initial));
}
