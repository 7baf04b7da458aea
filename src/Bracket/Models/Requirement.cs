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
    /// <summary>The last step that a bounded property can read; null if it is unbounded.</summary>
    public int? Horizon { get; init; }

    /// <summary>Whether a region of the property uses the clock. <see cref="Landscape"/> is then that of step 0.</summary>
    public bool Moves => Steps is not null;

    /// <summary>Whether the dynamics or a region of the property use the clock.</summary>
    public bool UsesClock { get; private init; }

    /// <summary>Whether <see cref="StepOf"/> is known: the clock is used, and the automaton was small enough to unroll.</summary>
    public bool KnowsStep => Timed is not null;

    /// <summary>The same with its minimal automaton, for a method that counts the steps itself.</summary>
    public Requirement Untimed => Timed is var (minimal, _) ? this with { Automaton = minimal, Timed = null } : this;

    private Landscape[]? Steps { get; init; }

    private (Automaton Minimal, int[] Steps)? Timed { get; init; }

    /// <summary>Builds the automaton over the letters that the shapes, one for each atom, can make in a system's domain.</summary>
    public static Requirement Of(Property property, StochasticSystem system, Shape[] shapes)
    {
        bool[] moving = Array.ConvertAll(shapes, shape => shape.Moves);
        int lastStep = moving.Contains(true) ? property.Horizon ?? 0 : 0;
        var tally = new Shape.Tally(system.Scope);
        tally.CountMoving((long)lastStep * shapes.Length);
        Polytope[][][] regions = [.. shapes.Select((shape, atom) => shape.Through(lastStep, property.Atoms[atom], tally))];
        Landscape At(int step) => new(system.Box, system.Cut, [.. regions.Select(region => region[step])]) { Listed = system.Listed };
        Landscape[] steps = [.. Enumerable.Range(0, lastStep + 1).Select(At)];
        if (steps.Any(landscape => landscape.Faces.Count() > Limits.Faces))
            throw InputException.Because($"the regions of a property may have at most {Limits.Faces:N0} faces in all");

        var minimal = Automaton.Of(property, new Alphabet(Letters.Of(steps, moving)));
        var equations = system.Laws.SelectMany(laws => laws).SelectMany(law => law.Next);
        bool usesClock = system.Clock is not null && (moving.Contains(true) || equations.Any(next => next.Has(Operation.Clock)));
        var unrolled = usesClock ? Timing.Unroll(minimal) : null;
        return new Requirement(property.Atoms, steps[0], unrolled?.Automaton ?? minimal)
        {
            Horizon = property.Horizon,
            Steps = moving.Contains(true) ? steps : null,
            UsesClock = usesClock,
            Timed = unrolled is var (_, times) ? (minimal, times) : null,
        };
    }

    /// <summary>The step at which the action of an open state is taken. The next letter is that of the step after it.</summary>
    public int StepOf(int state) =>
        Timed?.Steps[state] ?? (UsesClock ? throw new InvalidOperationException("This automaton does not know the step.") : 0);

    /// <summary>Whether one of the regions uses the clock. One that does not is the same array at every step.</summary>
    public bool RegionMoves(int atom) => Steps is [var first, var second, ..] && first.Regions[atom] != second.Regions[atom];

    /// <summary>The domain and the regions at a step. Past the horizon they stay as they were there.</summary>
    public Landscape LandscapeAt(int step) => Steps is null ? Landscape : Steps[Math.Min(step, Steps.Length - 1)];

    /// <summary>The same requirement with its atoms in another order, and an automaton that reads them in that order.</summary>
    public Requirement With(IReadOnlyList<string> atoms, Automaton automaton)
    {
        var places = Atoms.Index().ToDictionary(atom => atom.Item, atom => atom.Index);
        Landscape Reorder(Landscape old) =>
            new([.. old.Box], old.Cut, [.. atoms.Select(atom => old.Regions[places[atom]])]) { Listed = old.Listed };
        var steps = Steps is null ? null : Array.ConvertAll(Steps, Reorder);
        return new Requirement(atoms, steps?[0] ?? Reorder(Landscape), automaton)
        {
            Horizon = Horizon,
            Steps = steps,
            UsesClock = UsesClock,
        };
    }

    /// <summary>The same requirement in a part of the domain's box.</summary>
    public Requirement Within(Interval[] box)
    {
        Landscape Narrow(Landscape old) => new(box, old.Cut, [.. old.Regions]) { Listed = old.Listed };
        var steps = Steps is null ? null : Array.ConvertAll(Steps, Narrow);
        return this with { Landscape = steps?[0] ?? Narrow(Landscape), Steps = steps };
    }

    /// <summary>The letter of a state at a step: its true labels, or <see cref="Alphabet.Outside"/>.</summary>
    public int LetterAt(ReadOnlySpan<double> state, int step = 0)
    {
        var landscape = LandscapeAt(step);
        if (!landscape.Contains(state))
            return Alphabet.Outside;

        Span<bool> labels = stackalloc bool[landscape.Regions.Count];
        landscape.Label(state, labels);
        return Automaton.Alphabet.Find(labels);
    }

    /// <summary>The automaton's state once it has read the labels of an initial state.</summary>
    public int StateAt(ReadOnlySpan<double> initial) => Automaton.Next(Automaton.Initial, LetterAt(initial));
}
