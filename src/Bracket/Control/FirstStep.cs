using Bracket.Geometry;
using Bracket.Logic;
using Bracket.Models;
using Bracket.Numerics;

namespace Bracket.Control;

/// <summary>What the tables of one block prove of its initial states.</summary>
/// <param name="Requirement">What is required of the block, on the box that its grids cover.</param>
/// <param name="Ends">What becomes of a state past each end of that box.</param>
/// <param name="Openings">The bounds, for each open state that the first letter can lead to.</param>
internal sealed record FirstStep(Requirement Requirement, IReadOnlyList<Ends> Ends, IReadOnlyDictionary<int, Opening> Openings)
{
    public Landscape Landscape => Requirement.Landscape;

    /// <summary>The bounds of a start in the block's own variables.</summary>
    public Bounds From(Start start) => start.Kind switch
    {
        StartKind.Gaussian => new GaussianAverage(this, start).Bound(),
        _ => new WorstStart(this, start.Box).Bound(),
    };

    /// <summary>The bounds at a state in the grids' box.</summary>
    public Bounds At(double[] point)
    {
        int state = Requirement.StateAt(point);
        var (lower, upper, best) = Automaton.IsOpen(state) ? Openings[state].At(point) : state == Automaton.Met ? (1, 1, 1) : (0, 0, 0);
        return new Bounds(lower, upper, best);
    }

    /// <summary>At least the automaton's states that the labels in a closed box lead to.</summary>
    public int[] StatesIn(Arrangement faces, Interval[] box)
    {
        var automaton = Requirement.Automaton;
        int After(int letter) => automaton.Next(automaton.Initial, letter);
        var whole = new Fragment(box, new bool[box.Length], new bool[box.Length], []);
        return PieceFinder.Run(faces, whole, Budget.Unlimited) is { Count: > 0 } pieces
            ? [.. pieces.Select(piece => After(piece.Labels is null ? Alphabet.Outside : automaton.Alphabet.Find(piece.Labels))).Distinct()]
            : [.. Enumerable.Range(Alphabet.Outside, automaton.Alphabet.Count + 1).Select(After).Distinct()];
    }
}
