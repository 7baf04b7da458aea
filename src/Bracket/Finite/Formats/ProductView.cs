using Bracket.Grids;
using Bracket.Grids.Imdp;
using Bracket.Logic;
using Bracket.Numerics;
using static System.FormattableString;

namespace Bracket.Finite.Formats;

/// <summary>
/// An abstraction times its automaton, which any tool can check by reaching a goal. Where a cell's letters lead to different
/// states of the automaton, nature picks among them in a state of their own.
/// </summary>
internal sealed class ProductView(ImdpAbstraction abstraction, Scene scene, double[] start) : IAbstractionView
{
    public const string FailureLabel = "property_failed";

    private const int Start = 0, Goal = 1, Failure = 2, FirstPair = 3;

    private readonly Automaton automaton = scene.Requirement.Automaton;
    private readonly int[][] letters = LabelledView.LettersOf(abstraction);
    private readonly int[] open = OpenStates(scene.Requirement.Automaton);
    private readonly int opening = scene.Requirement.StateAt(start);
    private readonly Numbering<int[]> forks = new(SequenceComparer<int>.Instance);

    public string LowerPath => $"F \"{BmdpReader.GoalLabel}\"";

    public string BestPath => LowerPath;

    public IEnumerable<string> Notes =>
    [
        "The tool cannot check this property on intervals, so these are the cells times the property's automaton.",
        "State 0 is the initial point. In state 1, 'goal', the property is met, and in state 2 it has failed.",
        Invariant($"From state {FirstPair} come {open.Length} copies of {letters.Length} cells, and then nature's picks for cut cells."),
    ];

    public int StateCount => FirstFork + forks.Count;

    private int FirstFork => FirstPair + (open.Length * abstraction.CellCount);

    /// <summary>How many times each cell occurs.</summary>
    public static int Copies(Automaton automaton) => Math.Max(1, OpenStates(automaton).Length);

    public IEnumerable<IntervalTransition> Transitions()
    {
        var first = Automaton.IsOpen(opening) ? Choices(Start, opening, abstraction.Grids[0].Locate(start)) : [new(Start, 0, Start, 1, 1)];
        var pairs =
            open.SelectMany(state => Enumerable.Range(0, letters.Length).SelectMany(cell => Choices(Pair(state, cell), state, cell)));
        foreach (var transition in first.Append(new(Goal, 0, Goal, 1, 1)).Append(new(Failure, 0, Failure, 1, 1)).Concat(pairs))
            yield return transition;

        for (int fork = 0; fork < forks.Count; fork++)
        {
            foreach (int target in forks[fork])
                yield return new(FirstFork + fork, 0, target, 0, 1);
        }
    }

    public void Label(IntervalMdpBuilder builder)
    {
        builder.Label(IntervalMdp.InitialLabel, Start);
        builder.Label(BmdpReader.GoalLabel, opening == Automaton.Met ? [Start, Goal] : [Goal]);
        builder.Label(FailureLabel, opening == Automaton.Failed ? [Start, Failure] : [Failure]);
    }

    /// <summary>The open states that some letter leads to, in order.</summary>
    private static int[] OpenStates(Automaton automaton) => [.. automaton.Transitions.ToArray().Where(Automaton.IsOpen).Distinct().Order()];

    private int Pair(int state, int cell) => state switch
    {
        Automaton.Met => Goal,
        Automaton.Failed => Failure,
        _ => FirstPair + (Array.BinarySearch(open, state) * letters.Length) + cell,
    };

    private int Arrival(int state, int cell)
    {
        if (letters[cell] is [int only])
            return Pair(automaton.Next(state, only), cell);

        int[] targets = [.. letters[cell].Select(letter => Pair(automaton.Next(state, letter), cell)).Distinct().Order()];
        return targets.Length > 1 ? FirstFork + forks.Add(targets) : targets[0];
    }

    private IEnumerable<IntervalTransition> Choices(int source, int state, int cell)
    {
        // An initial point on the domain's face is inside, though all the rest of its cell may be outside.
        if (source != Start && letters[cell] is [Alphabet.Outside])
        {
            yield return new(source, 0, Failure, 1, 1);
            yield break;
        }

        for (int action = 0; action < abstraction.GridAfter.Length; action++)
        {
            // The cells too unlikely to list may be worth anything. Intervals with one target add up.
            var (successors, sink, rest) = abstraction.TransitionsOf(cell, action);
            Dictionary<int, Interval> row = new() { [Goal] = new(0, rest), [Failure] = sink + new Interval(0, rest) };
            foreach (var (successor, probability) in successors)
            {
                int target = Arrival(state, successor);
                row[target] = row.GetValueOrDefault(target) + probability;
            }

            foreach (var (target, (low, high)) in row)
                yield return new(source, action, target, low, Math.Clamp(high, low, 1));
        }
    }
}
